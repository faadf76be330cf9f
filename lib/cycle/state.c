/* Sizes the closed loops that a search for a cycle solves. */
#include "cycle/state.h"

static size_t columns_at_a_step(const problem *work, bool relaxed) {
    size_t choices = plant_choices(work->system);
    return relaxed ? choices : size_min(work->asked->sparsity, choices);
}

ss_status cycle_loop(const problem *work, bool relaxed, closed_loop *out) {
    return loop_create(work->ctx, cycle_model(work), work->asked->horizon,
                       columns_at_a_step(work, relaxed), true, out);
}

double cycle_loop_work(const problem *work, bool relaxed) {
    return loop_work(cycle_model(work), work->asked->horizon, columns_at_a_step(work, relaxed));
}
