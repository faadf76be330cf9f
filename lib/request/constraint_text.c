/* Names may hold spaces and dashes, so each term takes the longest name that is followed by a sign
 * or the end. */
#include "request/constraint_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SIDES = 3, NUMBER_SIZE = 64 };

/* The kinds of thing that have names, in the order of the labels. */
enum { STATE, ACTUATOR, OUTPUT, KINDS };

/* A row has these after the weights on the states and on the inputs. */
enum { LOWER, UPPER, WEIGHT };

/* The state of the parser. */
typedef struct parsing {
    context *ctx;
    const plant *system;       /* the plant */
    const char *const *labels; /* the names that a term may use */
    size_t counts[KINDS];      /* how many there are of each kind */
    const char *text, *at;     /* all of it, and what is still to be read */
    double *row, *ends;        /* the result, and its last three values */
    double *output_row;        /* room for a row of C */
} parsing;

/* One side of a comparison. */
typedef struct side {
    const char *text;            /* where it begins */
    double constant;             /* the sum of its plain numbers */
    bool has_names, is_absolute; /* it names a quantity; it is between bars */
} side;

/* A state, an output or an actuator that the text names. */
typedef struct quantity {
    size_t kind, place; /* whether it is a state, an input or an output, and which */
    size_t length;      /* of its name in the text */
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

/* Returns its length, or 0 if the text does not begin with a number. strtod() would want the
 * host's decimal mark, so it is given the digits without their point. */
static size_t number_at(const char *text, double *value) {
    static const char DIGITS[] = "0123456789";
    char plain[2 * NUMBER_SIZE];
    size_t whole = strspn(text, DIGITS);
    const char *fraction = text + whole + (text[whole] == '.');
    size_t decimals = strspn(fraction, DIGITS);
    const char *end = fraction + decimals;
    long exponent = 0;
    if (whole + decimals == 0 || whole + decimals > NUMBER_SIZE)
        return 0;
    if ((*end == 'e' || *end == 'E') &&
        strspn(end + 1 + (end[1] == '-' || end[1] == '+'), DIGITS) > 0) {
        char *after = NULL;
        exponent = strtol(end + 1, &after, 10);
        end = after;
    }
    (void)snprintf(plain, sizeof plain, "%.*s%.*se%.0f", (int)whole, text, (int)decimals, fraction,
                   (double)exponent - (double)decimals);
    *value = strtod(plain, NULL);
    return isfinite(*value) ? (size_t)(end - text) : 0;
}

static const char *name_of(const parsing *in, size_t kind, size_t place, char spare[NUMBER_SIZE]) {
    size_t label = place;
    for (size_t before = 0; before < kind; before++)
        label += in->counts[before];
    if (in->labels && in->labels[label] && *in->labels[label])
        return in->labels[label];
    (void)snprintf(spare, NUMBER_SIZE, "%c%zu", "xuy"[kind], place);
    return spare;
}

/* tolower() would go by the host's locale. */
static int lower_case(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static bool begins_with(const char *text, const char *name, bool any_case) {
    while (*name && (any_case ? lower_case(*text) == lower_case(*name) : *text == *name))
        text++, name++;
    return !*name;
}

/* The length of this name if it is the next term, and otherwise 0. A name that is itself a number
 * must be in single quotes. */
static size_t match_name(const char *at, const char *name, bool any_case) {
    size_t quotes = *at == '\'';
    size_t length = strlen(name) + 2 * quotes;
    bool matches = begins_with(at + quotes, name, any_case) &&
                   (!quotes || at[length - 1] == '\'') && ends_term(at + length);
    return matches ? length : 0;
}

/* Finds the longest name that is the next term, and returns whether two things have it. An output
 * may have the name of a state, which then goes first. */
static bool find_longest(const parsing *in, bool any_case, quantity *found) {
    char spare[NUMBER_SIZE];
    bool is_twice = false;
    *found = (quantity){0};
    for (size_t kind = 0; kind < KINDS; kind++) {
        for (size_t i = 0; i < in->counts[kind]; i++) {
            size_t length = match_name(in->at, name_of(in, kind, i, spare), any_case);
            if (length > found->length) {
                *found = (quantity){kind, i, length};
                is_twice = false;
            } else if (length > 0 && length == found->length) {
                is_twice |= kind != OUTPUT || found->kind != STATE;
            }
        }
    }
    return is_twice;
}

/* A name as it is written comes before one in another letter case. */
static ss_status find_name(parsing *in, quantity *found) {
    char spare[2][NUMBER_SIZE];
    bool is_twice = find_longest(in, false, found);
    if (found->length == 0)
        is_twice = find_longest(in, true, found);
    if (is_twice)
        return FAIL(in->ctx, SS_ERROR_ARGUMENT,
                    "\"%.*s\" names more than one state, output or actuator; give them names of "
                    "their own, or give the constraint as rows of numbers",
                    (int)found->length, in->at);
    if (found->length > 0)
        return SS_OK;
    size_t unknown = strcspn(in->at, "+<>=|~");
    while (unknown > 0 && in->at[unknown - 1] == ' ')
        unknown--;
    return FAIL(in->ctx, SS_ERROR_ARGUMENT,
                "in \"%.200s\", \"%.*s\" is not the name of a state, an output or an actuator, "
                "such as %.50s or %.50s",
                in->text, (int)size_min(unknown, 100), in->at, name_of(in, STATE, 0, spare[0]),
                name_of(in, ACTUATOR, 0, spare[1]));
}

static void add_quantity(parsing *in, quantity found, double factor) {
    if (found.kind != OUTPUT) {
        in->row[(found.kind == ACTUATOR ? in->counts[STATE] : 0) + found.place] += factor;
        return;
    }
    plant_output_row(in->system, found.place, in->output_row);
    for (size_t i = 0; i < in->counts[STATE]; i++)
        in->row[i] += factor * in->output_row[i];
}

/* Reads a sum of terms, and adds `factor` times its names to the row. */
static ss_status read_side(parsing *in, double factor, side *out) {
    *out = (side){.text = in->at};
    out->is_absolute = takes(in, "|");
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
        TRY(find_name(in, &found));
        add_quantity(in, found, factor * sign);
        out->has_names = true;
        in->at += found.length;
    }
    if (out->is_absolute && !takes(in, "|"))
        return FAIL(in->ctx, SS_ERROR_ARGUMENT, "\"%.200s\" lacks its closing |", in->text);
    return SS_OK;
}

/* -1 for <=, 1 for >= and 0 for =. NaN if there is none. */
static double read_comparison(parsing *in) {
    if (takes(in, "<=") || takes(in, "<"))
        return -1;
    if (takes(in, ">=") || takes(in, ">"))
        return 1;
    return takes(in, "==") || takes(in, "=") ? 0 : NAN;
}

/* Narrows the row's ends by "its sum, compared with this end". */
static void narrow(double *ends, double comparison, double end) {
    if (comparison <= 0)
        ends[UPPER] = fmin(ends[UPPER], end);
    if (comparison >= 0)
        ends[LOWER] = fmax(ends[LOWER], end);
}

/* Whether the sides make one row, whose sum is side `own`. An absolute value can only be kept
 * below a number. */
static bool is_one_row(const side *sides, const double *comparisons, size_t count, size_t own) {
    if (count < 2 || !sides[own].has_names || sides[!own].is_absolute)
        return false;
    if (count == MOST_SIDES)
        return !sides[0].has_names && !sides[2].has_names && !sides[1].is_absolute &&
               !sides[2].is_absolute;
    return !sides[own].is_absolute || (!sides[!own].has_names && *comparisons == (own ? 1 : -1));
}

/* The sum is the first side that has names, less any later one. */
static ss_status make_row(parsing *in, const side *sides, const double *comparisons, size_t count) {
    size_t own = count == MOST_SIDES || !sides[0].has_names;
    side again;
    if (!is_one_row(sides, comparisons, count, own))
        return FAIL(in->ctx, SS_ERROR_ARGUMENT,
                    "\"%.200s\" is not like a<=1, 0<=a+2*b<=1, a>=b or |a-b|<=1, with ~WEIGHT "
                    "after a soft one",
                    in->text);
    for (size_t i = 0; i < count; i++) {
        in->at = sides[i].text;
        TRY(read_side(in, i == own ? 1 : -1, &again));
        if (i != own)
            narrow(in->ends, i < own ? -comparisons[i] : comparisons[own],
                   sides[i].constant - sides[own].constant);
    }
    if (sides[own].is_absolute)
        narrow(in->ends, 1, -sides[!own].constant - sides[own].constant);
    if (in->ends[LOWER] > in->ends[UPPER])
        return FAIL(in->ctx, SS_ERROR_ARGUMENT, "the ends of \"%.200s\" cross", in->text);
    return SS_OK;
}

ss_status constraint_text_read(context *ctx, const plant *system, const char *const *labels,
                               const char *text, double *row) {
    size_t n = system->n;
    size_t m = system->m;
    parsing in = {ctx,
                  system,
                  labels,
                  {n, m, system->c ? system->p : 0},
                  text,
                  text,
                  row,
                  row + n + m,
                  TAKE(ctx, double, n)};
    side sides[MOST_SIDES];
    double comparisons[MOST_SIDES];
    size_t count = 0;
    TRY(context_memory(ctx));
    memset(row, 0, (n + m) * sizeof *row);
    in.ends[LOWER] = -INFINITY;
    in.ends[UPPER] = in.ends[WEIGHT] = INFINITY;
    if (text[strcspn(text, ":<>=")] == ':')
        in.at = strchr(text, ':') + 1;
    do {
        TRY(read_side(&in, 0, &sides[count]));
        comparisons[count] = read_comparison(&in);
    } while (!isnan(comparisons[count++]) && count < MOST_SIDES);
    if (takes(&in, "~")) {
        skip_spaces(&in);
        in.ends[WEIGHT] = 0;
        in.at += number_at(in.at, &in.ends[WEIGHT]);
    }
    skip_spaces(&in);
    bool is_whole = !*in.at && isnan(comparisons[count - 1]) && in.ends[WEIGHT] > 0;
    return make_row(&in, sides, comparisons, is_whole ? count : 1);
}
