/* A tail copies no data: its plant, columns and schedules point into those of the whole problem. */
#include "energy/tail.h"

#include "problem/effort.h"

bool energy_is_large(const problem *work) {
    double n = (double)work->system->p;
    double columns = (double)rules_columns(&work->rules)->total;
    return n * (double)rules_slots(&work->rules) * (columns + n) > LARGE_PASS;
}

void energy_open_tail(const problem *work, size_t steps, selection *room, tail_problem *out) {
    const column_source *whole = gramian_source(work);
    size_t skipped = whole->horizon - steps;
    column_source *source = &out->state.source;
    out->system = *work->system;
    if (out->system.steps) {
        out->system.a += skipped;
        out->system.b += skipped;
        out->system.steps = steps;
    }
    out->state = (gramian_objective){.source = *whole, .metric = *gramian_metric(work)};
    source->system = &out->system;
    source->horizon = steps;
    if (columns_are_stored(whole))
        source->stored = dense_rows(whole->stored, skipped * whole->n, steps * whole->n);
    out->state.bounding = *source;
    if (work->start)
        out->start = selection_tail(work->start, steps);
    selection_clear(room);
    out->part = (problem){
        .ctx = work->ctx,
        .system = &out->system,
        .asked = work->asked,
        .start = work->start ? &out->start : NULL,
        .rules = rules_of_last_steps(&work->rules, steps),
        .goal = work->goal,
        .full = verdict_unsound(0),
        .hidden = work->hidden,
        .best = {selection_tail(room, steps), verdict_unsound(0), .bound_is_local = true}};
    out->part.goal.state = &out->state;
    out->part.goal.large = energy_is_large(&out->part);
}

void energy_keep_tail(problem *work, const tail_problem *tail, selection *room) {
    room->total = tail->part.best.set.total;
    problem_keep(work, room, tail->part.best.score, tail->part.best.repaired);
}
