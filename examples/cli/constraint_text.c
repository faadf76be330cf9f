/* Names may hold spaces and dashes, so each term takes the longest name that is followed by a sign
 * or the end. */
#include "constraint_text.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "read/text.h"

enum { MOST_SIDES = 3 };

typedef struct parsing {
    const session *run;
    const source *file;
    const char *text, *at;
} parsing;

/* One side of a comparison. */
typedef struct side {
    const char *text; /* where it begins */
    double constant;
    bool has_names, is_absolute;
} side;

/* A state, an output or an actuator. */
typedef struct quantity {
    const name_list *list;
    size_t place, length;
} quantity;

static void skip_spaces(parsing *in) {
    in->at += strspn(in->at, " ");
}

static bool takes(parsing *in, const char *sign) {
    skip_spaces(in);
    if (strncmp(in->at, sign, strlen(sign)) != 0)
        return false;
    in->at += strlen(sign);
    return true;
}

static bool ends_term(const char *text) {
    return strchr("+-<>=|~", text[strspn(text, " ")]) != NULL;
}

/* Its length, or 0 if the text does not begin with one. */
static size_t number_at(const char *text, double *value) {
    char *end = NULL;
    *value = text_is_digit(*text) || *text == '.' ? strtod(text, &end) : 0;
    return end && isfinite(*value) ? (size_t)(end - text) : 0;
}

/* A name that is itself a number must be in single quotes. A state goes before an output of the
 * same name. */
static bool find_name(parsing *in, quantity *found) {
    const name_list *lists[] = {&in->run->states, &in->run->outputs, &in->run->drives};
    size_t quotes = *in->at == '\'';
    bool is_twice = false;
    *found = (quantity){0};
    for (size_t l = 0; l < sizeof lists / sizeof(void *); l++) {
        for (size_t i = 0; i < lists[l]->count; i++) {
            char spare[NAMES_NUMBERED_SIZE];
            const char *name = names_get(lists[l], i, spare);
            size_t length = strlen(name) + 2 * quotes;
            if (strncmp(in->at + quotes, name, strlen(name)) != 0 ||
                (quotes && in->at[length - 1] != '\'') || !ends_term(in->at + length) ||
                length < found->length)
                continue;
            is_twice = length == found->length &&
                       (lists[l] != &in->run->outputs || found->list == lists[l]);
            *found = length > found->length ? (quantity){lists[l], i, length} : *found;
        }
    }
    if (is_twice)
        return source_fail(
            in->file, 0,
            "\"%.*s\" names more than one state, output or actuator; give them names of their "
            "own, or use --constraint-states and --constraint-inputs",
            (int)found->length, in->at);
    char spare[2][NAMES_NUMBERED_SIZE];
    return found->list ||
           source_fail(in->file, 0,
                       "in \"%s\", \"%.*s\" is not the name of a state, an output or an actuator, "
                       "such as %s or %s",
                       in->text, (int)text_stem(in->at, strlen(in->at), "+<>=|~"), in->at,
                       names_get(lists[0], 0, spare[0]), names_get(lists[2], 0, spare[1]));
}

static void add_quantity(const session *run, quantity found, double factor, constraint_row *row) {
    if (found.list == &run->drives)
        row->on_inputs[found.place] += factor;
    else if (found.list == &run->states)
        row->on_state[found.place] += factor;
    for (size_t e = 0; found.list == &run->outputs && e < run->c.count; e++)
        if (run->c.entries[e].row == found.place)
            row->on_state[run->c.entries[e].column] += factor * run->c.entries[e].value;
}

