/* The relaxation's bound under the quadratic cost. A choice of weight w costs d (1 / w - 1) more
 * than at full weight, where d is the margin of riccati/margin.h. The cost of the loop is convex in
 * those weights. So it lies above its tangent, and the tangent's least value over the allowed
 * schedules is a bound.
 *
 * On a bus, the path from a sensor to an actuator pays for the product of the two. There sqrt(w)
 * takes w's place, since x^2 / sqrt(w v) is convex and x^2 / (w v) is not. Fixed gains on readings
 * that may be lost are not known to keep that, so there the relaxation takes every reading to come.
 */
#include <float.h>

#include "cycle/objective.h"
#include "gramian/rounding_error.h"
#include "problem/effort.h"
#include "riccati/margin.h"

typedef struct relaxed_loop {
    closed_loop loop;  /* under the weights that were last evaluated */
    double margin[2];  /* of the actuators, and of the sensors on their bus */
    selection charged; /* the columns, with the weights at which the loop has those costs */
} relaxed_loop;

/* Where nothing varies in time, one step stands for the period. */
static ss_status find_margin(const problem *work, closed_loop *side, double *margin) {
    context *ctx = work->ctx;
    size_t n = side->model->system->n;
    arena_mark mark = context_mark(ctx);
    matrix spare = dense_take(ctx, n, n);
    TRY(context_memory(ctx));

    selection all = *rules_columns(&work->rules);
    if (!work->system->steps && all.total == selection_columns(&all))
        all = selection_tail(&all, 1);
    bool affordable = side->model->coupled ||
                      MARGIN_SOLVES * loop_work(side->model, all.horizon, all.m) <
                          RELAXATION_SHARE * effort_allowance(work, request_effort(work->asked));
    *margin = margin_at_least(side->model);
    side->ignores_loss = true; /* the margin holds for whatever inputs arrive */
    ss_status status = affordable ? margin_find(side, &all, spare, margin) : SS_OK;
    side->ignores_loss = side->mirrored;
    return context_release(ctx, mark, status);
}

/* Takes a loop for all the allowed columns, and finds the margins that make the bound tighter. */
static ss_status create(relaxation *r) {
    context *ctx = r->work->ctx;
    relaxed_loop *own = r->state = TAKE_RECORD(ctx, relaxed_loop);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    r->round_work = 2 * cycle_loop_work(r->work, true);
    if (cycle_turns_freely(r->work) &&
        !r->work->is_member) /* every step then gets the same weights */
        r->first_round_work = 2 * loop_work(cycle_model(r->work), 1, r->weighted.m);
    own->charged = r->weighted;
    own->charged.weight = TAKE(ctx, double, selection_columns(&r->weighted));
    TRY_TAKING(ctx, cycle_loop(r->work, true, &own->loop));
    TRY(find_margin(r->work, &own->loop, &own->margin[0]));
    return own->loop.filter ? find_margin(r->work, own->loop.filter, &own->margin[1]) : SS_OK;
}

/* The loop charges a column of weight t the cost 1 / t - 1. This gives the t for a column's w, and
 * how fast it rises with w. */
static double charged_weight(const relaxation *r, size_t index, double *rate) {
    const relaxed_loop *own = r->state;
    bool on_a_bus = own->loop.filter != NULL;
    double margin = own->margin[index % own->charged.m >= r->work->system->m];
    double w = relaxation_weight_of(r, index);
    *rate = 0;
    if (w == 0)
        return 0;

    double share = on_a_bus ? sqrt(w) : w;
    double divisor = share + margin * (1 - share);
    *rate = margin / (divisor * divisor) * (on_a_bus ? 0.5 / share : 1);
    return share / divisor;
}

/* The cost at the current weights, and the bound that its tangent gives, less what rounding could
 * add. */
static ss_status evaluate(relaxation *r, size_t age, double *bound, double *rate) {
    relaxed_loop *own = r->state;
    closed_loop *loop = &own->loop;
    const selection *set = &own->charged;
    double rise = 0;
    double used = 0;
    double total = 0;
    (void)age;
    *rate = 0.5;
    TRY(context_memory(r->work->ctx));
    for (size_t index = 0; index < selection_columns(set); index++)
        set->weight[index] = sqrt(charged_weight(r, index, &rise));
    selection period = loop_steps_needed(r->work->ctx, loop->model, set);
    TRY(loop_measure(loop, &period));
    if (!cost_of_loop(loop).sound)
        return SS_OK;
    for (size_t step = 0; step < period.horizon; step++) {
        TRY(context_poll(r->work->ctx));
        loop_scores(loop, &period, step, r->slope + step * set->m, r->leverage + step * set->m);
    }
    dense_scale(r->slope, selection_columns(&period),
                (double)period.horizon / (double)set->horizon);
    for (size_t index = selection_columns(&period); index < selection_columns(set); index++) {
        r->slope[index] = r->slope[index - selection_columns(&period)];
        r->leverage[index] = r->leverage[index - selection_columns(&period)];
    }
    for (size_t index = 0; index < selection_columns(set); index++) {
        double w = relaxation_weight_of(r, index);
        double t = charged_weight(r, index, &rise);
        r->slope[index] *= rise;
        r->leverage[index] *= w > 0 ? t / w : 0;
        used += set->on[index] ? w * r->slope[index] : 0;
    }
    TRY(relaxation_best_total(r, &total));
    r->value = loop->value;
    double doubt = ROUNDING_MARGIN * loop->error * (r->value + total) + 2 * loop->excess;
    r->intercept = r->value - (total - used) - doubt;
    r->steepness = 1;
    *bound = fmax(r->intercept * (1 - PROBLEM_TIE), DBL_MIN);
    return SS_OK;
}

const relaxed_kind cycle_relaxed = {create, evaluate};
