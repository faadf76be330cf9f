/* Fills in the tables of a plan or of a simulated loop. */
#ifndef CLI_TRAJECTORY_H
#define CLI_TRAJECTORY_H

#include "session.h"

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

#endif
