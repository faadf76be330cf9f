/* Let w_j be 1 - p if actuator j is on and -p if it is off, where p is the share that is on. Then
 * the w add up to 0, and so do w_j w_k over k, for each j. The objective is split into a part for
 * each table, each pair and each actuator. Multipliers move multiples of w_j and w_j w_k from one
 * part to another, and add multiples of those two sums, so that no set's total changes. The least
 * of each part, each taken by itself, then adds up to a bound.
 *
 * With a soft minimum for each part that sum is smooth and concave. Its slope in a multiplier is
 * how far the two parts disagree. */
#include "energy/support_dual.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Each table has a multiplier for each of its actuators and their pairs. */
enum { TABLE_MULTIPLIERS = TABLE_MOST_WIDTH * (TABLE_MOST_WIDTH + 1) / 2 };

/* The pairs are many, so each is smoothed only this many times as much as a table, over the number
 * of actuators. From 2 to 30 it changes the reference placements' bounds by 1%. */
static const double PAIR_SMOOTHING = 4;

/* In a soft minimum, what is this many smoothings above the least has no weight. */
static const double NEGLIGIBLE = 25;

/* One evaluation. `x` has the multipliers of the tables, then those between each pair and its
 * actuators, then those of the sums. */
typedef struct evaluation {
    support_dual *dual;
    const double *x;         /* the multipliers */
    double *slope;           /* gets the gradient */
    size_t m;                /* the number of actuators */
    double p, unit;          /* the share that is on, and the scale of the multipliers */
    double soft, hard, size; /* the sums of the parts' soft minima, true minima and magnitudes */
} evaluation;

void support_dual_take(const support_tables *tables, size_t size, support_dual *out) {
    context *ctx = tables->tool->work->ctx;
    size_t m = gramian_source(tables->tool->work)->m;
    *out =
        (support_dual){tables, size, selection_take(ctx, 1, m), .may = selection_take(ctx, 1, m)};
    out->shares = TAKE(ctx, double, m);
    out->climb = lbfgs_take(ctx, tables->count * TABLE_MULTIPLIERS + m * m + m + 1);
    out->prices = dense_take(ctx, m, m);
    out->together = dense_take(ctx, m, m);
}

/* An exponential counts as many multiply-adds, since the kernels do dozens in its time. */
double support_dual_work(const support_dual *dual) {
    double entries = (double)(dual->tables->count << dual->tables->width);
    return 150 * entries + 400 * (double)(dual->may.m * dual->may.m) + 1e4;
}

/* Takes the minimum of one part, whose `values` become their weights in the soft minimum. */
static void add_part(evaluation *at, double *values, size_t count, double smoothing) {
    double least = INFINITY;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        least = values[i] < least ? values[i] : least;
    for (size_t i = 0; i < count; i++) {
        double above = (values[i] - least) / smoothing;
        sum += values[i] = above < NEGLIGIBLE ? exp(-above) : 0;
    }
    for (size_t i = 0; i < count; i++)
        values[i] /= sum;
    at->hard += least;
    at->soft += least - smoothing * log(sum);
    at->size += fabs(least);
}

static bool is_possible(const support_dual *dual, size_t j, size_t on) {
    return on ? dual->may.on[j] : !dual->required.on[j];
}

/* Adds to each entry those at the subsets of its place or, if `from_above`, at its supersets. */
static void sum_over_subsets(double *values, size_t count, bool from_above) {
    for (size_t bit = 1; bit < count; bit *= 2) {
        for (size_t first = 0; first < count; first += 2 * bit) {
            double *to = values + first + (from_above ? 0 : bit);
            const double *from = values + first + (from_above ? bit : 0);
            for (size_t i = 0; i < bit; i++)
                to[i] += from[i];
        }
    }
}

static double *pair_entry(matrix table, size_t j, size_t k) {
    return dense_row(table, size_min(j, k)) + size_max(j, k);
}

/* The multipliers' terms are written as a polynomial in the actuators' 0 or 1, which a sum over the
 * subsets evaluates everywhere. A sum of the weights over the supersets gives their means. */
static void add_table(evaluation *at, size_t table) {
    support_dual *dual = at->dual;
    size_t width = dual->tables->width;
    size_t count = (size_t)1 << width;
    const size_t *members = dual->tables->members + table * TABLE_MOST_WIDTH;
    const double *entries = dual->tables->entries + table * TABLE_MOST_ENTRIES;
    double values[TABLE_MOST_ENTRIES] = {0};
    for (size_t a = 0, place = table * TABLE_MULTIPLIERS; a < width; a++) {
        for (size_t b = 0; b <= a; b++, place++) {
            double price = at->x[place];
            *pair_entry(dual->prices, members[a], members[b]) -= price;
            values[1U << a | 1U << b] += price;
            values[0] += price * at->p * (a == b ? -1 : at->p);
            values[1U << a] -= a == b ? 0 : price * at->p;
            values[1U << b] -= a == b ? 0 : price * at->p;
        }
    }
    sum_over_subsets(values, count, false);
    for (size_t subset = 0; subset < count; subset++) {
        double entry = entries[subset] < dual->ceiling ? entries[subset] : dual->ceiling;
        values[subset] += entry / at->unit;
    }
    add_part(at, values, count, dual->smoothing);
    sum_over_subsets(values, count, true);
    for (size_t a = 0, place = table * TABLE_MULTIPLIERS; a < width; a++) {
        for (size_t b = 0; b < a; b++)
            at->slope[place++] =
                values[1U << a | 1U << b] - at->p * (values[1U << a] + values[1U << b] - at->p);
        at->slope[place++] = values[1U << a] - at->p;
    }
}

