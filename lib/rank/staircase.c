/* Block Arnoldi with pivoting, which is the staircase form built one stair at a time: the inputs
 * are orthogonalised against the basis so far, those that survive join it, and A times those are
 * the next inputs. No power of A is formed.
 *
 * States are first put in units of their own reach, so the verdict does not depend on the user's.
 * A jittered twin runs alongside: a small stair that the twin does not share is rounding. */
#include "rank/staircase.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include <gsl/gsl_cblas.h>
#include <limits.h>

#include "gramian/numerical_rank.h"
#include "system/state_scaling.h"

/* A new direction longer than this counts even if the jittered run disagrees, since the two runs
 * drift apart harmlessly along a long chain of states. */
static const double SURE_STAIR = 1e-6;

/* A shorter one counts only if the jittered run finds the same direction to within this. */
static const double AGREEMENT = 0.05;

typedef struct staircase {
    size_t n, size, pending;    /* the numbers of states, of basis vectors and of inputs to try */
    matrix basis[2], inputs[2]; /* the run and its twin; vectors are rows */
    double *overlaps, *known;   /* a vector's products with the basis, and its part within it */
    double rounding;            /* the relative size of the twin's jitter */
    random_stream stream;       /* draws the jitter */
} staircase;

static double length(const staircase *run, const double *x) {
    return sqrt(dense_dot(x, x, run->n));
}

static void orthogonalise(context *ctx, const staircase *run, matrix basis, double *x) {
    basis = dense_rows(basis, 0, run->size);
    for (int pass = 0; pass < 2; pass++) {
        dense_apply(ctx, basis, false, x, run->overlaps);
        dense_apply_transposed(ctx, basis, false, run->overlaps, run->known);
        for (size_t i = 0; i < run->n; i++)
            x[i] -= run->known[i];
    }
}

/* The pending input with the most left outside the basis, and that length. */
static size_t longest_input(const staircase *run, double *longest) {
    size_t best = 0;
    *longest = 0;
    for (size_t i = 0; i < run->pending; i++) {
        double size = length(run, dense_row(run->inputs[0], i));
        if (size > *longest) {
            *longest = size;
            best = i;
        }
    }
    return best;
}

static bool is_stair(const staircase *run, size_t input, double size) {
    double apart = 0;
    for (size_t i = 0; i < run->n; i++)
        apart += pow(dense_row(run->inputs[0], input)[i] - dense_row(run->inputs[1], input)[i], 2);
    return size > SURE_STAIR || sqrt(apart) < AGREEMENT * size;
}

/* Adds an input to the basis, in the run and in its twin, and takes its direction out of the
 * others. */
static void accept(context *ctx, staircase *run, size_t input) {
    for (size_t twin = 0; twin < 2; twin++) {
        double *vector = dense_row(run->basis[twin], run->size);
        matrix inputs = dense_rows(run->inputs[twin], 0, run->pending);
        memcpy(vector, dense_row(inputs, input), run->n * sizeof(double));
        orthogonalise(ctx, run, run->basis[twin], vector);
        dense_scale(vector, run->n, 1 / fmax(length(run, vector), DBL_MIN));
        dense_apply(ctx, inputs, false, vector, run->overlaps);
        ctx->kernel->subtract_outer(inputs, run->overlaps, vector);
    }
    run->size++;
}

/* Takes what it can of the pending inputs into the basis. */
static ss_status add_stair(context *ctx, staircase *run) {
    for (size_t twin = 0; twin < 2; twin++) {
        for (size_t i = 0; i < run->pending; i++) {
            TRY(context_poll(ctx));
            orthogonalise(ctx, run, run->basis[twin], dense_row(run->inputs[twin], i));
        }
    }
    while (run->size < run->n) {
        TRY(context_progress(ctx, (double)run->size / (double)run->n));
        double size = 0;
        size_t input = longest_input(run, &size);
        if (!(size > rounding_floor(run->n, run->n)))
            break;
        if (is_stair(run, input, size))
            accept(ctx, run, input);
        dense_zero(dense_rows(run->inputs[0], input, 1));
    }
    return SS_OK;
}

static void jitter(staircase *run, const double *from, double *to) {
    for (size_t i = 0; i < run->n; i++)
        to[i] = from[i] * (1 + run->rounding * random_signed(&run->stream));
}

/* Starts from the rows of inputs[0]. The bases stay in the workspace. */
static ss_status reduce(context *ctx, staircase *run, matrix a) {
    run->basis[0] = dense_take(ctx, run->n, run->n);
    run->basis[1] = dense_take(ctx, run->n, run->n);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < run->pending; i++) {
        double *input = dense_row(run->inputs[0], i);
        dense_scale(input, run->n, 1 / fmax(dense_largest(input, run->n), DBL_MIN));
        jitter(run, input, dense_row(run->inputs[1], i));
    }
    while (run->pending > 0 && run->size < run->n) {
        size_t before = run->size;
        TRY(add_stair(ctx, run));
        run->pending = run->size - before;
        for (size_t i = 0; i < run->pending; i++) {
            TRY(context_poll(ctx));
            dense_apply(ctx, a, false, dense_row(run->basis[0], before + i),
                        dense_row(run->inputs[0], i));
            jitter(run, dense_row(run->basis[1], before + i), run->known);
            dense_apply(ctx, a, false, run->known, dense_row(run->inputs[1], i));
        }
    }
    return SS_OK;
}

static ss_status staircase_take(context *ctx, size_t n, size_t inputs, size_t rows,
                                staircase *run) {
    *run = (staircase){.n = n, .pending = inputs, .stream = {1}};
    run->inputs[0] = dense_take(ctx, rows, n);
    run->inputs[1] = dense_take(ctx, rows, n);
    run->overlaps = TAKE(ctx, double, size_max(rows, n));
    run->known = dense_take(ctx, 1, n).data;
    return context_memory(ctx);
}

