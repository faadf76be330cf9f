/* A double swap: two nearby steps exchange an actuator each. Where every column is needed for the
 * rank, that is a small change which single swaps could reach only through a nearly singular W.
 * O(n^2) a try. */
#include <math.h>

#include "optimize/search/cycle_search.h"
#include "optimize/search/swap.h"

/* How many steps apart, on average, a double swap may reach. */
enum { REACH_IN_STEPS = 4 };

/* The outcome of adding the first two columns of `four` and removing the others: four rank-one
 * changes, followed on the columns' own products with M and M^2. */
static double double_swap_outcome(local_search *state) {
    const kernels *kernel = state->work->ctx->kernel;
    size_t n = state->g.rows;
    matrix x = dense_rows(state->four, n, n);
    matrix u = dense_rows(state->four, 2 * n, state->u.rows);
    double once[4][KERNELS_MAX_LANES];
    double twice[4][KERNELS_MAX_LANES];
    kernel->multiply(dense_plain(state->g, SHAPE_LOWER), dense_rows(state->four, 0, n), x);
    search_weigh(state, x, u);
    kernel->multiply(dense_transposed(x, SHAPE_FULL), x,
                     (matrix){once[0], 4, x.width, KERNELS_MAX_LANES});
    kernel->multiply(dense_transposed(u, SHAPE_FULL), u,
                     (matrix){twice[0], 4, u.width, KERNELS_MAX_LANES});
    double gain = 0;
    double ratio = 1;
    for (size_t i = 0; i < 4; i++) {
        double pivot = once[i][i] + (i < 2 ? 1 : -1);
        if (!((i < 2 ? pivot : -pivot) > SEARCH_LEAST_RATIO))
            return INFINITY;
        gain += twice[i][i] / pivot;
        ratio *= pivot;
        for (size_t j = i + 1; j < 4; j++) {
            for (size_t k = j; k < 4; k++) {
                double along_j = once[i][j] / pivot;
                double along_k = once[i][k] / pivot;
                twice[j][k] +=
                    along_j * (along_k * twice[i][i] - twice[i][k]) - along_k * twice[i][j];
                once[j][k] -= along_j * once[i][k];
            }
        }
    }
    return state->work->goal.gain == GAIN_VOLUME ? 1 / ratio : 1 - gain / state->energy;
}

static double load_and_value(local_search *state, const size_t *leaving, const size_t *entering) {
    const problem *work = state->work;
    size_t m = state->current.m;
    for (size_t i = 0; i < 2; i++) {
        double *column = dense_row(state->incoming, i);
        dense_get_column(columns_block(&work->source, entering[i] / m), entering[i] % m, column);
        dense_scale(column, state->g.rows, selection_weight(&state->current, leaving[i]));
        for (size_t row = 0; row < state->g.rows; row++) {
            dense_row(state->four, row)[i] = column[row];
            dense_row(state->four, row)[2 + i] =
                dense_row(state->chosen, state->slot[leaving[i]])[row];
        }
    }
    return double_swap_outcome(state);
}

size_t double_swap_try(local_search *state, size_t slot, double temperature) {
    const problem *work = state->work;
    size_t m = state->current.m;
    size_t total = state->current.total;
    size_t reach = REACH_IN_STEPS * size_divide_up(total, state->current.horizon);
    size_t other = (slot + 1 + random_below(&state->stream, reach)) % total;
    size_t leaving[] = {state->index[slot], state->index[other]};
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): m is at least 1 */
    size_t entering[] = {leaving[0] / m * m + leaving[1] % m, leaving[1] / m * m + leaving[0] % m};
    for (size_t i = 0; i < 2; i++)
        if (state->current.on[entering[i]] || !work->rules.allowed.on[entering[i]])
            return 0;
    double outcome = problem_is_periodic(work) ? cycle_outcome(state, 2, leaving, entering)
                                               : load_and_value(state, leaving, entering);
    if (!(outcome > 0 && outcome < search_draw_ceiling(state, temperature)))
        return 0;
    search_swap(state, 2, leaving, entering, outcome, false);
    return 1;
}

bool double_swap_is_possible(const problem *work) {
    return (columns_are_stored(&work->source) || problem_is_periodic(work)) &&
           work->goal.gain != GAIN_LENGTH && !work->tune.fixed_support;
}