/* The sums' multipliers act on many
 * parts at once, so they are scaled down. */
static void add_pair(evaluation *at, size_t j, size_t k) {
    support_dual *dual = at->dual;
    size_t m = at->m;
    size_t first = dual->tables->count * TABLE_MULTIPLIERS;
    const double *on_sums = at->x + first + m * m;
    double price = *pair_entry(dual->prices, j, k) + (on_sums[j] + on_sums[k]) / sqrt((double)m);
    double values[4];
    for (size_t both = 0; both < 4; both++) {
        double w_j = (double)(both & 1) - at->p;
        double w_k = (double)(both >> 1) - at->p;
        values[both] =
            price * w_j * w_k + at->x[first + j * m + k] * w_j + at->x[first + k * m + j] * w_k;
        if (!is_possible(dual, j, both & 1) || !is_possible(dual, k, both >> 1))
            values[both] = INFINITY;
    }
    add_part(at, values, 4, dual->smoothing * fmin(1, PAIR_SMOOTHING / (double)m));
    double j_is_on = values[1] + values[3];
    double k_is_on = values[2] + values[3];
    *pair_entry(dual->together, j, k) = values[3] - at->p * (j_is_on + k_is_on - at->p);
    at->slope[first + j * m + k] = j_is_on - at->p;
    at->slope[first + k * m + j] = k_is_on - at->p;
}

/* Adds the part of the dual in which actuator j alone is on or off, and its slopes. */
static void add_actuator(evaluation *at, size_t j) {
    support_dual *dual = at->dual;
    size_t m = at->m;
    size_t first = dual->tables->count * TABLE_MULTIPLIERS;
    size_t sums = first + m * m;
    double scale = 1 / sqrt((double)m);
    double price = *pair_entry(dual->prices, j, j) + scale * at->x[sums + m];
    double values[2];
    for (size_t k = 0; k < m; k++)
        price -= k == j ? 0 : at->x[first + j * m + k];
    for (size_t on = 0; on < 2; on++) {
        double w = (double)on - at->p;
        values[on] =
            is_possible(dual, j, on) ? (price + scale * at->x[sums + j] * w) * w : INFINITY;
    }
    add_part(at, values, 2, dual->smoothing);
    double mean = *pair_entry(dual->together, j, j) = values[1] - at->p;
    double square = values[1] * (1 - 2 * at->p) + at->p * at->p;
    dual->shares[j] = values[1];
    for (size_t k = 0; k < m; k++) {
        at->slope[first + j * m + k] = k == j ? 0 : at->slope[first + j * m + k] - mean;
        at->slope[sums + j] += scale * (k == j ? square : *pair_entry(dual->together, j, k));
    }
    at->slope[sums + m] += scale * mean;
}

/* Returns the smoothed dual at x, with its gradient, and raises the bound by the exact one. */
static double evaluate(void *data, const double *x, double *slope) {
    support_dual *dual = data;
    const support_tables *tables = dual->tables;
    size_t m = dual->may.m;
    evaluation at = {dual,
                     x,
                     slope,
                     m,
                     (double)dual->size / (double)m,
                     .unit = dual->ceiling / (double)tables->count};
    memset(slope, 0, dual->climb.size * sizeof *slope);
    dense_zero(dual->prices);
    for (size_t table = 0; table < tables->count; table++)
        add_table(&at, table);
    for (size_t j = 0; j < m; j++)
        for (size_t k = j + 1; k < m; k++)
            add_pair(&at, j, k);
    for (size_t j = 0; j < m; j++)
        add_actuator(&at, j);
    for (size_t table = 0; table < tables->count; table++) {
        const size_t *members = tables->members + table * TABLE_MOST_WIDTH;
        for (size_t a = 0, place = table * TABLE_MULTIPLIERS; a < tables->width; a++)
            for (size_t b = 0; b <= a; b++)
                slope[place++] -= *pair_entry(dual->together, members[a], members[b]);
    }
    /* Each multiplier and each part has been through a few roundings, in sums of up to m terms. */
    for (size_t i = 0; i < dual->climb.size; i++)
        at.size += fabs(x[i]);
    double rounding = (double)(dual->climb.size + 64) * DBL_EPSILON * at.size;
    dual->bound = fmax(dual->bound, at.unit * (at.hard - rounding));
    return at.soft;
}

void support_dual_reset(support_dual *dual) {
    memset(dual->climb.x, 0, dual->climb.size * sizeof(double));
    dual->climb.pairs = 0;
    dual->bound = 0;
}

ss_status support_dual_raise(support_dual *dual, double smoothing, size_t steps) {
    dual->smoothing = smoothing;
    lbfgs_restart(&dual->climb, evaluate, dual);
    for (size_t step = 0; step < steps && dual->bound < dual->ceiling; step++) {
        TRY(context_poll(dual->tables->tool->work->ctx));
        if (!lbfgs_step(&dual->climb, evaluate, dual))
            break;
    }
    return SS_OK;
}
