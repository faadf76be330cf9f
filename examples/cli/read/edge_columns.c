/* Which rows of a table are edges, and what each column is: by a flag, a heading or its contents.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "annotations.h"
#include "edge_list.h"
#include "numbering.h"

enum { MOST_TITLES = 20, MOST_COLUMNS = 64 };

static const char ADVICE[] = "say which are which with --edge-columns SOURCE,TARGET[,WEIGHT], by "
                             "their headings or their numbers from 0";

static cell heading_of(const edge_list *in, size_t column) {
    return in->header == NO_COLUMN || column < in->shift
               ? (cell){.text = ""}
               : edge_list_cell(in, in->header, column - in->shift);
}

static size_t width_of(const edge_list *in) {
    size_t width = 0;
    for (size_t r = in->first; r < in->end; r++)
        width = in->table.rows[r].count > width ? in->table.rows[r].count : width;
    return width;
}

/* "From Node", "from_node" and "FromNode" are one heading. */
static bool is_heading(cell heading, const char *word) {
    const char *end = heading.text + heading.length;
    for (const char *text = heading.text;; text++, word++) {
        while (text < end && strchr(" _-.", *text))
            text++;
        word += strspn(word, " _-.");
        if (text == end || !*word || tolower((unsigned char)*text) != tolower((unsigned char)*word))
            return text == end && !*word && heading.length > 0;
    }
}

static size_t column_headed(const edge_list *in, const char *const *words) {
    for (size_t c = 0; in->header != NO_COLUMN && c < in->table.rows[in->header].count; c++)
        for (const char *const *word = words; *word; word++)
            if (is_heading(edge_list_cell(in, in->header, c), *word))
                return c + in->shift;
    return NO_COLUMN;
}

/* As in "% asym posweighted". */
static void read_konect_line(edge_list *in) {
    char form[8];
    char weights[20];
    if (sscanf(in->file->bytes, "%%%7s%*[ \t]%19s", form, weights) != 2)
        return;
    cell kind = {weights, (uint32_t)strlen(weights), false};
    bool repeated =
        strncmp(weights, "multi", 5) == 0 || grid_is_one_of(kind, WORDS("positive", "dynamic"));
    if (!repeated &&
        !grid_is_one_of(kind, WORDS("unweighted", "posweighted", "signed", "weighted")))
        return;
    in->directed = strcmp(form, "asym") == 0;
    in->two_sided = strcmp(form, "bip") == 0;
    in->konect = in->directed || in->two_sided || strcmp(form, "sym") == 0;
    in->repeated = in->konect && repeated;
}

/* Finds the source and the target by the headings that programs commonly give them. */
static bool ends_by_headings(edge_list *in) {
    in->ends[0] =
        column_headed(in, WORDS("source", "from", "src", "node1", "fromnodeid", "from_node",
                                "from_id", "source_id", "origin", "pre", "presynaptic", "sender",
                                "fbus", "from_bus", "endnodes_1"));
    in->ends[1] =
        column_headed(in, WORDS("target", "to", "dst", "dest", "node2", "tonodeid", "to_node",
                                "to_id", "target_id", "destination", "post", "postsynaptic",
                                "receiver", "tbus", "to_bus", "endnodes_2"));
    if (column_headed(in, WORDS("u")) == 0 && column_headed(in, WORDS("v")) == 1 &&
        !edge_list_cell(in, in->end - 1, 0).numeric) {
        in->ends[0] = 0;
        in->ends[1] = 1;
    }
    return in->ends[0] != NO_COLUMN && in->ends[1] != NO_COLUMN;
}

/* Item `which` of --edge-columns, or NO_COLUMN. */
static size_t column_named(const edge_list *in, const char *list, size_t which) {
    char name[100];
    for (; which > 0 && list; which--)
        list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL;
    if (!list)
        return NO_COLUMN;
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(list, ","), list);
    if (*name && strspn(name, "0123456789") == strlen(name))
        return strtoul(name, NULL, 10);
    return column_headed(in, WORDS(name));
}

static bool ends_by_flag(edge_list *in, const char *list) {
    in->ends[0] = column_named(in, list, 0);
    in->ends[1] = column_named(in, list, 1);
    return in->ends[0] != NO_COLUMN && in->ends[1] != NO_COLUMN;
}

