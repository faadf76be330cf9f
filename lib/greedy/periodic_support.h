/* Values the fixed supports of a schedule that repeats. */
#ifndef SS_GREEDY_PERIODIC_SUPPORT_H
#define SS_GREEDY_PERIODIC_SUPPORT_H

#include "problem/problem.h"

typedef struct cycle_support {
    const problem *work;
    closed_loop loop;
    selection base, period; /* one step, and a period of it */
    bool screened;          /* only the most promising actuators are tried */
    double *promise, least_promise;
} cycle_support;

/* *value_work is the mean work of a cycle_support_value(). Its arrays stay in the workspace. */
ss_status cycle_support_create(const problem *work, size_t sparsity, cycle_support *out,
                               double *value_work);

void cycle_support_set_base(cycle_support *tool, const selection *chosen);

/* The cost of the base and one more actuator. Supports that are not stable rank behind all that
 * are, by their cost with the other actuators on faintly. */
double cycle_support_value(cycle_support *tool, size_t actuator);

#endif
