/* Pivoted QR, Cholesky and singular values. */
#include "base/decompose.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include <gsl/gsl_cblas.h>

#include "base/random.h"

enum { MOST_JACOBI_SWEEPS = 30, MOST_LANCZOS_STEPS = 160, BISECTIONS = 54 };

/* Rows closer to orthogonal than this are left alone; the caller allows for what remains. */
static const double ORTHOGONAL = 2e-14;

/* An elimination step on fewer entries than this is too short to poll after. */
static ss_status poll_if_large(context *ctx, size_t entries) {
    return entries > 100000 ? context_poll(ctx) : SS_OK;
}

/* One Householder step. It zeroes column `pivot` below the first row of `rest`, and returns the
 * entry that is left on top. */
static double reflect(context *ctx, matrix rest, size_t pivot, double *v, double *along) {
    dense_get_column(rest, pivot, v);
    double length = copysign(sqrt(dense_dot(v, v, rest.rows)), v[0]);
    v[0] += length;
    dense_scale(v, rest.rows, 1 / sqrt(v[0] * length));
    dense_apply_transposed(ctx, rest, false, v, along);
    ctx->kernel->subtract_outer(rest, v, along);
    for (size_t r = 1; r < rest.rows; r++)
        dense_row(rest, r)[pivot] = 0;
    return -length;
}

ss_status decompose_qr(context *ctx, matrix m, size_t columns, double tolerance,
                       bool keep_reflectors, pivoted_qr *qr) {
    size_t most = size_min(m.rows, columns);
    *qr = (pivoted_qr){.order = TAKE(ctx, size_t, most), .row_swap = TAKE(ctx, size_t, most)};
    qr->reflectors = dense_take(ctx, keep_reflectors ? most : 1, m.rows);
    double *along = TAKE(ctx, double, m.width);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < most; i++) {
        TRY(poll_if_large(ctx, m.rows * columns));
        matrix rest = dense_rows(m, i, m.rows - i);
        ctx->kernel->column_dots(rest, rest, along);
        size_t pivot = dense_where_largest(along, columns);
        if (pivot >= columns || !(sqrt(along[pivot]) > tolerance))
            break;
        double *v = dense_row(qr->reflectors, keep_reflectors ? i : 0);
        dense_get_column(rest, pivot, v);
        size_t head = dense_where_largest(v, rest.rows);
        if (head != 0)
            cblas_dswap((int)columns, rest.data, 1, dense_row(rest, head), 1);
        rest.data[pivot] = reflect(ctx, rest, pivot, v, along);
        qr->order[i] = pivot;
        qr->row_swap[i] = i + head;
        qr->rank = i + 1;
    }
    qr->r = dense_rows(m, 0, qr->rank);
    return SS_OK;
}

/* The first rows of the factor of a matrix with this many columns. */
static bool cholesky_rows(context *ctx, matrix m, size_t columns, double *scratch) {
    for (size_t i = 0; i < m.rows; i++) {
        double *row = dense_row(m, i);
        size_t first = i & ~(ctx->kernel->lanes - 1);
        ctx->kernel->combine(dense_rows(m, 0, i), false, first, m.width, m.data + i, m.ld, scratch);
        double pivot = row[i] - scratch[i];
        if (!(pivot > 0))
            return false;
        double scale = 1 / sqrt(pivot);
        memset(row, 0, i * sizeof *row);
        for (size_t j = i; j < columns; j++)
            row[j] = (row[j] - scratch[j]) * scale;
    }
    return true;
}

bool decompose_cholesky(context *ctx, matrix m, double *scratch) {
    return cholesky_rows(ctx, m, m.rows, scratch);
}

/* The rows above a band enter by one matrix product. */
ss_status decompose_cholesky_blocked(context *ctx, matrix m, bool *definite) {
    enum { BAND = 96 };
    arena_mark mark = context_mark(ctx);
    matrix above = dense_take(ctx, BAND, m.rows);
    double *scratch = dense_take(ctx, 1, m.rows).data;
    TRY(context_memory(ctx));
    *definite = true;
    for (size_t top = 0; top < m.rows && *definite; top += BAND) {
        matrix rows = dense_rows(m, top, size_min(BAND, m.rows - top));
        matrix band = dense_columns(rows, top, m.width - top);
        TRY(context_poll(ctx));
        for (size_t i = 0; i < band.rows; i++) {
            dense_get_column(dense_rows(m, 0, top), top + i, dense_row(above, i));
            dense_scale(dense_row(above, i), top, -1);
        }
        dense_multiply_add(ctx, dense_plain(above, SHAPE_FULL),
                           dense_columns(dense_rows(m, 0, top), top, band.width), band);
        dense_zero(dense_columns(rows, 0, top));
        *definite = cholesky_rows(ctx, band, m.rows - top, scratch);
    }
    return context_release(ctx, mark, SS_OK);
}

