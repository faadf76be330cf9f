/* The nodes of a list of edges: their names, which may have blanks in them, and their order. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "edge_list.h"
#include "name_table.h"

enum { MOST_WORDS = 16 };

static bool is_digits(cell c) {
    for (size_t i = 0; i < c.length; i++)
        if (!text_is_digit(c.text[i]))
            return false;
    return c.length > 0 && c.length < 19;
}

bool edge_list_node_number(cell c, uint64_t *number) {
    double value = 0;
    *number = 0;
    if (is_digits(c)) {
        for (size_t i = 0; i < c.length; i++)
            *number = 10 * *number + (uint64_t)(c.text[i] - '0');
        return true;
    }
    if (!c.numeric || text_number(c.text, c.length, '.', &value) != NUMBER_REAL || value < 0 ||
        value > 1e15 || value != floor(value))
        return false;
    *number = (uint64_t)value;
    return true;
}

bool edge_list_columns_meet(const edge_list *in, size_t one, size_t other) {
    name_table seen;
    bool meet = false;
    bool made = name_table_create(in->file, in->end - in->first, &seen);
    for (size_t r = in->first; made && r < in->end; r++)
        name_table_add(&seen, grid_cell(&in->table, r, one));
    for (size_t r = in->first; made && !meet && r < in->end; r++)
        meet = name_table_has(&seen, grid_cell(&in->table, r, other));
    name_table_free(&seen);
    return meet;
}

/* ---- Names of several words ---- */

static cell words_from(const edge_list *in, size_t row, size_t first, size_t end) {
    const cell *cells = grid_cells(&in->table, row);
    const char *stop = cells[end - 1].text + cells[end - 1].length;
    return (cell){cells[first].text, (uint32_t)(stop - cells[first].text), false};
}

typedef struct evidence {
    name_table starts, finishes; /* what some row begins with, and ends with */
    name_table known;            /* the names that are certain */
    size_t trailing;             /* 1 if each row ends in its data */
} evidence;

static bool is_name(const evidence *seen, cell words) {
    return name_table_has(&seen->known, words) ||
           (name_table_has(&seen->starts, words) && name_table_has(&seen->finishes, words));
}

/* How many words the row's source has, or 0 if that cannot be told. */
static size_t split_of(const edge_list *in, const evidence *seen, size_t row) {
    size_t words = in->table.rows[row].count - seen->trailing;
    size_t splits[3] = {0}; /* by how many of the two parts are names */
    size_t counts[3] = {0};
    for (size_t split = 1; split < words; split++) {
        size_t names = (size_t)is_name(seen, words_from(in, row, 0, split)) +
                       (size_t)is_name(seen, words_from(in, row, split, words));
        splits[names] = split;
        counts[names]++;
    }
    size_t best = counts[2] > 0 ? 2 : 1;
    if (words == 2)
        return 1;
    return counts[best] == 1 ? splits[best] : 0;
}

/* Where names hold blanks, parts each row into its two names. Each pass learns names that settle
 * more rows. */
static bool split_rows(edge_list *in, evidence *seen) {
    for (size_t pass = 0; pass < 4; pass++) {
        for (size_t r = in->first; r < in->end; r++) {
            size_t words = in->table.rows[r].count - seen->trailing;
            for (size_t split = 1; pass == 0 && split < words; split++) {
                name_table_add(&seen->starts, words_from(in, r, 0, split));
                name_table_add(&seen->finishes, words_from(in, r, split, words));
            }
            size_t split = pass > 0 || words == 2 ? split_of(in, seen, r) : 0;
            if (split == 0 && pass == 3)
                return source_fail(
                    in->file, in->table.rows[r].line,
                    "blanks part both the names and their words, so the source "
                    "cannot be told from the target; write it with delimiter=',', or "
                    "pass --edge-columns 0,1 if each name is one word");
            if (split == 0)
                continue;
            cell ends[2] = {words_from(in, r, 0, split), words_from(in, r, split, words)};
            cell *cells = in->table.cells + in->table.rows[r].first;
            name_table_add(&seen->known, ends[0]);
            name_table_add(&seen->known, ends[1]);
            if (seen->trailing)
                cells[2] = cells[words];
            memcpy(cells, ends, sizeof ends);
            in->table.rows[r].count = 2 + seen->trailing;
        }
    }
    return true;
}

/* A string that begins one row and ends another is taken to be a name. */
bool edge_list_join_words(edge_list *in) {
    bool dictionaries = true;
    bool numbers = true;
    bool fractions = false;
    bool wordy = false;
    bool even = true;
    size_t total = 0;
    for (size_t r = in->first; r < in->end; r++) {
        size_t count = in->table.rows[r].count;
        cell last = grid_cell(&in->table, r, count - 1);
        if (count < 2 || count > MOST_WORDS)
            return true;
        dictionaries &= *last.text == '{' && count > 2;
        numbers &= last.numeric && count > 2;
        fractions |= !is_digits(last);
        even &= count == in->table.rows[in->first].count;
        wordy |= count > 3 && *last.text == '{';
        for (size_t c = 2; c < count && !grid_cells(&in->table, r)->numeric; c++)
            wordy |= !grid_cells(&in->table, r)[c].numeric && *last.text != '{' &&
                     strncmp(last.text, "np.", 3) != 0;
        total += count;
    }
    /* A third word that is never a node is a kind of edge. */
    if (!wordy || (even && !dictionaries && edge_list_columns_meet(in, 0, 1) &&
                   !edge_list_columns_meet(in, 0, 2) && !edge_list_columns_meet(in, 1, 2)))
        return true;
    evidence seen = {.trailing = dictionaries || (numbers && fractions)};
    bool joined = name_table_create(in->file, total, &seen.starts) &&
                  name_table_create(in->file, total, &seen.finishes) &&
                  name_table_create(in->file, total, &seen.known) && split_rows(in, &seen);
    name_table_free(&seen.starts);
    name_table_free(&seen.finishes);
    name_table_free(&seen.known);
    in->ends[0] = 0;
    in->ends[1] = 1;
    source_note(in->file, "its names have blanks, and were told apart by where else they occur");
    return joined;
}

