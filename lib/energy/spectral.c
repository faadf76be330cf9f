/* Let P be the full Gramian of the steps before a cut. Each column gives at most one direction, so
 * with eigenvalues in descending order, any schedule has
 *
 *   eig_(d+i)(W) <= eig_i(P), where the steps after the cut have d slots, and for any d and q
 *   the sum of eig_i(W) over i >= q + d  <=  S(|r outside P's first q eigenvectors|^2),
 *
 * where S is the highest total that the budget allows, less its d largest terms. Under all these
 * limits the most even spectrum is the best for every metric, and its value is the bound. */
#include "energy/spectral.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include <gsl/gsl_sort_double.h>

#include "gramian/factor.h"
#include "gramian/rounding_error.h"

typedef struct limits {
    problem *work;
    double *each;          /* on eigenvalue i */
    double *tail;          /* on the sum of eigenvalues i .. n-1 */
    qr_accumulator into;   /* builds the factor of P */
    column_cursor path;    /* makes the columns of each step */
    matrix rotated, basis; /* that factor with orthogonal rows, and P's eigenvectors */
    matrix image;          /* a step's columns in that basis */
    double *squares;       /* P's eigenvalues */
    double *noise;         /* the rounding in each state */
    double *outside;       /* each column's squared length outside the first eigenvectors */
    double *sums;          /* the same, summed over P's own rows */
    double *along;         /* one row in the basis */
    matrix terms;  /* row q has the largest squared lengths outside the first q eigenvectors */
    size_t count;  /* of terms in a row */
    double *rest;  /* the sum of those that were too small to keep */
    size_t *order; /* of the eigenvalues, ascending */
} limits;

/* Sorts each row, and keeps its n largest terms. */
static void compact(limits *known) {
    size_t n = known->terms.rows;
    size_t extra = known->count - size_min(known->count, n);
    for (size_t q = 0; q < n; q++) {
        double *terms = dense_row(known->terms, q);
        gsl_sort(terms, 1, known->count);
        for (size_t i = 0; i < extra; i++)
            known->rest[q] += terms[i];
        memmove(terms, terms + extra, (known->count - extra) * sizeof *terms);
    }
    known->count -= extra;
}

/* Only a step's longest columns can be among the terms. */
static void add_step(limits *known, size_t step) {
    problem *work = known->work;
    size_t m = gramian_bounding(work)->m;
    size_t limit = rules_column_matroid(&work->rules)->limit[step];
    dense_multiply(work->ctx, dense_plain(known->basis, SHAPE_FULL),
                   columns_visit(work->ctx, &known->path, step), known->image);
    for (size_t j = 0; j < m; j++)
        known->outside[j] = 0;
    for (size_t q = known->basis.rows; q-- > 0;) {
        const double *along = dense_row(known->image, q);
        for (size_t j = 0; j < m; j++)
            known->outside[j] +=
                rules_columns(&work->rules)->on[step * m + j] ? along[j] * along[j] : 0;
        gsl_sort_largest(dense_row(known->terms, q) + known->count, limit, known->outside, 1, m);
    }
    known->count += limit;
    if (known->count > 2 * known->terms.rows)
        compact(known);
}

/* The prior counts as earlier columns that are always on. */
static void add_prior(limits *known) {
    matrix rows = gramian_bounding(known->work)->prior;
    for (size_t i = 0; i < rows.rows; i++) {
        double outside = 0;
        dense_apply(known->work->ctx, known->basis, false, dense_row(rows, i), known->along);
        for (size_t q = rows.rows; q-- > 0;)
            known->sums[q] += outside += known->along[q] * known->along[q];
    }
}

/* Under a cap only the largest terms count, and with weights one term can take them all. */
static void limit_tails(limits *known, size_t q, double noise, double stretch) {
    const budget *matroid = rules_column_matroid(&known->work->rules);
    const double *terms = dense_row(known->terms, q);
    size_t kept = size_min(known->count, matroid->slots);
    double sum = fmin(known->rest[q], (double)(matroid->slots - kept) * terms[0]);
    for (size_t d = kept + 1; d-- > 0;) {
        double term = d < kept ? terms[known->count - 1 - d] : 0;
        sum = matroid->weighted ? (double)matroid->slots * term : sum + term;
        if (q + d < known->terms.rows)
            known->tail[q + d] =
                fmin(known->tail[q + d], pow(sqrt(known->sums[q] + sum) + noise, 2) * stretch);
    }
}

