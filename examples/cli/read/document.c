/* Tells a file's format, and hands it to its reader. */
#include "document.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cell_counter.h"
#include "text.h"

enum { MOST_VARIABLES = 100000 };

bool catalog_offer(catalog *list, const char *name, variable_kind kind, size_t rows,
                   size_t columns) {
    variable item = {.kind = kind == VARIABLE_MATRIX && rows == 1 && columns == 1 ? VARIABLE_SCALAR
                                                                                  : kind,
                     .rows = rows,
                     .columns = columns};
    (void)snprintf(item.name, sizeof item.name, "%s", name);
    utf8_make_printable(item.name);
    if (list->wanted)
        return list->out->rows == 0 && strcmp(item.name, list->wanted) == 0;
    if (list->count == MOST_VARIABLES)
        list->failed = !source_fail(list->file, 0, "has more than %d variables", MOST_VARIABLES);
    else if (source_grow(list->file, &list->items, &list->capacity, list->count, sizeof item))
        list->items[list->count++] = item;
    else
        list->failed = true;
    return false;
}

void catalog_join(const char *parent, const char *field, char name[CATALOG_NAME_SIZE]) {
    (void)snprintf(name, CATALOG_NAME_SIZE, "%.90s%s%.64s", parent, *parent ? "." : "", field);
}

/* Hands a file of variables to the reader of its format. */
static bool scan_by_format(const document *doc, catalog *list) {
    switch (doc->kind) {
    case FILE_OCTAVE:
        return octave_scan(&doc->file, list);
    case FILE_JSON:
        return json_scan(&doc->file, list);
    case FILE_NPZ:
        return npz_scan(&doc->file, list);
    case FILE_XLSX:
        return xlsx_scan(&doc->file, list);
    default:
        return mat_scan(&doc->file, doc->on_disk, list);
    }
}

static bool scan(const document *doc, catalog *list) {
    list->file = &doc->file;
    bool scanned = scan_by_format(doc, list);
    return scanned && !list->failed;
}

static file_format format_of_text(const source *file) {
    if (market_matches(file))
        return FILE_MARKET;
    if (octave_matches(file))
        return FILE_OCTAVE;
    return json_matches(file) ? FILE_JSON : FILE_TABLE;
}

bool document_inspect(document *doc) {
    source *file = &doc->file;
    doc->on_disk &= !source_starts_with(file, "\x1f\x8b", 2);
    if (!gzip_unpack(file))
        return false;
    if (foreign_format(file))
        return source_fail(file, 0, "%s", foreign_format(file));
    if (npy_matches(file))
        doc->kind = FILE_NPY;
    else if (source_starts_with(file, "PK\3\4", 4))
        doc->kind = xlsx_matches(file) ? FILE_XLSX : FILE_NPZ;
    else if (mat_matches(file))
        doc->kind = FILE_MAT;
    else if ((file->size < MATRIX_MOST_ENTRIES ||
              cell_counter_add(file, file->bytes, file->size, &(cell_counter){.exempt = false})) &&
             text_decode(file))
        doc->kind = format_of_text(file);
    else
        return false;
    if (document_has_variables(doc) && !scan(doc, &doc->variables))
        return false;
    blocks_offer(doc);
    return !doc->variables.failed;
}

size_t document_path_length(const char *argument) {
    const char *colon = strrchr(argument, ':');
    char *path =
        colon && !path_exists(argument) ? source_copy(argument, (size_t)(colon - argument)) : NULL;
    size_t length = strlen(path && (strcmp(path, "-") == 0 || path_exists(path)) ? path : argument);
    free(path);
    return length;
}

bool document_open(const char *argument, document *out, failure *why) {
    *out = (document){.path = source_copy(argument, document_path_length(argument))};
    if (!out->path)
        return source_no_memory(&(source){.path = argument, .why = why});
    out->on_disk = strcmp(out->path, "-") != 0 && path_is_file(out->path);
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): document_close() frees the path */
    return source_load(out->path, &out->file, why) && document_inspect(out);
}

