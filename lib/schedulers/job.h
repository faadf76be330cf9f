/* One scheduling problem, and the best schedule found for it so far. Schedulers offer selections;
 * only one that has been measured and found sound is ever kept. */
#ifndef SS_SCHEDULERS_JOB_H
#define SS_SCHEDULERS_JOB_H

#include "model/measure.h"

/* Scores this close are a tie, so that rounding, which differs between kernels and units, decides
 * nothing. */
#define JOB_TIE 1e-10

typedef struct tuning {
    double epsilon, divisor; /* in the user's units; an epsilon of 0 is chosen automatically */
    double effort, gap;
    uint64_t seed;
    bool fixed_support;
    const selection *start; /* may be NULL, and may break the budget */
} tuning;

typedef struct job {
    context *ctx;
    request asked;
    tuning tune;
    column_source source;
    budget rules;
    measure full; /* of every allowed column */
    selection best;
    measure score; /* of `best`; not sound while there is none */
    double bound;  /* on the value */
    bool repaired, optimal;
    double stage_start, stage_share; /* the part of the progress that the stage under way fills */
} job;

/* The job's arrays stay in the workspace. */
ss_status job_create(context *ctx, const plant *system, const request *asked, const tuning *tune,
                     job *out);

/* Measures full actuation, which is the first bound. Schedulers need this done. */
ss_status job_measure_full(job *work);

/* Measures a selection and keeps it if it is the best. `found` may be NULL. */
ss_status job_offer(job *work, const selection *set, bool repaired, measure *found);

/* Offers what a stopped search has, without being stopped again. Returns `status`. */
ss_status job_salvage(job *work, const selection *set, ss_status status);

void job_raise_bound(job *work, double bound);

/* Whether the best schedule is as close to the bound as was asked. */
bool job_is_done(const job *work);

void job_stage(job *work, double start, double end);

/* Reports how far the stage is, and polls. */
ss_status job_progress(const job *work, double fraction);

/* The user's epsilon in the columns' scale. */
double job_scaled_epsilon(const job *work, double epsilon);

#endif
