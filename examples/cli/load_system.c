/* Reads A, B and E, and names the states and the actuators. */
#include <stdlib.h>
#include <string.h>

#include "build_system.h"

/* The plant's matrices, as they were read. */
typedef struct parts {
    matrix a, b, e;         /* the last is the mass matrix, if there is one */
    const variable *chosen; /* A, in a file of several */
    bool b_tells_axis;      /* B has three sizes, which are not all alike */
    name_list equations;    /* A's rows, where they have names of their own, such as dx/dt */
} parts;

/* Refuses an A that is not square, or for a time-varying plant not a stack of squares. */
static bool check_shape_of_a(session *run, const matrix *a) {
    const char *path = run->asked.a;
    if (a->pages > 0 && a->rows / a->pages != a->columns)
        return failure_set(
            &run->why,
            "%s: A has %zu matrices of %zu by %zu, which must be square; the step is the last "
            "index in MAT and Octave files, and the first in NumPy and JSON, unless --step-axis "
            "says otherwise",
            path, a->pages, a->rows / a->pages, a->columns);
    if (run->asked.time_varying && a->rows % a->columns != 0)
        return failure_set(&run->why,
                           "%s: A has %zu rows, which is no whole number of %zu by %zu matrices",
                           path, a->rows, a->columns, a->columns);
    return run->asked.time_varying || a->rows == a->columns ||
           failure_set(
               &run->why, "%s: A is %zu by %zu, and must be square%s", path, a->rows, a->columns,
               !run->asked.graph && a->columns <= 3 ? "; for a list of edges, pass --graph" : "");
}

/* A data frame's 0, 1, 2 names nothing. */
static char **real_names(char **labels, size_t count) {
    for (size_t i = 0; labels && i < count; i++) {
        char *end = NULL;
        if (*labels[i] && (strtoul(labels[i], &end, 10) != i || *end))
            return labels;
    }
    return NULL;
}

/* Each step's rows of a time-varying matrix may have their own names. */
static bool align_rows(const source *file, const name_list *list, bool lenient, matrix *m) {
    size_t count = m->rows % list->count == 0 ? list->count : m->rows;
    for (size_t first = 0; first < m->rows; first += count)
        if (!names_align(file, list, true, first, count, lenient || count < m->rows, m))
            return false;
    return true;
}

/* Reads the states' names from --names. There may be a heading above them. */
static bool read_names(session *run) {
    matrix words = {0};
    source file = session_source(run, run->asked.names);
    bool read = load_words(run, run->asked.names, &words);
    size_t header = words.rows == run->n + 1;
    if (read && words.rows != run->n + header)
        read = source_fail(&file, 0, "there are %zu names, and the system has %zu states",
                           words.rows, run->n);
    read = read && names_adopt(&file, words.row_labels + header, &run->states);
    matrix_free(&words);
    return read;
}

static bool stands_for_identity(const char *argument) {
    return strcmp(argument, "I") == 0 && !path_exists("I");
}

/* A basis has no dynamics, so its A is I, of the size that the second file gives. */
static bool identity_beside_b(session *run, matrix *a) {
    source file = session_source(run, run->asked.b);
    matrix b = {0};
    bool read = session_read(
        run, run->asked.b,
        (expectation){.name = run->asked.sensors ? "C" : "B", .keep_sparse = true}, &b, NULL);
    size_t n = run->asked.sensors ? b.columns : b.rows;
    matrix_free(&b);
    read = read && matrix_begin_list(&file, 0, n, n, a);
    for (size_t i = 0; read && i < n; i++)
        read = matrix_add(&file, 0, 0, i, i, 1, a);
    return read;
}

/* Reads A, names the states by its labels, and puts its rows and columns in one order. */
static bool read_a(session *run, parts *own) {
    const settings *asked = &run->asked;
    source file = session_source(run, asked->a);
    matrix *a = &own->a;
    expectation expect = {.name = "A",
                          .square = !asked->time_varying,
                          .keep_sparse = true,
                          .stacked = asked->time_varying,
                          .graph = asked->graph,
                          .directed = asked->directed,
                          .edge_columns = asked->edge_columns,
                          .form = (graph_form)asked->graph_form};
    if (!(stands_for_identity(asked->a) && asked->b
              ? identity_beside_b(run, a)
              : session_read(run, asked->a, expect, a, &own->chosen)) ||
        !check_shape_of_a(run, a))
        return false;
    run->n = run->p = a->columns;
    run->states = own->equations = (name_list){run->n, NULL, 'x', "state"};
    char **rows = real_names(a->row_labels, run->n);
    char **columns = real_names(a->column_labels, run->n);
    bool shared = false;
    for (size_t j = 0; rows && columns && j < run->n; j++)
        shared |= strcmp(rows[0], columns[j]) == 0 || strcmp(rows[run->n - 1], columns[j]) == 0;
    if (rows && columns && !shared && !asked->time_varying &&
        !names_adopt(&file, rows, &own->equations))
        return false;
    char **labels = shared || !columns ? rows : columns;
    if (!(asked->names ? read_names(run) : names_adopt(&file, labels, &run->states)))
        return false;
    if (a->of_edges && !asked->names)
        return true; /* its nodes are the states, each once and in order */
    return names_align(&file, &run->states, false, 0, run->n, true, a) &&
           align_rows(&file, &run->states, true, a);
}

