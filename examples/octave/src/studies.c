/* Sweeps, and the importance of each actuator. */
#include "gateway.h"

static size_t *read_counts(job *run, const mxArray *array, size_t *count) {
    *count = array ? mxGetNumberOfElements(array) : 0;
    const double *values = job_doubles(run, array, *count);
    size_t *counts = mxCalloc(*count, sizeof *counts);
    for (size_t i = 0; i < *count; i++)
        counts[i] = (size_t)values[i];
    return counts;
}

/* The result's "points" has a row for each horizon, with a schedule or the reason why there is
 * none. */
void make_sweep(job *run, const mxArray *given) {
    size_t across = 0;
    size_t down = 0;
    const size_t *sparsities = read_counts(run, field_of(given, "sparsities"), &across);
    const size_t *horizons = read_counts(run, field_of(given, "horizons"), &down);
    ss_schedule **schedules = mxCalloc(across * down, sizeof(void *));
    char *reasons = mxCalloc(across * down, SS_REASON_SIZE);
    mxArray *points = mxCreateCellMatrix((mwSize)down, (mwSize)across);
    mxArray *whole = run->result;
    job_check(run, ss_schedule_sweep(run->system, across, sparsities, down, horizons, run->options,
                                     run->ws, schedules, NULL, reasons));

    for (size_t i = 0; i < across * down; i++) {
        run->schedule = schedules[i];
        run->result = run->schedule ? mxCreateStructMatrix(1, 1, 0, NULL)
                                    : mxCreateString(reasons + i * SS_REASON_SIZE);
        if (run->schedule)
            describe(run);
        mxSetCell(points, (mwIndex)i, run->result);
        ss_schedule_destroy(run->schedule);
    }
    run->schedule = NULL;
    run->result = whole;
    put(run, "points", points);
}

void find_importance(job *run, const mxArray *given) {
    bool replan = field_number(given, "replan") != 0;
    double *as_it_stands = put_matrix(run, "as_it_stands", run->m, 1);
    double *replanned = put_matrix(run, "replanned", run->m, replan);
    job_check(run, ss_schedule_importance(run->schedule, run->system,
                                          field_count(given, "sparsity"), run->options, run->ws,
                                          as_it_stands, replan ? replanned : NULL));
}
