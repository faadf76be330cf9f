/* Tells a list of edges from an adjacency matrix, and reads it. The source acts on the target, so
 * an edge is entry (target, source) of the matrix. */

#include <stdlib.h>
#include <string.h>

#include "delimited.h"
#include "edge_list.h"
#include "formats.h"

/* Whether the ends are numbers that could be those of distinct nodes. */
static bool ends_are_numbers(const edge_list *in, bool *loops) {
    for (size_t r = in->first; r < in->end; r++) {
        uint64_t from = 0;
        uint64_t to = 0;
        if (!edge_list_node_number(edge_list_cell(in, r, in->ends[0]), &from) ||
            !edge_list_node_number(edge_list_cell(in, r, in->ends[1]), &to))
            return false;
        *loops |= from == to;
    }
    return true;
}

static bool is_name(cell c) {
    return !c.numeric && (!grid_starts_as_number(c) || *c.text == '(');
}

/* Whether every row has both ends, and some row has names for both. */
static bool ends_are_names(const edge_list *in) {
    for (size_t r = in->first; r < in->end; r++)
        if (edge_list_cell(in, r, in->ends[0]).length == 0 ||
            edge_list_cell(in, r, in->ends[1]).length == 0)
            return false;
    for (size_t r = in->first + (in->first == 0 && in->end > 1); r < in->end; r++)
        if (is_name(edge_list_cell(in, r, in->ends[1])) &&
            !edge_list_cell(in, r, in->ends[0]).numeric)
            return true;
    return false;
}

/* Symmetry, a diagonal of zeros or a header marks an adjacency matrix. The edges 0 1 and 1 2 are
 * symmetric by chance. */
static bool looks_like_adjacency(const matrix *m) {
    bool hollow = true;
    for (size_t i = 0; i < m->rows; i++)
        hollow &= m->values[i * m->rows + i] == 0;
    return (matrix_is_symmetric(m) && (m->rows != 2 || m->values[0] == m->values[3])) || hollow ||
           m->column_labels;
}

/* NetworkX writes an edge's data as {'weight': 2.5}. Returns an empty cell if that has no weight of
 * its own, outside any inner dictionary or string. */
static cell weight_in_dictionary(const edge_list *in, cell data) {
    cell weight = {.text = ""};
    size_t others = 0;
    size_t depth = 0;
    char quote = 0;
    for (size_t i = 1; i + 1 < data.length; i++) {
        char own = data.text[i];
        if (quote || own == '\'' || own == '"') {
            if (!quote)
                quote = (char)own;
            else if (own == quote)
                quote = 0;
            continue;
        }
        depth += own == '{';
        depth -= own == '}' && depth > 0;
        if (own != ':' || depth > 0)
            continue;
        const char *value = data.text + i + 1 + strspn(data.text + i + 1, " ");
        size_t quotes = i > 10 && data.text[i - 2] == '"' ? 2 : 1; /* CSV doubles them */
        if (i > 7 + quotes && strncmp(data.text + i - 6 - quotes, "weight", 6) == 0 &&
            strchr("'\"", data.text[i - 7 - quotes]))
            weight = (cell){value, (uint32_t)strcspn(value, ",}\n"), true};
        else
            others++;
    }
    if (others > 0)
        source_note(in->file, "the edges' attributes other than 'weight' are passed over");
    return weight;
}

/* NetworkX gives an edge that has no weight one of 1, which is seldom meant beside others that
 * have. */
static void doubt_missing_weights(const edge_list *in) {
    size_t missing = 0;
    size_t line = 0;
    for (size_t r = in->end; in->weight != NO_COLUMN && r-- > in->first;) {
        cell data = edge_list_cell(in, r, in->weight);
        if (*data.text == '{' && weight_in_dictionary(in, data).length == 0) {
            missing++;
            line = in->table.rows[r].line;
        }
    }
    if (missing > 0 && missing < in->end - in->first)
        source_doubt(in->file, line,
                     "%zu of the %zu edges have no weight, and get 1; give them one, or pass "
                     "--edge-columns 0,1 for no weights at all",
                     missing, in->end - in->first);
}