/* A title or a header has words above a column of numbers. */
static bool is_above_numbers(const edge_list *in, size_t row) {
    for (size_t c = 0; c < in->table.rows[in->end - 1].count && c < MOST_COLUMNS; c++) {
        bool below = edge_list_cell(in, in->end - 1, c).numeric &&
                     edge_list_cell(in, (row + in->end) / 2, c).numeric;
        bool blank_index = c == 0 && edge_list_cell(in, row + 1, 0).numeric;
        if (below && !edge_list_cell(in, row, c).numeric &&
            (edge_list_cell(in, row, c).length > 0 || blank_index) &&
            (edge_list_cell(in, row + 1, c).numeric ||
             in->table.rows[row].count != in->table.rows[row + 1].count))
            return true;
    }
    return false;
}

/* Nodes have no units, so two of the row's cells are blank, dashes or in brackets. */
static bool is_units(const edge_list *in, size_t row) {
    size_t width = row + 1 < in->end ? in->table.rows[row + 1].count : 0;
    size_t bare = 0;
    for (size_t c = 0; c < width; c++) {
        cell own = edge_list_cell(in, row, c);
        if (own.numeric || (own.length > 0 && !annotations_is_unit(own)) || *own.text == '#')
            return false;
        bare += own.length == 0 ||
                (strchr("[(-", *own.text) && *own.text != *edge_list_cell(in, row + 1, c).text);
    }
    return bare >= 2;
}

/* Whether a last row is a total or a remark, and not an edge. */
static bool is_footer(const edge_list *in, size_t row) {
    size_t filled[2] = {0, 0}; /* in the row above, and in this one */
    bool total = false;
    for (size_t c = 0; c < MOST_COLUMNS; c++) {
        total |=
            grid_is_one_of(edge_list_cell(in, row, c), WORDS("total", "totals", "sum", "total:"));
        filled[0] += edge_list_cell(in, row - 1, c).length > 0;
        filled[1] += edge_list_cell(in, row, c).length > 0;
    }
    /* One word alone may be a node that has lost its edge. */
    return total ? filled[1] < filled[0]
                 : in->table.rows[row].count == 1 && memchr(edge_list_cell(in, row, 0).text, ':',
                                                            edge_list_cell(in, row, 0).length);
}

/* Whether one of the row's first two cells is a name that comes again in those columns. */
static bool names_a_node(const edge_list *in, size_t row) {
    for (size_t r = row + 1; r < in->end; r++)
        for (size_t pair = 0; pair < 4; pair++)
            if (edge_list_cell(in, row, pair / 2).length > 0 &&
                grid_same(edge_list_cell(in, row, pair / 2), edge_list_cell(in, r, pair % 2)))
                return true;
    return false;
}

/* Takes this row as the headings, which in R's files leave out the column of row numbers. */
static void take_header(edge_list *in, size_t row) {
    in->header = row;
    in->first = row + 1;
    in->shift = in->first < in->end &&
                in->table.rows[row].written + 1 == in->table.rows[row + 1].count &&
                in->table.rows[in->end - 1].count == in->table.rows[row + 1].count &&
                grid_is_one_of(edge_list_cell(in, row + 1, 0), WORDS("1")) && row + 2 < in->end &&
                grid_is_one_of(edge_list_cell(in, row + 2, 0), WORDS("2")) &&
                strstr(in->file->bytes, "\n\"1\"");
}

/* Whether the headings name the ends. */
static bool find_header(edge_list *in, const char *flag) {
    for (size_t row = 0; row < in->end && row < MOST_TITLES; row++) {
        take_header(in, row);
        if (ends_by_headings(in) || (flag && !text_is_digit(*flag) && ends_by_flag(in, flag)))
            return true;
    }
    in->header = NO_COLUMN;
    in->first = in->shift = 0;
    while (in->first + 1 < in->end && in->table.rows[in->first].count < 2)
        in->first++;
    for (size_t row = in->first; row + 1 < in->end && row < MOST_TITLES; row++) {
        if (in->header != NO_COLUMN && is_units(in, row))
            break;
        if (is_above_numbers(in, row) && !names_a_node(in, row))
            take_header(in, row);
        else if (in->header != NO_COLUMN || row > 0)
            break;
    }
    return false;
}