void document_close(document *doc) {
    free(doc->file.bytes);
    free(doc->path);
    free(doc->variables.items);
    *doc = (document){0};
}

static bool read_variable(const document *doc, const char *name, expectation expect, matrix *out) {
    return scan(doc, &(catalog){.wanted = name, .expect = expect, .out = out}) &&
           (out->rows > 0 || source_fail(&doc->file, 0, "%s is not a numeric matrix", name));
}

/* Cuts A, B or C out of a file that holds [A B; C D] as one matrix. */
static bool read_block(const document *doc, char block, matrix *out) {
    matrix whole = {0};
    matrix states = {0};
    bool read = read_variable(doc, "ABCD", (expectation){0}, &whole) &&
                read_variable(doc, "nx", (expectation){0}, &states) &&
                matrix_make_dense(&doc->file, &whole) && matrix_make_dense(&doc->file, &states) &&
                states.values && blocks_cut(&doc->file, &whole, *states.values, block, out);
    matrix_free(&whole);
    matrix_free(&states);
    return read;
}

/* Reads the chosen variable, or with NULL the file's one matrix. */
static bool parse(const document *doc, const variable *chosen, expectation expect, matrix *out) {
    const source *file = &doc->file;
    if (!chosen && doc->kind == FILE_NPY)
        return npy_parse(file, out);
    if (!chosen && doc->kind == FILE_MARKET)
        return market_parse(file, out);
    if (!chosen)
        return edges_or_table_parse(file, expect, out);
    if (doc->in_blocks && strlen(chosen->name) == 1 && strchr("ABC", *chosen->name))
        return read_block(doc, *chosen->name, out);
    return read_variable(doc, chosen->name, expect, out);
}

bool document_read(const document *doc, const variable *chosen, expectation expect, matrix *out) {
    *out = (matrix){0};
    expect.decimal = doc->decimal != DECIMAL_GUESS ? doc->decimal : expect.decimal;
    bool read = parse(doc, chosen, expect, out) &&
                (expect.keep_sparse || matrix_make_dense(&doc->file, out));
    step_axis custom = doc->kind == FILE_MAT || doc->kind == FILE_OCTAVE ? AXIS_LAST : AXIS_FIRST;
    if (read && out->pages > 0 && expect.axis != AXIS_GUESS && expect.axis != custom)
        read = matrix_roll_pages(&doc->file, expect.axis == AXIS_LAST, out);
    if (read && out->pages > 1 && !expect.stacked)
        read = source_fail(&doc->file, 0,
                           "%s has 3 dimensions, and a matrix has two; only A and B may have "
                           "three, with --time-varying",
                           chosen ? chosen->name : "the array");
    if (!read)
        matrix_free(out);
    return read;
}

bool document_take(const document *doc, const char *argument, expectation expect, matrix *out,
                   const variable **chosen) {
    const char *rest = argument + document_path_length(argument);
    bool choice = *rest || document_has_variables(doc);
    const variable *found = NULL;
    if (choice)
        found = document_choose(doc, *rest ? rest + 1 : NULL, expect.name);
    *out = (matrix){0};
    if (chosen)
        *chosen = found;
    return (found || !choice) && document_read(doc, found, expect, out);
}

bool matrix_read(const char *argument, expectation expect, matrix *out, failure *why) {
    document doc;
    *out = (matrix){0};
    bool read =
        document_open(argument, &doc, why) && document_take(&doc, argument, expect, out, NULL);
    document_close(&doc);
    return read;
}

bool matrix_parse(source *file, expectation expect, matrix *out) {
    document doc = {.file = *file};
    *out = (matrix){0};
    bool read = document_inspect(&doc) && document_take(&doc, "", expect, out, NULL);
    *file = doc.file;
    free(doc.variables.items);
    return read;
}
