/* The nearest motion is the best one when the inputs cost next to nothing. With that loop's P and
 * F, its cost to go has the linear term 2 g^T z, and its inputs are F z + v, where
 *
 *   w = g_(k+1) + P_(k+1) d,   g_k = (A + B F)^T w - Q r,   v_k = -(R + B^T P B)^-1 B^T w.
 *
 * Both g and z repeat with the period, which is a linear equation for each. Here they are matrices,
 * with a column for each entry of the set point r or of the disturbance d. */
#include "control/feedforward.h"

#include <math.h>

#include "base/decompose.h"
#include "riccati/periodic.h"
#include "riccati/step.h"
#include "riccati/weights.h"

/* An input costs this share of its effect on the states, and an offset is of about that size. The
 * later shares are for a plant on which rounding spoils the first. */
static const double SHARES[] = {1e-10, 1e-7, 1e-4, 1e-1};

typedef struct motion {
    closed_loop loop;        /* the cycle under nearly free inputs */
    const selection *set;    /* who acts at each step */
    const double *loss_odds; /* as in the model of the true loop */
    bool of_disturbance;     /* otherwise it is of the set point */
    matrix transition;       /* of one period */
    matrix now, next;        /* g at this step, and at the one before */
    matrix v;                /* each step's feedforward, with a row for each input */
    double *scratch;         /* for a linear solve */
} motion;

/* The user's costs, all scaled by one factor so that none is above `share` of its input's effect.
 */
static void cheapen(const riccati_model *model, const request *asked, double share, double *costs) {
    double factor = INFINITY;
    riccati_effects(model->given, model->price, costs);
    for (size_t j = 0; j < model->given->m; j++)
        if (costs[j] > 0 && weights_of_inputs(asked, j, j) > 0)
            factor = fmin(factor, costs[j] / weights_of_inputs(asked, j, j));
    for (size_t j = 0; j < model->given->m; j++)
        costs[j] = share * (isfinite(factor) ? factor : 1) * weights_of_inputs(asked, j, j);
}

/* Takes g, in own->now, back through the period, and keeps each step's v. */
static void go_back(motion *own) {
    closed_loop *loop = &own->loop;
    const riccati_model *model = loop->model;
    for (size_t step = loop->period; step-- > 0;) {
        matrix v = loop_rows(loop, own->v, step);
        if (own->of_disturbance)
            dense_add(own->now.data, loop_square(loop, loop->p, step + 1).data,
                      own->now.rows * own->now.ld, 1);
        (void)step_factor(loop, own->set, step);
        dense_multiply(loop->ctx, dense_plain(loop_rows(loop, loop->inputs, step), SHAPE_FULL),
                       own->now, v);
        operator_apply(loop->ctx, plant_a(model->system, step), SIDE_TRANSPOSED, own->now,
                       own->next);
        dense_multiply_add(loop->ctx,
                           dense_transposed(loop_rows(loop, loop->feedback, step), SHAPE_FULL), v,
                           own->next);
        if (!own->of_disturbance)
            dense_add(own->next.data, model->q.data, own->next.rows * own->next.ld, -1);
        decompose_cholesky_solve(loop->ctx, loop->s, v, loop->row);
        dense_scale(v.data, v.rows * v.ld, -1);
        dense_swap(&own->now, &own->next);
    }
}

/* Writes the feedforward of this step's activations: the motion's inputs, plus K times its state.
 * F z is in loop->low[0]. Returns the next step's first row. */
static double *write_step(motion *own, size_t step, double *row) {
    closed_loop *loop = &own->loop;
    size_t n = loop->model->given->n;
    size_t extended = own->now.rows;
    for (size_t j = 0, place = 0; j < loop->model->given->m; j++) {
        size_t index = loop_index(loop, own->set, step, j);
        if (!own->set->on[index])
            continue;
        double *out = row + extended + (own->of_disturbance ? n : 0);
        double unit = loop->model->gain[j] * selection_weight(own->set, index);
        unit *= own->loss_odds ? 1 + own->loss_odds[j] : 1;
        dense_add(out, dense_row(loop->low[0], place), n, unit);
        dense_add(out, dense_row(loop_rows(loop, own->v, step), place++), n, unit);
        for (size_t i = 0; i < extended; i++)
            dense_add(out, dense_row(own->now, i), n, row[i]);
        row += extended + 2 * n;
    }
    return row;
}

