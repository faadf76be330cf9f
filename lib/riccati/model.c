/* Fills in the defaults of Q and V, and checks them. */
#include "riccati/model.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"

/* Shares of the diagonal. A matrix that is positive definite without the first is so beyond
 * rounding, and one that is not with the last is indefinite beyond rounding. */
static const double SHIFTS[] = {-1e-13, 1e-13, 1e-10};

/* A faint actuator can take away this share of the cost of a state along its own column. */
static const double FAINT_SHARE = 1e-6;

/* I, or C^T C. */
static void fill(context *ctx, const double *given, const linear_operator *c, matrix m) {
    size_t n = m.rows;
    dense_identity(m, c ? 0 : 1);
    for (size_t i = 0; given && i < n; i++)
        memcpy(dense_row(m, i), given + i * n, n * sizeof(double));
    for (size_t i = 0; !given && c && i < n; i++) {
        operator_row outputs = operator_get_row(c, SIDE_TRANSPOSED, i);
        for (size_t e = 0; e < outputs.count && context_poll(ctx) == SS_OK; e++) {
            operator_row row = operator_get_row(c, SIDE_FORWARD, operator_row_column(outputs, e));
            for (size_t f = 0; f < row.count; f++)
                dense_row(m, i)[operator_row_column(row, f)] += outputs.values[e] * row.values[f];
        }
    }
    dense_symmetrise(m);
}

static double largest_diagonal(matrix m) {
    double largest = 0;
    for (size_t i = 0; i < m.rows; i++)
        largest = fmax(largest, dense_row(m, i)[i]);
    return largest;
}

/* Finds what must be added to the diagonal to make m positive definite. `unit` is the scale of a
 * matrix of zeros. `spare` has a row more than m. */
static ss_status make_definite(context *ctx, const char *name, matrix m, double unit, matrix spare,
                               double *added) {
    size_t n = m.rows;
    double largest = dense_largest(m.data, n * m.ld);
    if (isinf(largest))
        return FAIL(ctx, SS_ERROR_PRECISION, "%s overflows double precision; rescale it", name);
    for (size_t round = 0; round < sizeof SHIFTS / sizeof *SHIFTS; round++) {
        dense_copy(m, spare);
        for (size_t i = 0; i < n; i++) {
            double own = dense_row(m, i)[i];
            double shift = SHIFTS[round] * (own > 0 ? own : largest > 0 ? largest : unit);
            dense_row(spare, i)[i] += shift;
            added[i] = fmax(0, 2 * shift);
        }
        if (decompose_cholesky(ctx, dense_rows(spare, 0, n), dense_row(spare, n)))
            return context_poll(ctx);
    }
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "%s is not positive semidefinite: it has a negative eigenvalue. If it was saved "
                "with few digits, save it with all, or add a little to its diagonal",
                name);
}

ss_status riccati_model_create(context *ctx, const plant *system, const request *asked,
                               riccati_model *out) {
    size_t n = system->n;
    *out = (riccati_model){system, TAKE(ctx, double, system->m), dense_take(ctx, n, n),
                           dense_take(ctx, n, n), .added = TAKE(ctx, double, n)};
    arena_mark mark = context_mark(ctx);
    matrix spare = dense_take(ctx, n + 1, n);
    if (context_memory(ctx) != SS_OK)
        return context_release(ctx, mark, SS_ERROR_NO_MEMORY);
    double strongest = 0;
    for (size_t j = 0; j < system->m; j++) {
        out->gain[j] = asked->costs ? 1 / sqrt(asked->costs[j]) : 1;
        strongest = fmax(strongest, pow(out->gain[j] * system->strength[j], 2));
    }
    const char *names[] = {"the state weight Q", "the process noise V"};
    double unit = isnormal(1 / strongest) ? 1 / strongest : 1;
    fill(ctx, asked->state_weight, system->c, system->sensors ? out->v : out->q);
    fill(ctx, asked->process_noise, NULL, system->sensors ? out->q : out->v);
    TRY(make_definite(ctx, names[!system->sensors], out->v, unit, spare, out->added));
    if (dense_largest(out->added, n) > 0)
        out->stir = largest_diagonal(out->v) > 0 ? largest_diagonal(out->v) : 1;
    TRY(make_definite(ctx, names[system->sensors], out->q, unit, spare, out->added));
    for (size_t i = 0; i < n; i++)
        dense_row(out->q, i)[i] += out->added[i];
    out->faint = FAINT_SHARE / fmax(1, strongest * largest_diagonal(out->q));
    return context_release(ctx, mark, SS_OK);
}
