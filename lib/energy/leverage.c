/* Tr W^-1 is the least sum of |z|^2 over the chosen columns, subject to sum r z^T = I, and that
 * least has r^T z = r^T W^-1 r <= 1. Adding this limit and dualising the sum gives, for any matrix
 * Y,
 *
 *   Tr W^-1 >= 2 Tr Y - S(g),   g(r) = |Y^T r|^2 - max(0, r^T Y r - 1)^2 / |r|^2,
 *
 * where S is the highest total that the budget allows. It is concave in Y, and is climbed over
 * Y = G^T (G + X) + t I, with S smoothed less and less. An evaluation is O(n^2 N). */
#include "energy/leverage.h"

#include <float.h>
#include <math.h>

#include "base/lbfgs.h"
#include "gramian/factor.h"
#include "gramian/rounding_error.h"

/* The width of the smoothing, as a share of a step's mean chosen gain, falls by this factor. */
static const double FIRST_WIDTH = 1;
static const double NARROWING = 0.3;

/* A stage ends once a step gains less than this share of the bound, times its width. */
static const double SETTLED = 2e-4;

enum { MOST_STATES = 256, BATCH = 32, STAGES = 6, LEAST_EVALUATIONS = 24, MOST_LEVEL_ROUNDS = 30 };

/* The state of the dual problem. Its arrays have a value for each column, and then for each row of
 * the prior. */
typedef struct dual {
    problem *work;
    size_t columns, count;   /* the number of columns, and of those with the prior's rows */
    column_cursor path;      /* makes the columns of each step */
    matrix g;                /* the inverse factor of the relaxation's Gramian */
    matrix y, slope;         /* the multiplier Y, and the bound's slope in it */
    matrix images, dots;     /* of a block */
    matrix rows, row_images; /* a batch of columns as rows, and their products with Y */
    size_t batch[BATCH];     /* the columns in `rows` */
    double *length;          /* of each column */
    double *gain, *error;    /* what choosing it takes off the bound, and the rounding in that */
    double *excess;          /* the multiplier of its limit on the leverage */
    double *width, *floor;   /* how far its gain is smoothed, and the least level that it faces */
    double *share;           /* how far it counts as chosen */
    double *level;           /* of each step */
    double cap_level;        /* the level of a cap on all the slots */
    double smoothing;        /* the widths' share, if they are to be set afresh */
    double unit;             /* of t */
    double rounding;         /* bounds the rounding in Y^T r, over |r| */
    double noise;            /* the rounding in the columns */
    double best;             /* the highest bound so far */
    size_t evaluations;      /* of the bound, so far */
} dual;

/* How much of a column is chosen, once its gain is this far above the level. */
static double chosen_share(double above, double width) {
    double share = above / width + 0.5;
    if (share < 0)
        return 0;
    return share > 1 ? 1 : share;
}

static double higher(double x, double y) {
    return x > y ? x : y;
}

/* The least level, not below 0, at which the columns' shares add up to no more than `wanted`. It is
 * Newton's method from the last level, inside a bracket. */
static double find_level(const dual *d, size_t first, size_t count, double wanted, double level) {
    double low = 0;
    double high = 0;
    for (size_t i = first; i < first + count; i++)
        high = higher(high, d->gain[i] + d->width[i]);
    level = fmin(level, high);
    for (size_t round = 0; round < MOST_LEVEL_ROUNDS; round++) {
        double over = -wanted;
        double rate = 0;
        for (size_t i = first; i < first + count; i++) {
            double share = rules_columns(&d->work->rules)->on[i]
                               ? chosen_share(d->gain[i] - higher(level, d->floor[i]), d->width[i])
                               : 0;
            over += share;
            rate += share > 0 && share < 1 && level >= d->floor[i] ? 1 / d->width[i] : 0;
        }
        if (fabs(over) < 1e-9 || (over < 0 && level == 0))
            break;
        *(over > 0 ? &low : &high) = level;
        double next = rate > 0 ? higher(level + over / rate, 0) : -1;
        level = next >= low && next < high && (next > low || round < 3) ? next : (low + high) / 2;
    }
    return level;
}

/* Sets each column's floor to its step's level. */
static void find_levels(dual *d) {
    const budget *matroid = rules_column_matroid(&d->work->rules);
    size_t m = matroid->allowed.m;
    for (size_t step = 0, first = 0; first < d->columns; step++, first += m) {
        double typical = dense_largest(d->gain + first, m) / 2;
        for (size_t i = first; i < first + m; i++) {
            typical += d->gain[i] / (double)(2 * m);
            d->floor[i] = 0;
        }
        for (size_t i = first; i < first + m && d->smoothing > 0; i++)
            d->width[i] = d->smoothing * fabs(typical) + DBL_MIN / DBL_EPSILON;
        d->level[step] = find_level(d, first, m, (double)matroid->limit[step], d->level[step]);
        for (size_t i = first; i < first + m; i++)
            d->floor[i] = d->level[step];
    }
    d->smoothing = 0;
    if (matroid->capped)
        d->cap_level = find_level(d, 0, d->columns, (double)matroid->slots, d->cap_level);
}

