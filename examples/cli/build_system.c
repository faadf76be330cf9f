/* A matrix that came as a list stays one wherever the library can take it so. */
#include "build_system.h"

#include <math.h>
#include <stdlib.h>

/* A spectral radius this far above 1 is not rounding. */
static const double UNSTABLE = 1 + 1e-9;

typedef struct compressed {
    size_t *starts, *columns; /* where each row begins, and the column of each entry */
    double *values;           /* of the entries */
} compressed;

static void compressed_free(compressed *m) {
    free(m->starts);
    free(m->columns);
    free(m->values);
}

/* Turns a list of entries into compressed rows. False if there is no memory. */
static bool compress(const matrix *list, compressed *out) {
    *out = (compressed){calloc(list->rows + 2, sizeof(size_t)),
                        calloc(list->count + 1, sizeof(size_t)),
                        calloc(list->count + 1, sizeof(double))};
    if (!out->starts || !out->columns || !out->values)
        return false;
    for (size_t e = 0; e < list->count; e++)
        out->starts[list->entries[e].row + 2]++;
    for (size_t i = 0; i < list->rows; i++)
        out->starts[i + 2] += out->starts[i + 1];
    for (size_t e = 0; e < list->count; e++) {
        size_t place = out->starts[list->entries[e].row + 1]++;
        out->columns[place] = list->entries[e].column;
        out->values[place] = list->entries[e].value;
    }
    return true;
}

/* With `spend`, A's entries are freed as soon as they can be. */
static exit_code from_lists(session *run, matrix *a, const matrix *b, bool spend, ss_system **out) {
    compressed rows[2] = {{0}};
    bool held = compress(a, &rows[0]) && compress(b, &rows[1]);
    if (spend)
        matrix_free(a);
    exit_code code = held ? session_check(run, ss_system_create_from_csr(
                                                   run->n, b->columns, rows[0].starts,
                                                   rows[0].columns, rows[0].values, rows[1].starts,
                                                   rows[1].columns, rows[1].values, run->ws, out))
                          : session_no_memory(run);
    compressed_free(&rows[0]);
    compressed_free(&rows[1]);
    return code;
}

static exit_code radius_of(session *run, matrix *a, double *radius) {
    ss_system *alone = NULL;
    STEP(from_lists(run, a, &(matrix){.rows = run->n, .columns = 1}, false, &alone));
    ss_status status = ss_system_spectral_radius(alone, run->ws, radius);
    ss_system_destroy(alone);
    return session_check(run, status);
}

/* Entry (i, j) is j acting on i, unless the rows are said to be the sources. */
static exit_code settle_direction(session *run, const source *file, matrix *a) {
    if (a->of_edges && run->asked.edges_from)
        session_warn(
            run, "--edges-from is not used: %s is a list of edges, whose source acts on its target",
            file->path);
    if (!a->of_edges && run->asked.edges_from == SOURCES_ROWS)
        matrix_turn(a);
    if (a->of_edges || run->asked.edges_from)
        return EXIT_DONE;
    matrix_tidy(a);
    if (!matrix_is_symmetric(a))
        session_warn(
            run,
            "%s is not symmetric, so its direction matters: entry (i, j) is taken as j acting "
            "on i. NetworkX and most graph tools mean the opposite; say which with "
            "--edges-from rows (theirs) or --edges-from columns",
            file->path);
    return EXIT_DONE;
}

/* I - L/n, with L the Laplacian. Loops do not change it. */
static exit_code graph_dynamics(session *run, const source *file, matrix *a) {
    double n = (double)run->n;
    double radius = 0;
    bool averages = true; /* each row is a weighted mean, so A is stable */
    matrix_tidy(a);
    for (size_t i = 0, e = 0, count = a->count; i < run->n; i++) {
        double degree = 0;
        for (; e < count && a->entries[e].row == i; e++) {
            a->entries[e].value *= a->entries[e].column != i;
            degree += a->entries[e].value;
            averages &= a->entries[e].value >= 0;
            a->entries[e].value /= n;
        }
        averages &= degree <= n;
        STEP(session_input(matrix_add(file, 0, 0, i, i, 1 - degree / n, a)));
    }
    if (!averages)
        STEP(radius_of(run, a, &radius));
    if (radius > UNSTABLE)
        session_warn(run,
                     "with these weights, --graph's I - L/n is unstable: its spectral radius is "
                     "%.3g; scale them down, or add --normalize for a stable A",
                     radius);
    return EXIT_DONE;
}

