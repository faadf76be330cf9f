/* The loop's state is the plant's, the past commands and the prediction. A step is linear in those
 * and in the errors of its readings, so running it on each unit vector gives its matrix. The
 * covariance is then summed over periods by doubling, which also shows whether the loop is stable.
 */
#include <math.h>
#include <string.h>

#include "control/law.h"

/* A loop has settled once the transition of its periods is all below this. */
enum { MOST_DOUBLINGS = 48 };
static const double DECAYED = 1e-100;

typedef struct whole_loop {
    context *ctx;
    const loop_model *exact;    /* the tables that the plant moves by */
    const law_weights *weights; /* of the cost, with the noise */
    size_t size; /* of the loop's state; the sources are those and then the readings' errors */
    matrix moves, weighed; /* for each source, the next state, and the plant's x and u */
    matrix covariance;     /* of the sources */
    matrix product, spare; /* scratch */
    own_loop runner;       /* on the tables that are used */
    double *source;        /* the unit vector that a step is run on */
    double *readings, *u;  /* what the loop reads and commands in that step */
} whole_loop;

/* The command of an actuator that is never served is always 0, though nothing would make it decay.
 */
static bool is_idle(const loop_model *law, size_t place) {
    return place >= law->states && place < loop_extended(law) &&
           !gains_have(&law->commands, law->period, (place - law->states) % law->actuators);
}

/* Runs one step of the loop and the plant on own->source. It gives the next state, and the x and
 * u that are weighed. */
static void run_source(whole_loop *own, size_t step, double *next, double *weighed) {
    const loop_model *law = own->exact;
    size_t n = law->states;
    size_t m = law->actuators;
    size_t pair = step % law->plant_count;
    const double *x = own->source;
    for (size_t i = 0; i < law->sensors; i++)
        own->readings[i] = dense_dot(law->c + i * n, x, n) + own->source[own->size + i];
    memcpy(own->runner.run.z, own->source, own->size * sizeof(double));
    *own->runner.run.time = step;
    (void)loop_step(&own->runner.run,
                    (loop_sample){law->sensors ? own->readings : x, NULL, NULL, 1}, own->u);

    const double *acting = law->delay > 0 ? own->source + n + (law->delay - 1) * m : own->u;
    memcpy(weighed, x, n * sizeof *x);
    memcpy(weighed + n, acting, m * sizeof *x);
    memcpy(next, own->runner.run.z, own->size * sizeof *next);
    for (size_t i = 0; i < n; i++)
        next[i] = dense_dot(law->a + (pair * n + i) * n, x, n);
    for (size_t j = 0; j < m; j++)
        dense_add(next, law->b_transposed + (pair * m + j) * n, n, acting[j]);
}

/* out = rows^T covariance rows. */
static void carry(whole_loop *own, matrix rows, matrix out) {
    matrix product = {own->product.data, rows.rows, rows.width, own->product.ld};
    dense_multiply(own->ctx, dense_plain(own->covariance, SHAPE_FULL), rows, product);
    dense_multiply(own->ctx, dense_transposed(rows, SHAPE_FULL), product, out);
}

/* Takes the state's covariance `now` through a step, and returns that step's cost. */
static double advance(whole_loop *own, size_t step, matrix now) {
    size_t n = own->exact->states;
    size_t q = own->exact->sensors;
    size_t joint = n + own->exact->actuators;
    for (size_t i = 0; i < own->size + q; i++) {
        own->source[i] = !is_idle(own->exact, i);
        run_source(own, step, dense_row(own->moves, i), dense_row(own->weighed, i));
        own->source[i] = 0;
        if (i < own->size)
            memcpy(dense_row(own->covariance, i), dense_row(now, i), own->size * sizeof(double));
        else
            memcpy(dense_row(own->covariance, i) + own->size,
                   own->weights->sensor_noise + (i - own->size) * q, q * sizeof(double));
    }

    double cost = 0;
    carry(own, own->weighed, own->spare);
    for (size_t i = 0; i < joint; i++)
        cost += dense_dot(dense_row(own->spare, i), own->weights->joint + i * joint, joint);
    carry(own, own->moves, now);
    for (size_t i = 0; i < n; i++)
        dense_add(dense_row(now, i), own->weights->v + i * n, n, 1);
    return cost;
}

/* `turned` is the transpose of a period's transition, and `sum` what one period adds. */
static ss_status settle(context *ctx, matrix turned, matrix sum, matrix spare, bool *stable) {
    *stable = false;
    for (size_t round = 0; round < MOST_DOUBLINGS && !*stable; round++) {
        TRY(context_poll(ctx));
        dense_multiply(ctx, dense_plain(sum, SHAPE_FULL), turned, spare);
        dense_multiply_add(ctx, dense_transposed(turned, SHAPE_FULL), spare, sum);
        dense_multiply(ctx, dense_plain(turned, SHAPE_FULL), turned, spare);
        dense_swap(&turned, &spare);
        *stable = dense_largest(turned.data, turned.rows * turned.ld) < DECAYED;
    }
    return SS_OK;
}

ss_status law_cost(context *ctx, const loop_model *exact, const law_weights *weights,
                   const loop_model *used, double *cost) {
    size_t size = loop_extended(exact) + exact->states;
    size_t sources = size + exact->sensors;
    size_t joint = exact->states + exact->actuators;
    whole_loop own = {
        .ctx = ctx, .exact = exact, .runner.model = *used, .weights = weights, .size = size};
    own.moves = dense_take(ctx, sources, size);
    own.weighed = dense_take(ctx, sources, joint);
    own.covariance = dense_take(ctx, sources, sources);
    own.product = dense_take(ctx, sources, size_max(size, joint));
    own.spare = dense_take(ctx, joint, joint);
    own.source = TAKE(ctx, double, sources);
    own.readings = TAKE(ctx, double, exact->sensors);
    own.u = TAKE(ctx, double, exact->actuators);
    matrix now = dense_take(ctx, size, size);
    matrix turned = dense_take(ctx, size, size);
    matrix spare = dense_take(ctx, size, size);
    bool stable = false;
    TRY(own_loop_start(ctx->pool, &own.runner));

    dense_identity(turned, 1);
    for (size_t step = 0; step < exact->period; step++) {
        (void)advance(&own, step, now);
        dense_multiply(ctx, dense_plain(turned, SHAPE_FULL), dense_rows(own.moves, 0, size), spare);
        dense_swap(&turned, &spare);
    }
    TRY(settle(ctx, turned, now, spare, &stable));
    *cost = stable ? weights->constant : INFINITY;
    for (size_t step = 0; stable && step < exact->period; step++)
        *cost += advance(&own, step, now) / (double)exact->period;
    return SS_OK;
}
