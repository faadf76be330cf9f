/* It goes by all the numbers together, since one cell can settle what another leaves open. */
#include "decimal_mark.h"

#include <string.h>

/* A column of decimal commas reads as two columns of whole numbers. That is taken to be what it is,
 * unless a "fraction" starts with a zero or the header has a single name. */
static bool check_split_column(const number_table *in) {
    size_t suspect = in->where.rows;
    if (in->table->delimiter != ',' || in->where.columns != 2)
        return true;
    for (size_t row = 0; row < in->where.rows; row++) {
        cell whole = layout_cell(in->table, &in->where, row, 0);
        cell fraction = layout_cell(in->table, &in->where, row, 1);
        if (whole.text + whole.length + 1 != fraction.text ||
            !text_is_digit(whole.text[whole.length - 1]) || !text_is_digit(fraction.text[0]) ||
            memchr(whole.text, '.', whole.length) || memchr(fraction.text, '.', fraction.length))
            return true;
        if (fraction.length > 1 && (fraction.text[0] == '0' || strncmp(whole.text, "-0,", 3) == 0))
            suspect = row;
    }
    return suspect == in->where.rows ||
           source_fail(in->file, layout_line(in, suspect),
                       "this is either two whole numbers or one with a decimal comma; say which "
                       "with --decimal point or --decimal comma");
}

/* Every point could group thousands. Beside whole numbers, "1.500" is then more likely 1500, since
 * a program that writes 1.5 with its zeros would give them theirs too. */
static bool check_thousands(const number_table *in) {
    size_t padded = 0; /* a line with such zeros */
    size_t pointed = 0;
    size_t most_digits = 0; /* of a whole number */
    for (size_t row = 0; row < in->where.rows; row++) {
        for (size_t column = 0; column < in->where.columns; column++) {
            cell c = layout_cell(in->table, &in->where, row, column);
            size_t digits = c.length - (*c.text == '-');
            if (memchr(c.text, '.', c.length)) {
                pointed = layout_line(in, row);
                padded = c.text[c.length - 1] == '0' ? pointed : padded;
            } else if (text_is_digit(c.text[c.length - 1]) && c.text[c.length - digits] != '0' &&
                       digits > most_digits) {
                most_digits = digits;
            }
        }
    }
    static const char advice[] =
        "say which mark is decimal with --decimal point or --decimal comma";
    bool by_semicolons = in->table->delimiter == ';';
    if (most_digits == 3 && (padded || by_semicolons))
        return source_fail(
            in->file, pointed,
            "a point here is ambiguous: beside the whole numbers it may group thousands; %s",
            advice);
    if (most_digits == 3 || (padded && (most_digits == 2 || by_semicolons)))
        source_doubt(in->file, pointed,
                     "a point here is read as decimal, but could group thousands; %s", advice);
    return true;
}

/* A cell that reads with only one mark shows which it is. Where none does, a point is decimal, and
 * so is a comma between semicolons; "1,234" anywhere else could be either. */
static bool find_mark(const number_table *in, char *mark) {
    size_t witness[2] = {0, 0}; /* a line that needs the point, and one that needs the comma */
    size_t open[2] = {0, 0};    /* a line with a point, or a comma, that could go either way */
    for (size_t row = 0; row < in->where.rows; row++) {
        for (size_t column = 0; column < in->where.columns; column++) {
            cell c = layout_cell(in->table, &in->where, row, column);
            double value = 0;
            bool comma = memchr(c.text, ',', c.length) != NULL;
            if (!comma && (witness[0] || !memchr(c.text, '.', c.length)))
                continue;
            bool as_point = text_number(c.text, c.length, '.', &value) != NUMBER_NONE;
            bool as_comma = text_number(c.text, c.length, ',', &value) != NUMBER_NONE;
            size_t *note = as_point != as_comma ? &witness[as_comma] : &open[comma];
            *note = *note ? *note : layout_line(in, row);
        }
    }
    *mark = witness[1] || (open[1] && !witness[0] && in->table->delimiter == ';') ? ',' : '.';
    if (witness[0] && witness[1])
        return source_fail(
            in->file, witness[0] > witness[1] ? witness[0] : witness[1],
            "the decimal marks are mixed: line %zu has a point, and line %zu a comma", witness[0],
            witness[1]);
    if (*mark == '.' && open[0] && !witness[0] && !check_thousands(in))
        return false;
    size_t doubt = *mark == ',' ? open[0] : open[1];
    if (*mark != ',' && in->table->delimiter == ',' && witness[0])
        doubt = 0;
    return doubt == 0 ||
           source_fail(in->file, doubt,
                       "a %s here is ambiguous: it may be a decimal mark or group thousands; say "
                       "which mark is decimal with --decimal point or --decimal comma",
                       *mark == ',' ? "point" : "comma");
}

bool decimal_mark_find(const number_table *in, char *mark) {
    return check_split_column(in) && find_mark(in, mark);
}
