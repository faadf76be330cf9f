/* Octave's text format, which its save writes by default: each variable is a few "# key: value"
 * lines and then its numbers, or the variables inside it. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats.h"
#include "text.h"

enum { TYPE_SIZE = 48, MOST_NESTING = 64 };

/* A place in the file. */
typedef struct reader {
    const source *file;
    const char *at; /* the next character */
    size_t line;    /* the number of its line */
} reader;

/* The "# key: value" lines before one variable. */
typedef struct header {
    char name[CATALOG_NAME_SIZE], type[TYPE_SIZE]; /* as they are written */
    size_t sizes[3], dimensions; /* `dimensions` is 0 unless there is an ndims line */
    size_t entries;              /* of a sparse matrix */
    size_t length;               /* the fields of a struct, or the characters of a string */
    size_t strings;              /* the rows of a text */
    bool by_row;                 /* of a permutation */
} header;

static void next_line(reader *in) {
    in->at += strcspn(in->at, "\n");
    in->line += *in->at == '\n';
    in->at += *in->at == '\n';
}

/* What follows "# key:" at the start of this line, or NULL. */
static const char *value_of(const char *at, const char *key) {
    if (*at != '#' && *at != '%')
        return NULL;
    at += 1 + strspn(at + 1, " ");
    size_t length = strlen(key);
    return strncmp(at, key, length) == 0 && at[length] == ':'
               ? at + length + 1 + strspn(at + length + 1, " ")
               : NULL;
}

static int trimmed_length(const char *text) {
    size_t length = strcspn(text, "\n");
    while (length > 0 && text_is_space(text[length - 1]))
        length--;
    return (int)length;
}

static bool find_name(reader *in) {
    while (*in->at && !value_of(in->at, "name"))
        next_line(in);
    return *in->at != '\0';
}

bool octave_matches(const source *file) {
    for (reader in = {file, file->bytes, 1}; *in.at && strchr("#%\n", *in.at);) {
        bool named = value_of(in.at, "name") != NULL;
        next_line(&in);
        if (named && value_of(in.at, "type"))
            return true;
    }
    return false;
}

/* Reads the next number, on this line or a later one. */
static bool read_number(reader *in, double *value) {
    for (; *in->at && strchr(" \t\n", *in->at); in->at++)
        in->line += *in->at == '\n';
    size_t length = strcspn(in->at, " \t\n");
    /* Octave ends every line, so a number at the very end has lost digits. */
    if (!in->at[length] || *in->at == '#')
        return source_fail(in->file, in->line, "a variable is cut short");
    number_kind kind =
        memchr(in->at, ',', length) ? NUMBER_NONE : text_number(in->at, length, '.', value);
    in->at += length;
    return kind == NUMBER_REAL ||
           text_refuse_number(in->file, in->line, in->at - length, length, kind);
}

static bool read_count(reader *in, size_t *count) {
    double value = 0;
    if (!read_number(in, &value))
        return false;
    *count = value >= 0 && value < 1e15 ? (size_t)value : 0;
    return (double)*count == value ||
           source_fail(in->file, in->line, "%g cannot be a size or an index", value);
}

static bool read_dimensions(reader *in, header *out) {
    for (size_t i = 0, size = 0; i < out->dimensions; i++) {
        if (!read_count(in, &size))
            return false;
        out->sizes[i < 3 ? i : 2] = size;
    }
    next_line(in);
    return true;
}

