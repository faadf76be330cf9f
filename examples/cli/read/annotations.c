/* A note is dropped only where no row has a number, so a slip in the last number is still refused.
 */
#include "annotations.h"

#include <ctype.h>
#include <string.h>

bool annotations_heads_notes(cell c) {
    return grid_is_one_of(c,
                          (const char *const[]){"note", "notes", "comment", "comments", "remark",
                                                "remarks", "description", "unit", "units", NULL});
}

/* Words, and not a dash or a slip such as "1O" that stands where a number might. */
static bool is_note(cell c) {
    size_t letters = 0;
    for (size_t i = 0; i < c.length; i++)
        letters += isalpha((unsigned char)c.text[i]) || (unsigned char)c.text[i] >= 0x80;
    return !c.numeric &&
           (c.length == 0 || (*c.text != '#' && letters >= (grid_starts_as_number(c) ? 3U : 1U)));
}

/* Where the row's first run of numbers ends; 0 if it has none. */
static size_t numbers_end(const grid *table, size_t row) {
    size_t at = 0;
    while (at < table->rows[row].count && !grid_cells(table, row)[at].numeric)
        at++;
    if (at == table->rows[row].count)
        return 0;
    while (at < table->rows[row].count && grid_cells(table, row)[at].numeric)
        at++;
    return at;
}

void annotations_drop_notes(const source *file, grid *table) {
    size_t end = 0;
    size_t rows = 0;
    size_t first = 0;
    for (size_t r = 0; r < table->row_count; r++) {
        size_t own = numbers_end(table, r);
        first = own > end ? r : first;
        rows = own > end ? 1 : rows + (own == end);
        end = own > end ? own : end;
    }
    if (end == 0)
        return;
    bool noted = false;
    for (size_t r = first; r < table->row_count; r++) {
        if (table->rows[r].count <= end || numbers_end(table, r) != end)
            continue;
        cell next = grid_cells(table, r)[end];
        cell last = grid_cells(table, r)[table->rows[r].count - 1];
        /* A label may be a number too, with more words and then the data after it. */
        if (!is_note(next) || (last.numeric && (table->delimiter != ' ' || end == 1)))
            return;
        noted = true;
    }
    grid_row *above = first > 0 ? &table->rows[first - 1] : NULL;
    bool headed = above && above->count >= end &&
                  annotations_heads_notes(grid_cells(table, first - 1)[above->count - 1]);
    if (!headed && !(noted && (rows > 1 || above)))
        return;
    source_note(file, "the words after the numbers are taken as notes, and passed over");
    /* R gives the row labels no heading. */
    if (headed && above->count == end && noted && !grid_cells(table, first)->numeric)
        above->count--;
    for (size_t r = 0; r < table->row_count; r++) {
        grid_row *row = &table->rows[r];
        if (numbers_end(table, r) == end || r < first) {
            row->count = row->count < end ? row->count : end;
            row->written = row->count;
        }
    }
}

void annotations_note_rows(const source *file, const grid *table, size_t header, size_t first,
                           size_t end) {
    enum { MOST_NAMED = 6 };
    size_t passed = 0;
    for (size_t r = 0; r < table->row_count; r++) {
        if (r == header || (r >= first && r < end) || ++passed > MOST_NAMED)
            continue;
        const cell *words = grid_cells(table, r);
        while (words->length == 0 && words + 1 < grid_cells(table, r) + table->rows[r].count)
            words++;
        source_note(file, "line %zu, which begins \"%.*s\", is passed over", table->rows[r].line,
                    grid_shown(*words), words->text);
    }
    if (passed > MOST_NAMED)
        source_note(file, "so are %zu more lines of words", passed - MOST_NAMED);
}

bool annotations_is_unit(cell c) {
    static const char *const units[] = {
        "-",   "m",  "mm",  "cm",   "km",   "s",   "ms", "min",  "h",   "kg",   "g",     "n",
        "kn",  "nm", "w",   "kw",   "mw",   "kwh", "j",  "kj",   "v",   "kv",   "mv",    "a",
        "ma",  "k",  "c",   "degc", "deg",  "rad", "pa", "kpa",  "mpa", "bar",  "psi",   "hz",
        "rpm", "l",  "mol", "pu",   "p.u.", "ft",  "lb", "mvar", "ppm", "watt", "watts", NULL};
    for (size_t i = 0; i < c.length; i++)
        if (strchr("/^%\xB0\xB2\xB3", c.text[i]) &&
            ((unsigned char)c.text[i] < 0x80 || (i > 0 && c.text[i - 1] == '\xC2')))
            return true;
    return (c.length > 0 && strchr("[(", *c.text)) || grid_is_one_of(c, units);
}

static bool repeats(const cell *cells, size_t count) {
    for (size_t i = 1; i < count && i < 1000; i++)
        for (size_t j = 0; j < i; j++)
            if (cells[i].length > 0 && cells[i].length == cells[j].length &&
                memcmp(cells[i].text, cells[j].text, cells[i].length) == 0)
                return true;
    return false;
}

size_t annotations_names_row(const grid *table, size_t first) {
    size_t near = first - 1;
    size_t width = table->rows[first].count;
    if (near == 0 || table->rows[near - 1].count > width || table->rows[near - 1].count + 1 < width)
        return near;
    const cell *upper = grid_cells(table, near - 1);
    const cell *lower = grid_cells(table, near);
    size_t corner = !grid_cells(table, first)->numeric;
    size_t units = 0;
    size_t filled = 0;
    for (size_t c = corner; c < table->rows[near].count; c++) {
        units += annotations_is_unit(lower[c]);
        filled += lower[c].length > 0;
    }
    for (size_t c = 1; c < table->rows[near - 1].count; c++)
        if (upper[c].length == 0)
            return near; /* a title, or the names of groups */
    /* pandas puts the name of its index on a row of its own, which leaves nothing filled. */
    bool of_units = 2 * units > filled || filled == 0 ||
                    (corner && annotations_heads_notes(*lower)) ||
                    repeats(lower, table->rows[near].count);
    bool spans = table->rows[near - 1].count + corner >= width;
    return of_units && spans && !repeats(upper, table->rows[near - 1].count) ? near - 1 : near;
}