/* Reads an edge's weight from a number or from NetworkX's dictionary. It is 1 if there is none. */
static bool read_weight(const edge_list *in, size_t row, decimal_mark decimal, double *weight) {
    cell c = edge_list_cell(in, row, in->weight);
    *weight = 1;
    if (in->weight == NO_COLUMN)
        return true;
    bool python = *c.text == '{';
    c = python ? weight_in_dictionary(in, c) : c;
    if (python && c.length == 0)
        return true;
    const char *open = strncmp(c.text, "np.", 3) == 0 ? memchr(c.text, '(', c.length) : NULL;
    if (open && c.text[c.length - 1] == ')')
        c = (cell){open + 1, (uint32_t)(c.text + c.length - open - 2), true};
    bool comma =
        !python && !open &&
        (decimal == DECIMAL_COMMA ||
         (decimal == DECIMAL_GUESS && in->table.delimiter == ';' && memchr(c.text, ',', c.length)));
    if (!comma && decimal == DECIMAL_GUESS && memchr(c.text, ',', c.length))
        return source_fail(in->file, in->table.rows[row].line,
                           "a comma here is ambiguous; say which mark is decimal with --decimal "
                           "point or --decimal comma");
    number_kind kind = grid_number(c, comma ? ',' : '.', weight);
    return kind == NUMBER_REAL ||
           text_refuse_number(in->file, in->table.rows[row].line, c.text, c.length, kind);
}

static bool is_directed(const edge_list *in, size_t row, expectation expect) {
    return expect.directed || in->directed ||
           grid_is_one_of(edge_list_cell(in, row, in->type), WORDS("directed"));
}

/* Adds the edges that are directed, or those that are not. */
static bool add_edges(const edge_list *in, expectation expect, bool directed, const size_t *nodes,
                      matrix *out) {
    for (size_t r = in->first; r < in->end; r++, nodes += 2) {
        double weight = 1;
        if (is_directed(in, r, expect) != directed)
            continue;
        /* Where each row is an edge of its own, 1 2 and 2 1 are repeats of one pair. */
        bool turn = in->repeated && !directed && nodes[0] > nodes[1];
        if (!read_weight(in, r, expect.decimal, &weight) ||
            !matrix_add(in->file, 0, 0, nodes[!turn], nodes[turn], weight, out))
            return false;
    }
    return true;
}

/* Checks a column that says which edges are directed, and notes if --directed overrules it. */
static bool check_types(const edge_list *in, expectation expect) {
    bool overruled = expect.directed && in->konect && !in->directed;
    for (size_t r = in->first; in->type != NO_COLUMN && r < in->end; r++) {
        cell type = edge_list_cell(in, r, in->type);
        if (!grid_is_one_of(type, WORDS("directed", "undirected", "mutual", "")))
            return source_fail(in->file, in->table.rows[r].line,
                               "the type \"%.*s\" is neither Directed nor Undirected",
                               grid_shown(type), type.text);
        overruled |= expect.directed && grid_is_one_of(type, WORDS("undirected", "mutual"));
    }
    if (overruled)
        source_note(in->file, "it says that edges act both ways, and --directed overrules that");
    return true;
}

/* Numbers the nodes and makes the adjacency matrix, with each undirected edge in both
 * directions. */
static bool build(const edge_list *in, expectation expect, size_t *nodes, matrix *out) {
    matrix_entry clash = {0};
    if (!check_types(in, expect) || !edge_list_number_nodes(in, nodes, out) ||
        !add_edges(in, expect, false, nodes, out) || !matrix_mirror(in->file, 1, true, out, &clash))
        return false;
    if (clash.value != 0)
        return source_fail(in->file, 0,
                           "the edge between %s and %s has another weight in each direction; pass "
                           "--directed, or list it once",
                           out->row_labels[clash.row], out->row_labels[clash.column]);
    doubt_missing_weights(in);
    out->of_edges = true;
    return add_edges(in, expect, true, nodes, out);
}

