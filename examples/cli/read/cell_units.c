/* A unit follows its number, and only a currency may come first. */
#include "cell_units.h"

#include <string.h>

#include "annotations.h"

enum { LONGEST_UNIT = 12 };

static size_t currency_at(const char *text) {
    for (const char *const *sign = WORDS("€", "$", "£", "¥"); *sign; sign++)
        if (strncmp(text, *sign, strlen(*sign)) == 0)
            return strlen(*sign);
    return 0;
}

/* Cuts a cell into its number and its unit. False if it is not those two. */
static bool split(cell c, cell *number, cell *unit) {
    size_t sign = c.length > 0 ? currency_at(c.text) : 0;
    size_t first = sign + strspn(c.text + sign, " ");
    size_t end = first + strspn(c.text + first, "+-0123456789.,'");
    double value = 0;
    if (c.numeric || end == first || end > c.length || (sign > 0) != (end == c.length))
        return false;
    size_t rest = end + strspn(c.text + end, " ");
    *number = (cell){c.text + first, (uint32_t)(end - first), true};
    *unit = sign > 0 ? (cell){c.text, (uint32_t)sign, false}
                     : (cell){c.text + rest, (uint32_t)(c.length - rest), false};
    bool is_unit = currency_at(unit->text) > 0 ||
                   grid_is_one_of(*unit, WORDS("eur", "usd", "gbp", "chf", "ct")) ||
                   (annotations_is_unit(*unit) && !strchr("-/([", *unit->text));
    return is_unit && unit->length <= LONGEST_UNIT && !memchr(unit->text, ';', unit->length) &&
           !memchr(unit->text, ',', unit->length) &&
           (grid_number(*number, '.', &value) == NUMBER_REAL ||
            grid_number(*number, ',', &value) == NUMBER_REAL);
}

cell cell_units_number(cell c) {
    cell number;
    cell unit;
    return split(c, &number, &unit) ? number : (cell){.text = ""};
}

/* The one unit of a column, or an empty cell. In the first column, "1a" is more likely a name than
 * a current. */
static cell unit_of_column(const grid *table, size_t column) {
    cell found = {.text = ""};
    for (size_t row = 0; row < table->row_count; row++) {
        cell number;
        cell unit;
        if (!split(grid_cell(table, row, column), &number, &unit))
            continue;
        bool is_name = column == 0 && unit.length == 1 &&
                       unit.text == number.text + number.length && *unit.text != '%';
        if (is_name || (found.length > 0 && !grid_same(found, unit)))
            return (cell){.text = ""};
        found = unit;
    }
    return found;
}

void cell_units_strip(const source *file, grid *table, size_t first_column) {
    size_t width = table->cells_with_units > 0 ? table->rows[table->row_count / 2].count : 0;
    for (size_t column = first_column; column < width; column++) {
        cell unit = unit_of_column(table, column);
        if (unit.length == 0)
            continue;
        source_note(file,
                    "the unit %.*s is passed over, and its numbers are taken as they are written",
                    grid_shown(unit), unit.text);
        for (size_t row = 0; row < table->row_count; row++)
            if (cell_units_number(grid_cell(table, row, column)).length > 0)
                table->cells[table->rows[row].first + column] =
                    cell_units_number(grid_cell(table, row, column));
    }
}