static bool make_identity(session *run, const matrix *a, matrix *b) {
    source file = session_source(run, run->asked.a);
    bool made = matrix_begin_list(&file, 0, a->rows, a->columns, b);
    for (size_t i = 0; made && i < a->rows; i++)
        made = matrix_add(&file, 0, 0, i, i % a->columns, 1, b);
    run->m = run->actuators.count = run->n;
    return made && names_adopt(&file, run->states.names ? run->states.names : a->column_labels,
                               &run->actuators);
}

/* One B may serve every step of a time-varying system. */
static bool repeat_for_each_step(const source *file, size_t rows, matrix *b) {
    matrix all;
    if (!matrix_make_dense(file, b) || !matrix_allocate(file, 0, rows, b->columns, &all))
        return false;
    for (size_t first = 0; first < rows; first += b->rows)
        memcpy(all.values + first * b->columns, b->values, b->rows * b->columns * sizeof(double));
    matrix_free(b);
    *b = all;
    return true;
}

/* Puts B, or the C of sensors, in the states' order, checks its size, and names the actuators. */
static bool fit_b(session *run, const char *path, parts *own) {
    source file = session_source(run, path);
    matrix *b = &own->b;
    bool sensors = run->asked.sensors;
    own->b_tells_axis = b->pages > 0 && (b->pages != b->columns || b->rows != b->pages * b->pages);
    /* One actuator or sensor may come as a vector, lying either way. */
    if (run->n > 1 &&
        (sensors ? b->columns == 1 && b->rows == run->n : b->rows == 1 && b->columns == run->n))
        matrix_turn(b);
    char **states =
        real_names(sensors ? b->column_labels : b->row_labels, sensors ? b->columns : b->rows);
    bool either = own->equations.names != NULL;
    if (!(sensors ? names_align(&file, &run->states, false, 0, b->columns, false, b)
                  : align_rows(&file, &run->states, either || run->asked.names, b) &&
                        (!either || align_rows(&file, &own->equations, true, b))))
        return false;
    bool single = run->asked.time_varying && b->rows == run->n;
    if (sensors
            ? b->columns != run->n
            : (b->rows != own->a.rows && !single) || (b->pages > 1 && b->rows / b->pages != run->n))
        return source_fail(&file, 0, "%s is %zu by %zu, and must have %zu %s to match A",
                           sensors ? "C" : "B", b->rows, b->columns, own->a.rows,
                           sensors ? "columns" : "rows");
    run->m = run->actuators.count = sensors ? b->rows : b->columns;
    return (run->states.names || names_adopt(&file, states, &run->states)) &&
           names_adopt(&file, sensors ? b->row_labels : b->column_labels, &run->actuators) &&
           (!single || repeat_for_each_step(&file, own->a.rows, b));
}

/* Reads B from its own file or from beside A. With neither it is I, and a note says so. */
static bool read_b(session *run, parts *own) {
    const settings *asked = &run->asked;
    const char *name = asked->sensors ? "C" : "B";
    expectation expect = {.name = name, .keep_sparse = true, .stacked = asked->time_varying};
    *(asked->sensors ? &expect.columns : &expect.rows) = own->a.rows;
    run->actuators = (name_list){0, NULL, asked->sensors ? 'y' : 'u', session_device(run)};
    if (asked->b && stands_for_identity(asked->b))
        return make_identity(run, &own->a, &own->b);
    if (asked->b)
        return session_read(run, asked->b, expect, &own->b, NULL) && fit_b(run, asked->b, own);
    char candidates[400];
    const document *doc = own->chosen ? session_open(run, asked->a) : NULL;
    const variable *beside = document_companion(doc, own->chosen, *name);
    if (beside)
        return document_read(doc, beside, session_expect(run, expect), &own->b) &&
               fit_b(run, asked->a, own);
    if (document_candidates(doc, own->chosen, *name, candidates, sizeof candidates))
        return source_fail(&doc->file, 0,
                           "has no %s that goes with %s by its name, but has %s. Give one as the "
                           "second file, as FILE:NAME, or I for the identity",
                           name, own->chosen->name, candidates);
    if (!run->trial && !run->is_member)
        (void)fprintf(stderr,
                      "sparsched: note: no %s is given, so %s = I: each state has its own %s\n",
                      name, name, session_device(run));
    return make_identity(run, &own->a, &own->b);
}

