/* The textbook methods, on OpenBLAS with one thread and its best kernel for the processor. */
#ifndef BENCH_BASELINE_H
#define BENCH_BASELINE_H

#include "timing.h"

typedef struct baseline {
    unsigned char *on; /* the picks: horizon by m, or m for a fixed support. The caller frees it */
    double seconds;    /* the whole run */
    double pick_seconds; /* without making the columns */
    double columns_read; /* live columns, summed over the picks */
} baseline;

/* May run the program again, to have OpenBLAS choose a better kernel than it did. */
void baseline_prepare(char **arguments);
const char *baseline_kernel(void);

/* An explicit inverse, kept by Sherman-Morrison, and one dgemm over the live columns per pick. It
 * ends after `most_picks`. */
baseline baseline_greedy(sample s, size_t horizon, size_t sparsity, double epsilon,
                         size_t most_picks);

/* Each actuator's Gramian formed once, and one Cholesky inversion per candidate. */
baseline baseline_fixed(sample s, size_t horizon, size_t sparsity, double epsilon);

bool baseline_same_picks(baseline run, size_t m, bool fixed, const ss_schedule *schedule);

/* Bytes a second that one core reads from a block of this size, and dgemm's flops a second. Each is
 * the best over long enough to outlast a slow spell, which would flatter our share of it. */
double baseline_bandwidth(size_t bytes);
double baseline_flops(void);

#endif
