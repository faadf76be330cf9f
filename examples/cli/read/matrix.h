/* A matrix read from a file, dense or as a list of entries, with its labels. */
#ifndef CLI_READ_MATRIX_H
#define CLI_READ_MATRIX_H

#include <stdint.h>

#include "source.h"

#ifndef MATRIX_MOST_ENTRIES
#define MATRIX_MOST_ENTRIES 100000000
#endif

typedef struct matrix_entry {
    uint32_t row, column; /* counting from 0 */
    double value;
} matrix_entry;

typedef struct matrix {
    size_t rows, columns;
    double *values;                     /* row-major, all finite; NULL while it is a list */
    char **row_labels, **column_labels; /* printable UTF-8; NULL if the file has none */
    size_t pages;           /* of a 3-D array, which are stacked one under another; otherwise 0 */
    matrix_entry *entries;  /* repeated ones add up */
    size_t count, capacity; /* how many entries there are, and have room */
    bool timed;             /* its row labels are times, */
    char time_heading[48];  /* under this heading */
    bool of_edges;          /* it was a list of edges, so its direction is known */
} matrix;

/* These are in the order of their names on the command line. */
typedef enum decimal_mark { DECIMAL_GUESS, DECIMAL_POINT, DECIMAL_COMMA } decimal_mark;
typedef enum numbering { NUMBERING_GUESS, NUMBERING_LABELS, NUMBERING_DATA } numbering;
typedef enum graph_form { GRAPH_GUESS, GRAPH_EDGES, GRAPH_MATRIX } graph_form;
typedef enum frame_keys { KEYS_GUESS, KEYS_COLUMNS, KEYS_INDEX } frame_keys;
typedef enum step_axis { AXIS_GUESS, AXIS_FIRST, AXIS_LAST } step_axis;

/* What the caller knows, which settles what a file leaves open. */
typedef struct expectation {
    const char *name;              /* the variable to take from a file that has several */
    bool square, vector, switches; /* `switches` are 0 or 1 */
    size_t rows, columns;          /* 0 if unknown; a vector's length is `rows` */
    bool keep_sparse, stacked;     /* whether a list of entries, or a 3-D array, will do */
    bool unlimited;     /* in text, "inf" is no limit, and is read as the largest number */
    bool row_each;      /* a row for each actuator or output, where some columns may be words */
    bool series;        /* a row for each step or time */
    const char *blank;  /* what a blank cell stands for, or NULL if it is a fault */
    char *const *names; /* of the columns, or NULL */
    bool graph;         /* it may be a list of edges */
    bool directed;      /* those go one way */
    const char *edge_columns; /* "source,target[,weight]", or NULL */
    const char *a_state;      /* the name of one state, or NULL */
    graph_form form;          /* whether a graph is edges or a matrix */
    frame_keys keys;      /* whether the keys of a data frame in JSON are its columns or its rows */
    step_axis axis;       /* which index of a 3-D array is the step */
    decimal_mark decimal; /* the decimal mark */
    numbering counted;    /* whether a first row or column of 0, 1, 2 is labels or data */
    char delimiter;       /* 0 if unknown */
} expectation;

bool matrix_allocate(const source *file, size_t line, size_t rows, size_t columns, matrix *out);

/* A matrix, or `pages` of them unless that is 0. */
bool matrix_allocate_pages(const source *file, size_t pages, size_t rows, size_t columns,
                           matrix *out);

/* Where value `index` of an array in column-major order belongs, with the page as its last index.
 */
double *matrix_cell_by_column(const matrix *m, size_t index);

bool matrix_begin_list(const source *file, size_t line, size_t rows, size_t columns, matrix *out);

/* Refuses an entry that is outside or not finite, counting from `base` in the message. */
bool matrix_add(const source *file, size_t line, size_t base, size_t row, size_t column,
                double value, matrix *m);
bool matrix_make_dense(const source *file, matrix *m);
bool matrix_make_list(const source *file, matrix *m);

/* Sorts a list by rows, and adds up its repeats. */
void matrix_tidy(matrix *m);

/* For a square matrix. A list must have been tidied. */
bool matrix_is_symmetric(const matrix *m);

/* Gives each entry off the diagonal of a list its mirror image, times `sign`. An entry that is on
 * both sides already counts once; *clash is one whose sides differ, or any unless `repeats_agree`.
 * Its value is 0 if there is none. */
bool matrix_mirror(const source *file, double sign, bool repeats_agree, matrix *m,
                   matrix_entry *clash);

/* Row or column first + i becomes the one that was at first + order[i], for i < count. */
bool matrix_reorder(const source *file, bool rows, size_t first, size_t count, const size_t *order,
                    matrix *m);

/* Of pages (p, r, c), makes (c, p, r) if `last_is_page`, and otherwise (r, c, p). */
bool matrix_roll_pages(const source *file, bool last_is_page, matrix *m);

/* Makes a row a column, or a column a row. */
void matrix_turn(matrix *m);

void matrix_free_labels(char **labels, size_t count);
void matrix_free(matrix *m);

#endif
