/* A table that may be a list of edges, and the steps of reading it. */
#ifndef CLI_READ_EDGE_LIST_H
#define CLI_READ_EDGE_LIST_H

#include "grid.h"

#define NO_COLUMN SIZE_MAX

typedef struct edge_list {
    const source *file;
    grid table;                          /* its cells */
    size_t first, end;                   /* the rows of edges */
    size_t header;                       /* the row of headings, or NO_COLUMN */
    size_t shift;                        /* 1 if the headings leave out the index, as R's do */
    size_t ends[2], weight, type, index; /* the columns that hold these, or NO_COLUMN */
    bool certain; /* a flag, a heading or the first line says that these are edges */
    bool konect, directed, two_sided, repeated; /* what KONECT's first line says */
} edge_list;

static inline cell edge_list_cell(const edge_list *in, size_t row, size_t column) {
    return grid_cell(&in->table, row, column);
}

/* Finds the rows of edges and the columns of their ends. It passes nothing over yet. */
bool edge_list_find_ends(edge_list *in, expectation expect);

/* Finds the weights and the types, and notes each row and column that is passed over. */
bool edge_list_find_rest(edge_list *in, expectation expect);

/* Where blanks part the cells and also the words of names, makes each name one cell. */
bool edge_list_join_words(edge_list *in);

/* Whether some name is in both columns, as nodes are and kinds of edge are not. */
bool edge_list_columns_meet(const edge_list *in, size_t one, size_t other);

/* Whether the cell is a node's number, such as 3, 3.0 or 3e+00. */
bool edge_list_node_number(cell c, uint64_t *number);

/* Makes an empty, labelled matrix over the nodes. nodes[2 * e] gets edge e's source, and the next
 * its target. Numbered nodes go in the order of their numbers, and named ones as they first come.
 */
bool edge_list_number_nodes(const edge_list *in, size_t *nodes, matrix *out);

#endif
