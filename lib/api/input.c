/* Checks and views of the user's matrices. GSL's accessors could reach its error handler, so its
 * structures are read directly. */
#include "api/input.h"

#include <math.h>

ss_status input_check_sizes(context *ctx, size_t n, size_t m) {
    if (n == 0 || m == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "a system needs at least one state and one actuator, not %zu and %zu", n, m);
    if (n > SS_MAX_STATES || m > SS_MAX_ACTUATORS || n > SIZE_MAX / sizeof(double) / size_max(n, m))
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%zu states and %zu actuators are past the limits of %d and %d", n, m,
                    SS_MAX_STATES, SS_MAX_ACTUATORS);
    return SS_OK;
}

ss_status input_check_layout(context *ctx, ss_layout layout) {
    if (layout == SS_ROW_MAJOR || layout == SS_COL_MAJOR)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT, "layout %d is neither SS_ROW_MAJOR nor SS_COL_MAJOR",
                (int)layout);
}

ss_status input_check_finite(context *ctx, const char *name, input given) {
    for (size_t i = 0; i < given.rows; i++) {
        for (size_t j = 0; j < given.columns; j++) {
            double value =
                given.entries.data[i * given.entries.row_stride + j * given.entries.column_stride];
            if (!isfinite(value))
                return FAIL(ctx, SS_ERROR_NOT_FINITE, "%s(%zu, %zu) is %s, counting from 0", name,
                            i, j, isnan(value) ? "NaN" : "infinite");
        }
    }
    return SS_OK;
}

input input_of_array(const double *values, size_t rows, size_t columns, ss_layout layout) {
    if (layout == SS_ROW_MAJOR)
        return (input){rows, columns, {values, columns, 1, SHAPE_FULL}};
    return (input){rows, columns, {values, 1, rows, SHAPE_FULL}};
}

input input_transposed(input given) {
    strided old = given.entries;
    return (input){
        given.columns, given.rows, {old.data, old.column_stride, old.row_stride, SHAPE_FULL}};
}

ss_status input_of_gsl(context *ctx, const char *name, const gsl_matrix *given, input *out) {
    if (!given || !given->data)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", name);
    if (given->tda < given->size2)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has a row stride of %zu but %zu columns", name,
                    given->tda, given->size2);
    *out = (input){given->size1, given->size2, {given->data, given->tda, 1, SHAPE_FULL}};
    return SS_OK;
}

static ss_status take_zeros(context *ctx, size_t rows, size_t columns, double **cells, input *out) {
    TRY(input_check_sizes(ctx, rows, columns));
    *cells = TAKE(ctx, double, rows *columns);
    *out = input_of_array(*cells, rows, columns, SS_ROW_MAJOR);
    return context_memory(ctx);
}

static ss_status add_entry(context *ctx, const char *name, const input *given, double *cells,
                           size_t row, size_t column, double value) {
    if (row >= given->rows || column >= given->columns)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has an entry at (%zu, %zu), outside its %zu by %zu",
                    name, row, column, given->rows, given->columns);
    cells[row * given->columns + column] += value;
    return SS_OK;
}

static ss_status bad_starts(context *ctx, const char *name, size_t line) {
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "the offsets of %s must rise from 0 to its number of entries, and offset %zu does "
                "not",
                name, line);
}

ss_status input_of_gsl_sparse(context *ctx, const char *name, const gsl_spmatrix *given,
                              input *out) {
    if (!given || !given->p || (given->nz > 0 && (!given->i || !given->data)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", name);
    double *cells = NULL;
    TRY(take_zeros(ctx, given->size1, given->size2, &cells, out));
    if (GSL_SPMATRIX_ISCOO(given)) {
        for (size_t e = 0; e < given->nz; e++)
            TRY(add_entry(ctx, name, out, cells, (size_t)given->i[e], (size_t)given->p[e],
                          given->data[e]));
        return SS_OK;
    }
    bool by_row = GSL_SPMATRIX_ISCSR(given);
    if (!by_row && !GSL_SPMATRIX_ISCSC(given))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has the unknown sparse form %d", name,
                    given->sptype);
    for (size_t line = 0; given->nz > 0 && line < (by_row ? out->rows : out->columns); line++) {
        size_t end = (size_t)given->p[line + 1];
        if (given->p[0] != 0 || end < (size_t)given->p[line] || end > given->nz)
            return bad_starts(ctx, name, line + 1);
        for (size_t e = (size_t)given->p[line]; e < end; e++)
            TRY(add_entry(ctx, name, out, cells, by_row ? line : (size_t)given->i[e],
                          by_row ? (size_t)given->i[e] : line, given->data[e]));
    }
    return SS_OK;
}

ss_status input_of_csr(context *ctx, const char *name, size_t rows, size_t columns,
                       const size_t *starts, const size_t *indices, const double *values,
                       input *out) {
    if (!starts || (starts[rows] > 0 && (!indices || !values)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "an array of %s is NULL", name);
    for (size_t row = 0; row < rows; row++)
        if (starts[0] != 0 || starts[row + 1] < starts[row])
            return bad_starts(ctx, name, starts[0] != 0 ? 0 : row + 1);
    double *cells = NULL;
    TRY(take_zeros(ctx, rows, columns, &cells, out));
    for (size_t row = 0; row < rows; row++)
        for (size_t e = starts[row]; e < starts[row + 1]; e++)
            TRY(add_entry(ctx, name, out, cells, row, indices[e], values[e]));
    return SS_OK;
}