/* A singular P has no row for its null space, which the later columns do reach. Row i becomes what
 * is left of the unit vector that the rows before it cover least. */
static void extend_basis(limits *known, size_t i) {
    context *ctx = known->work->ctx;
    size_t n = known->basis.rows;
    matrix before = dense_rows(known->basis, 0, i);
    double *row = dense_row(known->basis, i);
    size_t least = 0;
    ctx->kernel->column_dots(before, before, row);
    for (size_t j = 0; j < n; j++)
        least = row[j] < row[least] ? j : least;
    memset(row, 0, n * sizeof *row);
    row[least] = 1;
    dense_orthonormalise(dense_rows(known->basis, 0, i + 1), i);
}

/* Limits the eigenvalues of any schedule's Gramian by those of the columns absorbed so far. The
 * other steps have only `later_slots` slots, so they can lift no more than that many eigenvalues.
 */
static ss_status apply_cut(limits *known, size_t later_slots) {
    problem *work = known->work;
    size_t n = gramian_bounding(work)->n;
    double coupling = 0;
    dense_copy(known->into.t, known->rotated);
    TRY(decompose_spectrum(work->ctx, known->rotated, known->squares, &coupling));

    gsl_sort_index(known->order, known->squares, 1, n);
    for (size_t i = 0; i < n; i++) {
        size_t row = known->order[n - 1 - i];
        dense_copy(dense_rows(known->rotated, row, 1), dense_rows(known->basis, i, 1));
        if (known->squares[row] > DBL_MIN / DBL_EPSILON)
            dense_scale(dense_row(known->basis, i), n, 1 / sqrt(known->squares[row]));
        else
            extend_basis(known, i);
        known->sums[i] = known->rest[i] = 0;
    }
    add_prior(known);
    known->count = 0;
    for (size_t step = gramian_bounding(work)->horizon; step-- > 0;) {
        TRY(context_poll(work->ctx));
        if (rules_column_matroid(&work->rules)->limit[step] > 0)
            add_step(known, step);
    }
    double amplified = rules_have_weights(&work->rules) ? (double)rules_slots(&work->rules) : 1;
    double stretch = 1 + (double)n * coupling + PROBLEM_TIE;
    double noise = ROUNDING_MARGIN * sqrt(dense_dot(known->noise, known->noise, n));
    double leak = (coupling + DBL_EPSILON) * sqrt((double)n * dense_squares(known->rotated));
    compact(known);
    for (size_t i = 0; i < n; i++) {
        double each = pow(sqrt(known->squares[known->order[n - 1 - i]]) + noise, 2) * stretch;
        if (i + later_slots < n)
            known->each[i + later_slots] = fmin(known->each[i + later_slots], each * amplified);
        limit_tails(known, i, (noise + leak) * sqrt(amplified), stretch);
    }
    return SS_OK;
}

/* The level at which eigenvalues first .. end-1, each held to its own limit, add up to `room`. */
static double level_of(const double *each, size_t first, size_t end, double room) {
    for (; end > first; end--) {
        if (each[end - 1] * (double)(end - first) >= room)
            return room / (double)(end - first);
        room -= each[end - 1];
    }
    return INFINITY;
}

/* The most even spectrum that the limits allow. All eigenvalues rise together, and the smallest
 * ones stop when their sum meets its limit. */
static void level_spectrum(double *each, const double *tail, size_t n) {
    for (size_t i = 1; i < n; i++)
        each[i] = fmin(each[i], each[i - 1]);
    double frozen = 0;
    double floor = 0;
    for (size_t end = n; end > 0;) {
        size_t first = 0;
        double lowest = INFINITY;
        for (size_t i = 0; i < end; i++) {
            double level = level_of(each, i, end, tail[i] - frozen);
            if (level < lowest) {
                lowest = level;
                first = i;
            }
        }
        floor = fmax(floor, lowest);
        for (; end > first; end--)
            frozen += each[end - 1] = fmin(each[end - 1], floor);
    }
}

