/* Each delimiter is tried on the first rows, and the one that leaves the most digits in cells that
 * are numbers wins. */
#include "delimited.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cell_units.h"

enum { SAMPLE_ROWS = 200, SAMPLE_CELLS = 100000 };

/* A place in the text that is being cut. */
typedef struct cutter {
    const char *at;   /* the next character */
    size_t line;      /* the number of its line */
    grid *table;      /* which gets the cells */
    bool after_blank; /* the last row was empty */
} cutter;

static bool is_comment(const char *at) {
    /* "#N/A" and "#DIV/0!" are a spreadsheet's errors, which must not pass for comments. */
    size_t capitals = *at == '#' ? strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0") : 0;
    if (capitals > 1 && (at[1 + capitals] == '!' || at[1 + capitals] == '?' || at[2] == '/'))
        return false;
    return *at == '#' || *at == '%' || *at == '!' || strncmp(at, "//", 2) == 0;
}

static bool ends_cell(const char *at, char delimiter) {
    if (delimiter == ' ' ? text_is_space(*at) : *at == delimiter)
        return true;
    return *at == '\0' || *at == '\n';
}

static void skip_blanks(cutter *in) {
    while (text_is_space(*in->at) && (*in->at != '\t' || in->table->delimiter != '\t'))
        in->at++;
}

/* A quoted cell may hold delimiters and line ends. Quotes that do not close as one are just text.
 */
static bool read_quoted(cutter *in, const char **start, const char **end) {
    char quote = *in->at;
    cutter ahead = *in;
    if (quote != '"' && quote != '\'')
        return false;
    for (ahead.at++; *ahead.at && (*ahead.at != quote || ahead.at[1] == quote); ahead.at++) {
        if (*ahead.at == '\n' && (quote == '\'' || ahead.line > in->line + 8))
            return false;
        ahead.line += *ahead.at == '\n';
        ahead.at += *ahead.at == quote;
    }
    if (!*ahead.at)
        return false;
    const char *close = ahead.at++;
    if (in->table->delimiter != ' ')
        skip_blanks(&ahead);
    if (!ends_cell(ahead.at, in->table->delimiter))
        return false;
    *start = in->at + 1;
    *end = close;
    *in = ahead;
    return true;
}

/* Moves past a tuple or a dictionary that closes on its line. */
static void skip_brackets(cutter *in) {
    enum { LONGEST = 4000 };
    size_t depth = 0;
    for (const char *at = in->at; *at && *at != '\n' && at < in->at + LONGEST; at++) {
        depth += *at == '(' || *at == '{';
        if (depth == 0)
            return;
        depth -= *at == ')' || *at == '}';
        if (depth == 0) {
            in->at = at;
            return;
        }
    }
}

/* Reads up to the next delimiter, trims the cell, and notes whether it is a number. */
static cell read_cell(cutter *in) {
    const char *start = in->at;
    const char *end = NULL;
    if (!read_quoted(in, &start, &end)) {
        if (in->table->brackets)
            skip_brackets(in);
        /* A comment may follow a number. */
        while (!ends_cell(in->at, in->table->delimiter) &&
               !(*in->at == '#' && in->at > start + 1 && in->at[-1] == ' ' &&
                 (text_is_digit(*start) || strchr("+-.", *start))))
            in->at++;
        end = in->at;
    }
    while (start < end && text_is_space(*start))
        start++;
    while (end > start && text_is_space(end[-1]))
        end--;
    double value = 0;
    cell c = {start, (uint32_t)(end - start), false};
    c.numeric =
        grid_number(c, '.', &value) != NUMBER_NONE || grid_number(c, ',', &value) != NUMBER_NONE;
    in->table->cells_with_units += !c.numeric && cell_units_number(c).length > 0;
    return c;
}

/* Makes room for item `count`. False if there is no memory, or the table is past its limit. */
static bool grow(void **items, size_t *capacity, size_t count, size_t size) {
    if (count < *capacity)
        return true;
    void *grown = count <= MATRIX_MOST_ENTRIES ? realloc(*items, (2 * count + 64) * size) : NULL;
    if (!grown)
        return false;
    *items = grown;
    *capacity = 2 * count + 64;
    return true;
}

/* Reads one line into the grid, unless it is blank or a comment. */
static bool read_row(cutter *in, bool sample) {
    grid *table = in->table;
    grid_row row = {in->line, table->cell_count, 0, in->after_blank, 0};
    for (bool more = true; more;) {
        skip_blanks(in);
        size_t position = table->cell_count - row.first;
        bool after_number = position > 0 && table->cells[table->cell_count - 1].numeric;
        if ((position == 0 || (after_number && table->delimiter == ' ')) && is_comment(in->at))
            break;
        void *cells = table->cells;
        if (!grow(&cells, &table->cell_capacity, table->cell_count, sizeof(cell)))
            return false;
        table->cells = cells;
        table->cells[table->cell_count] = read_cell(in);
        if (table->cells[table->cell_count++].length > 0)
            row.count = position + 1;
        more = *in->at != '\0' && *in->at != '\n' && *in->at != '#' &&
               !(sample && position > SAMPLE_CELLS);
        in->at += more;
    }
    in->at += strcspn(in->at, "\n");
    in->at += *in->at == '\n';
    in->line++;
    row.written = table->cell_count - row.first;
    table->cell_count = row.first + row.count;
    void *rows = table->rows;
    if (!grow(&rows, &table->row_capacity, table->row_count, sizeof row))
        return false;
    table->rows = rows;
    table->rows[table->row_count] = row;
    table->row_count += row.count > 0;
    in->after_blank = row.count == 0 && (row.written > 0 || in->after_blank);
    return true;
}