static void substitute(context *ctx, matrix known, const double *along, size_t stride, double pivot,
                       double *row, double *scratch) {
    double scale = 1 / pivot;
    ctx->kernel->combine(known, false, 0, known.width, along, stride, scratch);
    for (size_t j = 0; j < known.width; j++)
        row[j] = (row[j] - scratch[j]) * scale;
}

void decompose_cholesky_solve(context *ctx, matrix t, matrix right, double *scratch) {
    for (size_t i = 0; i < t.rows; i++)
        substitute(ctx, dense_rows(right, 0, i), t.data + i, t.ld, dense_row(t, i)[i],
                   dense_row(right, i), scratch);
    for (size_t i = t.rows; i-- > 0;)
        substitute(ctx, dense_rows(right, i + 1, t.rows - i - 1), dense_row(t, i) + i + 1, 1,
                   dense_row(t, i)[i], dense_row(right, i), scratch);
}

ss_status decompose_solve(context *ctx, matrix m, matrix right, double *scratch, bool *regular) {
    size_t n = m.rows;
    *regular = false;
    double *sizes = scratch + n;
    for (size_t i = 0; i < n; i++)
        sizes[i] = dense_largest(dense_row(m, i), n);
    for (size_t i = 0; i < n; i++) {
        size_t best = i;
        TRY(poll_if_large(ctx, n * n));
        for (size_t r = i + 1; r < n; r++)
            if (fabs(dense_row(m, r)[i]) / sizes[r] > fabs(dense_row(m, best)[i]) / sizes[best])
                best = r;
        if (best != i) {
            cblas_dswap((int)m.width, dense_row(m, i), 1, dense_row(m, best), 1);
            cblas_dswap((int)right.width, dense_row(right, i), 1, dense_row(right, best), 1);
            sizes[best] = sizes[i];
        }
        double reciprocal = 1 / dense_row(m, i)[i];
        if (!(fabs(reciprocal) <= DBL_MAX))
            return SS_OK;
        dense_scale(dense_row(m, i), m.width, reciprocal);
        dense_scale(dense_row(right, i), right.width, reciprocal);
        size_t first = i & ~(ctx->kernel->lanes - 1);
        matrix below = dense_rows(m, i + 1, n - i - 1);
        dense_get_column(below, i, scratch);
        ctx->kernel->subtract_outer(dense_columns(below, first, m.width - first), scratch,
                                    dense_row(m, i) + first);
        ctx->kernel->subtract_outer(dense_rows(right, i + 1, below.rows), scratch,
                                    dense_row(right, i));
    }
    for (size_t i = n; i-- > 1;) {
        TRY(poll_if_large(ctx, n * n));
        dense_get_column(dense_rows(m, 0, i), i, scratch);
        ctx->kernel->subtract_outer(dense_rows(right, 0, i), scratch, dense_row(right, i));
    }
    *regular = true;
    return SS_OK;
}

static double row_square(matrix m, size_t i) {
    return dense_dot(dense_row(m, i), dense_row(m, i), m.width);
}

/* A change that cancels half of the square or more would lose digits, so the row is read again. */
static void move_square(matrix m, size_t i, double change, double *squares) {
    squares[i] = 2 * change > -squares[i] ? squares[i] + change : row_square(m, i);
}

/* Rotates rows i and j until they are orthogonal, and returns the cosine that they had. */
static double jacobi_pair(matrix m, size_t i, size_t j, double *squares) {
    double lengths = sqrt(squares[i]) * sqrt(squares[j]);
    double product = dense_dot(dense_row(m, i), dense_row(m, j), m.width);
    if (!(lengths > 0))
        return 0;
    double cosine = fabs(product) / lengths;
    if (cosine <= ORTHOGONAL)
        return cosine;
    double slope = (squares[i] - squares[j]) / (2 * product);
    double tangent = copysign(1, slope) / (fabs(slope) + hypot(1, slope));
    double c = 1 / sqrt(1 + tangent * tangent);
    cblas_drot((int)m.width, dense_row(m, i), 1, dense_row(m, j), 1, c, c * tangent);
    move_square(m, i, tangent * product, squares);
    move_square(m, j, -tangent * product, squares);
    return cosine;
}

static void measure_rows(matrix m, double *squares) {
    for (size_t i = 0; i < m.rows; i++)
        squares[i] = row_square(m, i);
}

