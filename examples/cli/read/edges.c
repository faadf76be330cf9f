/* Edge lists: a source, a target and perhaps a weight on each row, and any further columns. The
 * source acts on the target, so the edge is entry (target, source) of the matrix. */

#include <stdlib.h>
#include <string.h>

#include "formats.h"
#include "grid.h"

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define NONE SIZE_MAX

typedef struct edge_list {
    const source *file;
    grid table;
    size_t first, ends[2], weight; /* the first row of edges, and the columns */
    bool headed;                   /* by names that only an edge list has */
} edge_list;

static cell cell_at(const edge_list *in, size_t row, size_t column) {
    return column < in->table.rows[row].count ? grid_cells(&in->table, row)[column]
                                              : (cell){.text = ""};
}

static bool same_name(cell x, cell y) {
    return x.length == y.length && memcmp(x.text, y.text, x.length) == 0;
}

static bool is_whole(cell c) {
    return c.length > 0 && c.length < 19 && strspn(c.text, "0123456789") >= c.length;
}

static size_t column_headed(const edge_list *in, size_t row, const char *const *words) {
    for (size_t c = 0; c < in->table.rows[row].count; c++)
        if (grid_is_one_of(cell_at(in, row, c), words))
            return c;
    return NONE;
}

static void find_columns(edge_list *in) {
    size_t last = in->table.row_count - 1;
    size_t row = 0;
    while (row < last && in->table.rows[row].count < 2)
        row++; /* a title */
    size_t from = column_headed(in, row,
                                WORDS("source", "from", "src", "node1", "node_1", "fromnodeid",
                                      "from_node", "origin", "pre", "fbus", "from_bus"));
    size_t to = column_headed(in, row,
                              WORDS("target", "to", "dst", "dest", "node2", "node_2", "tonodeid",
                                    "to_node", "destination", "post", "tbus", "to_bus"));
    if (grid_is_one_of(cell_at(in, row, 0), WORDS("u")) &&
        grid_is_one_of(cell_at(in, row, 1), WORDS("v")) && !cell_at(in, last, 0).numeric) {
        from = 0;
        to = 1;
    }
    in->headed = from != NONE && to != NONE;
    in->ends[0] = in->headed ? from : 0;
    in->ends[1] = in->headed ? to : 1;
    bool header = in->headed;
    for (size_t c = 0; c < 3; c++)
        header |= row < last && cell_at(in, row, c).length > 0 && !cell_at(in, row, c).numeric &&
                  cell_at(in, row + 1, c).numeric && cell_at(in, last, c).numeric;
    in->first = row + header;
    in->weight = header
                     ? column_headed(in, row, WORDS("weight", "weights", "w", "value", "strength"))
                     : NONE;
    size_t next = (in->ends[0] > in->ends[1] ? in->ends[0] : in->ends[1]) + 1;
    bool other = header && grid_is_one_of(cell_at(in, row, next),
                                          WORDS("time", "timestamp", "date", "year", "id", "key",
                                                "type", "label", "layer"));
    for (size_t r = in->first; in->weight == NONE && !other && r <= last; r++)
        if (cell_at(in, r, next).numeric || *cell_at(in, r, next).text == '{')
            in->weight = next;
}

/* Whether the ends are numbers that could be those of distinct nodes. */
static bool ends_are_numbers(const edge_list *in, bool *loops) {
    for (size_t r = in->first; r < in->table.row_count; r++) {
        cell from = cell_at(in, r, 0);
        cell to = cell_at(in, r, 1);
        if (!is_whole(from) || !is_whole(to))
            return false;
        *loops |= same_name(from, to);
    }
    return true;
}

