/* Reads the references, disturbances and forecasts, and gives their values at the steps. */
#ifndef CLI_SERIES_H
#define CLI_SERIES_H

#include "session.h"

/* The library's name for each kind of series, and then NULL. */
extern const char *const SERIES_NAMES[];

/* Reads every table that the command line names, and settles the timeline that they share. */
exit_code series_load_all(session *run);

/* Makes a row for each of so many steps from `first` on. A table without times has its first row at
 * `first`. It has no rows if the series was not given. */
exit_code series_for_steps(session *run, series_kind kind, size_t first, size_t steps, matrix *out);

#endif