/* A / (1 + its spectral radius), less I in continuous time. */
static exit_code normalize(session *run, const source *file, matrix *a) {
    double radius = 0;
    STEP(radius_of(run, a, &radius));
    for (size_t e = 0; e < a->count; e++)
        a->entries[e].value /= 1 + radius;
    for (size_t i = 0; run->asked.period > 0 && i < run->n; i++)
        STEP(session_input(matrix_add(file, 0, 0, i, i, -1, a)));
    return EXIT_DONE;
}

/* Readings are of x itself, so a mass matrix changes only A. */
static ss_status from_arrays_for_sensors(session *run, matrix *a, const matrix *c,
                                         const matrix *e) {
    ss_system *divided = NULL;
    ss_status status =
        e->rows ? ss_system_create_with_mass_from_arrays(run->n, 1, e->values, a->values, a->values,
                                                         SS_ROW_MAJOR, 0, run->ws, &divided)
                : SS_OK;
    if (divided)
        status = ss_system_matrices(divided, 0, SS_ROW_MAJOR, run->ws, a->values, NULL);
    ss_system_destroy(divided);
    if (status != SS_OK)
        return status;
    if (run->asked.period > 0)
        return ss_system_create_continuous_sensors_from_arrays(run->n, run->m, a->values, c->values,
                                                               SS_ROW_MAJOR, run->asked.period,
                                                               run->ws, &run->system);
    return ss_system_create_sensors_from_arrays(run->n, run->m, a->values, c->values, SS_ROW_MAJOR,
                                                run->ws, &run->system);
}

/* Calls the constructor that fits the flags, with dense matrices. */
static ss_status from_arrays(session *run, matrix *a, const matrix *b, const matrix *e) {
    const settings *asked = &run->asked;
    if (asked->sensors)
        return from_arrays_for_sensors(run, a, b, e);
    if (asked->time_varying)
        return ss_system_create_time_varying_from_arrays(a->rows / run->n, run->n, run->m,
                                                         a->values, b->values, SS_ROW_MAJOR,
                                                         run->ws, &run->system);
    if (e->rows)
        return ss_system_create_with_mass_from_arrays(run->n, run->m, e->values, a->values,
                                                      b->values, SS_ROW_MAJOR, asked->period,
                                                      run->ws, &run->system);
    if (asked->period > 0)
        return ss_system_create_continuous_from_arrays(run->n, run->m, a->values, b->values,
                                                       SS_ROW_MAJOR, asked->period, run->ws,
                                                       &run->system);
    return ss_system_create_from_arrays(run->n, run->m, a->values, b->values, SS_ROW_MAJOR, run->ws,
                                        &run->system);
}

exit_code build_system(session *run, matrix *a, matrix *b, matrix *e) {
    const settings *asked = &run->asked;
    source file = session_source(run, asked->a);
    if (asked->graph || asked->normalize) {
        STEP(session_input(matrix_make_list(&file, a)));
        STEP(settle_direction(run, &file, a));
        STEP((asked->normalize ? normalize : graph_dynamics)(run, &file, a));
    }
    if (!a->values && !asked->sensors && !asked->time_varying && !e->rows && asked->period == 0)
        return matrix_make_list(&file, b) ? from_lists(run, a, b, true, &run->system)
                                          : EXIT_BAD_INPUT;
    STEP(session_input(matrix_make_dense(&file, a) && matrix_make_dense(&file, b)));
    return session_check(run, from_arrays(run, a, b, e));
}

exit_code build_outputs(session *run) {
    compressed rows;
    ss_system *whole = run->system;
    run->system = NULL;
    exit_code code = compress(&run->c, &rows)
                         ? session_check(run, ss_system_create_with_outputs_from_csr(
                                                  whole, run->c.rows, rows.starts, rows.columns,
                                                  rows.values, run->ws, &run->system))
                         : session_no_memory(run);
    compressed_free(&rows);
    ss_system_destroy(whole);
    return code;
}