/* Completes the basis, and takes the completion back to the user's units, where a direction y that
 * no input moves is y_i / unit_i. */
static ss_status complement(context *ctx, staircase *run, const int *units, double *out) {
    size_t n = run->n;
    size_t reached = run->size;
    run->pending = n;
    dense_identity(dense_rows(run->inputs[0], 0, n), 1);
    dense_identity(dense_rows(run->inputs[1], 0, n), 1);
    dense_copy(run->basis[0], run->basis[1]);
    TRY(add_stair(ctx, run));
    for (size_t v = reached; v < n; v++)
        for (size_t i = 0; i < n; i++)
            out[(v - reached) * n + i] = ldexp(dense_row(run->basis[0], v)[i], -units[i]);
    dense_orthonormalise((matrix){out, n - reached, n, n}, 0);
    return SS_OK;
}

/* Turns the run into one over the outputs, whose only stair is C times the basis. Each output's
 * unit is its largest term. `reached` tells the states that some path leads to. */
static ss_status map_to_outputs(context *ctx, const plant *system, const bool *reached,
                                bool complete, staircase *run, int *units) {
    size_t p = system->p;
    staircase states = *run;
    int *output_units = TAKE(ctx, int, p);
    (void)staircase_take(ctx, p, states.size, size_max(states.size, complete ? p : 0), run);
    run->basis[0] = dense_take(ctx, p, p);
    run->basis[1] = dense_take(ctx, p, p);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < p; i++) {
        operator_row row = operator_get_row(system->c, SIDE_FORWARD, i);
        int largest = INT_MIN;
        for (size_t e = 0; e < row.count; e++) {
            size_t j = operator_row_column(row, e);
            if (row.values[e] != 0 && reached[j] && ilogb(row.values[e]) + units[j] > largest)
                largest = ilogb(row.values[e]) + units[j];
        }
        output_units[i] = largest == INT_MIN ? 0 : largest;
        for (size_t e = 0; e < row.count; e++) {
            size_t j = operator_row_column(row, e);
            double term = reached[j] ? ldexp(row.values[e], units[j] - output_units[i]) : 0;
            for (size_t twin = 0; twin < 2; twin++)
                for (size_t v = 0; v < states.size; v++)
                    dense_row(run->inputs[twin], v)[i] +=
                        term * dense_row(states.basis[twin], v)[j];
        }
    }
    memcpy(units, output_units, p * sizeof *units);
    return add_stair(ctx, run);
}

/* `inputs` has a row for each input, and is NULL for one generic input. */
static ss_status run_staircase(context *ctx, const plant *system, const linear_operator *inputs,
                               const bool *unfed, size_t *dimension, double *unreachable) {
    size_t n = system->n;
    arena_mark mark = context_mark(ctx);
    staircase run;
    matrix a = dense_take(ctx, n, n);
    int *units = TAKE(ctx, int, n);
    bool *reached = TAKE(ctx, bool, n);
    bool mapped = inputs && system->c;
    size_t count = inputs ? system->m : 1;
    (void)staircase_take(ctx, n, count, unreachable ? size_max(n, count) : count, &run);
    run.rounding = system->rounding;
    NEEDS(ctx, scaling_by_paths(ctx, system->a, unfed, run.inputs[0], a, units, reached));
    if (context_counting(ctx)) {
        (void)reduce(ctx, &run, a);
        run.size = n;
        if (mapped)
            (void)map_to_outputs(ctx, system, reached, true, &run, units);
    }
    TRY(context_memory(ctx));
    double *first = dense_row(run.inputs[0], 0);
    if (inputs)
        operator_expand(inputs, SIDE_TRANSPOSED, first, run.inputs[0].ld);
    for (size_t i = 0; !inputs && i < n; i++)
        first[i] = 1;
    TRY(scaling_by_paths(ctx, system->a, unfed, dense_rows(run.inputs[0], 0, run.pending), a, units,
                         reached));
    for (size_t i = 0; !inputs && i < n; i++)
        first[i] = 1.5 + random_signed(&run.stream);
    TRY(reduce(ctx, &run, a));
    if (mapped && run.size == n)
        run.n = run.size = system->p; /* C's rows are independent */
    else if (mapped)
        TRY(map_to_outputs(ctx, system, reached, unreachable != NULL, &run, units));
    *dimension = run.size;
    if (unreachable && run.size < run.n)
        TRY(complement(ctx, &run, units, unreachable));
    return context_release(ctx, mark, SS_OK);
}

ss_status staircase_reachable(context *ctx, const plant *system, size_t *dimension,
                              double *unreachable) {
    arena_mark mark = context_mark(ctx);
    bool *unfed = TAKE(ctx, bool, system->n);
    TRY(run_staircase(ctx, system, system->b, unfed, dimension, unreachable));
    /* A tiny entry may be rounding error, or a real link in a small unit. Only the user's units can
     * tell which. So this test may lower the count only for a system that is not controllable
     * either way. */
    if (*dimension < system->p && scaling_find_unfed(system->a, system->b, unfed) > 0)
        TRY(run_staircase(ctx, system, system->b, unfed, dimension, unreachable));
    return context_release(ctx, mark, SS_OK);
}

ss_status staircase_degree(context *ctx, const plant *system, size_t *degree) {
    arena_mark mark = context_mark(ctx);
    bool *none_unfed = TAKE(ctx, bool, system->n);
    TRY(context_memory(ctx));
    return context_release(ctx, mark, run_staircase(ctx, system, NULL, none_unfed, degree, NULL));
}