static bool ends_are_names(const edge_list *in) {
    for (size_t r = in->first; r < in->table.row_count; r++)
        if (cell_at(in, r, 0).length == 0 || cell_at(in, r, 1).length == 0)
            return false;
    for (size_t r = in->first + (in->first == 0 && in->table.row_count > 1);
         r < in->table.row_count; r++)
        if (!cell_at(in, r, 1).numeric && !grid_starts_as_number(cell_at(in, r, 1)) &&
            !cell_at(in, r, 0).numeric)
            return true;
    return false;
}

/* Symmetry, or a diagonal of zeros, marks an adjacency matrix. */
static bool looks_like_adjacency(const matrix *m) {
    bool symmetric = true;
    bool hollow = true;
    for (size_t i = 0; i < m->rows; i++) {
        hollow &= m->values[i * m->rows + i] == 0;
        for (size_t j = 0; j < i; j++)
            symmetric &= m->values[i * m->rows + j] == m->values[j * m->rows + i];
    }
    return symmetric || hollow || m->row_labels;
}

typedef struct mention {
    cell name;
    size_t place; /* 2 * edge + end */
} mention;

static int by_name(const void *x, const void *y) {
    const mention *a = x;
    const mention *b = y;
    int order = a->name.length != b->name.length
                    ? (a->name.length > b->name.length ? 1 : -1)
                    : memcmp(a->name.text, b->name.text, a->name.length);
    return order ? order : (a->place > b->place) - (a->place < b->place);
}

/* Numbered nodes go in the order of their numbers, and named ones as they first appear. Leaves the
 * node of each mention in `nodes`, and returns how many there are. */
static size_t number_nodes(mention *all, size_t count, size_t *nodes) {
    bool numbered = true;
    size_t found = 0;
    qsort(all, count, sizeof *all, by_name);
    for (size_t i = 0; i < count; i++)
        numbered &= is_whole(all[i].name);
    for (size_t i = 0, leader = 0; i < count; i++) {
        leader = i > 0 && same_name(all[i].name, all[leader].name) ? leader : i;
        found += numbered && leader == i;
        nodes[all[i].place] = numbered ? found - 1 : all[leader].place;
    }
    for (size_t place = 0; place < count && !numbered; place++)
        nodes[place] = nodes[place] == place ? found++ : nodes[nodes[place]];
    return found;
}

/* NetworkX writes an edge's data as {'weight': 2.5}. */
static bool read_weight(const edge_list *in, size_t row, decimal_mark decimal, double *weight) {
    cell c = cell_at(in, row, in->weight);
    *weight = 1;
    if (in->weight == NONE)
        return true;
    if (*c.text == '{') {
        const char *at = c.text;
        while (*at && *at != '\n' && strncmp(at, "'weight': ", 10) != 0)
            at++;
        if (*at != '\'')
            return true;
        c = (cell){at + 10, (uint32_t)strcspn(at + 10, ",}\n"), true};
    }
    bool comma =
        decimal == DECIMAL_COMMA ||
        (decimal == DECIMAL_GUESS && in->table.delimiter == ';' && memchr(c.text, ',', c.length));
    if (!comma && decimal == DECIMAL_GUESS && memchr(c.text, ',', c.length))
        return source_fail(in->file, in->table.rows[row].line,
                           "a comma here is ambiguous; say which mark is decimal with --decimal "
                           "point or --decimal comma");
    number_kind kind = grid_number(c, comma ? ',' : '.', weight);
    return kind == NUMBER_REAL ||
           text_refuse_number(in->file, in->table.rows[row].line, c.text, c.length, kind);
}

