/* Fixed supports under the Gramian's metrics. Each actuator's whole Gramian is reduced once to a
 * short factor, which then stands for all of that actuator's columns. */
#ifndef SS_GREEDY_FIXED_SUPPORT_H
#define SS_GREEDY_FIXED_SUPPORT_H

#include "gramian/factor.h"
#include "gramian/objective_state.h"
#include "optimize/search/support_search.h"

typedef struct support_factors {
    problem *work;
    matrix *factors;           /* F^T F is the actuator's Gramian */
    double merge_work;         /* of one support_value() */
    double epsilon;            /* that the search after the greedy adds to every Gramian */
    matrix base, base_inverse; /* the factor of the support so far, and its inverse */
    matrix t, g;               /* the same with one more actuator */
    metric_scratch scratch;    /* for the metric */
    qr_accumulator into;       /* adds rows to a factor */
} support_factors;

extern const support_kind gramian_supports;

/* Sets `base` to the factor of epsilon I, the prior and the chosen actuators. */
void support_set_base(support_factors *tool, double epsilon, const selection *chosen);

/* The metric of `base` and one more actuator. O(n^3). */
double support_value(support_factors *tool, const metric_definition *goal, size_t actuator);

/* The paper's time-invariant greedy. The problem may be left without a schedule. */
ss_status support_greedy(support_factors *tool);

#endif