/* Reads a sum of terms, and adds `factor` times its names to the row. */
static bool read_side(parsing *in, double factor, constraint_row *row, side *out) {
    *out = (side){.text = in->at, .is_absolute = takes(in, "|")};
    for (bool first = true;; first = false) {
        double sign = takes(in, "-") ? -1 : 1;
        double number = 0;
        quantity found;
        if (sign > 0 && !takes(in, "+") && !first)
            break;
        skip_spaces(in);
        size_t length = number_at(in->at, &number);
        if (length > 0 && ends_term(in->at + length)) {
            out->constant += sign * number;
            in->at += length;
            continue;
        }
        if (length > 0 && in->at[length + strspn(in->at + length, " ")] == '*') {
            sign *= number;
            in->at = strchr(in->at, '*') + 1;
            skip_spaces(in);
        }
        if (!find_name(in, &found))
            return false;
        add_quantity(in->run, found, factor * sign, row);
        out->has_names = true;
        in->at += found.length;
    }
    return !out->is_absolute || takes(in, "|") ||
           source_fail(in->file, 0, "\"%s\" lacks its closing |", in->text);
}

/* -1 for <=, 1 for >= and 0 for =. NaN if there is none. */
static double read_comparison(parsing *in) {
    if (takes(in, "<=") || takes(in, "<"))
        return -1;
    if (takes(in, ">=") || takes(in, ">"))
        return 1;
    return takes(in, "==") || takes(in, "=") ? 0 : NAN;
}

/* Narrows the row by "its sum, compared with this end". */
static void narrow(constraint_row *row, double comparison, double end) {
    if (comparison <= 0)
        row->upper = fmin(row->upper, end);
    if (comparison >= 0)
        row->lower = fmax(row->lower, end);
}

/* The sum is the first side that has names, less any later one. */
static bool settle(parsing *in, const side *sides, const double *comparisons, size_t count,
                   constraint_row *row) {
    size_t own = count == MOST_SIDES || !sides[0].has_names;
    side again;
    bool is_sound = count > 1 && sides[own].has_names && !sides[!own].is_absolute &&
                    (count < MOST_SIDES ||
                     (!sides[0].has_names && !sides[2].has_names && !sides[1].is_absolute));
    if (is_sound && sides[own].is_absolute)
        is_sound = !sides[!own].has_names && *comparisons == (own ? 1 : -1);
    if (!is_sound)
        return source_fail(
            in->file, 0,
            "\"%s\" is not like a<=1, 0<=a+2*b<=1, a>=b or |a-b|<=1, with ~WEIGHT after a soft one",
            in->text);
    for (size_t i = 0; i < count; i++) {
        in->at = sides[i].text;
        (void)read_side(in, i == own ? 1 : -1, row, &again);
        if (i != own)
            narrow(row, i < own ? -comparisons[i] : comparisons[own],
                   sides[i].constant - sides[own].constant);
    }
    if (sides[own].is_absolute)
        narrow(row, 1, -sides[!own].constant - sides[own].constant);
    return true;
}

bool constraint_text_read(const session *run, const source *file, const char *text,
                          constraint_row *row, size_t *name) {
    parsing in = {run, file, text, text};
    side sides[MOST_SIDES];
    double comparisons[MOST_SIDES];
    size_t count = 0;
    *name = text[strcspn(text, ":<>=")] == ':' ? strcspn(text, ":") : 0;
    in.at += *name + (*name > 0);
    do {
        if (!read_side(&in, 0, row, &sides[count]))
            return false;
        comparisons[count] = read_comparison(&in);
    } while (!isnan(comparisons[count++]) && count < MOST_SIDES);
    if (takes(&in, "~")) {
        skip_spaces(&in);
        in.at += number_at(in.at, &row->weight);
    }
    skip_spaces(&in);
    bool is_whole = !*in.at && isnan(comparisons[count - 1]) && row->weight > 0;
    return settle(&in, sides, comparisons, is_whole ? count : 1, row);
}

bool constraint_text_add(const session *run, const source *file, const char *text, double factor,
                         constraint_row *row) {
    parsing in = {run, file, text, text};
    side sum;
    if (!read_side(&in, factor, row, &sum))
        return false;
    return (!*in.at && sum.has_names && !sum.is_absolute && sum.constant == 0) ||
           source_fail(file, 0, "\"%s\" is not a name, or a sum such as a-2*b", text);
}
