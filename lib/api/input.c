/* Checks and views of the user's matrices. GSL's accessors could reach its error handler, so its
 * structures are read directly. */
#include "api/input.h"

#include <math.h>

ss_status input_check_sizes(context *ctx, size_t n, size_t m, bool sparse) {
    if (n == 0 || m == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "a system needs at least one state and one actuator, not %zu and %zu", n, m);
    int most = sparse ? SS_MAX_SPARSE_STATES : SS_MAX_STATES;
    if (n > (size_t)most || m > SS_MAX_ACTUATORS ||
        (!sparse && n > SIZE_MAX / sizeof(double) / size_max(n, m)))
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%zu states and %zu actuators are past the limits of %d and %d", n, m, most,
                    SS_MAX_ACTUATORS);
    return SS_OK;
}

ss_status input_check_layout(context *ctx, ss_layout layout) {
    if (layout == SS_ROW_MAJOR || layout == SS_COL_MAJOR)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT, "layout %d is neither SS_ROW_MAJOR nor SS_COL_MAJOR",
                (int)layout);
}

ss_status input_check_finite(context *ctx, const char *name, operator_source given) {
    const compressed *sparse = &given.sparse;
    for (size_t i = 0; i < given.rows; i++) {
        size_t first = sparse->starts ? sparse->starts[i] : 0;
        for (size_t e = first; e < (sparse->starts ? sparse->starts[i + 1] : given.columns); e++) {
            double value = sparse->starts ? sparse->values[e] : operator_source_at(given, i, e);
            if (!isfinite(value))
                return FAIL(ctx, SS_ERROR_NOT_FINITE, "%s(%zu, %zu) is %s, counting from 0", name,
                            i, sparse->starts ? sparse->columns[e] : e,
                            isnan(value) ? "NaN" : "infinite");
        }
    }
    return SS_OK;
}

operator_source input_of_array(const double *values, size_t rows, size_t columns,
                               ss_layout layout) {
    if (layout == SS_ROW_MAJOR)
        return (operator_source){rows, columns, .entries = {values, columns, 1, SHAPE_FULL}};
    return (operator_source){rows, columns, .entries = {values, 1, rows, SHAPE_FULL}};
}

ss_status input_of_gsl(context *ctx, const char *name, const gsl_matrix *given,
                       operator_source *out) {
    if (!given || !given->data)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", name);
    if (given->tda < given->size2)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has a row stride of %zu but %zu columns", name,
                    given->tda, given->size2);
    *out = (operator_source){given->size1, given->size2,
                             .entries = {given->data, given->tda, 1, SHAPE_FULL}};
    return SS_OK;
}

matrix input_copy(context *ctx, operator_source given) {
    matrix copy = dense_take(ctx, given.rows, given.columns);
    for (size_t i = 0; copy.data && i < given.rows; i++)
        for (size_t j = 0; j < given.columns; j++)
            dense_row(copy, i)[j] = operator_source_at(given, i, j);
    return copy;
}

/* Sparse entries in the user's order, with offsets that have been checked. */
typedef struct listing {
    const char *name;               /* for messages */
    size_t rows, columns, count;    /* its size, and the number of entries */
    const double *values;           /* of the entries */
    const gsl_spmatrix *gsl;        /* or else: */
    const size_t *starts, *indices; /* where each row begins, and the column of each entry */
} listing;

/* Entries are visited in order, and *line follows the row or column that they are in. */
static void locate(const listing *list, size_t e, size_t *line, size_t *row, size_t *column) {
    const gsl_spmatrix *gsl = list->gsl;
    if (gsl && GSL_SPMATRIX_ISCOO(gsl)) {
        *row = (size_t)gsl->i[e];
        *column = (size_t)gsl->p[e];
        return;
    }
    while (e >= (gsl ? (size_t)gsl->p[*line + 1] : list->starts[*line + 1]))
        ++*line;
    size_t index = gsl ? (size_t)gsl->i[e] : list->indices[e];
    bool by_row = !gsl || GSL_SPMATRIX_ISCSR(gsl);
    *row = by_row ? *line : index;
    *column = by_row ? index : *line;
}

