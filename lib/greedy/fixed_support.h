/* Fixed supports: the same actuators at every step. Each actuator's whole Gramian is reduced once
 * to a short factor, and a support is a selection over one step whose columns are those factors. */
#ifndef SS_GREEDY_FIXED_SUPPORT_H
#define SS_GREEDY_FIXED_SUPPORT_H

#include "gramian/factor.h"
#include "problem/problem.h"

typedef struct support {
    problem *work;
    budget rules;      /* one step */
    matrix *factors;   /* F^T F is the actuator's Gramian */
    double merge_work; /* of one support_value() */
    matrix base, base_inverse, t, g, scratch;
    qr_accumulator into;
} support;

/* The one-step budget alone. Refuses budgets that a fixed support cannot keep. */
ss_status support_budget(problem *work, budget *out);

/* Its arrays stay in the workspace. */
ss_status support_create(problem *work, support *out);

/* Sets `base` to the factor of epsilon I and the chosen actuators. */
void support_set_base(support *tool, double epsilon, const selection *chosen);

/* The metric of `base` and one more actuator. O(n^3). */
double support_value(support *tool, ss_metric metric, size_t actuator);

/* The schedule that a support stands for. */
void support_expand(const problem *work, const selection *chosen, selection *set);

/* The paper's time-invariant greedy. The job may be left without a schedule. */
ss_status support_greedy(support *tool);

/* Why a job has no fixed support. Never SS_OK. */
ss_status support_explain(problem *work);

ss_status support_schedule(problem *work);

/* Exchanges whole actuators, from the best support, the user's start and random kicks. */
ss_status support_search(support *tool, double allowance);

#endif
