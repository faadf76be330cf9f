/* The objective of an ensemble: the mean or the worst of another objective over several cases. A
 * case is a member's plant and, with failures, one dead actuator, whose columns are left out of the
 * schedule. Each member is a problem of its own under that other objective, which all of its cases
 * share. */
#ifndef SS_ENSEMBLE_OBJECTIVE_H
#define SS_ENSEMBLE_OBJECTIVE_H

#include "optimize/bounds/relaxation.h"
#include "optimize/search/exhaustive.h"
#include "optimize/search/local_search.h"

typedef struct ensemble {
    size_t count, cases; /* the numbers of members and of cases */
    size_t each;         /* cases for each member */
    bool failures;       /* a case has one dead actuator */
    bool by_worst;       /* the value is the worst case's, and not the mean */
    problem *members;    /* a problem for each */
    /* Turns a member's values into the first one's units, which are the ensemble's. */
    double *scale;
} ensemble;

extern const objective_kind ensemble_objective;

/* Its parts, each in a file of this folder. */
extern const move_kind ensemble_moves;
extern const relaxed_kind ensemble_relaxed;
extern const support_kind ensemble_supports;
ss_status ensemble_first_schedule(problem *work);
ss_status ensemble_complete(problem *work, selection *set);
ss_status ensemble_repair(problem *work, selection *set, verdict *found);

/* The objective of one plant under this request. */
const objective_kind *ensemble_member_kind(const request *asked);

static inline const ensemble *ensemble_of(const problem *work) {
    return work->goal.state;
}

/* The actuator that is dead in a case; SIZE_MAX if none is. */
static inline size_t ensemble_dead(const ensemble *all, size_t which) {
    return all->failures ? which % all->each : SIZE_MAX;
}

/* A structure for each member. Memory is counted a member at a time, so a count has only one. */
#define ENSEMBLE_TAKE(ctx, all, type)                                                              \
    (context_counting(ctx) ? TAKE_RECORD(ctx, type) : TAKE(ctx, type, (all)->count))

/* The mean or the worst of a value for each case. The mean is that of what is reported. */
double ensemble_combine(const ensemble *all, const double *values);

/* The same as judging, and also how far the cases are from being sound, in all. */
ss_status ensemble_measure(const problem *work, const selection *set, verdict *out,
                           size_t *shortfall);

#endif
