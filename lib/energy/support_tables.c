/* Fills the tables by adding actuators to a triangular factor, and never by taking one out, so that
 * a subset that leaves W nearly singular is still measured well. */
#include "energy/support_tables.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "gramian/rounding_error.h"

/* With an error E in the columns R, R R^T <= (1 + a) (R + E)(R + E)^T + (1 + 1 / a) E E^T for any
 * a. So a term stays a lower bound if the margin adds that last matrix, and the result is divided
 * by 1 + a. This is a. */
static const double ROUNDING_SHARE = 1e-9;

/* While a table's actuators are chosen, W is formed and has them subtracted. This share of its
 * diagonal keeps it definite. It only affects which are chosen. */
static const double FORMING_SHARE = 1e-12;

enum { SOLVED, SCRATCH, NOISE, VECTORS };

void support_tables_take(support_factors *tool, support_tables *out) {
    context *ctx = tool->work->ctx;
    const metric_definition *metric = gramian_metric(tool->work);
    size_t n = gramian_source(tool->work)->n;
    *out = (support_tables){
        tool, .count = metric_is_directed(metric) ? size_min(metric->directions.width, n) : n};
    out->members = TAKE(ctx, size_t, out->count * TABLE_MOST_WIDTH);
    out->entries = TAKE(ctx, double, out->count *TABLE_MOST_ENTRIES);
    out->open = selection_take(ctx, 1, gramian_source(tool->work)->m);
    out->directions = dense_take(ctx, out->count, n);
    out->margin = dense_take(ctx, n, n);
    for (size_t level = 0; level <= TABLE_MOST_WIDTH; level++)
        out->factors[level] = dense_take(ctx, n, n);
    out->vectors = dense_take(ctx, VECTORS, n);
}

double support_tables_work(const support_tables *tables, size_t width) {
    double merges = (double)((size_t)1 << width) + (double)gramian_source(tables->tool->work)->m;
    return (double)tables->count * merges * tables->tool->merge_work;
}

/* Solves T^T y = d, and returns |y|^2, which is d^T (T^T T)^-1 d. */
static double solve_transposed(matrix t, const double *d, double *y) {
    double sum = 0;
    memcpy(y, d, t.rows * sizeof *y);
    for (size_t i = 0; i < t.rows; i++) {
        const double *row = dense_row(t, i);
        if (y[i] == 0)
            continue;
        y[i] /= row[i];
        sum += y[i] * y[i];
        dense_add(y + i + 1, row + i + 1, t.rows - i - 1, -y[i]);
    }
    return sum;
}

/* A term that cannot be computed gets the bound that always holds. */
static double term_of(support_tables *tables, matrix t, size_t direction) {
    double term = solve_transposed(t, dense_row(tables->directions, direction),
                                   dense_row(tables->vectors, SOLVED));
    return isfinite(term) ? term / (1 + ROUNDING_SHARE) : 0;
}

static void add_rows(support_tables *tables, matrix rows, matrix t) {
    qr_accumulator into = {.t = t, .pending = tables->tool->into.pending};
    factor_absorb_rows(tables->tool->work->ctx, &into, rows);
}

/* Makes t the factor of the margin and of those that are on, less the `count` that are left out. */
static void factor_without(support_tables *tables, const selection *on, const size_t *left_out,
                           size_t count, matrix t) {
    dense_copy(tables->margin, t);
    for (size_t j = 0; j < on->m; j++) {
        bool is_in = on->on[j];
        for (size_t a = 0; a < count; a++)
            is_in = is_in && left_out[a] != j;
        if (is_in)
            add_rows(tables, tables->tool->factors[j], t);
    }
}

/* The margin has the prior too. Besides the noise in the columns, it covers that of the
 * factorisations, which is a few roundings of each state's whole length. */
static ss_status set_margin(support_tables *tables, const selection *allowed) {
    const problem *work = tables->tool->work;
    const column_source *source = gramian_source(work);
    size_t n = source->n;
    double *noise = dense_row(tables->vectors, NOISE);
    double *squares = dense_row(tables->vectors, SCRATCH);
    arena_mark mark = context_mark(work->ctx);
    TRY(context_release(work->ctx, mark,
                        rounding_of_states(work->ctx, source, rules_columns(&work->rules), noise)));
    factor_start(source, tables->margin);
    factor_without(tables, allowed, NULL, 0, tables->factors[0]);
    work->ctx->kernel->column_dots(tables->factors[0], tables->factors[0], squares);
    dense_zero(tables->factors[0]);
    for (size_t i = 0; i < n; i++)
        dense_row(tables->factors[0], i)[i] =
            ROUNDING_MARGIN * sqrt((double)n / ROUNDING_SHARE) *
            (noise[i] + (double)(n + allowed->m) * DBL_EPSILON * sqrt(squares[i]));
    add_rows(tables, tables->factors[0], tables->margin);
    return SS_OK;
}

/* The actuator, of those that are not among the first `taken` members, that spends the most energy
 * on the state x = W^-1 d. */
