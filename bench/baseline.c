/* The methods that the library is measured against. */
#include "baseline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include <gsl/gsl_cblas.h>

/* OpenBLAS's own cblas.h would clash with GSL's, which sparsched.h includes. */
char *openblas_get_corename(void);
void openblas_set_num_threads(int count);
void dpotrf_(const char *triangle, const int *n, double *a, const int *lda, int *info, size_t);
void dtrtri_(const char *triangle, const char *diagonal, const int *n, double *a, const int *lda,
             int *info, size_t, size_t);

const char *baseline_kernel(void) {
    return openblas_get_corename();
}

/* An OpenBLAS older than the processor falls back to an SSE kernel, which would flatter us. */
void baseline_prepare(char **arguments) {
#if defined(__x86_64__)
    const char *kernel = baseline_kernel();
    bool wide = !strcasecmp(kernel, "SkylakeX") || !strcasecmp(kernel, "Cooperlake") ||
                !strcasecmp(kernel, "SapphireRapids");
    bool fused = wide || !strcasecmp(kernel, "Haswell") || !strcasecmp(kernel, "Zen");
    const char *better = __builtin_cpu_supports("avx512vl") && !wide ? "SkylakeX"
                         : __builtin_cpu_supports("avx2") && !fused  ? "Haswell"
                                                                     : NULL;
    if (!getenv("SPARSCHED_BENCH_PREPARED")) {
        setenv("SPARSCHED_BENCH_PREPARED", "1", 1);
        setenv("OPENBLAS_NUM_THREADS", "1", 1);
        if (better)
            setenv("OPENBLAS_CORETYPE", better, 1);
        execv("/proc/self/exe", arguments);
    }
#endif
    (void)arguments;
    openblas_set_num_threads(1);
}

/* Row step * m + j is the column of actuator j at that step. */
static double *make_columns(sample s, size_t horizon) {
    int n = (int)s.n;
    double *rows = must_allocate(horizon * s.m * s.n, sizeof(double));
    for (size_t j = 0; j < s.m; j++)
        cblas_dcopy(n, s.b + j, (int)s.m, rows + ((horizon - 1) * s.m + j) * s.n, 1);
    for (size_t step = horizon - 1; step > 0; step--)
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)s.m, n, n, 1,
                    rows + step * s.m * s.n, n, s.a, n, 0, rows + (step - 1) * s.m * s.n, n);
    return rows;
}

baseline baseline_greedy(sample s, size_t horizon, size_t sparsity, double epsilon,
                         size_t most_picks) {
    double start = timing_now();
    int n = (int)s.n;
    size_t live = horizon * s.m;
    baseline run = {.on = must_allocate(live, 1)};
    double *rows = make_columns(s, horizon);
    double *images = must_allocate(live * s.n, sizeof(double));
    double *inverse = must_allocate(s.n * s.n, sizeof(double));
    size_t *index = must_allocate(live, sizeof(size_t));
    size_t *used = must_allocate(horizon, sizeof(size_t));
    for (size_t i = 0; i < s.n; i++)
        inverse[i * s.n + i] = 1 / epsilon;
    for (size_t c = 0; c < live; c++)
        index[c] = c;
    double picking = timing_now();
    for (size_t pick = 0; pick < most_picks && live > 0; pick++) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)live, n, n, 1, rows, n, inverse,
                    n, 0, images, n);
        run.columns_read += (double)live;
        size_t best = 0;
        double best_gain = -1;
        for (size_t c = 0; c < live; c++) {
            const double *image = images + c * s.n;
            double gain = cblas_ddot(n, image, 1, image, 1) /
                          (1 + cblas_ddot(n, image, 1, rows + c * s.n, 1));
            if (gain > best_gain) {
                best_gain = gain;
                best = c;
            }
        }
        const double *u = images + best * s.n;
        cblas_dger(CblasRowMajor, n, n, -1 / (1 + cblas_ddot(n, u, 1, rows + best * s.n, 1)), u, 1,
                   u, 1, inverse, n);
        size_t step = index[best] / s.m;
        bool closes = ++used[step] == sparsity;
        run.on[index[best]] = 1;
        for (size_t c = closes ? live : best + 1; c-- > (closes ? 0 : best);) {
            if (c == best || (index[c] >= step * s.m && index[c] < (step + 1) * s.m)) {
                index[c] = index[--live];
                memmove(rows + c * s.n, rows + live * s.n, s.n * sizeof(double));
            }
        }
    }
    run.pick_seconds = timing_now() - picking;
    free(rows);
    free(images);
    free(inverse);
    free(index);
    free(used);
    run.seconds = timing_now() - start;
    return run;
}

