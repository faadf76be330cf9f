/* The rules that go by the actuators' names: --group, --always and --quota. */
#include <math.h>
#include <stdlib.h>

#include "read/text.h"
#include "session.h"

/* The option's array, which is made of zeros if it is not there yet. NULL after a failure. */
static matrix *array_of(session *run, const source *file, const char *name, size_t rows,
                        size_t columns) {
    matrix *value = &run->option[option_place(name)];
    if (settings_text(&run->asked, name) || value->rows > 0) {
        source_fail(file, 0, "gives %s, which is given twice", name);
        return NULL;
    }
    return matrix_allocate(file, 0, rows, columns, value) ? value : NULL;
}

bool load_listed(session *run, const source *file, const char *text, bool weighed, double *row) {
    matrix words = {0};
    bool read = load_words(run, text, &words);
    for (size_t i = 0; read && i < words.rows; i++) {
        char *name = words.row_labels[i];
        char *star = weighed ? strchr(name, '*') : NULL;
        double load = 1;
        size_t j = 0;
        if (star && text_number(name, (size_t)(star - name), '.', &load) == NUMBER_REAL)
            name = star + 1 + strspn(star + 1, " ");
        else
            load = 1;
        read = names_find(file, &run->actuators, &name, 1, &j) &&
               (row[j] == 0 || source_fail(file, 0, "lists \"%s\" twice", name));
        if (read)
            row[j] = load;
    }
    matrix_free(&words);
    return read;
}

/* Those that are in no group are each one of their own. */
static bool load_groups(session *run, const repeated *lists) {
    source file = session_source(run, "--group");
    matrix *groups = array_of(run, &file, "groups", run->m, 1);
    for (size_t i = 0; groups && i < lists->count; i++) {
        if (!load_listed(run, &file, lists->texts[i], false, groups->values))
            return false;
        for (size_t j = 0; j < run->m; j++)
            groups->values[j] = groups->values[j] == 1 ? -(double)(i + 1) : groups->values[j];
    }
    for (size_t j = 0, next = lists->count; groups && j < run->m; j++)
        groups->values[j] = groups->values[j] < 0 ? -groups->values[j] - 1 : (double)next++;
    return groups != NULL;
}

static bool read_end(const char *text, size_t length, double *value) {
    size_t spaces = strspn(text, " ");
    while (length > spaces && text[length - 1] == ' ')
        length--;
    return length > spaces &&
           text_number(text + spaces, length - spaces, '.', value) == NUMBER_REAL;
}

/* Cuts "LEAST<=LOADS<=MOST", "LOADS<=MOST" or "LOADS>=LEAST" down to its loads. NULL if it is none
 * of those. */
static char *take_ends(char *text, double *least, double *most) {
    char *first = strstr(text, "<=");
    char *second = first ? strstr(first + 2, "<=") : NULL;
    char *sign = second ? second : first;
    if (!sign)
        sign = strstr(text, ">=");
    *least = -INFINITY;
    *most = INFINITY;
    if (!sign || !read_end(sign + 2, strlen(sign + 2), *sign == '<' ? most : least) ||
        (second && !read_end(text, (size_t)(first - text), least)))
        return NULL;
    char *loads = second ? first + 2 : text;
    while (sign > loads && sign[-1] == ' ')
        sign--;
    *sign = '\0';
    return loads + strspn(loads, " ");
}

/* Reads one --quota, such as "a,b<=1", as a row of loads and its two ends. */
static bool load_quota(session *run, const source *file, const char *text, double *row,
                       double *least, double *most) {
    char *copy = strdup(text);
    const char *loads = copy ? take_ends(copy, least, most) : NULL;
    bool by_table = loads && run->loads.rows > 0 && strcmp(loads, "load") == 0;
    bool read =
        loads ? by_table || load_listed(run, file, loads, true, row)
              : source_fail(file, 0, "\"%s\" is not like a,b<=1 or 2<=3*a,5*b<=6 or load>=1", text);
    if (by_table)
        memcpy(row, run->loads.values, run->m * sizeof *row);
    run->loads_used |= by_table;
    free(copy);
    return read;
}

/* Fills in the options of all the quotas. */
static bool load_quotas(session *run, const repeated *quotas) {
    source file = session_source(run, "--quota");
    matrix *loads = array_of(run, &file, "quota_loads", quotas->count, run->m);
    matrix *least = array_of(run, &file, "quota_least", quotas->count, 1);
    matrix *most = array_of(run, &file, "quota_most", quotas->count, 1);
    bool read = loads && least && most;
    for (size_t i = 0; read && i < quotas->count; i++)
        read = load_quota(run, &file, quotas->texts[i], loads->values + i * run->m,
                          least->values + i, most->values + i);
    return read;
}

static bool load_always(session *run, const repeated *lists) {
    source file = session_source(run, "--always");
    matrix *required = array_of(run, &file, "required", 1, run->m);
    bool read = required != NULL;
    for (size_t i = 0; read && i < lists->count; i++)
        read = load_listed(run, &file, lists->texts[i], false, required->values);
    return read;
}

bool load_named_rules(session *run) {
    const settings *asked = &run->asked;
    if ((asked->always.count > 0 && !load_always(run, &asked->always)) ||
        (asked->groups.count > 0 && !load_groups(run, &asked->groups)) ||
        (asked->quotas.count > 0 && !load_quotas(run, &asked->quotas)))
        return false;
    if (run->loads.rows > 0 && !run->loads_used)
        session_warn(run, "the column of loads is not used; to cap them, add --quota 'load<=MOST'");
    return true;
}
