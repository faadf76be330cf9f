/* A Riccati solution has a P for each phase of its period, and a plan uses the one where it ends.
 */
#include "planner/terminal.h"

#include "base/decompose.h"
#include "riccati/cost.h"
#include "riccati/weights.h"
#include "system/hardware.h"

/* The Riccati equation charges a command when it takes effect, and a plan when it is sent. So those
 * that are on their way at the end have paid already. */
static void refund_commands(const closed_loop *loop, const request *asked, matrix p) {
    const plant *system = loop->model->given;
    size_t m = system->m;
    for (size_t first = system->n; first < system->n + system->delay * m; first += m)
        for (size_t i = 0; i < m; i++)
            for (size_t j = 0; j < m; j++)
                if (!loop->idle[i] && !loop->idle[j])
                    dense_row(p, first + i)[first + j] -= weights_of_inputs(asked, i, j);
}

/* The user's weight, and c c^T / t^2 for each output c whose tolerance t is not 0. */
static ss_status take_given(context *ctx, const plant *system, const request *asked,
                            const stage_tables *tables) {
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
    return stage_tables_root(ctx, (matrix){weight, n, n, n}, tables->model->states,
                             tables->terminal_roots);
}

/* `cycle` has a row for each step of the period, or is NULL for full actuation. */
static ss_status take_riccati(context *ctx, const riccati_model *riccati, const request *asked,
                              const unsigned char *cycle, const stage_tables *tables) {
    size_t period = tables->model->terminal_count;
    size_t side = tables->model->states;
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
    for (size_t phase = 0; phase < period; phase++) {
        matrix p = loop_square(&loop, loop.p, phase);
        refund_commands(&loop, asked, p);
        TRY(stage_tables_root(ctx, p, side, tables->terminal_roots + phase * triangle_size(side)));
    }
    return SS_OK;
}

static bool is_given(const request *asked) {
    return request_has(asked, OPTION_TERMINAL_WEIGHT) || request_has(asked, OPTION_TOLERANCES);
}

static const unsigned char *cycle_of(const request *asked) {
    return request_has(asked, OPTION_START_IS_CYCLE) ? request_switches(asked, OPTION_START) : NULL;
}

size_t terminal_count(const plant *system, const request *asked) {
    if (is_given(asked))
        return 1;
    return cycle_of(asked) ? asked->option[OPTION_START].rows : plant_pairs(system);
}

ss_status terminal_write_weights(context *ctx, const plant *system, const request *asked,
                                 const stage_tables *tables) {
    request judged_by = *asked;
    riccati_model riccati;
    arena_mark mark = context_mark(ctx);
    matrix q = dense_take(ctx, system->n, system->n);
    judged_by.option[OPTION_PROCESS_NOISE] = (option_value){0}; /* P does not depend on it */
    TRY(riccati_model_create(ctx, system, &judged_by, &riccati));
    weights_of_states(ctx, system, asked, q);
    TRY(stage_tables_root(ctx, q, tables->model->states, tables->q_root));
    if (is_given(asked) && asked->horizon <= system->delay)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "no command acts within a horizon of %zu steps, since the delay is %zu; "
                    "lengthen the horizon",
                    asked->horizon, system->delay);
    return context_release(ctx, mark,
                           is_given(asked)
                               ? take_given(ctx, system, asked, tables)
                               : take_riccati(ctx, &riccati, asked, cycle_of(asked), tables));
}
