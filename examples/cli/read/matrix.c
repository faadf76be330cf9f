/* Builds, reorders and frees matrices. */
#include "matrix.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool check_size(const source *file, size_t line, size_t rows, size_t columns, bool dense) {
    if (rows == 0 || columns == 0)
        return source_fail(file, line, "the matrix is empty (%zu by %zu)", rows, columns);
    return (columns <= MATRIX_MOST_ENTRIES &&
            rows <= MATRIX_MOST_ENTRIES / (dense ? columns : 1)) ||
           source_fail(file, line, "a matrix of %zu by %zu is too large: the limit is %d entries",
                       rows, columns, MATRIX_MOST_ENTRIES);
}

bool matrix_allocate(const source *file, size_t line, size_t rows, size_t columns, matrix *out) {
    if (!matrix_begin_list(file, line, rows, columns, out) ||
        !check_size(file, line, rows, columns, true))
        return false;
    out->values = calloc(rows * columns, sizeof(double));
    if (!out->values)
        source_no_memory(file);
    return out->values != NULL;
}

bool matrix_allocate_pages(const source *file, size_t pages, size_t rows, size_t columns,
                           matrix *out) {
    size_t stacked = rows;
    if (pages > 0)
        stacked = rows <= MATRIX_MOST_ENTRIES / pages ? rows * pages : SIZE_MAX;
    bool made = matrix_allocate(file, 0, stacked, columns, out);
    out->pages = pages;
    return made;
}

double *matrix_cell_by_column(const matrix *m, size_t index) {
    size_t rows = m->pages ? m->rows / m->pages : m->rows;
    size_t page = index / rows / m->columns;
    return &m->values[(page * rows + index % rows) * m->columns + index / rows % m->columns];
}

bool matrix_begin_list(const source *file, size_t line, size_t rows, size_t columns, matrix *out) {
    *out = (matrix){.rows = rows, .columns = columns};
    return check_size(file, line, rows, columns, false) && rows > 0 && columns > 0;
}

bool matrix_add(const source *file, size_t line, size_t base, size_t row, size_t column,
                double value, matrix *m) {
    if (row - base >= m->rows || column - base >= m->columns)
        return source_fail(
            file, line,
            "entry (%zu, %zu) is outside the %zu by %zu matrix, whose indices start at %zu", row,
            column, m->rows, m->columns, base);
    if (!isfinite(value))
        return source_fail(file, line, "entry (%zu, %zu) is not a finite number", row, column);
    if (m->count == MATRIX_MOST_ENTRIES)
        return source_fail(file, line, "the matrix is too large: the limit is %d entries",
                           MATRIX_MOST_ENTRIES);
    if (!source_grow(file, &m->entries, &m->capacity, m->count, sizeof *m->entries))
        return false;
    m->entries[m->count++] =
        (matrix_entry){(uint32_t)(row - base), (uint32_t)(column - base), value};
    return true;
}

bool matrix_make_dense(const source *file, matrix *m) {
    matrix dense;
    if (m->values)
        return true;
    if (!matrix_allocate(file, 0, m->rows, m->columns, &dense))
        return false;
    m->values = dense.values;
    for (size_t e = 0; e < m->count; e++) {
        matrix_entry at = m->entries[e];
        if (isinf(m->values[at.row * m->columns + at.column] += at.value))
            return source_fail(file, 0, "the repeats of entry (%u, %u) overflow", at.row + 1,
                               at.column + 1);
    }
    free(m->entries);
    m->entries = NULL;
    m->count = m->capacity = 0;
    return true;
}

bool matrix_make_list(const source *file, matrix *m) {
    for (size_t i = 0; m->values && i < m->rows * m->columns; i++)
        if (m->values[i] != 0 &&
            !matrix_add(file, 0, 0, i / m->columns, i % m->columns, m->values[i], m))
            return false;
    free(m->values);
    m->values = NULL;
    return true;
}

static int by_place(const void *x, const void *y) {
    const matrix_entry *a = x;
    const matrix_entry *b = y;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                            : (a->column > b->column) - (a->column < b->column);
}

void matrix_tidy(matrix *m) {
    size_t kept = 0;
    if (m->count > 0)
        qsort(m->entries, m->count, sizeof *m->entries, by_place);
    for (size_t e = 0; e < m->count; e++) {
        if (kept > 0 && by_place(&m->entries[kept - 1], &m->entries[e]) == 0)
            m->entries[kept - 1].value += m->entries[e].value;
        else
            m->entries[kept++] = m->entries[e];
    }
    m->count = kept;
}

