/* Names are looked up in sorted order: as they are, and failing that in any letter case. */
#include "names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "text.h"

#define NONE SIZE_MAX
#define REPEATED (SIZE_MAX - 1)

const char *names_get(const name_list *list, size_t index, char spare[NAMES_NUMBERED_SIZE]) {
    if (list->names && *list->names[index])
        return list->names[index];
    (void)snprintf(spare, NAMES_NUMBERED_SIZE, "%c%zu", list->letter, index);
    return spare;
}

bool names_adopt(const source *file, char *const *labels, name_list *list) {
    if (!labels)
        return true;
    names_free(list);
    list->names = calloc(list->count, sizeof *list->names);
    for (size_t i = 0; i < list->count; i++)
        if (!list->names || !(list->names[i] = strdup(labels[i])))
            return source_no_memory(file);
    return true;
}

void names_free(name_list *list) {
    matrix_free_labels(list->names, list->count);
    list->names = NULL;
}

/* The command's CSV puts an apostrophe before a name that a spreadsheet would run. */
static const char *plain(const char *name) {
    return name + (name[0] == '\'' && name[1] && strchr("=+-@ ", name[1]));
}

/* A name, with its place in the unsorted list. */
typedef struct named {
    const char *name;
    size_t place;
} named;

static int by_name(const void *x, const void *y) {
    return strcasecmp(((const named *)x)->name, ((const named *)y)->name);
}

static named *sort_names(const name_list *list) {
    named *sorted = calloc(list->names ? list->count : 1, sizeof *sorted);
    for (size_t i = 0; sorted && list->names && i < list->count; i++)
        sorted[i] = (named){plain(list->names[i]), i};
    if (sorted && list->names)
        qsort(sorted, list->count, sizeof *sorted, by_name);
    return sorted;
}

/* The place of a name, or NONE, or REPEATED. An exact match comes before one in another case. */
static size_t look_up_whole(const name_list *list, const named *sorted, const char *name) {
    named key = {plain(name), 0};
    const named *at =
        list->names && *name ? bsearch(&key, sorted, list->count, sizeof key, by_name) : NULL;
    size_t found[2] = {NONE, NONE}; /* in another case, and as it is */
    while (at && at > sorted && by_name(at - 1, &key) == 0)
        at--;
    for (; at && at < sorted + list->count && by_name(at, &key) == 0; at++) {
        size_t *slot = &found[strcmp(at->name, key.name) == 0];
        *slot = *slot == NONE ? at->place : REPEATED;
    }
    return found[1] != NONE ? found[1] : found[0];
}

/* A heading may have a unit after the name, as in "hall (K)". */
static size_t look_up(const name_list *list, const named *sorted, const char *name) {
    char stem[200];
    size_t place = look_up_whole(list, sorted, name);
    if (place != NONE || !*name || !strchr(")]", name[strlen(name) - 1]))
        return place;
    (void)snprintf(stem, sizeof stem, "%.*s", (int)text_stem(name, strlen(name), "(["), name);
    return look_up_whole(list, sorted, stem);
}

/* "3", or the name that one without its own is shown by. */
static size_t read_number(const name_list *list, const char *name) {
    char *end = NULL;
    bool lettered = *name == list->letter;
    size_t number = text_is_digit(name[lettered]) ? strtoul(name + lettered, &end, 10) : NONE;
    return number < list->count && !*end && !(lettered && list->names && *list->names[number])
               ? number
               : NONE;
}

/* Refuses a name that is unknown or repeated, and lists the first few that are known. */
static bool refuse(const source *file, const name_list *list, const char *name, size_t place) {
    char known[200] = "";
    char spare[NAMES_NUMBERED_SIZE];
    if (place == REPEATED)
        return source_fail(file, 0, "\"%s\" is the name of more than one %s", name, list->noun);
    for (size_t i = 0; i < list->count && i < 8; i++)
        (void)snprintf(known + strlen(known), sizeof known - strlen(known), "%s%.20s",
                       i ? ", " : "", names_get(list, i, spare));
    return source_fail(file, 0, "\"%s\" is not one of the %zu %ss, which are %s%s", name,
                       list->count, list->noun, known, list->count > 8 ? ", ..." : "");
}

