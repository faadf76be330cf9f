/* A Riccati solution has a P for each phase of its period, and a plan uses the one where it ends.
 */
#include "planner/terminal.h"

#include "base/decompose.h"
#include "riccati/cost.h"
#include "riccati/weights.h"
#include "system/hardware.h"

/* The Riccati equation charges a command when it takes effect, and a plan when it is sent. So those
 * that are on their way at the end have paid already. */
static void pack(const closed_loop *loop, const request *asked, matrix from, double *to) {
    const plant *system = loop->model->given;
    size_t m = system->m;
    for (size_t i = 0; i < from.rows; i++)
        memcpy(to + i * from.rows, dense_row(from, i), from.rows * sizeof(double));
    for (size_t first = system->n; first < system->n + system->delay * m; first += m)
        for (size_t i = 0; i < m; i++)
            for (size_t j = 0; j < m; j++)
                if (!loop->idle[i] && !loop->idle[j])
                    to[(first + i) * from.rows + first + j] -= weights_of_inputs(asked, i, j);
}

/* The user's weight, and c c^T / t^2 for each output c whose tolerance t is not 0. */
static ss_status take_given(context *ctx, const plant *system, const request *asked, matrix out) {
    size_t n = system->n;
    const double *given = request_reals(asked, OPTION_TERMINAL_WEIGHT);
    const double *tolerances = request_reals(asked, OPTION_TOLERANCES);
    matrix root = dense_take(ctx, n, n);
    double *row = TAKE(ctx, double, n);
    double *weight = TAKE(ctx, double, n *n);
    TRY(context_memory(ctx));
    for (size_t i = 0; given && i < n * n; i++)
        weight[i] = given[i] / 2 + given[i % n * n + i / n] / 2;
    if (given)
        TRY(decompose_root(ctx, "the terminal weight", weight, root));
    for (size_t i = 0; tolerances && i < system->p; i++) {
        if (tolerances[i] == 0)
            continue;
        plant_output_row(system, i, memset(row, 0, n * sizeof *row));
        dense_scale(row, n, 1 / tolerances[i]);
        for (size_t j = 0; j < n; j++)
            dense_add(weight + j * n, row, n, row[j]);
    }
    for (size_t i = 0; i < n; i++)
        memcpy(dense_row(out, i), weight + i * n, n * sizeof *weight);
    return SS_OK;
}

/* `cycle` has a row for each step of the period, or is NULL for full actuation. */
static ss_status take_riccati(context *ctx, const riccati_model *riccati, const request *asked,
                              const unsigned char *cycle, size_t period, double *weights) {
    const plant *system = riccati->system;
    selection set = selection_take(ctx, period, system->m);
    closed_loop loop;
    verdict found;
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(&set); index++)
        if (!cycle || cycle[index])
            selection_add(&set, index);
    TRY(loop_create(ctx, riccati, period, selection_busiest(&set), true, &loop));
    TRY(cost_measure(&loop, &set, &found));
    if (!found.sound && cycle)
        return FAIL(ctx, SS_ERROR_RANK_DEFICIENT,
                    "no gains on the start make the loop stable, so it gives no terminal weight; "
                    "start from a cycle that was made for this system");
    if (!found.sound)
        return FAIL(ctx, SS_ERROR_NOT_CONTROLLABLE,
                    "as far as double precision can tell, no actuator moves a mode that does not "
                    "decay, which involves state %zu (counting from 0), so there is no default "
                    "terminal weight; give one, or tolerances",
                    loop.worst);
    for (size_t phase = 0; phase < period; phase++)
        pack(&loop, asked, loop_square(&loop, loop.p, phase),
             weights + phase * system->n * system->n);
    return SS_OK;
}

ss_status terminal_take_weights(context *ctx, const plant *system, const request *asked,
                                arena *home, plan_model *model) {
    size_t n = model->states;
    bool given =
        request_has(asked, OPTION_TERMINAL_WEIGHT) || request_has(asked, OPTION_TOLERANCES);
    const unsigned char *cycle =
        request_has(asked, OPTION_START_IS_CYCLE) ? request_switches(asked, OPTION_START) : NULL;
    size_t period = given ? 1 : cycle ? asked->option[OPTION_START].rows : plant_pairs(system);
    double *q = arena_take(home, n, n * sizeof(double));
    double *terminal = arena_take(home, period * n, n * sizeof(double));
    request judged_by = *asked;
    riccati_model riccati;
    arena_mark mark = context_mark(ctx);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    model->q = q;
    model->terminal = terminal;
    model->terminal_count = period;
    judged_by.option[OPTION_PROCESS_NOISE] = (option_value){0}; /* P does not depend on it */
    TRY(riccati_model_create(ctx, system, &judged_by, &riccati));
    weights_of_states(ctx, system, asked, (matrix){q, n, n, n});
    if (given && model->steps <= system->delay)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "no command acts within a horizon of %zu steps, since the delay is %zu; "
                    "lengthen the horizon",
                    model->steps, system->delay);
    return context_release(ctx, mark,
                           given ? take_given(ctx, system, asked, (matrix){terminal, n, n, n})
                                 : take_riccati(ctx, &riccati, asked, cycle, period, terminal));
}