static bool build(const edge_list *in, expectation expect, mention *all, size_t *nodes,
                  matrix *out) {
    size_t edges = in->table.row_count - in->first;
    matrix_entry clash = {0};
    for (size_t place = 0; place < 2 * edges; place++) {
        all[place] = (mention){cell_at(in, in->first + place / 2, in->ends[place % 2]), place};
        if (all[place].name.length == 0)
            return source_fail(in->file, in->table.rows[in->first + place / 2].line,
                               "an edge needs a source and a target");
    }
    size_t n = number_nodes(all, 2 * edges, nodes);
    if (!matrix_begin_list(in->file, 0, n, n, out))
        return false;
    if (!(out->row_labels = calloc(n + 1, sizeof(char *))))
        return source_no_memory(in->file);
    for (size_t i = 0; i < 2 * edges; i++) {
        char **label = &out->row_labels[nodes[all[i].place]];
        if (!*label && !(*label = grid_label(all[i].name.text, all[i].name.length)))
            return source_no_memory(in->file);
    }
    for (size_t e = 0; e < edges; e++) {
        double weight = 1;
        if (!read_weight(in, in->first + e, expect.decimal, &weight) ||
            !matrix_add(in->file, 0, 0, nodes[2 * e + 1], nodes[2 * e], weight, out))
            return false;
    }
    if (!expect.directed && !matrix_mirror(in->file, 1, true, out, &clash))
        return false;
    return clash.value == 0 ||
           source_fail(in->file, 0,
                       "the edge between %s and %s has another weight in each direction; pass "
                       "--directed, or list it once",
                       out->row_labels[clash.row], out->row_labels[clash.column]);
}

static bool read_edges(const edge_list *in, expectation expect, matrix *out) {
    size_t count = 2 * (in->table.row_count - in->first);
    if (count == 0)
        return source_fail(in->file, 0, "holds no edges");
    mention *all = calloc(count, sizeof *all);
    size_t *nodes = calloc(count, sizeof *nodes);
    bool read = all && nodes ? build(in, expect, all, nodes, out) : source_no_memory(in->file);
    free(all);
    free(nodes);
    return read;
}

static bool read_either(edge_list *in, expectation expect, matrix *out) {
    enum { MOST_UNHEADED_COLUMNS = 4, SMALL = 64 };
    bool loops = false;
    find_columns(in);
    if (expect.form == GRAPH_EDGES || in->headed)
        return read_edges(in, expect, out);
    bool numbers = ends_are_numbers(in, &loops);
    size_t rows = in->table.row_count - in->first;
    size_t width = rows > 0 ? in->table.rows[in->first].count : 0;
    bool narrow = width <= MOST_UNHEADED_COLUMNS;
    bool snap = strstr(in->file->bytes, "FromNodeId") != NULL;
    bool tried = !snap && !strstr(in->file->bytes, " {") && !(narrow && rows > SMALL);
    bool table = tried && table_parse(in->file, expect, out);
    bool names = ends_are_names(in);
    bool square =
        table && out->rows == out->columns && (!names || out->rows > 2 || out->column_labels);
    if (square && (!numbers || loops || !narrow || looks_like_adjacency(out)))
        return true;
    bool could_be = numbers || names;
    if (!could_be && !snap && !(narrow && rows > SMALL))
        return tried ? table : table_parse(in->file, expect, out);
    matrix_free(out);
    /* A matrix that has lost a row must not pass for a list of edges. */
    if (square || (numbers && !snap && (!narrow || (loops && width > 2 && rows <= width + 1))))
        return source_fail(in->file, 0,
                           "this could be a list of edges or a%s matrix; say which with "
                           "--graph-form edges or --graph-form matrix",
                           square ? "n adjacency" : " damaged adjacency");
    return read_edges(in, expect, out);
}

bool edges_or_table_parse(const source *file, expectation expect, matrix *out) {
    if (!expect.graph || expect.form == GRAPH_MATRIX)
        return table_parse(file, expect, out);
    edge_list in = {.file = file};
    expectation cutting = expect;
    if (!cutting.delimiter && strstr(file->bytes, " {"))
        cutting.delimiter = ' ';
    bool read = grid_cut(file, cutting, &in.table) &&
                (in.table.row_count > 0 ? read_either(&in, expect, out)
                                        : source_fail(file, 0, "holds no numbers"));
    grid_free(&in.table);
    return read;
}
