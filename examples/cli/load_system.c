/* Turns the files into a system. */
#include <stdlib.h>
#include <string.h>

#include "session.h"

/* I - L/n, with L the Laplacian. Loops do not change it. */
static void graph_dynamics(matrix *a) {
    size_t n = a->rows;
    for (size_t i = 0; i < n; i++) {
        double *row = a->values + i * n;
        double degree = 0;
        row[i] = 0;
        for (size_t j = 0; j < n; j++) {
            degree += row[j];
            row[j] /= (double)n;
        }
        row[i] = 1 - degree / (double)n;
    }
}

/* Labels that name the same states in another order would pair the wrong rows and columns. */
static bool check_order(session *run, const char *path, char **labels, char **states, size_t n) {
    for (size_t i = 0; labels && states && i < n; i++) {
        for (size_t j = 0; j < n && *labels[i] && strcmp(labels[i], states[i]) != 0; j++)
            if (strcmp(labels[i], states[j]) == 0)
                return failure_set(&run->why,
                                   "%s: \"%s\" is state %zu here and state %zu in the rows of A; "
                                   "put them in one order",
                                   path, labels[i], i, j);
    }
    return true;
}

static bool read_a(session *run, matrix *a) {
    const settings *asked = &run->asked;
    expectation expect = {
        .name = "A", .square = !asked->time_varying, .decimal = (decimal_mark)asked->decimal};
    if (!matrix_read(asked->a, expect, a, &run->why))
        return false;
    if (asked->time_varying && a->rows % a->columns != 0)
        return failure_set(&run->why,
                           "%s: A has %zu rows, which is no whole number of %zu by %zu matrices",
                           asked->a, a->rows, a->columns, a->columns);
    if (!asked->time_varying && a->rows != a->columns)
        return failure_set(&run->why, "%s: A is %zu by %zu, and must be square", asked->a, a->rows,
                           a->columns);
    if (asked->graph)
        graph_dynamics(a);
    return check_order(run, asked->a, a->column_labels, a->row_labels, a->columns);
}

static bool read_b(session *run, const matrix *a, matrix *b) {
    const settings *asked = &run->asked;
    const char *name = asked->sensors ? "C" : "B";
    const char *path = asked->b ? asked->b : matrix_is_in(asked->a, name) ? asked->a : NULL;
    if (!path) {
        if (!matrix_allocate(&(source){.path = asked->a, .why = &run->why}, 0, a->rows, a->columns,
                             b))
            return false;
        for (size_t i = 0; i < a->rows; i++)
            b->values[i * a->columns + i % a->columns] = 1;
        return true;
    }
    expectation expect = {.name = name,
                          .rows = asked->sensors ? 0 : a->rows,
                          .decimal = (decimal_mark)asked->decimal};
    if (!matrix_read(path, expect, b, &run->why))
        return false;
    /* One sensor may come as a vector, which is read as a column. */
    if (asked->sensors && b->columns == 1 && b->rows == a->rows)
        *b = (matrix){1, b->rows, b->values, b->column_labels, b->row_labels};
    if (asked->sensors ? b->columns == a->columns : b->rows == a->rows)
        return check_order(run, path, asked->sensors ? b->column_labels : b->row_labels,
                           a->row_labels, a->columns);
    return failure_set(&run->why, "%s: %s is %zu by %zu, and must have %zu %s to match A", path,
                       name, b->rows, b->columns, a->rows, asked->sensors ? "columns" : "rows");
}

/* The library samples a pair (A, B); for sensors it is asked for exp(A T) alone. */
static ss_status sample_for_sensors(session *run, matrix *a) {
    ss_system *held = NULL;
    ss_status status = ss_system_create_continuous_from_arrays(
        run->n, 1, a->values, a->values, SS_ROW_MAJOR, run->asked.period, run->ws, &held);
    if (status == SS_OK)
        status = ss_system_matrices(held, 0, SS_ROW_MAJOR, run->ws, a->values, NULL);
    ss_system_destroy(held);
    return status;
}

static ss_status create(session *run, matrix *a, const matrix *b) {
    const settings *asked = &run->asked;
    if (asked->sensors) {
        ss_status status = asked->period > 0 ? sample_for_sensors(run, a) : SS_OK;
        return status != SS_OK
                   ? status
                   : ss_system_create_sensors_from_arrays(run->n, run->m, a->values, b->values,
                                                          SS_ROW_MAJOR, run->ws, &run->system);
    }
    if (asked->time_varying)
        return ss_system_create_time_varying_from_arrays(a->rows / run->n, run->n, run->m,
                                                         a->values, b->values, SS_ROW_MAJOR,
                                                         run->ws, &run->system);
    if (asked->period > 0)
        return ss_system_create_continuous_from_arrays(run->n, run->m, a->values, b->values,
                                                       SS_ROW_MAJOR, asked->period, run->ws,
                                                       &run->system);
    return ss_system_create_from_arrays(run->n, run->m, a->values, b->values, SS_ROW_MAJOR, run->ws,
                                        &run->system);
}

/* B's headings, C's row labels or, where B is I, the states' names. */
static exit_code name_actuators(session *run, const matrix *a, const matrix *b) {
    char **labels = run->asked.sensors ? b->row_labels : b->column_labels;
    if (!run->asked.b && run->m == run->n)
        labels = a->column_labels ? a->column_labels : a->row_labels;
    run->names = calloc(run->m, sizeof *run->names);
    for (size_t j = 0; run->names && j < run->m; j++) {
        char numbered[32];
        (void)snprintf(numbered, sizeof numbered, "%c%zu", run->asked.sensors ? 'y' : 'u', j);
        run->names[j] = strdup(labels && *labels[j] ? labels[j] : numbered);
        if (!run->names[j])
            return session_no_memory(run);
    }
    return run->names ? EXIT_DONE : session_no_memory(run);
}

exit_code load_system(session *run) {
    matrix a = {0};
    matrix b = {0};
    exit_code code = EXIT_BAD_INPUT;
    if (read_a(run, &a) && read_b(run, &a, &b)) {
        run->n = a.columns;
        run->m = run->asked.sensors ? b.rows : b.columns;
        code = session_check(run, create(run, &a, &b));
    }
    if (code == EXIT_DONE)
        code = name_actuators(run, &a, &b);
    matrix_free(&a);
    matrix_free(&b);
    return code;
}