/* Turns the current point into a proved bound. By linear programming's duality, any levels give an
 * upper bound on S. */
static void certify(dual *d, double trace) {
    const budget *matroid = rules_column_matroid(&d->work->rules);
    double total = (double)matroid->slots * d->cap_level;
    for (size_t step = 0; step < matroid->allowed.horizon; step++)
        total += (double)matroid->limit[step] * higher(d->level[step] - d->cap_level, 0);
    for (size_t i = 0; i < d->count; i++) {
        double level = i < d->columns ? higher(d->floor[i], d->cap_level) : 0;
        total += higher(0, d->gain[i] + d->error[i] - level);
    }
    double bound = 2 * trace - total * (1 + (double)(d->count + 8) * DBL_EPSILON);
    /* Noise e in the columns moves each singular value by at most e. */
    if (bound > 0)
        d->best = fmax(d->best, bound / pow(1 + d->noise * sqrt(bound), 2) * (1 - PROBLEM_TIE));
}

/* Sets column i's gain, from |Y^T r|^2 and r^T Y r. */
static void set_gain(dual *d, size_t i, double square, double along) {
    double error = d->rounding * d->length[i];
    d->excess[i] = along > 1 && d->length[i] > 0 ? (along - 1) / d->length[i] / d->length[i] : 0;
    d->gain[i] = square - d->excess[i] * (along - 1);
    d->error[i] = 8 * error * (sqrt(square) + error);
}

/* Forms Y and every gain, and returns Tr Y less its rounding. */
static double find_gains(dual *d, const double *x) {
    context *ctx = d->work->ctx;
    const selection *allowed = rules_columns(&d->work->rules);
    size_t n = d->g.rows;
    size_t cells = n * d->g.ld;
    double trace = 0;
    dense_copy(d->g, d->slope);
    dense_add(d->slope.data, x, cells, 1);
    dense_multiply(ctx, dense_transposed(d->g, SHAPE_UPPER), d->slope, d->y);
    for (size_t i = 0; i < n; i++)
        trace += dense_row(d->y, i)[i] += d->unit * x[cells];
    d->rounding = (double)(n + 4) * DBL_EPSILON * sqrt(dense_squares(d->y));
    for (size_t step = allowed->horizon; step-- > 0;) {
        matrix block = columns_visit(ctx, &d->path, step);
        dense_multiply(ctx, dense_transposed(d->y, SHAPE_FULL), block, d->images);
        ctx->kernel->column_dots(d->images, d->images, dense_row(d->dots, 0));
        ctx->kernel->column_dots(d->images, block, dense_row(d->dots, 1));
        for (size_t j = 0; j < allowed->m; j++)
            if (allowed->on[step * allowed->m + j])
                set_gain(d, step * allowed->m + j, dense_row(d->dots, 0)[j],
                         dense_row(d->dots, 1)[j]);
    }
    for (size_t i = d->columns; i < d->count; i++) {
        const double *row = dense_row(gramian_bounding(d->work)->prior, i - d->columns);
        double *image = d->row_images.data;
        dense_apply_transposed(ctx, d->y, false, row, image);
        d->length[i] = dense_length(row, n);
        set_gain(d, i, dense_dot(image, image, n), dense_dot(image, row, n));
    }
    return trace - d->rounding * sqrt((double)n);
}

/* Adds the part of the bound's slope that comes of a batch of columns. */
static void add_batch(dual *d, size_t count) {
    const kernels *kernel = d->work->ctx->kernel;
    matrix images = dense_rows(d->row_images, 0, count);
    kernel->multiply(dense_plain(d->rows, SHAPE_FULL), d->y, images);
    for (size_t e = 0; e < count; e++) {
        dense_add(dense_row(images, e), dense_row(d->rows, e), images.width,
                  -d->excess[d->batch[e]]);
        dense_scale(dense_row(images, e), images.width, -2 * d->share[d->batch[e]]);
    }
    kernel->multiply_add(dense_transposed(d->rows, SHAPE_FULL), images, d->slope);
}

/* The gradient in Y is 2 I - 2 sum share r z^T, with z = Y^T r - excess r. */
static void find_slope(dual *d) {
    const column_source *source = gramian_bounding(d->work);
    size_t count = 0;
    dense_identity(d->slope, 2);
    for (size_t i = d->count; i-- > 0;) {
        if (d->share[i] == 0)
            continue;
        if (i < d->columns)
            dense_get_column(columns_visit(d->work->ctx, &d->path, i / source->m), i % source->m,
                             dense_row(d->rows, count));
        else
            dense_copy(dense_rows(source->prior, i - d->columns, 1), dense_rows(d->rows, count, 1));
        d->batch[count++] = i;
        if (count == BATCH) {
            add_batch(d, count);
            count = 0;
        }
    }
    add_batch(d, count);
}

