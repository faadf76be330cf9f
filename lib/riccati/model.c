/* Fills in the defaults of Q and V, and checks them. */
#include "riccati/model.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "riccati/state_prices.h"

/* Shares of the diagonal, tried in turn. A matrix that is positive definite without the first is so
 * beyond rounding. One that is not with the last is indefinite beyond single precision's rounding.
 */
static const double SHIFTS[] = {-1e-13, 1e-13, 1e-10, 1e-8, 2e-6};

/* A zero on the diagonal is shifted this much less. Even single precision keeps it zero, and where
 * it leaves a mode on the unit circle unseen, the cost rises by about the root of the shift. */
static const double SHIFT_OF_A_ZERO = 1e-2;

/* An actuator that is on in the background can take away this share of the cost of a state along
 * its own column. */
static const double BACKGROUND_SHARE = 1e-6;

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

void riccati_own_weight(context *ctx, const plant *system, const request *asked, matrix q) {
    fill(ctx, request_reals(asked, OPTION_STATE_WEIGHT), system->c, q);
}

/* Finds what must be added to the diagonal to make m positive definite. `stand_in` takes the place
 * of each diagonal entry that is zero. `spare` has a row more than m. */
static ss_status make_definite(context *ctx, const char *name, matrix m, const double *stand_in,
                               matrix spare, double *added) {
    size_t n = m.rows;
    if (isinf(dense_largest(m.data, n * m.ld)))
        return FAIL(ctx, SS_ERROR_PRECISION, "%s overflows double precision; rescale it", name);
    for (size_t round = 0; round < sizeof SHIFTS / sizeof *SHIFTS; round++) {
        dense_copy(m, spare);
        for (size_t i = 0; i < n; i++) {
            double own = dense_row(m, i)[i];
            double shift = SHIFTS[round] * (own > 0 ? own : SHIFT_OF_A_ZERO * stand_in[i]);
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

/* The most that an input of unit cost changes the cost of one state. */
static double strongest_input(const riccati_model *model) {
    const plant *system = model->system;
    double strongest = 0;
    for (size_t step = 0; step < plant_pairs(system); step++) {
        for (size_t j = 0; j < system->m; j++) {
            operator_row b = operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j);
            for (size_t e = 0; e < b.count; e++) {
                double effect =
                    pow(model->gain[j] * b.values[e], 2) * model->price[operator_row_column(b, e)];
                /* With fmax() here, gcc 12 for aarch64 crashes as it vectorises the loop. */
                strongest = effect > strongest ? effect : strongest;
            }
        }
    }
    return strongest;
}

/* Fills in Q, V and the actuators' gains. For sensors Q and V change places. A singular one gets a
 * small diagonal, in each state's own units. */
static ss_status complete(context *ctx, const request *asked, riccati_model *model) {
    const plant *system = model->system;
    size_t n = system->n;
    const char *names[] = {"the state weight Q", "the process noise V"};
    const double *costs = request_reals(asked, OPTION_COSTS);
    double cost = 0;
    matrix spare = dense_take(ctx, n + 1, n);
    NEEDS(ctx, state_prices_find(ctx, system, NULL, model->q, model->v, NULL, &cost));
    TRY(context_memory(ctx));
    for (size_t j = 0; j < system->m; j++)
        model->gain[j] = costs ? 1 / sqrt(costs[j]) : 1;
    riccati_own_weight(ctx, system, asked, system->sensors ? model->v : model->q);
    fill(ctx, request_reals(asked, OPTION_PROCESS_NOISE), NULL,
         system->sensors ? model->q : model->v);
    TRY(state_prices_find(ctx, system, model->gain, model->q, model->v, model->price, &cost));
    for (size_t i = 0; i < n; i++)
        model->probe_noise[i] = cost / model->price[i];
    TRY(make_definite(ctx, names[!system->sensors], model->v, model->probe_noise, spare,
                      model->added));
    if (dense_largest(model->added, n) == 0)
        memset(model->probe_noise, 0, n * sizeof(double));
    TRY(make_definite(ctx, names[system->sensors], model->q, model->price, spare, model->added));
    for (size_t i = 0; i < n; i++)
        dense_row(model->q, i)[i] += model->added[i];
    model->background = BACKGROUND_SHARE / fmax(1, strongest_input(model));
    return SS_OK;
}

ss_status riccati_model_create(context *ctx, const plant *system, const request *asked,
                               riccati_model *out) {
    size_t n = system->n;
    *out = (riccati_model){system, .gain = TAKE(ctx, double, system->m)};
    out->q = dense_take(ctx, n, n);
    out->v = dense_take(ctx, n, n);
    out->price = TAKE(ctx, double, n);
    out->added = TAKE(ctx, double, n);
    out->probe_noise = TAKE(ctx, double, n);
    arena_mark mark = context_mark(ctx);
    return context_release(ctx, mark, complete(ctx, asked, out));
}