/* Reads E, in the order of A's rows and columns. */
static bool read_mass(session *run, parts *own) {
    source file = session_source(run, run->asked.mass);
    matrix *e = &own->e;
    if (!session_read(run, run->asked.mass, (expectation){.name = "E", .square = true}, e, NULL) ||
        !names_align(&file, &run->states, false, 0, e->columns, false, e) ||
        !align_rows(&file, own->equations.names ? &own->equations : &run->states, true, e))
        return false;
    return (e->rows == run->n && e->columns == run->n) ||
           source_fail(&file, 0, "E is %zu by %zu, and must be %zu by %zu to match A", e->rows,
                       e->columns, run->n, run->n);
}

static bool is_identity(const source *file, matrix *m) {
    size_t ones = 0;
    if (!matrix_make_list(file, m))
        return false;
    for (size_t e = 0; e < m->count; e++)
        ones += m->entries[e].row == m->entries[e].column && m->entries[e].value == 1;
    return ones == m->count && ones == m->rows;
}

/* What else A's file holds that the user may think is in use. */
static void look_beside(session *run, const parts *own) {
    const document *doc = session_open(run, run->asked.a);
    const variable *c = document_companion(doc, own->chosen, 'C');
    const variable *e = document_companion(doc, own->chosen, 'E');
    matrix mass = {0};
    if (c && !run->asked.sensors && !run->asked.outputs && !run->asked.targets)
        (void)snprintf(run->unused_c, sizeof run->unused_c, "%s:%s", doc->path, c->name);
    if (e && own->e.rows == 0 &&
        document_read(doc, e, (expectation){.square = true, .keep_sparse = true}, &mass) &&
        mass.rows == run->n && mass.columns == run->n && !is_identity(&doc->file, &mass))
        session_warn(run,
                     "%s has a square %s, which is not used; if the plant is E dx/dt = A x + B u, "
                     "add --mass %s:%s",
                     doc->path, e->name, doc->path, e->name);
    matrix_free(&mass);
}

static bool check_step_axis(session *run, const parts *own) {
    bool cube = own->a.pages > 1 && own->a.pages == own->a.columns;
    return !cube || own->b_tells_axis || run->asked.step_axis ||
           failure_set(&run->why,
                       "%s: A is a cube, so which index is the step cannot be told; say which with "
                       "--step-axis first or --step-axis last",
                       run->asked.a);
}

/* An ss object in Octave's text says whether it is continuous, and may be a descriptor system. */
static bool honour_object(session *run, parts *own) {
    const document *doc = own->chosen ? session_open(run, run->asked.a) : NULL;
    const char *dot = doc ? strrchr(own->chosen->name, '.') : NULL;
    char name[CATALOG_NAME_SIZE + 16];
    matrix sampling = {0};
    if (!dot)
        return true;
    (void)snprintf(name, sizeof name, "%.*s.lti.tsam", (int)(dot - own->chosen->name),
                   own->chosen->name);
    const variable *period = document_find(doc, name);
    if (!period)
        return true;
    if (!document_read(doc, period, (expectation){0}, &sampling))
        return false;
    bool continuous = *sampling.values == 0;
    run->stated_period = *sampling.values;
    matrix_free(&sampling);
    if (continuous != (run->asked.period > 0))
        return source_fail(
            &doc->file, 0, "%s",
            continuous ? "this ss object is continuous; give the time between samples with --period"
                       : "this ss object is discrete already, so leave out --period");
    const variable *e = document_companion(doc, own->chosen, 'E');
    return !e || e->kind > VARIABLE_SCALAR || run->asked.mass ||
           document_read(doc, e, (expectation){.square = true}, &own->e);
}

exit_code load_system(session *run) {
    parts own = {0};
    bool read = read_a(run, &own) && read_b(run, &own) && check_step_axis(run, &own) &&
                honour_object(run, &own) && (!run->asked.mass || read_mass(run, &own));
    session_voice_doubt(run);
    if (read && own.chosen)
        look_beside(run, &own);
    exit_code code = read ? build_system(run, &own.a, &own.b, &own.e) : EXIT_BAD_INPUT;
    matrix_free(&own.a);
    matrix_free(&own.b);
    matrix_free(&own.e);
    names_free(&own.equations);
    return code;
}
