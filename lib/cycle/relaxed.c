/* The relaxation's bound under the quadratic cost. An actuator of weight w costs r / w, and the
 * cost of the loop is convex in those weights. So it lies above its tangent, and the tangent's
 * least value over the allowed schedules is a bound. */
#include <float.h>

#include "cycle/objective.h"
#include "gramian/rounding_error.h"

static ss_status create(relaxation *r) {
    closed_loop *loop = r->state = TAKE_RECORD(r->work->ctx, closed_loop);
    r->round_work = 2 * cycle_loop_work(r->work, true);
    return loop ? cycle_loop(r->work, true, loop) : SS_ERROR_NO_MEMORY;
}

/* The cost at the current weights, and the bound that its tangent gives, less what rounding could
 * add. */
static ss_status evaluate(relaxation *r, size_t age, double *bound, double *rate) {
    closed_loop *loop = r->state;
    const selection *set = &r->weighted;
    double used = 0;
    double total = 0;
    (void)age;
    *rate = 0.5;
    TRY(context_memory(r->work->ctx));
    TRY(loop_measure(loop, set));
    if (!cost_of_loop(loop).sound)
        return SS_OK;
    for (size_t step = 0; step < set->horizon; step++) {
        TRY(context_poll(r->work->ctx));
        loop_scores(loop, set, step, r->slope + step * set->m, r->leverage + step * set->m);
    }
    for (size_t index = 0; index < selection_columns(set); index++)
        used += set->on[index] ? relaxation_weight_of(r, index) * r->slope[index] : 0;
    TRY(relaxation_best_total(r, &total));
    r->value = loop->value;
    double doubt = ROUNDING_MARGIN * loop->error * (r->value + total) + 2 * loop->excess;
    *bound = fmax((r->value - (total - used) - doubt) * (1 - PROBLEM_TIE), DBL_MIN);
    return SS_OK;
}

const relaxed_kind cycle_relaxed = {create, evaluate};
