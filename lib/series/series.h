/* Tables whose rows have times: reading those times, and turning the rows into one for each step.
 */
#ifndef SS_SERIES_SERIES_H
#define SS_SERIES_SERIES_H

#include "base/context.h"

/* Each is its namesake of the public header, for arguments that are not NULL. */

ss_status series_read_times(context *ctx, size_t count, const char *const *texts, unsigned how,
                            double *seconds, ss_time_kind *kind, double *offset);

typedef struct timed_table {
    size_t rows, columns;
    const double *times, *values; /* one time and `columns` values for each row */
} timed_table;

ss_status series_resample(context *ctx, timed_table given, double start, double step, unsigned how,
                          size_t steps, double *out);

#endif
