/* Fixed supports: the same actuators at every step. Each actuator's whole Gramian is reduced once
 * to a short factor, and a support is a selection over one step whose columns are those factors. */
#ifndef SS_GREEDY_FIXED_SUPPORT_H
#define SS_GREEDY_FIXED_SUPPORT_H

#include "gramian/factor.h"
#include "greedy/periodic_support.h"
#include "problem/problem.h"

typedef struct support {
    problem *work;
    budget rules;      /* one step */
    matrix *factors;   /* F^T F is the actuator's Gramian */
    double merge_work; /* of one support_value() */
    matrix base, base_inverse, t, g;
    metric_scratch scratch;
    qr_accumulator into;
    cycle_support cycle; /* for a periodic problem, in place of the factors */
} support;

/* The one-step budget alone. Refuses budgets that a fixed support cannot keep. */
ss_status support_budget(problem *work, budget *out);

/* Refuses what support_budget() does. Its arrays stay in the workspace. */
ss_status support_create(problem *work, support *out);

/* Sets `base` to the factor of epsilon I, the prior and the chosen actuators. */
void support_set_base(support *tool, double epsilon, const selection *chosen);

/* The metric of `base` and one more actuator. O(n^3). */
double support_value(support *tool, const metric_definition *goal, size_t actuator);

/* The schedule that a support stands for. */
void support_expand(const problem *work, const selection *chosen, selection *set);

/* The paper's time-invariant greedy. The problem may be left without a schedule. */
ss_status support_greedy(support *tool);

ss_status support_schedule(problem *work);

#endif