bool matrix_is_symmetric(const matrix *m) {
    for (size_t i = 0; m->values && i < m->rows; i++)
        for (size_t j = 0; j < i; j++)
            if (m->values[i * m->rows + j] != m->values[j * m->rows + i])
                return false;
    for (size_t e = 0; e < m->count; e++) {
        matrix_entry image = {m->entries[e].column, m->entries[e].row, m->entries[e].value};
        const matrix_entry *other = bsearch(&image, m->entries, m->count, sizeof image, by_place);
        if (image.value != (other ? other->value : 0))
            return false;
    }
    return true;
}

bool matrix_mirror(const source *file, double sign, bool repeats_agree, matrix *m,
                   matrix_entry *clash) {
    bool sides[2] = {false, false};
    for (size_t e = 0; e < m->count; e++)
        sides[m->entries[e].row < m->entries[e].column] |=
            m->entries[e].row != m->entries[e].column;
    if (sides[0] && sides[1])
        matrix_tidy(m);
    *clash = (matrix_entry){0};
    for (size_t e = 0, given = m->count; e < given; e++) {
        matrix_entry at = m->entries[e];
        matrix_entry image = {at.column, at.row, sign * at.value};
        if (at.row == at.column)
            continue;
        const matrix_entry *other = sides[0] && sides[1]
                                        ? bsearch(&image, m->entries, given, sizeof image, by_place)
                                        : NULL;
        if (other && (!repeats_agree || other->value != image.value))
            *clash = (matrix_entry){at.row, at.column, 1};
        if (!other && !matrix_add(file, 0, 0, image.row, image.column, image.value, m))
            return false;
    }
    return true;
}

/* Permutes `count` items of `size` bytes. */
static void permute(void *items, size_t count, size_t size, const size_t *order, char *spare) {
    memcpy(spare, items, count * size);
    for (size_t i = 0; i < count; i++)
        memcpy((char *)items + i * size, spare + order[i] * size, size);
}

bool matrix_reorder(const source *file, bool rows, size_t first, size_t count, const size_t *order,
                    matrix *m) {
    char **labels = rows ? m->row_labels : m->column_labels;
    size_t width = m->values && rows ? m->columns : 1;
    void *spare = calloc(count * width + 1, sizeof(double));
    if (!spare)
        return source_no_memory(file);
    if (labels)
        permute(labels + first, count, sizeof *labels, order, spare);
    for (size_t i = 0; m->values && i < (rows ? 1 : m->rows); i++)
        permute(m->values + i * m->columns + first * width, count, width * sizeof(double), order,
                spare);
    uint32_t *place = spare;
    for (size_t i = 0; i < count && !m->values; i++)
        place[order[i]] = (uint32_t)(first + i);
    for (size_t e = 0; e < m->count; e++) {
        uint32_t *index = rows ? &m->entries[e].row : &m->entries[e].column;
        *index = *index - first < count ? place[*index - first] : *index;
    }
    free(spare);
    return true;
}

bool matrix_roll_pages(const source *file, bool last_is_page, matrix *m) {
    size_t sizes[3] = {m->pages, m->rows / m->pages, m->columns};
    size_t page = last_is_page ? 2 : 1;
    size_t row = (page + 1) % 3;
    size_t column = (page + 2) % 3;
    matrix rolled;
    if (!matrix_allocate_pages(file, sizes[page], sizes[row], sizes[column], &rolled))
        return false;
    for (size_t i = 0; i < m->rows * m->columns; i++) {
        size_t at[3] = {i / sizes[2] / sizes[1], i / sizes[2] % sizes[1], i % sizes[2]};
        rolled.values[(at[page] * sizes[row] + at[row]) * sizes[column] + at[column]] =
            m->values[i];
    }
    matrix_free(m);
    *m = rolled;
    return true;
}

void matrix_turn(matrix *m) {
    matrix old = *m;
    m->rows = old.columns;
    m->columns = old.rows;
    m->row_labels = old.column_labels;
    m->column_labels = old.row_labels;
    for (size_t e = 0; e < m->count; e++)
        m->entries[e] =
            (matrix_entry){m->entries[e].column, m->entries[e].row, m->entries[e].value};
}

void matrix_free_labels(char **labels, size_t count) {
    for (size_t i = 0; labels && i < count; i++)
        free(labels[i]);
    free(labels);
}

void matrix_free(matrix *m) {
    free(m->values);
    free(m->entries);
    matrix_free_labels(m->row_labels, m->rows);
    matrix_free_labels(m->column_labels, m->columns);
    *m = (matrix){0};
}