/* Whether a column counts up by one from 0 or 1. */
static bool counts_rows(const edge_list *in, size_t column) {
    uint64_t start = 0;
    uint64_t number = 0;
    bool counts =
        edge_list_node_number(edge_list_cell(in, in->first, column), &start) && start <= 1;
    for (size_t r = in->first; counts && r < in->end; r++)
        counts = edge_list_node_number(edge_list_cell(in, r, column), &number) &&
                 number == start + r - in->first;
    return counts;
}

typedef enum contents { WHOLE_NUMBERS, FRACTIONS, NAMES } contents;

/* Whether a column holds names, whole numbers or fractions. */
static contents contents_of(const edge_list *in, size_t column) {
    contents found = WHOLE_NUMBERS;
    uint64_t number = 0;
    for (size_t r = in->first; r < in->end; r++) {
        cell c = edge_list_cell(in, r, column);
        if (c.length > 0 && !c.numeric)
            return NAMES;
        if (c.length > 0 && *c.text != '-' && !edge_list_node_number(c, &number))
            found = FRACTIONS;
    }
    return found;
}

/* The ends are the first two columns, unless an index or a weight is plainly among those. */
static void ends_by_contents(edge_list *in) {
    size_t width = width_of(in);
    size_t weight = column_headed(in, WORDS("weight", "weights"));
    size_t found = 0;
    in->ends[0] = 0;
    in->ends[1] = 1;
    if (width < 3)
        return;
    contents kinds[3] = {contents_of(in, 0), contents_of(in, 1), contents_of(in, 2)};
    if (weight == NO_COLUMN && kinds[1] == kinds[2] && kinds[0] != kinds[1] &&
        (kinds[0] == FRACTIONS || (kinds[1] == NAMES && edge_list_columns_meet(in, 1, 2))))
        weight = 0;
    if (weight == NO_COLUMN && kinds[0] == kinds[2] && kinds[1] != NAMES && kinds[1] != kinds[0] &&
        kinds[0] != FRACTIONS && edge_list_columns_meet(in, 0, 2))
        weight = 1;
    for (size_t c = 0; c < width && found < 2; c++)
        if (c != weight && c != in->index)
            in->ends[found++] = c;
}

/* The column that only numbers the edges, or NO_COLUMN. */
static size_t column_of_index(const edge_list *in) {
    size_t width = width_of(in);
    if (width < 3)
        return NO_COLUMN;
    if (in->header == NO_COLUMN)
        return counts_rows(in, 0) && contents_of(in, 1) == NAMES && contents_of(in, 2) == NAMES
                   ? 0
                   : NO_COLUMN;
    for (size_t c = 0; c < width && c < MOST_COLUMNS; c++) {
        cell heading = heading_of(in, c);
        if ((c == 0 && heading.length == 0) ||
            (numbering_is_heading(heading) &&
             !grid_is_one_of(heading, WORDS("row", "node", "state")) && counts_rows(in, c)))
            return c;
    }
    return NO_COLUMN;
}

bool edge_list_find_ends(edge_list *in, expectation expect) {
    const char *flag = expect.edge_columns;
    in->end = in->table.row_count;
    in->weight = in->type = in->index = NO_COLUMN;
    read_konect_line(in);
    while (in->end > 1 && is_footer(in, in->end - 1))
        in->end--;
    bool headed = find_header(in, flag);
    in->first += in->header != NO_COLUMN && in->first < in->end && is_units(in, in->first);
    in->certain = headed || flag || in->konect || expect.form == GRAPH_EDGES;
    if (in->first >= in->end)
        return source_fail(in->file, 0, "holds no edges");
    in->index = column_of_index(in);
    if (flag)
        return (ends_by_flag(in, flag) && in->ends[0] != in->ends[1]) ||
               source_fail(in->file, 0, "has no two columns that --edge-columns %s names", flag);
    if (!headed)
        ends_by_contents(in);
    return true;
}

static bool is_in_use(const edge_list *in, size_t c) {
    return c == in->ends[0] || c == in->ends[1] || c == in->weight || c == in->type;
}

