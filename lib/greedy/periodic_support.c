/* Solves each support's loop. In a large problem the base's scores pick a few to solve. */
#include "greedy/periodic_support.h"

#include <math.h>

#include <gsl/gsl_sort_double.h>

enum { MOST_TRIED = 6 };

/* In multiply-adds, for trying every actuator. */
static const double MOST_UNSCREENED = 3e8;

static const double UNSTABLE = 1e100;

/* Where all steps are alike, one of them is a period. */
ss_status cycle_support_create(const problem *work, size_t sparsity, cycle_support *out,
                               double *value_work) {
    context *ctx = work->ctx;
    size_t m = work->source.m;
    bool alike = !work->source.system->steps && !work->asked.mask && !work->asked.budgets;
    size_t period = alike ? 1 : work->source.horizon;
    *out = (cycle_support){work, .base = selection_take(ctx, 1, m),
                           .promise = TAKE(ctx, double, 3 * m)};
    out->period = selection_take_weighted(ctx, &(selection){.horizon = period, .m = m});
    *value_work = 3 * loop_work(&work->goal.cycle, period, sparsity);
    out->screened = m > MOST_TRIED && (double)m * *value_work > MOST_UNSCREENED;
    *value_work *= out->screened ? (MOST_TRIED + 2) / (double)m : 1;
    return loop_create(ctx, &work->goal.cycle, period, m, true, &out->loop);
}

/* False if the call was stopped. */
static bool measure(cycle_support *tool, size_t actuator, bool faintly) {
    selection *set = &tool->period;
    tool->loop.probed = faintly;
    selection_clear(set);
    for (size_t index = 0; index < selection_columns(set); index++) {
        bool in = tool->base.on[index % set->m] || index % set->m == actuator;
        set->weight[index] = in ? 1 : sqrt(tool->work->goal.cycle.faint);
        if (tool->work->rules.allowed.on[index] && (in || faintly))
            selection_add(set, index);
    }
    return loop_measure(&tool->loop, set) == SS_OK;
}

void cycle_support_set_base(cycle_support *tool, const selection *chosen) {
    size_t m = chosen->m;
    double *slope = tool->promise + m;
    double *leverage = slope + m;
    double best[MOST_TRIED];
    selection_copy(chosen, &tool->base);
    if (!tool->screened || !measure(tool, m, true))
        return;
    for (size_t j = 0; j < m; j++)
        tool->promise[j] = 0;
    for (size_t step = 0; step < tool->period.horizon; step++) {
        loop_scores(&tool->loop, &tool->period, step, slope, leverage);
        for (size_t j = 0; j < m; j++)
            if (tool->period.on[step * m + j] && !chosen->on[j])
                tool->promise[j] += slope[j] / (1 + leverage[j]);
    }
    gsl_sort_largest(best, MOST_TRIED, tool->promise, 1, m);
    tool->least_promise = best[MOST_TRIED - 1];
}

double cycle_support_value(cycle_support *tool, size_t actuator) {
    if (tool->promise[actuator] < tool->least_promise)
        return INFINITY;
    if (measure(tool, actuator, false) && cost_of_loop(&tool->loop).sound)
        return tool->loop.value;
    return measure(tool, actuator, true) ? tool->loop.value * UNSTABLE : INFINITY;
}
