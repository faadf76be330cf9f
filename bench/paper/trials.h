/* Runs schedulers on many random networks, on all cores. A trial's network and seeds depend on its
 * number alone, so the results do not depend on the cores. */
#ifndef BENCH_PAPER_TRIALS_H
#define BENCH_PAPER_TRIALS_H

#include <stdio.h>

#include "samples.h"

/* One curve's point. The lower bound is that of the optimizing run just before it in the list. */
typedef struct contender {
    const char *name;
    ss_method method;
    size_t sparsity;
    bool fixed_support, is_bound, weighted;
} contender;

typedef struct experiment {
    const char *title;
    size_t n, m; /* m = 0 is B = I */
    size_t trials, count;
    const contender *contenders;
    double effort;
    bool gaussian; /* B has normal entries, in place of uniform ones */
} experiment;

/* Row c holds contender c's energies, ascending, with infinity for each failed trial. The caller
 * frees it. Every trial is also written to `log`, with its status. */
double *trials_run(const experiment *plan, FILE *log);

typedef struct summary {
    double mean, median; /* the mean is over the trials that did not fail */
    size_t failed;
} summary;

summary trials_summarise(const experiment *plan, const double *energies, size_t row);

#endif
