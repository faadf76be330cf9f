/* What --plan or --simulate is given, and makes. */
#ifndef CLI_TRAJECTORY_H
#define CLI_TRAJECTORY_H

#include "series.h"

/* Tables have a row for each step. */
typedef struct trajectory {
    ss_planner *planner; /* NULL for a cycle; in a loop it is the controller's */
    size_t steps;
    /* The series, by kind. The reference is of the states, from step 1. A loop's go on past its
     * end, for the last plans. */
    matrix given[SERIES_REQUIRED];

    double *inputs, *set_points; /* the second are the outputs' reference, from step 1 */
    double *states, *outputs;    /* from step 0, so with a row more */
    double *constraint_values, *breaches;
    double cost;
    /* Of a single plan, and NaN for a loop: */
    double lower_bound, replay_error;
    ss_status stop_reason;
    ss_simulation *loop; /* with its further results; NULL for a single plan */
} trajectory;

/* Fills in `given`, for so many steps, of which the first `steps` are shown. */
exit_code trajectory_take_series(session *run, size_t rows);

/* Takes room for the results. */
exit_code trajectory_begin(session *run);

/* Once it has its states and inputs: works out the outputs and the constraints. */
void trajectory_finish(session *run);

/* A value that may have a forecast, such as a limit or a constraint's end, at a step. */
double trajectory_entry(const session *run, series_kind kind, size_t step, size_t i);

/* Whether a constraint's first row is for step 0, and not for step 1. */
bool trajectory_is_early(const session *run, size_t constraint);

/* Turns each row of set points for the outputs into the steady state that has them. */
exit_code trajectory_lift(session *run, matrix *rows);

void trajectory_free(trajectory *made);

#endif
