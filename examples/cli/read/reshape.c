/* Each of these leaves alone a table that is not plainly of its kind. */
#include "reshape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "annotations.h"
#include "name_table.h"
#include "numbering.h"

enum { MOST_WORDS_IN_A_NAME = 3 };

static bool could_be_name(cell c) {
    size_t words = 1;
    for (size_t i = 0; i < c.length; i++)
        words += c.text[i] == ' ';
    return c.length > 0 && !c.numeric && !grid_starts_as_number(c) &&
           words <= MOST_WORDS_IN_A_NAME && !strchr("#([-?", *c.text);
}

static bool is_numbers_and_name(const grid *table, size_t row) {
    size_t last = table->rows[row].count - 1;
    for (size_t c = 0; c < last; c++)
        if (!grid_cells(table, row)[c].numeric)
            return false;
    return last > 0 && could_be_name(grid_cells(table, row)[last]);
}

bool reshape_labels_first(const source *file, grid *table) {
    size_t first = 0;
    while (first < table->row_count && !grid_cells(table, first)->numeric)
        first++;
    size_t end = first;
    while (end < table->row_count && is_numbers_and_name(table, end) &&
           table->rows[end].count == table->rows[first].count)
        end++;
    if (end < first + 2 || (end < table->row_count && grid_cells(table, end)->numeric))
        return true;
    size_t last = table->rows[first].count - 1;
    cell heading = first > 0 ? grid_cell(table, first - 1, last) : (cell){.text = ""};
    name_table names;
    size_t units = 0;
    bool made = name_table_create(file, end - first, &names);
    for (size_t r = first; made && r < end; r++) {
        name_table_add(&names, grid_cells(table, r)[last]);
        units += annotations_is_unit(grid_cells(table, r)[last]);
    }
    bool labels =
        names.count == end - first && units < names.count && !annotations_heads_notes(heading);
    name_table_free(&names);
    for (size_t r = first - (heading.length > 0); labels && r < end; r++) {
        cell *cells = table->cells + table->rows[r].first;
        cell name = cells[last];
        memmove(cells + 1, cells, last * sizeof *cells);
        cells[0] = name;
    }
    return made;
}

/* Whether a row's last cell is the sum of the others, to three digits. */
static bool ends_in_its_sum(const grid *table, size_t row) {
    size_t count = table->rows[row].count;
    double sum = 0;
    double size = 0;
    for (size_t c = 0; c < count; c++) {
        double value = 0;
        if (grid_number(grid_cells(table, row)[c], '.', &value) != NUMBER_REAL)
            grid_number(grid_cells(table, row)[c], ',', &value);
        sum += c + 1 < count ? value : -value;
        size += fabs(value);
    }
    return fabs(sum) <= 1e-3 * size;
}

void reshape_drop_totals(const source *file, grid *table) {
    size_t header = 0;
    while (header < table->row_count &&
           (table->rows[header].count < 3 ||
            !grid_is_one_of(grid_cells(table, header)[table->rows[header].count - 1],
                            WORDS("total", "totals", "sum"))))
        header++;
    if (header == table->row_count)
        return;
    for (size_t r = header + 1; r < table->row_count; r++)
        if (!ends_in_its_sum(table, r))
            return;
    size_t width = table->rows[header].count;
    for (size_t r = header; r < table->row_count; r++)
        if (table->rows[r].count >= width)
            table->rows[r].written = --table->rows[r].count;
    source_note(file, "the last column, of totals, is passed over");
}

static bool has_words_after_its_label(const grid *table, size_t row) {
    for (size_t c = 1; c < table->rows[row].count; c++)
        if (grid_cells(table, row)[c].length > 0 && !grid_cells(table, row)[c].numeric)
            return true;
    return false;
}

bool reshape_fill_blanks(const source *file, grid *table) {
    size_t width = 0;
    size_t first = 0;
    for (size_t r = 0; r < table->row_count; r++) {
        width = table->rows[r].written > width ? table->rows[r].written : width;
        first = has_words_after_its_label(table, r) ? r + 1 : first;
    }
    /* Numbers under an empty corner are a header if they count the columns, as the rows' do. */
    if (first == 0 && table->row_count > 2 && grid_cell(table, 0, 0).length == 0 && width > 2 &&
        table->rows[0].count == width &&
        grid_same(grid_cell(table, 0, 1), grid_cell(table, 1, 0)) &&
        numbering_counts_up(table, &(layout){0, 1, width - 1, false, 0}, true))
        first = 1;
    size_t rows = table->row_count - first;
    if (first > 0 && width == rows + 2 && table->rows[first - 1].count == rows + 1)
        width--; /* each line ends in a delimiter */
    for (size_t r = first; r < table->row_count; r++)
        if (table->rows[r].count > width)
            return false;
    if (first > 0 && table->rows[first - 1].count < rows)
        return false;
    if (width < 2 || width < rows || width > rows + 1 ||
        (double)rows * (double)width > MATRIX_MOST_ENTRIES)
        return false;
    cell *cells = calloc(table->row_count * width + 1, sizeof *cells);
    if (!cells)
        return source_no_memory(file);
    for (size_t r = 0; r < table->row_count; r++) {
        for (size_t c = 0; c < width; c++) {
            cell own = grid_cell(table, r, c);
            cells[r * width + c] = own.length > 0 || r < first ? own : (cell){"0", 1, true};
        }
        table->rows[r].first = r * width;
        if (r >= first || table->rows[r].count > width)
            table->rows[r].count = table->rows[r].written = width;
    }
    free(table->cells);
    table->cells = cells;
    table->cell_count = table->cell_capacity = table->row_count * width;
    return true;
}