/* Whether a column has numbers, and is not known to be something else. */
static bool could_be_weights(const edge_list *in, size_t c) {
    if (is_in_use(in, c) || c == in->index ||
        grid_is_one_of(heading_of(in, c), WORDS("time", "timestamp", "date", "year", "id", "key",
                                                "type", "label", "layer", "index", "timeset")))
        return false;
    for (size_t r = in->first; r < in->end; r++)
        if (edge_list_cell(in, r, c).numeric || *edge_list_cell(in, r, c).text == '{' ||
            strncmp(edge_list_cell(in, r, c).text, "np.", 3) == 0)
            return true;
    return false;
}

/* Finds the weights by their heading, or as the one column that could be them. */
static bool find_weights(edge_list *in, size_t width) {
    size_t first = NO_COLUMN;
    size_t count = 0;
    in->weight = column_headed(in, WORDS("weight", "weights"));
    if (in->weight == NO_COLUMN)
        in->weight = column_headed(in, WORDS("w", "value", "strength"));
    if (in->weight != NO_COLUMN && in->weight != in->ends[0] && in->weight != in->ends[1])
        return true;
    in->weight = NO_COLUMN;
    for (size_t c = width; c-- > 0;) {
        if (could_be_weights(in, c)) {
            first = c;
            count++;
        }
    }
    /* With no header, the third column is the weight by custom. */
    if (count > 1 && (in->header != NO_COLUMN || first != 2))
        return source_fail(in->file, 0, "%zu columns could be the weights; %s", count, ADVICE);
    in->weight = first;
    if (count > 0 && heading_of(in, first).length > 0)
        source_note(in->file, "the weights are the column %.*s; --edge-columns says otherwise",
                    grid_shown(heading_of(in, first)), heading_of(in, first).text);
    return true;
}

/* Gephi says of each edge whether it is directed. */
static size_t column_of_types(const edge_list *in) {
    size_t c = column_headed(in, WORDS("type"));
    for (size_t r = in->first; c != NO_COLUMN && r < in->end; r++)
        if (grid_is_one_of(edge_list_cell(in, r, c), WORDS("directed", "undirected", "mutual")))
            return c;
    return NO_COLUMN;
}

bool edge_list_find_rest(edge_list *in, expectation expect) {
    const char *flag = expect.edge_columns;
    size_t width = width_of(in);
    if (!flag && in->header != NO_COLUMN && width == 2 && heading_of(in, 0).length == 0)
        return source_fail(in->file, 0, "the first column has no heading, and may be an index; %s",
                           ADVICE);
    in->type = column_of_types(in);
    if (flag && strchr(flag, ',') != strrchr(flag, ',')) {
        in->weight = column_named(in, flag, 2);
        if (in->weight >= width || column_named(in, flag, 3) != NO_COLUMN)
            return source_fail(in->file, 0, "has no column of weights that --edge-columns %s names",
                               flag);
    } else if (!flag && !find_weights(in, width < MOST_COLUMNS ? width : MOST_COLUMNS)) {
        return false;
    }
    if (!flag && in->header == NO_COLUMN && width > 3 && in->ends[0] == 0 && !in->konect &&
        in->end - in->first > 2 && counts_rows(in, 0) && contents_of(in, 2) == WHOLE_NUMBERS)
        return source_fail(in->file, 0, "the first column may be an index or the sources; %s",
                           ADVICE);
    if (!flag && in->header == NO_COLUMN && in->weight == NO_COLUMN && in->table.delimiter != ' ' &&
        in->end - in->first > 3 && !edge_list_cell(in, in->first, 0).numeric &&
        !names_a_node(in, in->first))
        source_note(
            in->file,
            "line %zu is read as an edge; if it is a header, give its names to --edge-columns",
            in->table.rows[in->first].line);
    annotations_note_rows(in->file, &in->table, in->header, in->first, in->end);
    for (size_t c = 0; c < width && c < MOST_COLUMNS; c++) {
        cell name = heading_of(in, c);
        if (!is_in_use(in, c))
            source_note(in->file, "column %zu%s%.*s%s is passed over", c, name.length ? " (" : "",
                        grid_shown(name), name.text, name.length ? ")" : "");
    }
    return true;
}
