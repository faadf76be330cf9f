/* Fixed supports under the quadratic cost. Each support's loop is solved; in a large job, the
 * slopes of the support so far pick a few actuators to solve for. */
#include <gsl/gsl_sort_double.h>

#include "cycle/objective.h"

enum { MOST_TRIED = 6 };

/* If measuring every actuator would take more multiply-adds than this, only the most promising are
 * measured. */
static const double MOST_UNSCREENED = 3e8;

/* Puts the supports that are not stable behind all that are. */
static const double UNSTABLE = 1e100;

typedef struct support_loop {
    closed_loop loop;            /* under the support that was last solved */
    selection base, period;      /* one step, and a period of it */
    bool screened;               /* only the most promising actuators are tried */
    double *estimated_gain;      /* the estimated gain of adding each actuator */
    double least_estimated_gain; /* the least such gain that is worth a solve */
} support_loop;

/* If the plant and the rules are the same at every step, a fixed support's loop is solved with a
 * period of one step. */
static ss_status create(support *tool) {
    const problem *work = tool->work;
    context *ctx = work->ctx;
    size_t m = plant_choices(work->system);
    bool alike = !work->system->steps && !request_has(work->asked, OPTION_MASK) &&
                 !request_has(work->asked, OPTION_BUDGETS);
    size_t period = alike ? 1 : work->asked->horizon;
    support_loop *own = tool->state = TAKE_RECORD(ctx, support_loop);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    own->base = selection_take(ctx, 1, m);
    own->estimated_gain = TAKE(ctx, double, 3 * m);
    own->period = selection_take_weighted(ctx, &(selection){.horizon = period, .m = m});
    tool->value_work = 3 * loop_work(cycle_model(work), period, rules_choice_slots(&work->rules));
    own->screened = m > MOST_TRIED && (double)m * tool->value_work > MOST_UNSCREENED;
    tool->thorough_work = own->screened ? tool->value_work : 0;
    tool->value_work *= own->screened ? (MOST_TRIED + 2) / (double)m : 1;
    return loop_create(ctx, cycle_model(work), period, m, true, &own->loop);
}

/* Solves the loop of the base and one more actuator. With `background`, all the others are on
 * weakly, so that the cost is finite. False if the call was stopped. */
static bool measure(support *tool, size_t actuator, bool background) {
    support_loop *own = tool->state;
    selection *set = &own->period;
    own->loop.probed = background;
    selection_clear(set);
    for (size_t index = 0; index < selection_columns(set); index++) {
        bool in = own->base.on[index % set->m] || index % set->m == actuator;
        set->weight[index] = in ? 1 : sqrt(cycle_model(tool->work)->background);
        if (rules_columns(&tool->work->rules)->on[index] && (in || background))
            selection_add(set, index);
    }
    return loop_measure(&own->loop, set) == SS_OK;
}

/* Makes `chosen` the support that additions are measured from. With many actuators, it also
 * estimates what each would gain, so that only the most promising are measured. */
static void set_base(support *tool, const selection *chosen) {
    support_loop *own = tool->state;
    size_t m = chosen->m;
    double *slope = own->estimated_gain + m;
    double *leverage = slope + m;
    double best[MOST_TRIED];
    selection_copy(chosen, &own->base);
    if (!own->screened || !measure(tool, m, true))
        return;
    for (size_t j = 0; j < m; j++)
        own->estimated_gain[j] = 0;
    for (size_t step = 0; step < own->period.horizon; step++) {
        loop_scores(&own->loop, &own->period, step, slope, leverage);
        for (size_t j = 0; j < m; j++)
            if (own->period.on[step * m + j] && !chosen->on[j])
                own->estimated_gain[j] += slope[j] / (1 + leverage[j]);
    }
    gsl_sort_largest(best, MOST_TRIED, own->estimated_gain, 1, m);
    own->least_estimated_gain = best[MOST_TRIED - 1];
}

static double value(support *tool, size_t actuator) {
    support_loop *own = tool->state;
    if (own->estimated_gain[actuator] < own->least_estimated_gain && !tool->thorough)
        return INFINITY;
    if (measure(tool, actuator, false) && cost_of_loop(&own->loop).sound)
        return own->loop.value;
    return measure(tool, actuator, true) ? own->loop.value * UNSTABLE : INFINITY;
}

const support_kind cycle_supports = {create, support_search_greedy, set_base, value};