/* Whether the labels are numbers of their own, as the nodes of an edge list may be. */
static bool has_numbers(const name_list *list) {
    for (size_t i = 0; list->names && i < list->count; i++)
        if (!list->names[i][0] || list->names[i][strspn(list->names[i], "0123456789")])
            return false;
    return list->names != NULL;
}

bool names_find(const source *file, const name_list *list, char *const *wanted, size_t count,
                size_t *places) {
    named *sorted = sort_names(list);
    bool found = sorted || source_no_memory(file);
    bool by_number = !has_numbers(list);
    for (size_t i = 0; sorted && found && i < count; i++) {
        places[i] = look_up(list, sorted, wanted[i]);
        places[i] = places[i] == NONE && by_number ? read_number(list, wanted[i]) : places[i];
        found = places[i] < list->count || refuse(file, list, wanted[i], places[i]);
    }
    free(sorted);
    return found;
}

/* Labels such as 0, 1, 2 or V1, V2, V3, which a program put there for want of names. */
static bool is_numbering(char *const *labels, size_t count) {
    size_t prefix = strcspn(labels[0], "0123456789");
    size_t start = strtoul(labels[0] + prefix, NULL, 10);
    for (size_t i = 0; i < count; i++) {
        char *end = NULL;
        if (strncmp(labels[i], labels[0], prefix) != 0 || !text_is_digit(labels[i][prefix]) ||
            start > 1 || strtoul(labels[i] + prefix, &end, 10) != start + i || *end)
            return false;
    }
    return true;
}

/* Sets order[i] to the label that names item i, or *positional if the labels are no names for them.
 */
static bool match(const source *file, const name_list *list, const named *sorted,
                  char *const *labels, size_t count, bool lenient, size_t *order,
                  bool *positional) {
    char spare[NAMES_NUMBERED_SIZE];
    size_t same = 0;
    size_t known = 0;
    size_t numbers = 0;
    size_t blank = 0;
    for (size_t i = 0; i < count; i++) {
        same += i < list->count && strcmp(plain(labels[i]), plain(names_get(list, i, spare))) == 0;
        known += look_up(list, sorted, labels[i]) != NONE;
        numbers += read_number(list, labels[i]) != NONE;
        blank += !*labels[i];
    }
    bool unnamed = !list->names || (known == 0 && is_numbering(list->names, list->count));
    bool counted =
        is_numbering(labels, count) &&
        (known == 0 || (known < count && text_is_digit(*labels[0]) && !has_numbers(list)));
    *positional =
        same + blank == count || counted || (known == 0 && numbers < count && (unnamed || lenient));
    for (size_t i = 0; i < list->count; i++)
        order[i] = NONE;
    for (size_t i = 0; i < count && !*positional; i++) {
        size_t place = look_up(list, sorted, labels[i]);
        place = place == NONE && (known == 0 || !text_is_digit(*labels[i]))
                    ? read_number(list, labels[i])
                    : place;
        if (place >= list->count)
            return refuse(file, list, labels[i], place);
        if (order[place] != NONE)
            return source_fail(file, 0, "the %s \"%s\" is there twice", list->noun, labels[i]);
        order[place] = i;
    }
    for (size_t i = 0; i < list->count && (!*positional || (same == count && list->names)); i++)
        if (*positional ? i >= count : order[i] == NONE)
            return source_fail(file, 0, "the %s \"%s\" is missing", list->noun,
                               names_get(list, i, spare));
    return true;
}

bool names_align(const source *file, const name_list *list, bool rows, size_t first, size_t count,
                 bool lenient, matrix *m) {
    char **labels = rows ? m->row_labels : m->column_labels;
    if (!labels)
        return true;
    named *sorted = sort_names(list);
    size_t *order = calloc(list->count, sizeof *order);
    bool positional = true;
    bool aligned =
        sorted && order
            ? match(file, list, sorted, labels + first, count, lenient, order, &positional) &&
                  (positional || matrix_reorder(file, rows, first, count, order, m))
            : source_no_memory(file);
    free(sorted);
    free(order);
    return aligned;
}
