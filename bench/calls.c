/* Whole calls on small systems, from the arrays to the schedule, for python.py to compare with. */
#include <math.h>
#include <stdio.h>

#include "timing.h"

static double call_seconds(sample s, ss_method method) {
    double least = INFINITY;
    for (double end = timing_now() + 0.3; timing_now() < end;) {
        ss_schedule *schedule = NULL;
        double begun = timing_now();
        ss_system *system = sample_system(s);
        ss_options *options = timing_options(6, 0);
        ss_schedule_by_method(system, method, 2, options, NULL, &schedule);
        ss_schedule_destroy(schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        least = fmin(least, timing_now() - begun);
    }
    return least;
}

void bench_calls(void) {
    random_stream stream = {19};
    for (size_t n = 2; n <= 10; n += 4) {
        sample s = sample_gaussian(&stream, n, 2 + n / 4, 0, 1);
        for (int greedy = 1; greedy >= 0; greedy--) {
            printf("%s %zu %zu %g", greedy ? "greedy" : "optimize", s.n, s.m,
                   call_seconds(s, greedy ? SS_METHOD_GREEDY : SS_METHOD_OPTIMIZE));
            for (size_t i = 0; i < n * (n + s.m); i++)
                printf(" %.17g", i < n * n ? s.a[i] : s.b[i - n * n]);
            printf("\n");
        }
        sample_free(&s);
    }
}