static bool read_edges(edge_list *in, expectation expect, matrix *out) {
    bool wordy = in->table.delimiter == ' ' && in->header == NO_COLUMN && !expect.edge_columns;
    if ((wordy && !edge_list_join_words(in)) || !edge_list_find_rest(in, expect))
        return false;
    size_t *nodes = calloc(2 * (in->end - in->first) + 1, sizeof *nodes);
    bool read = nodes ? build(in, expect, nodes, out) : source_no_memory(in->file);
    free(nodes);
    return read;
}

/* Decides whether the table is edges or a matrix, and reads it so. Where both fit, it refuses. */
static bool read_either(edge_list *in, expectation expect, bool dictionaries, matrix *out) {
    enum { MOST_UNHEADED_COLUMNS = 4, SMALL = 64 };
    bool loops = false;
    if (!edge_list_find_ends(in, expect))
        return false;
    if (in->certain || dictionaries)
        return read_edges(in, expect, out);
    bool numbers = ends_are_numbers(in, &loops);
    size_t rows = in->end - in->first;
    size_t width = in->table.rows[in->first].count;
    bool narrow = width <= MOST_UNHEADED_COLUMNS;
    bool surely_edges =
        strstr(in->file->bytes, "FromNodeId") ||
        (narrow && rows > SMALL && (numbers || in->table.rows[in->first].written == width));
    /* A matrix with an index has a column for each row. */
    surely_edges |= numbers && narrow && in->index != NO_COLUMN && in->header != NO_COLUMN &&
                    !edge_list_cell(in, in->header, in->ends[0]).numeric && rows > width;
    size_t noted = strlen(in->file->why->notes);
    bool table = !surely_edges && table_parse(in->file, expect, out);
    bool names = ends_are_names(in);
    bool square =
        table && out->rows == out->columns && (!names || out->rows > 2 || out->column_labels);
    if (square && (!numbers || loops || !narrow || looks_like_adjacency(out)))
        return true;
    if (!numbers && !names && !surely_edges)
        return table;
    matrix_free(out);
    in->file->why->notes[noted] = '\0';
    /* A matrix that has lost a row must not pass for a list of edges. */
    if (square ||
        (numbers && !surely_edges && (!narrow || (loops && width > 2 && rows <= width + 1))))
        return source_fail(in->file, 0,
                           "this could be a list of edges or a%s matrix; say which with "
                           "--graph-form edges or --graph-form matrix",
                           square ? "n adjacency" : " damaged adjacency");
    return read_edges(in, expect, out);
}

/* What stands before the first of NetworkX's dictionaries, or between two tuples; or 0. */
static char delimiter_shown(const char *text, bool *dictionaries) {
    bool tuples = *text == '(' && !strchr(text, '{');
    for (const char *at = strpbrk(text, "{("); at; at = strpbrk(at + 1, "{(")) {
        *dictionaries = *at == '{' && at[1] && strchr("'\"}", at[1]);
        if (at > text + 1 && strchr(" \t,;|", at[-1]) &&
            (*dictionaries || (tuples && at[-2] == ')')))
            return at[-1];
        if (at > text + 4096)
            break;
    }
    *dictionaries = false;
    return 0;
}

bool edges_or_table_parse(const source *file, expectation expect, matrix *out) {
    if (!expect.graph || expect.form == GRAPH_MATRIX)
        return table_parse(file, expect, out);
    edge_list in = {.file = file};
    expectation cutting = expect;
    bool dictionaries = false;
    if (!cutting.delimiter)
        cutting.delimiter = delimiter_shown(file->bytes, &dictionaries);
    bool read = delimited_cut(file, cutting, &in.table) &&
                (in.table.row_count > 0 ? read_either(&in, expect, dictionaries, out)
                                        : source_fail(file, 0, "holds no numbers"));
    grid_free(&in.table);
    return read;
}
