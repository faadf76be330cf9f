/* Text that has been cut into rows of cells. */
#ifndef CLI_READ_GRID_H
#define CLI_READ_GRID_H

#include <sparsched.h>

#include "text.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct cell {
    const char *text; /* trimmed, and without its quotes */
    uint32_t length;  /* in bytes */
    bool numeric;     /* it is spelled like a number of some kind, with either decimal mark */
} cell;

typedef struct grid_row {
    size_t line, first, count; /* its cells, less any empty ones at the end */
    bool after_blank;          /* an empty row came before it */
    size_t written;            /* with those */
} grid_row;

/* Blank rows and comments are left out. */
typedef struct grid {
    char delimiter;               /* ' ' stands for any run of blanks */
    bool brackets;                /* a Python tuple or dictionary is one cell */
    cell *cells;                  /* all of them, row after row */
    grid_row *rows;               /* where each row's cells are */
    size_t surely_header;         /* 1 more than the row that is known to be the header, or 0 */
    size_t cells_with_units;      /* see cell_units.h */
    size_t cell_count, row_count; /* how many are in use */
    size_t cell_capacity, row_capacity; /* how many have room */
} grid;

/* text_number(), which also reads True and False, as spreadsheets write them in several languages.
 */
number_kind grid_number(cell c, char mark, double *value);

/* Whether the cell is a date, a clock time or a length of time, and which. */
bool grid_time(cell c, ss_time_kind *kind);

/* Whether the cell is one of the words, which end with NULL, in any letter case. */
bool grid_is_one_of(cell c, const char *const *words);

/* A copy as a label, or NULL if there is no memory. */
char *grid_label(const char *text, size_t length);

void grid_free(grid *table);

static inline const cell *grid_cells(const grid *table, size_t row) {
    return table->cells + table->rows[row].first;
}

/* Empty beyond the row's end. */
static inline cell grid_cell(const grid *table, size_t row, size_t column) {
    return row < table->row_count && column < table->rows[row].count
               ? grid_cells(table, row)[column]
               : (cell){.text = ""};
}

/* How much of a cell a message shows. */
static inline int grid_shown(cell c) {
    return c.length < 40 ? (int)c.length : 40;
}

/* The middle one of the rows that have a number, or SIZE_MAX. */
size_t grid_typical_row(const grid *table);

/* These two change the rows that were written with at least `width` cells, and so leave titles
 * alone. */
void grid_drop_column(grid *table, size_t column, size_t width);
void grid_move_column_first(grid *table, size_t column, size_t width);

bool grid_same(cell x, cell y);

/* A slip in a number, such as "1.2.3" or "1O", starts as a number does. */
bool grid_starts_as_number(cell c);

/* Whether there is text before the row's last `columns` cells. */
bool grid_is_labelled(const grid *table, size_t row, size_t columns);

/* Where the numbers are in a grid. layout.h finds that out. */
typedef struct layout {
    size_t first, rows; /* the rows of numbers */
    size_t columns;     /* the numbers are the last this many cells of each */
    bool has_header;    /* a row above them names the columns */
    size_t header;      /* its row */
} layout;

/* One of the numbers, by its place among them. */
static inline cell layout_cell(const grid *table, const layout *where, size_t row, size_t column) {
    size_t r = where->first + row;
    return grid_cells(table, r)[table->rows[r].count - where->columns + column];
}

#endif