/* ---- The order of the nodes ---- */

/* One end of one edge. */
typedef struct mention {
    uint64_t number; /* of its node */
    size_t place;    /* 2 * edge + end */
} mention;

static cell end_at(const edge_list *in, size_t place) {
    return grid_cell(&in->table, in->first + place / 2, in->ends[place % 2]);
}

/* A byte at a time, so that the time is in proportion to the count. Returns the sorted array. */
static const mention *sorted(mention *from, mention *to, size_t count) {
    uint64_t used = 0;
    for (size_t i = 0; i < count; i++)
        used |= from[i].number;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        size_t starts[257] = {0};
        if ((used >> shift & 255) == 0)
            continue;
        for (size_t i = 0; i < count; i++)
            starts[(from[i].number >> shift & 255) + 1]++;
        for (size_t digit = 0; digit < 256; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t i = 0; i < count; i++)
            to[starts[from[i].number >> shift & 255]++] = from[i];
        mention *spare = from;
        from = to;
        to = spare;
    }
    return from;
}

/* These two return how many nodes there are, or 0 if there is no memory. The two sides of a
 * two-sided graph each count from 1, and the right side follows the left. */
static size_t order_by_number(const edge_list *in, size_t count, size_t *nodes) {
    mention *all = calloc(2 * count + 1, sizeof *all);
    size_t found = 0;
    for (size_t place = 0; all && place < count; place++) {
        edge_list_node_number(end_at(in, place), &all[place].number);
        all[place].number |= (uint64_t)(in->two_sided && place % 2) << 63;
        all[place].place = place;
    }
    const mention *order = all ? sorted(all, all + count, count) : NULL;
    for (size_t i = 0; order && i < count; i++) {
        found += i == 0 || order[i].number != order[i - 1].number;
        nodes[order[i].place] = found - 1;
    }
    free(all);
    return found;
}

static size_t order_by_name(const edge_list *in, size_t count, size_t *nodes) {
    name_table names;
    bool made = name_table_create(in->file, count, &names);
    for (size_t place = 0; made && place < count; place++)
        nodes[place] = name_table_add(&names, end_at(in, place));
    size_t found = names.count;
    name_table_free(&names);
    return found;
}

/* Whether one number is written with different leading zeros, as the two nodes 1 and 01 are. */
static bool has_two_spellings(const edge_list *in, size_t count, const size_t *nodes, size_t n) {
    unsigned char *zeros = calloc(n, 1); /* 1 more than each node has been seen with */
    bool found = false;
    for (size_t place = 0; zeros && place < count && !found; place++) {
        cell name = end_at(in, place);
        unsigned char own = 1;
        while (is_digits(name) && own < name.length && name.text[own - 1] == '0')
            own++;
        found = zeros[nodes[place]] != 0 && zeros[nodes[place]] != own;
        zeros[nodes[place]] = own;
    }
    free(zeros);
    return found;
}

/* The name of the node at one end of an edge, as a label. The caller frees it. */
static char *label_of(const edge_list *in, size_t place, bool numbered) {
    cell name = end_at(in, place);
    char text[32];
    uint64_t number = 0;
    if (!numbered || (is_digits(name) && !in->two_sided))
        return grid_label(name.text, name.length);
    edge_list_node_number(name, &number);
    const char *side = place % 2 ? "right " : "left ";
    (void)snprintf(text, sizeof text, "%s%" PRIu64, in->two_sided ? side : "", number);
    return strdup(text);
}

bool edge_list_number_nodes(const edge_list *in, size_t *nodes, matrix *out) {
    size_t count = 2 * (in->end - in->first);
    bool numbered = true;
    uint64_t number = 0;
    for (size_t place = 0; place < count; place++) {
        if (end_at(in, place).length == 0)
            return source_fail(in->file, in->table.rows[in->first + place / 2].line,
                               "an edge needs a source and a target");
        numbered = numbered && edge_list_node_number(end_at(in, place), &number);
    }
    size_t n = (numbered ? order_by_number : order_by_name)(in, count, nodes);
    if (numbered && n > 0 && has_two_spellings(in, count, nodes, n)) {
        numbered = false;
        n = order_by_name(in, count, nodes);
    }
    if (n == 0)
        return source_no_memory(in->file);
    if (!matrix_begin_list(in->file, 0, n, n, out))
        return false;
    if (!(out->row_labels = calloc(n + 1, sizeof(char *))))
        return source_no_memory(in->file);
    for (size_t place = 0; place < count; place++) {
        char **label = &out->row_labels[nodes[place]];
        if (!*label && !(*label = label_of(in, place, numbered)))
            return source_no_memory(in->file);
    }
    return true;
}