ss_status decompose_spectrum(context *ctx, matrix m, double *squares, double *coupling) {
    measure_rows(m, squares);
    for (size_t sweep = 0; sweep < MOST_JACOBI_SWEEPS; sweep++) {
        TRY(context_poll(ctx));
        *coupling = 0;
        for (size_t i = 0; i < m.rows; i++)
            for (size_t j = i + 1; j < m.rows; j++)
                *coupling = fmax(*coupling, jacobi_pair(m, i, j, squares));
        measure_rows(m, squares);
        if (*coupling <= ORTHOGONAL)
            break;
    }
    return SS_OK;
}

size_t decompose_norm_rows(size_t rows) {
    return size_min(rows, MOST_LANCZOS_STEPS) + 4;
}

/* The largest eigenvalue of a tridiagonal matrix, known to lie in [low, high], by Sturm bisection.
 */
static double tridiagonal_largest(const double *diagonal, const double *beside, size_t count,
                                  double low, double high) {
    for (size_t round = 0; round < BISECTIONS; round++) {
        double middle = (low + high) / 2;
        double pivot = middle - diagonal[0];
        for (size_t i = 1; i < count && pivot > 0; i++)
            pivot = middle - diagonal[i] - beside[i - 1] * (beside[i - 1] / pivot);
        if (pivot > 0)
            high = middle;
        else
            low = middle;
    }
    return high;
}

double decompose_norm(context *ctx, matrix m, matrix scratch) {
    size_t most = scratch.rows - 4;
    double diagonal[MOST_LANCZOS_STEPS];
    double beside[MOST_LANCZOS_STEPS];
    double overlaps[MOST_LANCZOS_STEPS];
    double *image = dense_row(scratch, most + 1);
    double *known = dense_row(scratch, most + 2);
    double whole = dense_squares(m);
    double largest = 0;
    if (!(whole > 0 && whole < DBL_MAX))
        return whole;
    random_stream stream = {1};
    dense_zero(scratch);
    for (size_t i = 0; i < m.rows; i++)
        scratch.data[i] = random_signed(&stream);
    dense_scale(scratch.data, m.rows, 1 / sqrt(dense_dot(scratch.data, scratch.data, m.rows)));
    for (size_t step = 0; step < most; step++) {
        matrix basis = dense_rows(scratch, 0, step + 1);
        double *next = dense_row(scratch, step + 1);
        dense_apply_transposed(ctx, m, false, dense_row(scratch, step), image);
        dense_scale(image, m.width, 1 / whole);
        dense_apply(ctx, m, false, image, next);
        diagonal[step] = dense_dot(next, dense_row(scratch, step), m.rows);
        for (int pass = 0; pass < 2; pass++) {
            dense_apply(ctx, basis, false, next, overlaps);
            dense_apply_transposed(ctx, basis, false, overlaps, known);
            for (size_t i = 0; i < m.rows; i++)
                next[i] -= known[i];
        }
        beside[step] = sqrt(dense_dot(next, next, m.rows));
        bool spent = !(beside[step] > 8 * DBL_EPSILON) || step + 1 == most;
        if (spent || step % 8 == 7) {
            double before = largest;
            largest = tridiagonal_largest(diagonal, beside, step + 1, before, 1);
            if (spent || largest - before < 1e-13 * largest)
                break;
        }
        dense_scale(next, m.rows, 1 / beside[step]);
    }
    return largest * whole;
}

/* Cholesky with pivoting, where each entry is judged against its own diagonal entries. It ends at a
 * pivot that is only rounding, and all that is left must then be within single precision's. */
ss_status decompose_root(context *ctx, const char *name, const double *symmetric, matrix root) {
    static const double no_pivot = 1e-14;
    static const double rounding = 1e-5;
    size_t n = root.rows;
    arena_mark mark = context_mark(ctx);
    double *left = TAKE(ctx, double, n *n);
    TRY(context_memory(ctx));
    memcpy(left, symmetric, n * n * sizeof *left);
    for (size_t row = 0; row < n; row++) {
        size_t pivot = n;
        double largest = no_pivot;
        for (size_t i = 0; i < n; i++) {
            if (symmetric[i * n + i] > 0 && left[i * n + i] > largest * symmetric[i * n + i]) {
                largest = left[i * n + i] / symmetric[i * n + i];
                pivot = i;
            }
        }
        if (pivot == n)
            break;
        dense_add(dense_row(root, row), left + pivot * n, n, 1 / sqrt(left[pivot * n + pivot]));
        for (size_t i = 0; i < n; i++)
            dense_add(left + i * n, dense_row(root, row), n, -dense_row(root, row)[i]);
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            if (!(fabs(left[i * n + j]) <=
                  rounding * sqrt(symmetric[i * n + i]) * sqrt(symmetric[j * n + j])))
                return FAIL(ctx, SS_ERROR_ARGUMENT,
                            "%s is not positive semidefinite: it has a negative eigenvalue", name);
    return context_release(ctx, mark, SS_OK);
}
