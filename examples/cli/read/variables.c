/* Chooses among a file's variables. Where the names leave a choice, nothing is guessed. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "document.h"

enum { LIST_SIZE = 300 };

/* The variables that fit a request. */
typedef struct matches {
    size_t count;
    const variable *last; /* the latest of them */
    char list[LIST_SIZE]; /* their names, for a message */
} matches;

static void note(matches *found, const variable *item) {
    size_t used = strlen(found->list);
    (void)snprintf(found->list + used, LIST_SIZE - used, "%s%s", used ? ", " : "", item->name);
    found->count++;
    found->last = item;
}

static const char *field_of(const variable *item) {
    const char *dot = strrchr(item->name, '.');
    return dot ? dot + 1 : item->name;
}

static bool is_numeric(const variable *item) {
    return item->kind == VARIABLE_MATRIX || item->kind == VARIABLE_SCALAR;
}

/* By its whole name or its last field; in its own letter case if there is such a one. */
static matches find(const document *doc, const char *name, bool as_field) {
    matches found = {0};
    for (int any_case = 0; any_case < 2 && found.count == 0; any_case++) {
        for (size_t i = 0; i < doc->variables.count; i++) {
            const variable *item = &doc->variables.items[i];
            if ((!as_field || is_numeric(item)) &&
                (any_case ? strcasecmp : strcmp)(as_field ? field_of(item) : item->name, name) == 0)
                note(&found, item);
        }
    }
    return found;
}

const variable *document_find(const document *doc, const char *name) {
    for (size_t i = 0; i < doc->variables.count; i++)
        if (strcmp(doc->variables.items[i].name, name) == 0)
            return &doc->variables.items[i];
    return NULL;
}

static matches of_kind(const document *doc, variable_kind first, variable_kind last) {
    matches found = {0};
    for (size_t i = 0; i < doc->variables.count; i++)
        if (doc->variables.items[i].kind >= first && doc->variables.items[i].kind <= last)
            note(&found, &doc->variables.items[i]);
    return found;
}

static const variable *refuse_object(const document *doc, const variable *object) {
    source_fail(
        &doc->file, 0,
        "%s is an object, such as ss, which only its own program can read; save its matrices "
        "with: [A, B, C] = ssdata(%s); save('plant.mat', 'A', 'B', 'C', '-v7')",
        object->name, object->name);
    return NULL;
}

/* Says that no variable fits or that several do, and lists the choices. It returns NULL. */
static const variable *refuse(const document *doc, const char *name, matches found) {
    matches all = of_kind(doc, VARIABLE_MATRIX, VARIABLE_OTHER);
    if (found.count > 1)
        source_fail(&doc->file, 0, "has more than one %s: %s. Choose one as FILE:NAME", name,
                    found.list);
    else if (!document_has_variables(doc))
        source_fail(&doc->file, 0, "holds one matrix without a name, so there is no variable %s",
                    name);
    else
        source_fail(&doc->file, 0, "has no variable %s; it holds %s. Choose one as FILE:NAME", name,
                    all.count ? all.list : "none that can be read");
    return NULL;
}

const variable *document_choose(const document *doc, const char *named, const char *role) {
    char field[CATALOG_NAME_SIZE];
    role = role ? role : "to take";
    matches found = find(doc, named ? named : role, false);
    if (found.count == 1 && found.last->kind == VARIABLE_OBJECT)
        return refuse_object(doc, found.last);
    if (found.count == 1 && found.last->kind == VARIABLE_STRUCT) {
        catalog_join(found.last->name, role, field);
        found = find(doc, field, false);
        return found.count == 1 ? found.last : refuse(doc, field, found);
    }
    if (found.count == 0)
        found = find(doc, named ? named : role, true);
    if (found.count == 1)
        return found.last;
    if (found.count > 0 || named)
        return refuse(doc, named ? named : role, found);
    matches objects = of_kind(doc, VARIABLE_OBJECT, VARIABLE_OBJECT);
    found = of_kind(doc, VARIABLE_MATRIX, VARIABLE_MATRIX);
    if (found.count == 0 && objects.count > 0)
        return refuse_object(doc, objects.last);
    if (found.count == 0 && of_kind(doc, VARIABLE_STRUCT, VARIABLE_STRUCT).count == 0)
        found = of_kind(doc, VARIABLE_SCALAR, VARIABLE_SCALAR);
    /* A lone matrix serves, unless its name is that of another part of a system. */
    bool other_part = found.count == 1 && doc->variables.count > 1 && !role[1] &&
                      !field_of(found.last)[1] && strchr("ABCDE", *field_of(found.last));
    return found.count == 1 && !other_part && objects.count == 0 ? found.last
                                                                 : refuse(doc, role, (matches){0});
}

/* Whether the name is A with a short suffix, as in Ad, A_d or A2, and not a word such as adj. */
static bool is_an_a(const char *field) {
    return toupper((unsigned char)*field) == 'A' &&
           (*field == 'A' || strlen(field) <= 2 || field[1] == '_');
}

const variable *document_companion(const document *doc, const variable *a, char role) {
    char name[CATALOG_NAME_SIZE];
    if (!a)
        return NULL;
    size_t at = (size_t)(field_of(a) - a->name);
    (void)snprintf(name, sizeof name, "%s", a->name);
    name[at] = role;
    matches found = is_an_a(field_of(a)) ? find(doc, name, false) : (matches){0};
    name[at + 1] = '\0';
    char own[CATALOG_NAME_SIZE];
    (void)snprintf(own, sizeof own, "%.*sA", (int)at, a->name);
    /* A plain B belongs to the plain A, if there is one. */
    if (found.count == 0 && find(doc, own, false).count == 0)
        found = find(doc, name, false);
    return found.count == 1 && found.last != a && found.last->kind != VARIABLE_STRUCT ? found.last
                                                                                      : NULL;
}

bool document_candidates(const document *doc, const variable *a, char role, char *list,
                         size_t size) {
    matches found = {0};
    for (size_t i = 0; a && i < doc->variables.count; i++) {
        const variable *item = &doc->variables.items[i];
        const char *field = field_of(item);
        bool named = *field == role || (*field == tolower((unsigned char)role) &&
                                        (strlen(field) <= 2 || field[1] == '_'));
        bool fits =
            item->rows == 0 || a->rows == 0 || item->rows == a->rows || item->columns == a->rows;
        if (item != a && is_numeric(item) && named && fits)
            note(&found, item);
    }
    (void)snprintf(list, size, "%s", found.list);
    return found.count > 0;
}