/* Takes the memory, and starts with no limit on any eigenvalue. */
static ss_status limits_take(problem *work, limits *known) {
    context *ctx = work->ctx;
    size_t n = gramian_bounding(work)->n;
    *known = (limits){.work = work};
    known->each = TAKE(ctx, double, n);
    known->tail = TAKE(ctx, double, n);
    known->squares = TAKE(ctx, double, n);
    known->noise = TAKE(ctx, double, n);
    known->sums = TAKE(ctx, double, n);
    known->along = TAKE(ctx, double, n);
    known->order = TAKE(ctx, size_t, n);
    known->outside = TAKE(ctx, double, gramian_bounding(work)->m);
    known->terms = dense_take(ctx, n, 2 * n + gramian_bounding(work)->m);
    known->rest = TAKE(ctx, double, n);
    known->into = factor_accumulator(ctx, dense_take(ctx, n, n));
    known->rotated = dense_take(ctx, n, n);
    known->basis = dense_take(ctx, n, n);
    known->image = dense_take(ctx, n, gramian_bounding(work)->m);
    (void)columns_cursor(ctx, gramian_bounding(work), false, &known->path);
    NEEDS(ctx, rounding_of_states(ctx, gramian_bounding(work), rules_columns(&work->rules),
                                  known->noise));
    TRY(context_memory(ctx));
    TRY(rounding_of_states(ctx, gramian_bounding(work), rules_columns(&work->rules), known->noise));
    for (size_t i = 0; i < n; i++)
        known->each[i] = known->tail[i] = INFINITY;
    factor_start(gramian_bounding(work), known->into.t);
    return SS_OK;
}

/* Moves the cut up to `cut`, taking the steps before it into the earlier Gramian. */
static ss_status extend(limits *known, size_t from, size_t cut) {
    problem *work = known->work;
    const selection *allowed = rules_columns(&work->rules);
    for (size_t step = cut; step-- > from;) {
        TRY(context_poll(work->ctx));
        if (allowed->used[step] == 0)
            continue;
        factor_absorb_step(work->ctx, &known->into, columns_visit(work->ctx, &known->path, step),
                           allowed, step);
    }
    factor_flush(work->ctx, &known->into);
    return SS_OK;
}

ss_status spectral_bound(problem *work, double allowance) {
    size_t n = gramian_bounding(work)->n;
    size_t horizon = gramian_bounding(work)->horizon;
    limits known;
    if (metric_is_directed(gramian_metric(work)))
        return SS_OK;
    NEEDS(work->ctx, limits_take(work, &known));
    TRY(context_memory(work->ctx));
    size_t first_cut = horizon;
    size_t later_slots = 0;
    while (first_cut > 1 &&
           later_slots + rules_column_matroid(&work->rules)->limit[first_cut - 1] < n)
        later_slots += rules_column_matroid(&work->rules)->limit[--first_cut];
    double cut_work = (double)n * (100 * (double)(n * n) +
                                   (double)(n + 100) * (double)rules_columns(&work->rules)->total +
                                   2000 * (double)rules_slots(&work->rules));
    size_t cuts = horizon - first_cut + 1;
    size_t afforded = (size_t)fmin((double)cuts, allowance / cut_work);
    if (afforded == 0)
        return SS_OK;

    arena_mark mark = context_mark(work->ctx);
    TRY(limits_take(work, &known));
    for (size_t done = 0, from = 0; done < afforded; done++) {
        size_t cut = first_cut + done * cuts / afforded;
        for (size_t step = size_max(from, first_cut); step < cut; step++)
            later_slots -= rules_column_matroid(&work->rules)->limit[step];
        TRY(context_progress(work->ctx, (double)done / (double)afforded));
        TRY(extend(&known, from, cut));
        TRY(apply_cut(&known, later_slots));
        from = cut;
    }
    level_spectrum(known.each, known.tail, n);
    problem_raise_bound(work, metric_of_spectrum(gramian_metric(work), known.each, n) *
                                  (1 - PROBLEM_TIE));
    return context_release(work->ctx, mark, SS_OK);
}
