/* Matrix Market files: array or coordinate; real, integer or pattern; general, symmetric or skew.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "formats.h"
#include "text.h"

enum { MOST_WORDS = 6, BANNER_REACH = 4096 };

/* A word within the file's text. */
typedef struct word {
    const char *text; /* it does not end in a NUL */
    size_t length;    /* it does not end in a NUL */
} word;

/* The state of the reader. */
typedef struct market {
    const source *file;
    const char *at;         /* the next character */
    size_t line;            /* the number of its line */
    word words[MOST_WORDS]; /* of the line that was last read */
    size_t count;           /* of the words on the line, of which the first few are kept */
    bool coordinate;        /* the entries come with their places */
    bool pattern;           /* they have no values, and count as 1 */
    double mirror;          /* 0, or the factor on the entry across the diagonal */
} market;

/* A banner that is near the top but not first still marks the file, which would otherwise be
 * misread as a table. */
static const char *banner_of(const source *file) {
    for (size_t i = 0; i < file->size && i < BANNER_REACH; i++)
        if (strncasecmp(file->bytes + i, "%MatrixMarket", 13) == 0)
            return file->bytes + i;
    return NULL;
}

bool market_matches(const source *file) {
    return banner_of(file) != NULL;
}

/* Splits the next line that has anything on it but a comment. */
static bool next_line(market *in, bool banner) {
    for (in->count = 0; in->count == 0 && *in->at;) {
        in->line++;
        for (in->at += strspn(in->at, " \t"); *in->at && *in->at != '\n';) {
            bool comment = *in->at == '%' && !(banner && in->count == 0);
            size_t length = strcspn(in->at, comment ? "\n" : " \t\n");
            if (!comment && in->count++ < MOST_WORDS)
                in->words[in->count - 1] = (word){in->at, length};
            in->at += length;
            in->at += strspn(in->at, " \t");
        }
        in->at += *in->at == '\n';
    }
    return in->count > 0;
}

static bool is(word w, const char *name) {
    return w.length == strlen(name) && strncasecmp(w.text, name, w.length) == 0;
}

/* Reads the first line, which gives the form, the field and the symmetry. */
static bool read_banner(market *in) {
    const word *w = in->words;
    if (!next_line(in, true) || in->count < 5 || !is(w[1], "matrix") ||
        !(is(w[2], "array") || is(w[2], "coordinate")))
        return source_fail(in->file, in->line,
                           "the banner must be \"%%%%MatrixMarket matrix\", then array or "
                           "coordinate, the field and the symmetry");
    in->coordinate = is(w[2], "coordinate");
    in->pattern = is(w[3], "pattern");
    if (is(w[3], "complex"))
        return source_fail(in->file, in->line, "the matrix is complex, and must be real");
    if (!is(w[3], "real") && !is(w[3], "double") && !is(w[3], "integer") &&
        !is(w[3], "unsigned-integer") && !(in->pattern && in->coordinate))
        return source_fail(in->file, in->line,
                           "the field must be real, integer or, with coordinates, pattern");
    in->mirror = is(w[4], "general") ? 0 : -1;
    if (is(w[4], "symmetric") || is(w[4], "hermitian"))
        in->mirror = 1;
    if (in->mirror < 0 && !is(w[4], "skew-symmetric"))
        return source_fail(in->file, in->line,
                           "the symmetry must be general, symmetric or skew-symmetric");
    return true;
}

static bool read_real(const market *in, size_t index, double *value) {
    word w = in->words[index];
    number_kind kind =
        memchr(w.text, ',', w.length) ? NUMBER_NONE : text_number(w.text, w.length, '.', value);
    return kind == NUMBER_REAL || text_refuse_number(in->file, in->line, w.text, w.length, kind);
}

static bool read_count(const market *in, size_t index, size_t *count) {
    double value = 0;
    if (!read_real(in, index, &value))
        return false;
    if (value < 0 || value != floor(value) || value > 1e15)
        return source_fail(in->file, in->line, "%g cannot be a size or an index", value);
    *count = (size_t)value;
    return true;
}

