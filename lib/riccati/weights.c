/* Fills in the defaults of the weights, and samples continuous ones. */
#include "riccati/weights.h"

#include "system/weight_integral.h"

/* The given matrix, or else C^T C, or else I. */
static void fill(context *ctx, size_t n, const double *given, const linear_operator *c, matrix m) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            dense_row(m, i)[j] = given ? given[i * n + j] / 2 + given[j * n + i] / 2 : !c && i == j;

    for (size_t i = 0; !given && c && i < n; i++) {
        operator_row outputs = operator_get_row(c, SIDE_TRANSPOSED, i);
        for (size_t e = 0; e < outputs.count && context_poll(ctx) == SS_OK; e++) {
            operator_row row = operator_get_row(c, SIDE_FORWARD, operator_row_column(outputs, e));
            for (size_t f = 0; f < row.count; f++)
                dense_row(m, i)[operator_row_column(row, f)] += outputs.values[e] * row.values[f];
        }
    }
}

void weights_of_states(context *ctx, const plant *system, const request *asked, matrix q) {
    fill(ctx, system->n, request_reals(asked, OPTION_STATE_WEIGHT),
         system->sensors ? system->targets : system->c, q);
}

double weights_of_inputs(const request *asked, size_t i, size_t j) {
    const double *r = request_reals(asked, OPTION_INPUT_WEIGHT);
    const double *costs = request_reals(asked, OPTION_COSTS);
    size_t m = asked->option[OPTION_INPUT_WEIGHT].rows;
    if (r)
        return r[i * m + j] / 2 + r[j * m + i] / 2;
    if (i != j)
        return 0;
    return costs ? costs[j] : 1;
}

/* The input is constant over a sample, so (x, u) moves under M = [A B; 0 0]. The noise of a reading
 * is an intensity, whose mean over the sample has the variance intensity / period. */
static ss_status sample(context *ctx, const plant *system, step_weights *out) {
    size_t n = system->n;
    size_t size = out->joint.rows;
    matrix motion = dense_take(ctx, size, size);
    matrix twice = dense_take(ctx, size, size);
    matrix readings = dense_take(ctx, size - n, size);
    matrix transposed = dense_take(ctx, n, n);
    matrix spare = dense_take(ctx, n, n);
    NEEDS(ctx, weight_integral(ctx, motion, n, 1, out->joint, twice));
    TRY(context_memory(ctx));

    dense_copy(dense_rows(out->joint, n, size - n), readings);
    operator_expand(&system->continuous[0], SIDE_FORWARD, motion.data, motion.ld);
    if (!system->sensors)
        operator_expand(&system->continuous[1], SIDE_FORWARD, motion.data + n, motion.ld);
    TRY(weight_integral(ctx, motion, n, system->period, out->joint, twice));
    if (system->sensors) {
        dense_scale(readings.data, readings.rows * readings.ld, 1 / system->period);
        dense_copy(readings, dense_rows(out->joint, n, size - n));
        return SS_OK;
    }

    for (size_t i = 0; i < n; i++)
        out->constant += dense_dot(dense_row(twice, i), dense_row(out->v, i), n);
    operator_expand(&system->continuous[0], SIDE_TRANSPOSED, transposed.data, transposed.ld);
    return weight_integral(ctx, transposed, n, system->period, out->v, spare);
}

ss_status weights_create(context *ctx, const plant *system, const request *asked, bool with_inputs,
                         step_weights *out) {
    size_t n = system->n;
    size_t m = with_inputs ? system->m : 0;
    const double *cross = request_reals(asked, OPTION_CROSS_WEIGHT);
    bool continuous = request_has(asked, OPTION_CONTINUOUS_WEIGHTS);
    *out = (step_weights){.joint = dense_take(ctx, n + m, n + m)};
    out->v = dense_take(ctx, n, n);
    if (continuous)
        NEEDS(ctx, sample(ctx, system, out));
    TRY(context_memory(ctx));

    weights_of_states(ctx, system, asked, system->sensors ? out->v : out->joint);
    fill(ctx, n, request_reals(asked, OPTION_PROCESS_NOISE), NULL,
         system->sensors ? out->joint : out->v);
    for (size_t j = 0; j < m; j++) {
        double *row = dense_row(out->joint, n + j);
        for (size_t i = 0; i < m; i++)
            row[n + i] = weights_of_inputs(asked, j, i);
        for (size_t i = 0; cross && i < n; i++)
            row[i] = dense_row(out->joint, i)[n + j] = cross[i * m + j];
    }
    arena_mark mark = context_mark(ctx);
    return context_release(ctx, mark, continuous ? sample(ctx, system, out) : SS_OK);
}
