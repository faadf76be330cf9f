/* Gaussian elimination leaves errors of about cond(E) roundings, even where the result should be
 * zero, and such an error can couple an input to a mode that it does not reach. So X = E^-1 S is
 * refined with residuals in double-double. What is then left is the uncertainty of the data itself,
 * which moves X by at most |E^-1| (dE |X| + dS), whatever the units. */
#include "system/mass_matrix.h"

#include <float.h>
#include <math.h>

#include "base/decompose.h"
#include "base/double_double.h"
#include "system/columns.h"

/* Each gains the digits that cond(E) leaves. */
enum { REFINEMENTS = 3 };

/* The relative doubt in an entry that is meant exactly, which stands for the refinement's error. */
static const double EXACT_DOUBT = 0x1p-80;

/* residual = sides - e X, rounded once. `wide` is X in double-double, and a spare row. */
static ss_status find_residual(context *ctx, matrix e, matrix sides, matrix wide, matrix residual) {
    size_t n = e.rows;
    for (size_t i = 0; i < n; i++) {
        TRY(context_progress(ctx, (double)i / (double)n));
        for (size_t j = 0; j < sides.width; j++)
            ddouble_set(wide, n, j, (ddouble){dense_row(sides, i)[j], 0});
        for (size_t k = 0; k < n; k++)
            if (dense_row(e, i)[k] != 0)
                ddouble_add_row(ctx, (ddouble){-dense_row(e, i)[k], 0}, wide, k, 0, wide, n);
        for (size_t j = 0; j < sides.width; j++)
            dense_row(residual, i)[j] = ddouble_get(wide, n, j).high;
    }
    return SS_OK;
}

/* Adds `x` to the X in `wide`, and replaces it by that sum, rounded. */
static void add_correction(matrix x, matrix wide) {
    for (size_t i = 0; i < x.rows; i++) {
        for (size_t j = 0; j < x.width; j++) {
            ddouble sum = ddouble_add(ddouble_get(wide, i, j), (ddouble){dense_row(x, i)[j], 0});
            ddouble_set(wide, i, j, sum);
            dense_row(x, i)[j] = sum.high;
        }
    }
}

/* Writes how far each entry of the data may be from what was meant. */
static void find_doubt(matrix data, matrix doubt) {
    for (size_t i = 0; i < data.rows * data.ld; i++)
        doubt.data[i] = fabs(data.data[i]) *
                        (ddouble_has_few_digits(data.data[i]) ? EXACT_DOUBT : COLUMNS_JITTER);
}

static void take_magnitudes(matrix from, matrix to) {
    for (size_t i = 0; i < from.rows * from.ld; i++)
        to.data[i] = fabs(from.data[i]);
}

/* Clears the entries that are within their doubt. Returns the geometric mean of the others'
 * relative doubt. */
static double clear_doubtful(matrix x, matrix doubt) {
    double logarithms = 0;
    double count = 0;
    for (size_t i = 0; i < x.rows * x.ld; i++) {
        if (fabs(x.data[i]) <= doubt.data[i])
            x.data[i] = 0;
        if (x.data[i] != 0 && doubt.data[i] > 0) {
            logarithms += log(fmax(doubt.data[i] / fabs(x.data[i]), DBL_EPSILON));
            count++;
        }
    }
    return count > 0 ? exp(logarithms / count) : DBL_EPSILON;
}

ss_status mass_divide(context *ctx, matrix e, matrix sides, bool *regular, double *rounding) {
    size_t n = e.rows;
    arena_mark mark = context_mark(ctx);
    matrix inverse = dense_take(ctx, n, n);
    matrix square = dense_take(ctx, n, n);
    matrix x = dense_take(ctx, n, sides.width);
    matrix residual = dense_take(ctx, n, sides.width);
    matrix spare = dense_take(ctx, n, sides.width);
    matrix wide = ddouble_take(ctx, n + 1, sides.width);
    double *scratch = TAKE(ctx, double, 2 * n);
    TRY(context_memory(ctx));
    dense_copy(e, square);
    dense_identity(inverse, 1);
    TRY(decompose_solve(ctx, square, inverse, scratch, regular));
    if (!*regular)
        return context_release(ctx, mark, SS_OK);
    dense_copy(sides, residual);
    progress_span whole = ctx->stage;
    for (size_t round = 0; round <= REFINEMENTS; round++) {
        ctx->stage = progress_part(whole, (double)round / (REFINEMENTS + 1),
                                   (double)(round + 1) / (REFINEMENTS + 1));
        if (round > 0)
            TRY(find_residual(ctx, e, sides, wide, residual));
        dense_multiply(ctx, dense_plain(inverse, SHAPE_FULL), residual, x);
        add_correction(x, wide);
    }
    find_doubt(e, square);
    find_doubt(sides, residual);
    take_magnitudes(x, spare);
    take_magnitudes(inverse, inverse);
    dense_multiply_add(ctx, dense_plain(square, SHAPE_FULL), spare, residual);
    dense_multiply(ctx, dense_plain(inverse, SHAPE_FULL), residual, spare);
    if (isfinite(dense_largest(x.data, n * x.ld)))
        *rounding = clear_doubtful(x, spare);
    dense_copy(x, sides);
    return context_release(ctx, mark, SS_OK);
}