/* Cuts the text at this delimiter: all of it, or with `sample` only its first rows. */
static bool cut(cutter *in, char delimiter, bool sample) {
    grid *table = in->table;
    table->delimiter = delimiter;
    table->cell_count = table->row_count = table->cells_with_units = 0;
    while (*in->at &&
           !(sample && (table->row_count >= SAMPLE_ROWS || table->cell_count >= SAMPLE_CELLS)))
        if (!read_row(in, sample))
            return false;
    return true;
}

/* Whether a cell is a date or a clock time, such as "13 Jan 2026 06:00", which blanks would cut
 * into numbers. One that another delimiter would cut does not count. */
static bool is_date_or_clock(cell c) {
    ss_time_kind kind = SS_TIME_CLOCK;
    for (size_t i = 0; i < c.length; i++)
        if (strchr(";\t|", c.text[i]))
            return false;
    return grid_time(c, &kind) && kind != SS_TIME_ELAPSED;
}

/* Twice the digits in numbers and in a series' dates, less a little for gaps between them, which
 * tabs used to line columns up would leave. "1,5" alone on its line is two cells unless the comma
 * is known to be decimal. */
static double merit(const grid *table, expectation expect) {
    decimal_mark decimal = expect.decimal;
    bool reads_units = expect.series || expect.row_each;
    double digits = 0;
    bool gaps = false;
    for (size_t r = 0; r < table->row_count; r++) {
        const cell *cells = grid_cells(table, r);
        bool alone = table->rows[r].count == 1 && decimal != DECIMAL_COMMA &&
                     cells->text[cells->length] != ';' && cells->text[cells->length] != '"';
        for (size_t c = 0; c < table->rows[r].count; c++) {
            gaps |= c > 0 && cells[c].length == 0 && cells[c - 1].numeric;
            cell number = cells[c].numeric || !reads_units ? cells[c] : cell_units_number(cells[c]);
            if (expect.series && !number.numeric && is_date_or_clock(cells[c]))
                number = cells[c];
            else if (!number.numeric ||
                     (alone && cells[c].numeric && memchr(number.text, ',', number.length)) ||
                     (table->rows[r].count == 1 && memchr(number.text, ' ', number.length)))
                continue;
            for (size_t i = 0; i < number.length; i++)
                digits += text_is_digit(number.text[i]);
        }
    }
    return 2 * digits - (gaps && table->delimiter == '\t');
}

static bool is_even(const grid *table) {
    for (size_t r = 0; r < table->row_count; r++)
        if (table->rows[r].count < 2 || table->rows[r].count != table->rows[0].count)
            return false;
    return true;
}

/* Whether a table that was cut at blanks has names which another delimiter would have parted. */
static bool splits_names(const grid *table, char other) {
    for (size_t i = 0; i < table->cell_count; i++)
        if (!table->cells[i].numeric && *table->cells[i].text != '{' &&
            *table->cells[i].text != '(' &&
            (other == '\t' || memchr(table->cells[i].text, other, table->cells[i].length)))
            return true;
    return !is_even(table);
}

bool delimited_cut(const source *file, expectation expect, grid *out) {
    decimal_mark decimal = expect.decimal;
    *out = (grid){.brackets = expect.graph};
    cutter start = {file->bytes, 1, out, false};
    char best = ',';
    if (expect.delimiter) {
        best = expect.delimiter;
    } else if (strncasecmp(start.at, "sep=", 4) == 0 && start.at[4] && start.at[5] == '\n') {
        best = start.at[4]; /* Excel's own way to name it */
        start = (cutter){start.at + 6, 2, out, false};
    } else {
        double top = -2;
        bool even = false;
        for (const char *delimiter = ";\t,| "; *delimiter; delimiter++) {
            cutter trial = start;
            if (*delimiter != ' ' && !strchr(start.at, *delimiter))
                continue;
            double score = cut(&trial, *delimiter, true) ? merit(out, expect) : -1;
            score -= *delimiter == ',' && decimal == DECIMAL_COMMA;
            /* Among names, digits say little, so a delimiter that parts the rows evenly comes
             * before blanks. */
            if (expect.graph && *delimiter == ' ' && even && splits_names(out, best))
                continue;
            if (score > top) {
                even = is_even(out);
                top = score;
                best = *delimiter;
            }
        }
    }
    if (cut(&start, best, false))
        return true;
    if (out->cell_count < MATRIX_MOST_ENTRIES)
        return source_no_memory(file);
    return source_fail(file, start.line, "the table is too large: the limit is %d cells",
                       MATRIX_MOST_ENTRIES);
}
