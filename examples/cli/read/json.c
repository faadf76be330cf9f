/* JSON arrays, by themselves or as the fields of objects. */
#include "json.h"

#include <errno.h>
#include <string.h>

#include "formats.h"
#include "text.h"

json_t *json_parse(const source *file) {
    json_error_t error;
    errno = 0;
    json_t *root = json_loadb(file->bytes, file->size,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &error);
    if (!root && (!*error.text || errno == ENOMEM))
        source_no_memory(file);
    else if (!root)
        source_fail(file, error.line > 0 ? (size_t)error.line : 0, "the JSON is %s: %s",
                    json_error_code(&error) == json_error_premature_end_of_input ? "cut short"
                                                                                 : "not valid",
                    error.text);
    return root;
}

/* A table's title or heading may start with a bracket too, as in "[kW]". */
bool json_matches(const source *file) {
    const char *at = file->bytes + strspn(file->bytes, " \t\n");
    const char *next = *at ? at + 1 + strspn(at + 1, " \t\n") : at;
    if (*at == '{')
        return *next == '"' || *next == '}';
    const char *last = file->bytes + file->size;
    while (last > at && strchr(" \t\n", last[-1]))
        last--;
    return *at == '[' && (*next == '[' || *next == '{' || (last[-1] == ']' && !strchr(at, ';')));
}

static bool is_value(const json_t *value) {
    return json_is_number(value) || json_is_boolean(value);
}

/* The sizes along the first items. Returns how many there are, or SIZE_MAX if it holds no numbers.
 */
static size_t shape_of(const json_t *value, size_t sizes[3]) {
    size_t depth = 0;
    sizes[0] = sizes[1] = sizes[2] = 1;
    for (; json_is_array(value) && depth < 3; value = json_array_get(value, 0))
        sizes[depth++] = json_array_size(value);
    return is_value(value) || json_is_null(value) ? depth : SIZE_MAX;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most three deep */
static bool fill(const source *file, const char *name, const json_t *value, const size_t *sizes,
                 size_t depth, double **to) {
    if (depth == 0) {
        *(*to)++ = json_is_true(value) ? 1 : json_number_value(value);
        return is_value(value) || source_fail(file, 0, "%s holds %s where a number should be", name,
                                              json_is_null(value) ? "null" : "something else");
    }
    if (json_array_size(value) != *sizes)
        return source_fail(file, 0, "%s is ragged: one list has %zu items, and the first has %zu",
                           name, json_array_size(value), *sizes);
    for (size_t i = 0; i < *sizes; i++)
        if (!fill(file, name, json_array_get(value, i), sizes + 1, depth - 1, to))
            return false;
    return true;
}

bool json_matrix(const source *file, const char *name, const json_t *value, matrix *out) {
    size_t sizes[3];
    size_t depth = shape_of(value, sizes);
    if (depth == SIZE_MAX)
        return source_fail(file, 0, "%s is not a numeric matrix", name);
    if (!matrix_allocate_pages(file, depth == 3 ? sizes[0] : 0, sizes[depth == 3],
                               sizes[1 + (depth == 3)], out))
        return false;
    double *to = out->values;
    return fill(file, name, value, sizes, depth, &to);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most CATALOG_MOST_DEPTH deep */
static bool scan(const source *file, const char *name, json_t *value, size_t depth, catalog *list) {
    size_t sizes[3];
    /* A frame's bare numbers can be asked for too, as FILE:data. */
    bool bare = list->wanted && strcmp(list->wanted, "data") == 0 && !*name;
    bool frame = !bare && json_is_frame(value);
    if (frame && !list->wanted && !*name && json_object_get(value, "data"))
        catalog_offer(list, "data", VARIABLE_OTHER, 0, 0);
    if (frame)
        return !catalog_offer(list, *name ? name : "frame", VARIABLE_MATRIX, 0, 0) ||
               json_frame(file, value, list->expect, list->out);
    if (!json_is_object(value) || depth == CATALOG_MOST_DEPTH) {
        size_t dimensions = shape_of(value, sizes);
        bool numeric = dimensions != SIZE_MAX && !json_is_null(value);
        size_t page = dimensions == 3;
        return !catalog_offer(list, *name ? name : "array",
                              numeric ? VARIABLE_MATRIX : VARIABLE_OTHER, sizes[page],
                              sizes[page + 1]) ||
               json_matrix(file, *name ? name : "the array", value, list->out);
    }
    if (*name)
        catalog_offer(list, name, VARIABLE_STRUCT, 0, 0);
    for (void *item = json_object_iter(value); item; item = json_object_iter_next(value, item)) {
        char field[CATALOG_NAME_SIZE];
        catalog_join(name, json_object_iter_key(item), field);
        if (!scan(file, field, json_object_iter_value(item), depth + 1, list))
            return false;
    }
    return true;
}

bool json_scan(const source *file, catalog *list) {
    json_t *root = json_parse(file);
    bool read = root && scan(file, "", root, 0, list);
    json_decref(root);
    return read;
}