static size_t hardest_working(const support_tables *tables, const selection *allowed,
                              const size_t *members, size_t taken, const double *x) {
    size_t best = allowed->m;
    double most = 0;
    for (size_t j = 0; j < allowed->m; j++) {
        matrix factor = tables->tool->factors[j];
        bool is_free = allowed->on[j];
        double energy = 0;
        for (size_t a = 0; a < taken; a++)
            is_free = is_free && members[a] != j;
        for (size_t row = 0; is_free && row < factor.rows; row++)
            energy += pow(dense_dot(dense_row(factor, row), x, tables->margin.rows), 2);
        if (is_free && (best == allowed->m || energy > most * (1 + FORMING_SHARE))) {
            best = j;
            most = energy;
        }
    }
    return best;
}

/* Takes out the hardest working actuator, then the one that works hardest in its place, and so on.
 */
static void choose_members(support_tables *tables, const selection *allowed, matrix whole,
                           size_t direction) {
    context *ctx = tables->tool->work->ctx;
    size_t *members = tables->members + direction * TABLE_MOST_WIDTH;
    matrix gramian = tables->factors[0];
    matrix t = tables->factors[1];
    double *x = dense_row(tables->vectors, SOLVED);
    dense_copy(whole, gramian);
    for (size_t taken = 0; taken < tables->width; taken++) {
        dense_copy(gramian, t);
        if (decompose_cholesky(ctx, t, dense_row(tables->vectors, SCRATCH))) {
            (void)solve_transposed(t, dense_row(tables->directions, direction), x);
            for (size_t i = t.rows; i-- > 0;)
                x[i] = (x[i] - dense_dot(dense_row(t, i) + i + 1, x + i + 1, t.rows - i - 1)) /
                       dense_row(t, i)[i];
        }
        members[taken] = hardest_working(tables, allowed, members, taken, x);
        matrix factor = tables->tool->factors[members[taken]];
        for (size_t row = 0; row < factor.rows; row++)
            for (size_t i = 0; i < t.rows; i++)
                dense_add(dense_row(gramian, i), dense_row(factor, row), t.rows,
                          -dense_row(factor, row)[i]);
    }
}

/* Each subset is the one without its lowest bit, and one more actuator. So in counting order, its
 * factor comes from the last one that had a bit fewer. */
static void fill_table(support_tables *tables, const selection *allowed, size_t direction) {
    const size_t *members = tables->members + direction * TABLE_MOST_WIDTH;
    double *entries = tables->entries + direction * TABLE_MOST_ENTRIES;
    factor_without(tables, allowed, members, tables->width, tables->factors[0]);
    entries[0] = term_of(tables, tables->factors[0], direction);
    for (size_t subset = 1; subset < (size_t)1 << tables->width; subset++) {
        size_t level = 0;
        size_t lowest = 0;
        for (size_t a = tables->width; a-- > 0;) {
            level += subset >> a & 1;
            lowest = subset >> a & 1 ? a : lowest;
        }
        dense_copy(tables->factors[level - 1], tables->factors[level]);
        add_rows(tables, tables->tool->factors[members[lowest]], tables->factors[level]);
        entries[subset] = term_of(tables, tables->factors[level], direction);
    }
}

ss_status support_tables_prepare(support_tables *tables, const selection *allowed) {
    const metric_definition *metric = gramian_metric(tables->tool->work);
    for (size_t i = 0; i < tables->count; i++) {
        if (metric_is_directed(metric))
            dense_get_column(metric->directions, i, dense_row(tables->directions, i));
        else
            dense_row(tables->directions, i)[i] = 1;
    }
    return set_margin(tables, allowed);
}

ss_status support_tables_fill(support_tables *tables, const selection *may,
                              const selection *required, size_t width) {
    context *ctx = tables->tool->work->ctx;
    matrix whole = tables->factors[2];
    tables->width = width;
    selection_clear(&tables->open);
    for (size_t j = 0; j < may->m; j++)
        if (may->on[j] && !required->on[j])
            selection_add(&tables->open, j);
    factor_without(tables, may, NULL, 0, tables->factors[0]);
    dense_multiply(ctx, dense_transposed(tables->factors[0], SHAPE_LOWER), tables->factors[0],
                   whole);
    for (size_t i = 0; i < whole.rows; i++)
        dense_row(whole, i)[i] *= 1 + FORMING_SHARE;
    for (size_t i = 0; i < tables->count; i++) {
        TRY(context_poll(ctx));
        choose_members(tables, &tables->open, whole, i);
    }
    for (size_t i = 0; i < tables->count; i++) {
        TRY(context_poll(ctx));
        fill_table(tables, may, i);
    }
    return SS_OK;
}

double support_tables_value(support_tables *tables, const selection *on) {
    double sum = 0;
    factor_without(tables, on, NULL, 0, tables->factors[0]);
    for (size_t i = 0; i < tables->count; i++)
        sum += term_of(tables, tables->factors[0], i);
    return sum;
}
