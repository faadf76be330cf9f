/* A whole loop: its memory, and its regulator and filter solved in the right order. */
#include "riccati/closed_loop.h"

#include <math.h>

#include "base/fixed_point.h"
#include "riccati/bus.h"
#include "riccati/lost_frames.h"
#include "riccati/periodic.h"
#include "riccati/step.h"

enum { TYPICAL_DOUBLINGS = 5, MOST_REFINEMENTS = 3 };

static const double WORTH_REFINING = 1e-11;

/* Takes the arrays of the regulator, or of the filter. */
static void create_side(context *ctx, const riccati_model *model, size_t period, size_t columns,
                        bool merged, closed_loop *out) {
    size_t n = model->system->n;
    size_t m = model->system->m;
    size_t most = size_min(columns, merged && !model->coupled ? size_min(m, n) : m);
    *out = (closed_loop){ctx, model, period, most, TAKE(ctx, size_t, period), .value = INFINITY};
    out->inputs = dense_take(ctx, period * most, n);
    out->feedback = dense_take(ctx, period * most, n);
    out->p = dense_take(ctx, (period + 1) * n, n);
    out->x = dense_take(ctx, (period + 1) * n, n);
    if (model->coupled) {
        out->chosen = TAKE(ctx, size_t, period * most);
        out->root_weight = TAKE(ctx, double, period *most);
        out->idle = TAKE(ctx, unsigned char, m);
        out->couplings = dense_take(ctx, most, m);
    }

    if (model->loses_frames) {
        out->surcharges = TAKE(ctx, double, period *m);
        out->scatter = TAKE(ctx, double, period *m);
        out->iterates = TAKE(ctx, double, FIXED_POINT_ROOM *period *m);
    }

    out->s = dense_take(ctx, most, most);
    out->z = dense_take(ctx, most, n);
    for (size_t i = 0; i < sizeof out->low / sizeof *out->low; i++)
        out->low[i] = dense_take(ctx, most, n);
    for (size_t i = 0; i < sizeof out->wide / sizeof *out->wide; i++)
        out->wide[i] = dense_take(ctx, n, m);
    for (size_t i = 0; i < sizeof out->square / sizeof *out->square; i++)
        out->square[i] = dense_take(ctx, n, n);
    out->pending = dense_take(ctx, KERNELS_ABSORB_ROWS, n);
    out->sides = dense_take(ctx, n, 2 * context_pad(ctx, n));
    out->narrow = dense_take(ctx, most, m);
    out->row = dense_take(ctx, 1, size_max(2 * n, m)).data;
}

ss_status loop_create(context *ctx, const riccati_model *model, size_t period, size_t columns,
                      bool merged, closed_loop *out) {
    create_side(ctx, model, period, columns, merged, out);
    if (!model->filter)
        return context_memory(ctx);

    closed_loop *filter = out->filter = TAKE_RECORD(ctx, closed_loop);
    if (!filter)
        return SS_ERROR_NO_MEMORY;
    size_t n = model->given->n;
    create_side(ctx, model->filter, period, columns, merged, filter);
    filter->first = model->system->m;
    filter->mirrored = true;
    filter->drive = dense_take(ctx, period * n, n);
    filter->error_weight = dense_take(ctx, period * n, n);
    out->drive = dense_take(ctx, period * model->system->n, model->system->n);
    return context_memory(ctx);
}

static double work_of_side(const riccati_model *model, size_t period, size_t columns) {
    double n = (double)model->system->n + 4;
    double rank = fmin((double)columns, model->coupled ? (double)model->system->m : n);
    double step = 1.3 * operator_pair_cost(model->system->a) * n + n * n * (4 * rank + 50) +
                  (double)columns * n * rank + 1500;
    return (double)period * step + TYPICAL_DOUBLINGS * n * n * (3 * n + 100);
}

double loop_work(const riccati_model *model, size_t period, size_t columns) {
    return work_of_side(model, period, columns) +
           (model->filter ? work_of_side(model->filter, period, columns) : 0);
}

ss_status loop_solve(closed_loop *loop, const selection *set, const closed_loop *near) {
    near = near && isfinite(near->value) ? near : NULL;
    loop->blind = false;
    TRY(lost_frames_solve(loop, set, near));
    if (!loop->filter || isinf(loop->value))
        return SS_OK;

    double informed = loop->value; /* the cost if the state were known */
    loop->value = INFINITY;
    loop->filter->probed = loop->probed;
    TRY(lost_frames_solve(loop->filter, set, near ? near->filter : NULL));
    loop->blind = isinf(loop->filter->value);
    if (loop->blind)
        loop->worst = loop->filter->worst;
    else
        loop->value = informed + bus_join(loop, set);
    return SS_OK;
}

ss_status loop_covariance(closed_loop *loop) {
    closed_loop *filter = loop->filter;
    TRY(lost_frames_covariance(loop));
    if (!filter || isinf(loop->value))
        return SS_OK;

    filter->value = loop->value;
    loop->value = INFINITY;
    TRY(lost_frames_covariance(filter));
    loop->value = filter->value;
    loop->error = isinf(filter->value) ? INFINITY : loop->error + filter->error;
    loop->excess += filter->excess + bus_excess_of_error(loop);
    return SS_OK;
}

double loop_sensitivity(closed_loop *loop) {
    return periodic_sensitivity(loop, loop->value) +
           (loop->filter ? periodic_sensitivity(loop->filter, loop->value) : 0);
}

ss_status loop_measure(closed_loop *loop, const selection *set) {
    for (size_t round = 0; round <= MOST_REFINEMENTS; round++) {
        TRY(loop_solve(loop, set, round > 0 ? loop : NULL));
        double value = loop->value;
        TRY(loop_covariance(loop));
        if (isinf(value) || loop->error < WORTH_REFINING || round == MOST_REFINEMENTS)
            break;
        loop->value = value;
    }
    return SS_OK;
}

void loop_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage) {
    closed_loop *filter = loop->filter;
    step_scores(loop, set, step, slope, leverage);
    if (filter)
        step_scores(filter, set, set->horizon - 1 - step, slope + filter->first,
                    leverage + filter->first);
}

void loop_scores_after_adding(closed_loop *loop, const selection *set, size_t step, size_t j,
                              double *slope, double *leverage) {
    if (loop->filter || loop->model->coupled)
        loop_scores(loop, set, step, slope, leverage);
    else
        step_update_scores(loop, step, j, slope, leverage);
}