/* Takes z, in own->now, forwards through the period. `gains` may be NULL. */
static void go_forward(motion *own, double *gains) {
    closed_loop *loop = &own->loop;
    for (size_t step = 0; step < loop->period; step++) {
        step_advance(loop, step, own->now, own->next);
        gains = gains ? write_step(own, step, gains) : NULL;
        dense_multiply_add(loop->ctx,
                           dense_transposed(loop_rows(loop, loop->inputs, step), SHAPE_FULL),
                           loop_rows(loop, own->v, step), own->next);
        for (size_t i = 0; i < loop->model->given->n && own->of_disturbance; i++)
            dense_row(own->next, i)[i] += 1;
        dense_swap(&own->now, &own->next);
    }
}

/* own->now is what one period makes of zero. It becomes what one period makes of itself. */
static ss_status close_period(motion *own, bool backwards) {
    bool regular = false;
    if (backwards)
        dense_transpose(own->transition, own->next);
    else
        dense_copy(own->transition, own->next);
    dense_scale(own->next.data, own->next.rows * own->next.ld, -1);
    for (size_t i = 0; i < own->next.rows; i++)
        dense_row(own->next, i)[i] += 1;
    TRY(decompose_solve(own->loop.ctx, own->next, own->now, own->scratch, &regular));
    return regular ? SS_OK
                   : FAIL(own->loop.ctx, SS_ERROR_PRECISION,
                          "the loop's steady motion is beyond double precision");
}

/* Finds the periodic feedforward and then the periodic motion, and adds what they need to the
 * gains. */
static ss_status follow(motion *own, double *gains) {
    dense_zero(own->now);
    go_back(own);
    TRY(close_period(own, true));
    go_back(own);
    dense_zero(own->now);
    go_forward(own, NULL);
    TRY(close_period(own, false));
    go_forward(own, gains);
    return SS_OK;
}

/* Solves the cycle under nearly free inputs, and from it the gains on the set point and on the
 * disturbance. */
static ss_status solve_cheap(context *ctx, const plant *system, const request *cheap, motion own,
                             double *gains, bool *solved) {
    riccati_model model;
    const selection *set = own.set;
    TRY(riccati_model_create(ctx, system, cheap, &model));
    TRY(loop_create(ctx, &model, set->horizon, selection_busiest(set), false, &own.loop));
    size_t extended = model.system->n;
    own.transition = dense_take(ctx, extended, extended);
    own.now = dense_take(ctx, extended, extended);
    own.next = dense_take(ctx, extended, extended);
    own.v = dense_take(ctx, set->horizon * own.loop.most, extended);
    own.scratch = TAKE(ctx, double, 2 * extended);
    TRY(context_memory(ctx));
    TRY(loop_measure(&own.loop, set));
    *solved = isfinite(own.loop.value);
    if (!*solved)
        return SS_OK;

    dense_identity(own.transition, 1);
    periodic_drop_idle(&own.loop, own.transition);
    for (size_t step = 0; step < set->horizon; step++) {
        step_advance(&own.loop, step, own.transition, own.next);
        dense_swap(&own.transition, &own.next);
    }
    TRY(follow(&own, gains));
    own.of_disturbance = true;
    return follow(&own, gains);
}

ss_status feedforward_find(context *ctx, const riccati_model *model, const request *asked,
                           const selection *set, double *gains) {
    plant informed = *model->given;
    double *costs = TAKE(ctx, double, informed.m);
    request cheap = {.horizon = set->horizon};
    bool solved = false;
    TRY(context_memory(ctx));
    informed.filter = NULL;
    cheap.option[OPTION_STATE_WEIGHT] = asked->option[OPTION_STATE_WEIGHT];
    cheap.option[OPTION_PROCESS_NOISE] = asked->option[OPTION_PROCESS_NOISE];
    cheap.option[OPTION_COSTS] = (option_value){informed.m, 1, .entries = costs};

    for (size_t i = 0; i < sizeof SHARES / sizeof *SHARES && !solved; i++) {
        arena_mark mark = context_mark(ctx);
        cheapen(model, asked, SHARES[i], costs);
        TRY(context_release(ctx, mark,
                            solve_cheap(ctx, &informed, &cheap,
                                        (motion){.set = set, .loss_odds = model->loss_odds}, gains,
                                        &solved)));
    }
    return solved ? SS_OK
                  : FAIL(ctx, SS_ERROR_PRECISION,
                         "the feedforward is beyond double precision; rescale the states and the "
                         "costs");
}