static compressed take_compressed(context *ctx, size_t lines, size_t count) {
    compressed out = {.starts = TAKE(ctx, size_t, lines + 2)};
    out.columns = TAKE(ctx, uint32_t, count);
    out.values = TAKE(ctx, double, count);
    return out;
}

/* Merges the entries of a sorted row that share a column, and drops those that come to 0. */
static void add_up_repeats(compressed m, size_t rows) {
    size_t kept = 0;
    for (size_t row = 0, e = 0; row < rows; row++) {
        for (size_t end = m.starts[row + 1]; e < end; kept += m.values[kept] != 0) {
            m.columns[kept] = m.columns[e];
            m.values[kept] = m.values[e++];
            while (e < end && m.columns[e] == m.columns[kept])
                m.values[kept] += m.values[e++];
        }
        m.starts[row + 1] = kept;
    }
}

/* A counting sort by column, and then by row. */
static ss_status compress(context *ctx, const listing *list, operator_source *out) {
    if (size_max(list->rows, list->columns) > SS_MAX_SPARSE_STATES)
        return input_check_sizes(ctx, size_max(list->rows, list->columns), 1, true);
    *out = (operator_source){list->rows, list->columns,
                             .sparse = take_compressed(ctx, list->rows, list->count)};
    arena_mark mark = context_mark(ctx);
    compressed by_column = take_compressed(ctx, list->columns, list->count);
    size_t row = 0;
    size_t column = 0;
    TRY(context_memory(ctx));
    for (size_t e = 0, line = 0; e < list->count; e++) {
        locate(list, e, &line, &row, &column);
        if (row >= list->rows || column >= list->columns)
            return FAIL(ctx, SS_ERROR_ARGUMENT,
                        "%s has an entry at (%zu, %zu), outside its %zu by %zu", list->name, row,
                        column, list->rows, list->columns);
        by_column.starts[column + 2]++;
    }
    for (column = 0; column < list->columns; column++)
        by_column.starts[column + 2] += by_column.starts[column + 1];
    for (size_t e = 0, line = 0; e < list->count; e++) {
        locate(list, e, &line, &row, &column);
        size_t place = by_column.starts[column + 1]++;
        by_column.columns[place] = (uint32_t)row;
        by_column.values[place] = list->values[e];
    }
    operator_transpose(by_column, list->columns, list->rows, out->sparse);
    add_up_repeats(out->sparse, list->rows);
    return context_release(ctx, mark, SS_OK);
}

static ss_status bad_starts(context *ctx, const char *name, size_t line) {
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "the offsets of %s must rise from 0 to its number of entries, and offset %zu does "
                "not",
                name, line);
}

ss_status input_of_gsl_sparse(context *ctx, const char *name, const gsl_spmatrix *given,
                              operator_source *out) {
    if (!given || !given->p || (given->nz > 0 && (!given->i || !given->data)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", name);
    listing list = {name, given->size1, given->size2, given->nz, given->data, .gsl = given};
    bool by_row = GSL_SPMATRIX_ISCSR(given);
    if (GSL_SPMATRIX_ISCOO(given) || given->nz == 0)
        return compress(ctx, &list, out);
    if (!by_row && !GSL_SPMATRIX_ISCSC(given))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has the unknown sparse form %d", name,
                    given->sptype);
    list.count = 0;
    for (size_t line = 0; line < (by_row ? list.rows : list.columns); line++) {
        size_t end = (size_t)given->p[line + 1];
        if (given->p[0] != 0 || end < list.count || end > given->nz)
            return bad_starts(ctx, name, line + 1);
        list.count = end;
    }
    return compress(ctx, &list, out);
}

ss_status input_of_csr(context *ctx, const char *name, size_t rows, size_t columns,
                       const size_t *starts, const size_t *indices, const double *values,
                       operator_source *out) {
    if (!starts || (starts[rows] > 0 && (!indices || !values)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "an array of %s is NULL", name);
    for (size_t row = 0; row < rows; row++)
        if (starts[0] != 0 || starts[row + 1] < starts[row])
            return bad_starts(ctx, name, starts[0] != 0 ? 0 : row + 1);
    return compress(
        ctx, &(listing){name, rows, columns, starts[rows], values, NULL, starts, indices}, out);
}