/* The smoothed bound. */
static double evaluate(void *data, const double *x, double *gradient) {
    dual *d = data;
    size_t n = d->g.rows;
    double trace = find_gains(d, x);
    double value = 2 * trace;
    d->evaluations++;
    if (isinf(dense_largest(d->gain, d->count)))
        return -INFINITY;
    find_levels(d);
    certify(d, trace);
    for (size_t i = 0; i < d->count; i++) {
        d->share[i] = i >= d->columns || rules_columns(&d->work->rules)->on[i];
        if (i < d->columns)
            d->share[i] *=
                chosen_share(d->gain[i] - higher(d->floor[i], d->cap_level), d->width[i]);
        value -= d->share[i] * (d->gain[i] + d->width[i] * (1 - d->share[i]) / 2);
    }
    find_slope(d);
    gradient[n * d->g.ld] = 0;
    for (size_t i = 0; i < n; i++)
        gradient[n * d->g.ld] += d->unit * dense_row(d->slope, i)[i];
    dense_multiply(d->work->ctx, dense_plain(d->g, SHAPE_LOWER), d->slope,
                   (matrix){gradient, n, d->g.width, d->g.ld});
    return value;
}

/* Maximises the dual by L-BFGS, in stages of less and less smoothing. A stage ends after three
 * steps that gain little. Each value on the way is a valid bound. */
static ss_status ascend(dual *d, lbfgs *climb, double evaluations) {
    problem *work = d->work;
    double rival = work->best.bound;
    for (size_t stage = 0; stage < STAGES && !problem_is_done(work); stage++) {
        double width = d->smoothing = FIRST_WIDTH * pow(NARROWING, (double)stage);
        double until = (double)d->evaluations +
                       (evaluations - (double)d->evaluations) / (double)(STAGES - stage);
        lbfgs_restart(climb, evaluate, d);
        for (size_t small_gains = 0; small_gains < 3 && (double)d->evaluations < until;) {
            double before = climb->value;
            if (!lbfgs_step(climb, evaluate, d))
                break;
            small_gains = climb->value - before < SETTLED * width * before ? small_gains + 1 : 0;
            problem_raise_bound(work, d->best);
            TRY(context_progress(work->ctx, (double)d->evaluations / evaluations));
        }
        /* The smoothing hides no more than about its width. */
        if (d->best * (1 + (stage > 0 ? width / 2 : 2)) < rival)
            break;
    }
    return SS_OK;
}

ss_status leverage_bound(problem *work, const selection *weighted, double allowance) {
    context *ctx = work->ctx;
    const column_source *source = gramian_bounding(work);
    size_t n = source->n;
    dual d = {.work = work, .columns = selection_columns(weighted)};
    d.count = d.columns + source->prior.rows;
    double evaluations = allowance / ((double)d.count * ((double)(n * (n + 20)) + 500) +
                                      (double)(n * n * (n + 4 * rules_slots(&work->rules) + 100)));
    if (!metric_is_energy(gramian_metric(work)) || request_has(work->asked, OPTION_WEIGHTED) ||
        n > MOST_STATES || (evaluations < LEAST_EVALUATIONS && !context_counting(ctx)))
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    double **arrays[] = {&d.length, &d.gain, &d.error, &d.excess, &d.width, &d.floor, &d.share};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        *arrays[i] = TAKE(ctx, double, d.columns + n);
    d.level = TAKE(ctx, double, source->horizon);
    d.g = dense_take(ctx, n, n);
    d.y = dense_take(ctx, n, n);
    d.slope = dense_take(ctx, n, n);
    d.images = dense_take(ctx, n, source->m);
    d.dots = dense_take(ctx, 2, source->m);
    d.rows = dense_take(ctx, BATCH, n);
    d.row_images = dense_take(ctx, BATCH, n);
    double *noise = TAKE(ctx, double, n);
    lbfgs climb = lbfgs_take(ctx, n * d.g.ld + 1);
    (void)columns_cursor(ctx, source, false, &d.path);
    NEEDS(ctx, rounding_of_states(ctx, source, rules_columns(&work->rules), noise));
    NEEDS(ctx, norms_of_all(ctx, source, weighted, (weighting){0}, d.length, NULL));
    TRY(factor_build(ctx, source, weighted, d.y));
    TRY(rounding_of_states(ctx, source, rules_columns(&work->rules), noise));
    TRY(norms_of_all(ctx, source, weighted, (weighting){0}, d.length, NULL));
    for (size_t i = 0; i < d.columns; i++)
        d.length[i] = sqrt(d.length[i]);
    d.noise = ROUNDING_MARGIN * dense_length(noise, n);
    if (!factor_invert(ctx, d.y, d.g))
        return context_release(ctx, mark, SS_OK);
    d.unit = sqrt(dense_squares(d.g)) / (double)n;
    return context_release(ctx, mark, ascend(&d, &climb, evaluations));
}