/* Reads the lines that give a variable's name, type and sizes. */
static bool read_header(reader *in, header *out) {
    *out = (header){.sizes = {1, 1, 1}};
    const char *text = value_of(in->at, "name");
    (void)snprintf(out->name, sizeof out->name, "%.*s", trimmed_length(text), text);
    next_line(in);
    if (!(text = value_of(in->at, "type")))
        return source_fail(in->file, in->line, "%s is cut short, or has no type", out->name);
    text += strncmp(text, "global ", 7) == 0 ? 7 : 0;
    (void)snprintf(out->type, sizeof out->type, "%.*s", trimmed_length(text), text);
    const struct {
        const char *key;
        size_t *value;
    } keys[] = {{"rows", &out->sizes[0]},   {"columns", &out->sizes[1]},
                {"size", &out->sizes[0]},   {"nnz", &out->entries},
                {"length", &out->length},   {"elements", &out->strings},
                {"ndims", &out->dimensions}};
    for (next_line(in); (*in->at == '#' || *in->at == '%') && !value_of(in->at, "name");) {
        const char *line = in->at;
        for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
            if ((text = value_of(line, keys[i].key)))
                *keys[i].value = strtoul(text, NULL, 10);
        out->by_row |= (text = value_of(line, "orient")) && *text == 'r';
        next_line(in);
        if (value_of(line, "ndims") && !read_dimensions(in, out))
            return false;
        if (out->strings > 0 && value_of(line, "length"))
            break;
    }
    if (strstr(out->type, "permutation"))
        out->sizes[1] = out->sizes[0];
    return true;
}

/* Reads a sparse, diagonal or permutation matrix as a list of entries. */
static bool read_listed(reader *in, const header *head, matrix *out) {
    bool sparse = strstr(head->type, "sparse") != NULL;
    bool permutation = strstr(head->type, "permutation") != NULL;
    size_t diagonal = head->sizes[0] < head->sizes[1] ? head->sizes[0] : head->sizes[1];
    bool read = matrix_begin_list(in->file, in->line, head->sizes[0], head->sizes[1], out);
    for (size_t e = 0; read && e < (sparse ? head->entries : diagonal); e++) {
        size_t row = e + 1;
        size_t column = e + 1;
        double value = 1;
        if (permutation)
            read = read_count(in, head->by_row ? &column : &row);
        else
            read = (!sparse || (read_count(in, &row) && read_count(in, &column))) &&
                   read_number(in, &value);
        read = read && matrix_add(in->file, in->line, 1, row, column, value, out);
    }
    return read;
}

static bool nearly_equal(double x, double y) {
    return fabs(x - y) < 3 * DBL_EPSILON * fmax(fabs(x), fabs(y));
}

/* Octave counts the limit in if a whole number of steps misses it only by rounding. With a step of
 * 0 it saves the count in the limit's place. */
static double range_count(double base, double limit, double step) {
    if (step == 0)
        return limit;
    double steps = (limit - base) / step;
    bool reaches = nearly_equal(base + round(steps) * step, limit) ||
                   nearly_equal(steps + 1, round(steps) + 1);
    return (reaches && steps >= 0 ? round(steps) : floor(steps)) + 1;
}

/* Reads a range such as 1:5 as a row. */
static bool read_range(reader *in, matrix *out) {
    double ends[3] = {0}; /* the base, the limit and the step */
    for (size_t i = 0; i < 3; i++)
        if (!read_number(in, &ends[i]))
            return false;
    double count = range_count(ends[0], ends[1], ends[2]);
    if (!matrix_allocate(in->file, in->line, 1, count >= 1 && count < 1e15 ? (size_t)count : 0,
                         out))
        return false;
    for (size_t i = 0; i < out->columns; i++) {
        double within = (ends[2] > 0 ? fmin : fmax)(ends[0] + (double)i * ends[2], ends[1]);
        out->values[i] = ends[2] == 0 ? ends[0] : within;
    }
    return true;
}

/* After rows and columns the numbers go row by row, and after ndims column by column. */
static bool read_matrix(reader *in, const header *head, matrix *out) {
    if (strstr(head->type, "complex"))
        return source_fail(in->file, in->line, "%s is complex, and must be real", head->name);
    if (head->dimensions > 3)
        return source_fail(in->file, in->line, "%s has %zu dimensions, and a matrix has two",
                           head->name, head->dimensions);
    if (strstr(head->type, "range"))
        return read_range(in, out);
    if (strstr(head->type, "sparse") || strstr(head->type, "diagonal") ||
        strstr(head->type, "permutation"))
        return read_listed(in, head, out);
    bool read = matrix_allocate_pages(in->file, head->dimensions == 3 ? head->sizes[2] : 0,
                                      head->sizes[0], head->sizes[1], out);
    for (size_t i = 0; read && i < out->rows * out->columns; i++)
        read = read_number(in, head->dimensions ? matrix_cell_by_column(out, i) : &out->values[i]);
    return read;
}

