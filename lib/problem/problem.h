/* One scheduling problem, and the best schedule found for it so far. Schedulers offer selections;
 * only one that has been measured and found sound is ever kept. */
#ifndef SS_PROBLEM_PROBLEM_H
#define SS_PROBLEM_PROBLEM_H

#include "matroid/budget.h"
#include "problem/metric.h"

/* Scores this close are a tie, so that rounding, which differs between kernels and units, decides
 * nothing. */
#define PROBLEM_TIE 1e-10

typedef struct tuning {
    double epsilon, divisor; /* in the user's units; an epsilon of 0 is chosen automatically */
    double effort, gap;
    uint64_t seed;
    bool fixed_support, weighted;
    const selection *start; /* may be NULL, and may break the budget */
} tuning;

typedef struct problem {
    context *ctx;
    request asked;
    tuning tune;
    metric_definition goal;
    column_source source;
    column_source
        bounding; /* for the bounds: the same, with any steps left out as part of the prior */
    budget rules;
    verdict full; /* of every allowed column */
    selection best;
    verdict score; /* of `best`; not sound while there is none */
    double bound;  /* on the value */
    bool repaired, optimal;
    bool partial;   /* it covers only some of the schedules asked for, so its bound is not theirs */
    bool large;     /* a greedy pass takes long enough for a user to wait on it */
    bool hasty;     /* an offer is dropped unless double precision settles its rank */
    bool truncated; /* steps were left out, which only `bounding` allows for */
    bool bounded;   /* the bounds beyond full actuation have been tried */
    double stage_start, stage_share; /* the part of the progress that the stage under way fills */
    double round_start, round_share; /* the same for the round that the stages divide */
} problem;

/* The problem's arrays stay in the workspace. */
ss_status problem_create(context *ctx, const plant *system, const request *asked,
                         const tuning *tune, problem *out);

/* The last steps of a problem, as a problem of their own that shares its arrays. */
typedef struct problem_tail {
    problem part;
    plant system;
    selection start;
} problem_tail;

/* Its best schedule is kept in the last steps of `room`, which is emptied. */
void problem_open_tail(const problem *work, size_t steps, selection *room, problem_tail *out);

/* Takes the columns that are zero out of the best schedule. With a fixed support, only those of an
 * actuator that never moves anything. */
ss_status problem_rest_the_useless(problem *work, bool fixed_support);

static inline bool problem_is_periodic(const problem *work) {
    return metric_is_periodic(&work->goal);
}

/* Fewer columns than this are never sound. */
static inline size_t problem_least_slots(const problem *work) {
    return problem_is_periodic(work) ? 0 : work->source.exact;
}

/* For a periodic problem: a loop for selections within the budget or, if `relaxed`, for any that
 * is allowed; and the work of solving it. */
ss_status problem_loop(const problem *work, bool relaxed, closed_loop *out);
double problem_loop_work(const problem *work, bool relaxed);

/* The verdict on a selection, under the problem's metric. */
ss_status problem_judge(const problem *work, const selection *set, double rival, verdict *out);

/* Adds the rank and the energy of one period to the best schedule's verdict, if it lacks them. */
ss_status problem_measure_energy(problem *work);

/* Measures full actuation, which is the first bound. Schedulers need this done. An overflow leaves
 * it unsound. */
ss_status problem_measure_full(problem *work);

/* Widens the problem to weighted schedules, for which its bound starts again. */
void problem_allow_weights(problem *work);

/* Measures a selection and keeps it if it is the best. `found` may be NULL. */
ss_status problem_offer(problem *work, const selection *set, bool repaired, verdict *found);

/* The same for a selection whose verdict is known. */
void problem_keep(problem *work, const selection *set, verdict score, bool repaired);

/* For NEEDS(): what measuring any one schedule takes. */
ss_status problem_offer_need(problem *work);

/* Offers what a stopped search has, if that can be judged soon enough. Returns `status`. */
ss_status problem_salvage(problem *work, const selection *set, bool repaired, ss_status status);

void problem_raise_bound(problem *work, double bound);

/* Whether the best schedule is as close to the bound as was asked. */
bool problem_is_done(const problem *work);

void problem_stage(problem *work, double start, double end);

/* Reports how far the stage is, and polls. */
ss_status problem_progress(const problem *work, double fraction);

/* The user's epsilon in the columns' scale. */
double problem_scaled_epsilon(const problem *work, double epsilon);

#endif