/* Tr W^-1 is the squared norm of the inverse Cholesky factor, so W^-1 itself is not multiplied out.
 */
static double inverse_trace(double *w, size_t size) {
    int n = (int)size;
    int info = 0;
    dpotrf_("L", &n, w, &n, &info, 1);
    if (info != 0)
        return INFINITY;
    dtrtri_("L", "N", &n, w, &n, &info, 1, 1);
    double trace = 0;
    for (size_t i = 0; i < size; i++)
        trace += cblas_ddot((int)(size - i), w + i * size + i, 1, w + i * size + i, 1);
    return trace;
}

baseline baseline_fixed(sample s, size_t horizon, size_t sparsity, double epsilon) {
    double start = timing_now();
    size_t cells = s.n * s.n;
    baseline run = {.on = must_allocate(s.m, 1)};
    double *rows = make_columns(s, horizon);
    double *gramians = must_allocate((s.m + 2) * cells, sizeof(double));
    double *sum = gramians + s.m * cells;
    double *trial = sum + cells;
    for (size_t j = 0; j < s.m; j++)
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)s.n, (int)horizon, 1,
                    rows + j * s.n, (int)(s.m * s.n), 0, gramians + j * cells, (int)s.n);
    for (size_t i = 0; i < s.n; i++)
        sum[i * s.n + i] = epsilon;
    for (size_t pick = 0; pick < sparsity; pick++) {
        size_t best = 0;
        double least = INFINITY;
        for (size_t j = 0; j < s.m; j++) {
            if (run.on[j])
                continue;
            memcpy(trial, sum, cells * sizeof(double));
            cblas_daxpy((int)cells, 1, gramians + j * cells, 1, trial, 1);
            double trace = inverse_trace(trial, s.n);
            if (trace < least) {
                least = trace;
                best = j;
            }
        }
        run.on[best] = 1;
        cblas_daxpy((int)cells, 1, gramians + best * cells, 1, sum, 1);
    }
    free(rows);
    free(gramians);
    run.seconds = timing_now() - start;
    return run;
}

bool baseline_same_picks(baseline run, size_t m, bool fixed, const ss_schedule *schedule) {
    for (size_t step = 0; step < ss_schedule_horizon(schedule); step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(schedule, step, &count);
        for (size_t i = 0; i < count; i++)
            if (!run.on[(fixed ? 0 : step * m) + actuators[i]])
                return false;
    }
    return true;
}

double baseline_bandwidth(size_t bytes) {
    size_t half = bytes / sizeof(double) / 2;
    double *block = must_allocate(2 * half, sizeof(double));
    double least = INFINITY;
    for (size_t i = 0; i < 2 * half; i++)
        block[i] = 1;
    for (int round = 0; round < 20000; round++) {
        double start = timing_now();
        block[0] = cblas_ddot((int)half, block, 1, block + half, 1) > 0;
        least = fmin(least, timing_now() - start);
    }
    free(block);
    return (double)bytes / least;
}

double baseline_flops(void) {
    enum { SIZE = 768, CELLS = SIZE * SIZE };
    double *blocks = must_allocate((size_t)3 * CELLS, sizeof(double));
    double least = INFINITY;
    for (size_t i = 0; i < (size_t)2 * CELLS; i++)
        blocks[i] = 1;
    for (int round = 0; round < 100; round++) {
        double start = timing_now();
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, SIZE, SIZE, SIZE, 1, blocks, SIZE,
                    blocks + CELLS, SIZE, 0, blocks + (size_t)2 * CELLS, SIZE);
        least = fmin(least, timing_now() - start);
    }
    free(blocks);
    return 2.0 * SIZE * CELLS / least;
}
