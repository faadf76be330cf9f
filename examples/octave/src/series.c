/* The library's rule for tables with times. */
#include "gateway.h"

void read_times(job *run, const mxArray *given) {
    size_t count = field_count(given, "count");
    ss_time_kind kind = SS_TIME_DATE;
    job_check(run, ss_series_times(count, texts_of(field_of(given, "texts"), count),
                                   (unsigned)field_count(given, "how"), run->ws,
                                   put_matrix(run, "seconds", count, 1), &kind,
                                   put_matrix(run, "offset", 1, 1)));
    put_number(run, "kind", kind);
}

/* The times are in steps. The tables have a column for each time, or for each step. */
void resample(job *run, const mxArray *given) {
    const mxArray *values = field_of(given, "values");
    size_t count = values ? mxGetN(values) : 0;
    size_t width = values ? mxGetM(values) : 0;
    size_t steps = field_count(given, "steps");
    job_check(run, ss_series_resample(
                       count, width, job_doubles(run, field_of(given, "times"), count),
                       job_doubles(run, values, count * width), field_number(given, "first"), 1,
                       (unsigned)field_count(given, "how"), steps, run->ws,
                       put_matrix(run, "values", width, steps)));
}