static bool next_entry(market *in, size_t done, size_t promised) {
    size_t wanted = 1;
    if (in->coordinate)
        wanted = in->pattern ? 2 : 3;
    if (!next_line(in, false))
        return source_fail(in->file, in->line, "the file ends after %zu of its %zu entries", done,
                           promised);
    return in->count == wanted ||
           source_fail(in->file, in->line, "an entry has %zu fields here, and should have %zu",
                       in->count, wanted);
}

/* Reads a dense matrix, column by column. A symmetric one lists only its lower triangle. */
static bool read_array(market *in, matrix *out) {
    size_t n = out->rows;
    size_t triangle = n * (in->mirror > 0 ? n + 1 : n - 1) / 2;
    size_t promised = in->mirror == 0 ? n * out->columns : triangle;
    for (size_t j = 0, done = 0; j < out->columns; j++) {
        size_t first_listed = in->mirror > 0 ? j : j + 1;
        for (size_t i = in->mirror == 0 ? 0 : first_listed; i < n; i++) {
            double *entry = &out->values[i * out->columns + j];
            if (!next_entry(in, done++, promised) || !read_real(in, 0, entry))
                return false;
            if (in->mirror != 0)
                out->values[j * n + i] = in->mirror * *entry;
        }
    }
    return true;
}

/* Adds the entry on the current line. */
static bool read_coordinate(const market *in, matrix *out) {
    size_t i = 0;
    size_t j = 0;
    double value = 1;
    if (!read_count(in, 0, &i) || !read_count(in, 1, &j) ||
        (!in->pattern && !read_real(in, 2, &value)))
        return false;
    if (in->mirror < 0 && i == j && value != 0)
        return source_fail(in->file, in->line,
                           "entry (%zu, %zu) is on the diagonal, which is zero in a skew-symmetric "
                           "matrix; call the matrix general",
                           i, j);
    return matrix_add(in->file, in->line, 1, i, j, value, out);
}

/* A value on both sides of a symmetric matrix may mean either that value or the sum. */
static bool read_coordinates(market *in, size_t promised, matrix *out) {
    matrix_entry clash = {0};
    for (size_t done = 0; done < promised; done++)
        if (!next_entry(in, done, promised) || !read_coordinate(in, out))
            return false;
    if (in->mirror != 0 && !matrix_mirror(in->file, in->mirror, in->pattern, out, &clash))
        return false;
    return clash.value == 0 ||
           source_fail(in->file, 0,
                       "entry (%u, %u) is given on both sides of the diagonal, which is "
                       "ambiguous; keep one triangle, or call the matrix general",
                       clash.row + 1, clash.column + 1);
}

bool market_parse(const source *file, matrix *out) {
    market in = {.file = file};
    size_t rows = 0;
    size_t columns = 0;
    size_t promised = 0;
    in.at = banner_of(file);
    for (const char *at = file->bytes; at < in.at; at++)
        in.line += *at == '\n';
    if (!read_banner(&in))
        return false;
    if (!next_line(&in, false) || in.count != (in.coordinate ? 3U : 2U))
        return source_fail(file, in.line, "the size line must give the rows%s",
                           in.coordinate ? ", the columns and the entries" : " and the columns");
    if (!read_count(&in, 0, &rows) || !read_count(&in, 1, &columns) ||
        (in.coordinate && !read_count(&in, 2, &promised)))
        return false;
    if (in.mirror != 0 && rows != columns)
        return source_fail(file, in.line, "a symmetric matrix cannot be %zu by %zu", rows, columns);
    if (!(in.coordinate ? matrix_begin_list(file, in.line, rows, columns, out)
                        : matrix_allocate(file, in.line, rows, columns, out)) ||
        !(in.coordinate ? read_coordinates(&in, promised, out) : read_array(&in, out)))
        return false;
    return !next_line(&in, false) ||
           source_fail(file, in.line, "there are more entries than the size line gives");
}
