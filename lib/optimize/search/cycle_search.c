/* Proposes and values the moves of a repeated schedule. */
#include "optimize/search/cycle_search.h"

#include <math.h>

static void take_value(local_search *state) {
    state->broken = loop_covariance(&state->loop) != SS_OK || isinf(state->loop.value);
    state->value = state->loop.value;
}

void cycle_rebuild(local_search *state) {
    (void)loop_solve(&state->loop, &state->current, NULL);
    take_value(state);
}

static void exchange(selection *set, size_t count, const size_t *leaving, const size_t *entering) {
    for (size_t i = 0; i < count; i++) {
        selection_remove(set, leaving[i]);
        selection_add(set, entering[i]);
    }
}

double cycle_outcome(local_search *state, size_t count, const size_t *leaving,
                     const size_t *entering) {
    exchange(&state->current, count, leaving, entering);
    (void)loop_solve(&state->trial, &state->current, &state->loop);
    exchange(&state->current, count, entering, leaving);
    return state->trial.value / state->value;
}

/* A descent proposes the best by the scores. Annealing proposes any, and those of low rank most. */
void cycle_score_swaps(local_search *state, size_t step, size_t leaving, double temperature) {
    const selection *allowed = &state->work->rules.allowed;
    size_t m = allowed->m;
    size_t choice = 0;
    double *gain = state->b;
    selection_remove(&state->current, leaving);
    loop_scores(&state->loop, &state->current, step, gain, state->a);
    selection_add(&state->current, leaving);
    for (size_t j = 0; j < m; j++) {
        bool open = allowed->on[step * m + j] && !state->current.on[step * m + j];
        gain[j] = open ? gain[j] / (1 + state->a[j]) : -INFINITY;
        state->outcome[j] = INFINITY;
        state->cross[j] = 1;
    }
    double draw = temperature > 0 ? random_unit(&state->stream) : 0;
    size_t open = allowed->used[step] - state->current.used[step];
    for (size_t rank = size_min(open, (size_t)pow((double)open + 1, draw * draw)); rank > 0;
         rank--) {
        for (size_t j = 0; j < m; j++)
            choice = gain[j] > gain[choice] * (1 + PROBLEM_TIE) ? j : choice;
        gain[choice] = -INFINITY;
    }
    size_t entering = step * m + choice;
    if (allowed->on[entering] && !state->current.on[entering])
        state->outcome[choice] = cycle_outcome(state, 1, &leaving, &entering);
}

void cycle_accept(local_search *state) {
    closed_loop former = state->loop;
    state->loop = state->trial;
    state->trial = former;
    take_value(state);
}