/* Refuses a logical variable that holds other numbers, or numbers beyond a variable's size. */
static bool check_rest(reader *in, const header *head, const matrix *m) {
    const char *next = in->at + strspn(in->at, " \t\n");
    for (size_t i = 0;
         strstr(head->type, "bool") && i < (m->values ? m->rows * m->columns : m->count); i++) {
        double value = m->values ? m->values[i] : m->entries[i].value;
        if (value != 0 && value != 1)
            return source_fail(in->file, in->line, "%s is logical, and holds %g", head->name,
                               value);
    }
    return !*next || *next == '#' || *next == '%' ||
           source_fail(in->file, in->line, "%s has more numbers than its size", head->name);
}

/* A string's characters could look like anything. */
static void skip_strings(reader *in, const header *head) {
    for (size_t i = 0, length = head->length; i < head->strings && *in->at; i++) {
        for (; length > 0 && *in->at && *in->at != '\n'; length--)
            in->at++;
        next_line(in);
        if (i + 1 == head->strings || !value_of(in->at, "length"))
            return;
        length = strtoul(value_of(in->at, "length"), NULL, 10);
        next_line(in);
    }
}

/* How many variables follow that are only what an anonymous function captured. */
static size_t captured_by(reader *in, const header *head) {
    if (strcmp(head->type, "function handle") != 0 || strncmp(in->at, "@<anonymous>", 12) != 0)
        return 0;
    next_line(in);
    next_line(in);
    return value_of(in->at, "length") ? strtoul(value_of(in->at, "length"), NULL, 10) : 0;
}

/* `parent` is NULL inside what is not listed. The fields of a struct array or an object are cells,
 * and one of a single element stands for that element, which `own_name` names. */
/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_NESTING deep */
static bool scan(reader *in, const char *parent, const char *own_name, bool wrapped, size_t depth,
                 catalog *list) {
    header head;
    char name[CATALOG_NAME_SIZE];
    if (!find_name(in) || depth == MOST_NESTING)
        return source_fail(in->file, in->line,
                           "a struct or a cell is cut short, or nested too deep");
    if (!read_header(in, &head))
        return false;
    catalog_join(parent ? parent : "", own_name ? own_name : head.name, name);
    bool cell = strcmp(head.type, "cell") == 0;
    bool array = strcmp(head.type, "struct") == 0 || strcmp(head.type, "class") == 0;
    bool fields = array || strcmp(head.type, "scalar struct") == 0;
    size_t elements = head.sizes[0] * head.sizes[1] * head.sizes[2];
    if ((cell && wrapped && elements == 1) || strcmp(head.type, "lazy_index") == 0)
        return scan(in, parent, own_name ? own_name : head.name, false, depth + 1, list);
    bool numeric = !fields && elements > 0 &&
                   (strstr(head.type, "matrix") || strstr(head.type, "scalar") ||
                    strstr(head.type, "range") || strcmp(head.type, "bool") == 0);
    size_t columns = strstr(head.type, "range") ? 0 : head.sizes[1];
    variable_kind kind = numeric ? VARIABLE_MATRIX : VARIABLE_OTHER;
    if (parent &&
        catalog_offer(list, name, fields ? VARIABLE_STRUCT : kind, head.sizes[0], columns) &&
        numeric)
        return read_matrix(in, &head, list->out) && check_rest(in, &head, list->out);
    skip_strings(in, &head);
    size_t inside = head.length;
    if (!fields)
        inside = cell ? elements : captured_by(in, &head);
    for (size_t i = 0; i < inside; i++)
        if (!scan(in, fields && parent ? name : NULL, NULL, array, depth + 1, list))
            return false;
    return true;
}

bool octave_scan(const source *file, catalog *list) {
    for (reader in = {file, file->bytes, 1}; find_name(&in);)
        if (!scan(&in, "", NULL, false, 0, list))
            return false;
    return true;
}
