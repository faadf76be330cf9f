/* A footer's label is unlike those above it, and each of its cells is the sum, the mean, the least
 * or the greatest of its column, to the digits that it is written with. */
#include "footer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FOOTERS = 5 };

/* Half a unit in the last place that is written. */
static double rounding_of(cell c) {
    size_t decimals = 0;
    while (decimals < c.length && text_is_digit(c.text[c.length - 1 - decimals]))
        decimals++;
    bool has_fraction = decimals < c.length && strchr(".,", c.text[c.length - 1 - decimals]);
    return has_fraction ? 0.5 * pow(10, -(double)decimals) : 0.5;
}

typedef enum summary { NO_SUMMARY, EXTREME, SUM_OR_MEAN } summary;

/* What a row is to the first `body` rows. Rounding counts only where it is small beside the
 * column's spread. */
static summary summary_of(const grid *table, const layout *where, const matrix *m, size_t body,
                          size_t row) {
    bool all_sums_or_means = true;
    for (size_t column = 0; column < m->columns; column++) {
        double sum = 0;
        double least = INFINITY;
        double most = -INFINITY;
        for (size_t r = 0; r < body; r++) {
            sum += m->values[r * m->columns + column];
            least = fmin(least, m->values[r * m->columns + column]);
            most = fmax(most, m->values[r * m->columns + column]);
        }
        double value = m->values[row * m->columns + column];
        double slack =
            fmin(rounding_of(layout_cell(table, where, row, column)), (most - least) / 4) +
            1e-9 * fabs(value);
        bool is_sum_or_mean =
            fabs(value - sum) <= slack || fabs(value - sum / (double)body) <= slack;
        if (!is_sum_or_mean && value != least && value != most)
            return NO_SUMMARY;
        all_sums_or_means &= is_sum_or_mean;
    }
    return all_sums_or_means ? SUM_OR_MEAN : EXTREME;
}

static bool has_digit(const char *label) {
    return strpbrk(label, "0123456789") != NULL;
}

/* Whether two labels are of one series, as "day 3" and "day 4" are. */
static bool are_alike(const char *label, const char *other) {
    return strcmp(label, other) == 0 || (has_digit(label) && has_digit(other));
}

/* Whether every row after the first `body` sums those up, and at least one by a sum or a mean. */
static bool are_footers(const grid *table, const layout *where, const matrix *m, size_t body) {
    bool any_sum_or_mean = false;
    for (size_t row = body; row < m->rows; row++) {
        summary found = summary_of(table, where, m, body, row);
        if (found == NO_SUMMARY || are_alike(m->row_labels[row], m->row_labels[body - 1]))
            return false;
        any_sum_or_mean |= found == SUM_OR_MEAN;
    }
    return any_sum_or_mean;
}

/* The rows that are left without the footer. Under times, any label that is no time begins it. */
static size_t rows_of_body(const grid *table, const layout *where, const matrix *m) {
    size_t body = m->rows;
    while (m->timed && body > 1 && m->rows - body < MOST_FOOTERS &&
           !has_digit(m->row_labels[body - 1]))
        body--;
    for (size_t count = MOST_FOOTERS; !m->timed && count > 0 && body == m->rows; count--)
        if (m->rows >= count + 2 && are_footers(table, where, m, m->rows - count))
            body = m->rows - count;
    return body;
}

static bool last_row_differs(const matrix *m) {
    const double *last = m->values + (m->rows - 1) * m->columns;
    return memcmp(last, last - m->columns, m->columns * sizeof *last) != 0;
}

void footer_drop(const source *file, const grid *table, layout *where, matrix *m) {
    size_t last_line = table->rows[where->first + m->rows - 1].line;
    if (!m->row_labels) {
        if (m->rows > 3 && last_row_differs(m) &&
            summary_of(table, where, m, m->rows - 1, m->rows - 1) == SUM_OR_MEAN)
            source_doubt(file, last_line,
                         "the last row is read as data, but is the sum or the mean of the others; "
                         "delete it if it is a footer");
        return;
    }
    size_t body = rows_of_body(table, where, m);
    if (body < m->rows && !has_digit(m->row_labels[body - 1]) && *m->row_labels[body])
        source_doubt(file, last_line,
                     "\"%.40s\" is passed over as a footer, since it sums up the rows above; "
                     "number the rows if it is data",
                     m->row_labels[body]);
    else if (body < m->rows && summary_of(table, where, m, body, body) == NO_SUMMARY)
        source_doubt(
            file, last_line,
            "\"%.40s\" is passed over, since it is no time; give the row one if it is data",
            m->row_labels[body]);
    while (m->rows > body)
        free(m->row_labels[--m->rows]);
    where->rows = body;
}
