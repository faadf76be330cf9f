/* What a single plan and a loop share: their series, and what the writers show of them. */
#include <math.h>
#include <stdlib.h>

#include "read/calendar.h"
#include "series.h"
#include "timeline.h"
#include "trajectory.h"

/* A constraint is broken if it is outside by this share of the sizes that make it up. */
static const double NOTICEABLE_BREACH = 1e-7;

exit_code trajectory_lift(session *run, matrix *rows) {
    source file = session_source(run, "--reference");
    matrix states;
    ss_status status = SS_OK;
    if (rows->rows == 0)
        return EXIT_DONE;
    STEP(session_input(matrix_allocate(&file, 0, rows->rows, run->n, &states)));
    for (size_t row = 0; row < rows->rows && status == SS_OK; row++) {
        const double *outputs = rows->values + row * run->p;
        double *x = states.values + row * run->n;
        if (row > 0 && memcmp(outputs, outputs - run->p, run->p * sizeof *x) == 0)
            memcpy(x, x - run->n, run->n * sizeof *x);
        else
            status = ss_system_steady_state(run->system, outputs, run->ws, x);
    }
    matrix_free(rows);
    *rows = states;
    return session_check(run, status);
}

bool trajectory_is_early(const session *run, size_t constraint) {
    bool early = session_entry(run, "constraint_early", constraint) != 0;
    for (size_t j = 0; j < run->drives.count; j++)
        early |= session_entry(run, "constraint_inputs", constraint * run->drives.count + j) != 0;
    return early;
}

/* Ends with times are those of the step at which each constraint holds. */
static exit_code take_ends(session *run, series_kind kind, size_t rows) {
    matrix *ends = &run->plan_made.given[kind];
    STEP(series_for_steps(run, kind, 0, rows + 1, ends));
    for (size_t i = 0; i < ends->columns && run->tables[kind].scale != TIMES_NONE; i++)
        for (size_t row = 0; row < rows && !trajectory_is_early(run, i); row++)
            ends->values[row * ends->columns + i] = ends->values[(row + 1) * ends->columns + i];
    ends->rows = ends->rows > 0 ? rows : 0;
    return EXIT_DONE;
}

/* Warns if a run of more than a day outlasts a table of clock times. */
static void warn_of_long_clock(session *run, series_kind kind) {
    size_t steps = run->plan_made.steps;
    if (run->tables[kind].scale == TIMES_CLOCK &&
        (double)steps * run->times.step_seconds > CALENDAR_DAY &&
        timeline_steps_covered(run, kind) < steps)
        session_warn(run,
                     "the clock times of %s do not repeat each day, so its last row holds to the "
                     "end; give dates for a longer run",
                     run->tables[kind].path);
}

exit_code trajectory_take_series(session *run, size_t rows) {
    trajectory *made = &run->plan_made;
    for (series_kind kind = 0; kind < SERIES_REQUIRED; kind++) {
        const series *own = &run->tables[kind];
        if (!own->path)
            continue;
        if (kind == SERIES_CONSTRAINT_LOWER || kind == SERIES_CONSTRAINT_UPPER)
            STEP(take_ends(run, kind, rows));
        else
            STEP(series_for_steps(run, kind, kind == SERIES_REFERENCE, rows, &made->given[kind]));
        warn_of_long_clock(run, kind);
        if (own->scale == TIMES_NONE && own->table.rows > rows)
            session_warn(run, "%s has %zu rows, and only the first %zu are used", own->path,
                         own->table.rows, rows);
    }
    return run->tables[SERIES_REFERENCE].path ? trajectory_lift(run, &made->given[SERIES_REFERENCE])
                                              : EXIT_DONE;
}

exit_code trajectory_begin(session *run) {
    trajectory *made = &run->plan_made;
    made->lower_bound = made->replay_error = NAN;
    made->states = calloc(made->steps + 1, run->n * sizeof(double));
    made->outputs = calloc(made->steps + 1, run->p * sizeof(double));
    made->set_points = calloc(made->steps, run->p * sizeof(double));
    made->inputs = calloc(made->steps, run->drives.count * sizeof(double));
    made->constraint_values = calloc(made->steps, (run->constraints.count + 1) * sizeof(double));
    made->breaches = calloc(made->steps, (run->constraints.count + 1) * sizeof(double));
    return made->states && made->outputs && made->set_points && made->inputs &&
                   made->constraint_values && made->breaches
               ? EXIT_DONE
               : session_no_memory(run);
}

double trajectory_entry(const session *run, series_kind kind, size_t step, size_t i) {
    const matrix *given = &run->plan_made.given[kind];
    return given->rows > 0 ? given->values[step * given->columns + i]
                           : session_entry(run, SERIES_NAMES[kind], i);
}

/* y = C x. */
static void to_outputs(const session *run, const double *x, double *y) {
    for (size_t e = 0; e < run->c.count; e++)
        y[run->c.entries[e].row] += run->c.entries[e].value * x[run->c.entries[e].column];
    if (!run->c.rows)
        memcpy(y, x, run->n * sizeof *y);
}

/* Works out one constraint's value at each step, and how far that is out of range. */
static void measure_constraint(session *run, size_t i) {
    trajectory *made = &run->plan_made;
    const double *on_state = session_values(run, "constraint_states");
    const double *on_inputs = session_values(run, "constraint_inputs");
    size_t late = !trajectory_is_early(run, i);
    size_t n = run->n;
    size_t m = run->drives.count;
    double size = 0;
    for (size_t step = 0; step < made->steps; step++) {
        double *value = &made->constraint_values[step * run->constraints.count + i];
        for (size_t l = 0; l < n + m; l++) {
            double term = 0;
            if (l < n && on_state)
                term = on_state[i * n + l] * made->states[(step + late) * n + l];
            else if (l >= n && on_inputs)
                term = on_inputs[i * m + l - n] * made->inputs[step * m + l - n];
            *value += term;
            size = fmax(size, fabs(term));
        }
    }
    for (size_t step = 0, at = i; step < made->steps; step++, at += run->constraints.count) {
        double value = made->constraint_values[at];
        double outside =
            value - fmin(fmax(value, trajectory_entry(run, SERIES_CONSTRAINT_LOWER, step, i)),
                         trajectory_entry(run, SERIES_CONSTRAINT_UPPER, step, i));
        made->breaches[at] = fabs(outside) > NOTICEABLE_BREACH * size ? outside : 0;
    }
}

void trajectory_finish(session *run) {
    trajectory *made = &run->plan_made;
    const matrix *reference = &made->given[SERIES_REFERENCE];
    for (size_t step = 0; step <= made->steps; step++)
        to_outputs(run, made->states + step * run->n, made->outputs + step * run->p);
    for (size_t step = 0; step < made->steps && reference->rows > 0; step++)
        to_outputs(run, reference->values + step * run->n, made->set_points + step * run->p);
    for (size_t i = 0; i < run->constraints.count; i++)
        measure_constraint(run, i);
}
