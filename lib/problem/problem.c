/* Sets a problem up, and keeps its best schedule and bound. */
#include "problem/problem.h"

/* A schedule within this share of the bound is called optimal. */
static const double CLOSED_GAP = 1e-9;

/* A stopped call may spend this long, in all, on judging what it was in the middle of. */
static const double GRACE_SECONDS = 1;

/* The user's start, in the plant's order of steps. */
static const selection *take_start(context *ctx, const plant *system, const request *asked) {
    const unsigned char *on = request_switches(asked, OPTION_START);
    selection *start = on ? TAKE_RECORD(ctx, selection) : NULL;
    if (!start)
        return NULL;
    size_t m = plant_choices(system);
    *start = selection_take(ctx, asked->horizon, m);
    for (size_t index = 0; context_memory(ctx) == SS_OK && index < asked->horizon * m; index++)
        if (on[index])
            selection_add(start,
                          plant_order(system->sensors, asked->horizon, index / m) * m + index % m);
    return start;
}

ss_status problem_create(context *ctx, const plant *system, const request *asked,
                         const objective_kind *kind, problem *out) {
    *out = (problem){ctx, system, asked, .goal.kind = kind, .full = verdict_unsound(0)};
    out->start = take_start(ctx, system, asked);
    out->best.set = selection_take(ctx, asked->horizon, plant_choices(system));
    out->best.score = verdict_unsound(0);
    /* The search for weights follows one without them, whose bound is not the user's. */
    out->best.bound_is_local = request_has(asked, OPTION_WEIGHTED);
    TRY_TAKING(ctx, rules_create(ctx, system, asked, &out->rules));
    out->asked = rules_simple_request(&out->rules);
    TRY(kind->create(out));
    ctx->lower_bound = kind->report(out, 0);
    return context_poll(ctx);
}

ss_status problem_measure_full(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    ss_status status = problem_judge(work, rules_columns(&work->rules), 0, &work->full);
    TRY(context_release_attempt(work->ctx, mark, status));
    if (work->full.sound)
        problem_raise_bound(work, work->full.value);
    return SS_OK;
}

problem problem_simplified(const problem *work) {
    problem simple = *work;
    simple.rules = rules_simplified(&work->rules);
    simple.best = (incumbent){selection_take_like(work->ctx, &work->best.set), verdict_unsound(0),
                              .bound = work->best.bound};
    return simple;
}

/* All the weight on one column makes it at most `slots` times as strong. */
void problem_allow_weights(problem *work) {
    rules_allow_weights(&work->rules);
    work->best.bound_is_local = work->best.optimal = false;
    work->best.bound = 0;
    if (work->full.sound)
        problem_raise_bound(work, work->full.value / (double)rules_slots(&work->rules));
}

static void note_gap(problem *work) {
    incumbent *best = &work->best;
    best->optimal |= best->score.value <= best->bound * (1 + CLOSED_GAP) ||
                     (work->goal.indifferent && best->score.sound);
}

void problem_keep(problem *work, const selection *set, verdict score, bool repaired) {
    incumbent *best = &work->best;
    if (!score.sound || !(score.value < best->score.value * (1 - PROBLEM_TIE)) ||
        !rules_allow(&work->rules, set, NULL))
        return;
    selection_copy(set, &best->set);
    best->set.weight = best->set.weight ? best->set.weight : set->weight;
    best->score = score;
    best->repaired = repaired;
    if (!work->hidden)
        work->ctx->objective =
            fmin(work->ctx->objective, work->goal.kind->report(work, score.value));
    note_gap(work);
}

ss_status problem_offer(problem *work, const selection *set, bool repaired, verdict *found) {
    verdict score = work->best.score;
    if (!score.sound || !selection_equal(set, &work->best.set))
        TRY(problem_judge(work, set, score.sound ? score.value : 0, &score));
    if (found)
        *found = score;
    problem_keep(work, set, score, repaired);
    return SS_OK;
}

void problem_count_offer(const problem *work) {
    selection any = budget_stand_in(rules_column_matroid(&work->rules));
    verdict found;
    NEEDS(work->ctx, problem_judge(work, &any, 0, &found));
}

ss_status problem_offer_after_stop(problem *work, const selection *set, bool repaired,
                                   ss_status status) {
    context *ctx = work->ctx;
    if (!context_stopped(status) || set->total < work->goal.least_slots)
        return status;
    ctx->grace_end = ctx->grace_end > 0 ? ctx->grace_end : platform_now() + GRACE_SECONDS;
    ctx->in_grace = true;
    ss_status offered = problem_offer(work, set, repaired, NULL);
    ctx->in_grace = false;
    return offered == SS_OK ? status : offered;
}

void problem_rest_dead_actuators(problem *work) {
    selection *set = &work->best.set;
    for (size_t index = 0; index < selection_columns(set); index++)
        if (set->on[index] && index % set->m < work->system->m &&
            work->system->strength[index % set->m] == 0)
            selection_remove(set, index);
}

ss_status problem_finish_other(const problem *work, const selection *set, verdict *score) {
    problem other = *work;
    if (context_counting(work->ctx))
        return other.goal.kind->finish(&other, false);
    other.best.set = *set;
    other.best.score = *score;
    TRY(other.goal.kind->finish(&other, false));
    *score = other.best.score;
    return SS_OK;
}

void problem_raise_bound(problem *work, double bound) {
    if (!(bound > work->best.bound && isfinite(bound)))
        return;
    work->best.bound = bound;
    if (!work->best.bound_is_local)
        work->ctx->lower_bound = work->goal.kind->report(work, bound);
    note_gap(work);
}

figures problem_figures(const problem *work) {
    const objective_kind *kind = work->goal.kind;
    const incumbent *best = &work->best;
    double value = best->score.value;
    /* The two are computed apart, so where they are equal rounding could put either above. Weights
     * that the bound does not allow for can really be below it. */
    bool comparable = !best->set.weight || rules_have_weights(&work->rules);
    double bound = comparable ? fmin(best->bound, value) : best->bound;
    bool unbeatable = best->score.sound && (work->goal.indifferent || value == 0);
    double gap = bound > 0 ? value / bound - 1 : INFINITY;
    return (figures){.objective = best->score.sound ? kind->report(work, value) : INFINITY,
                     .lower_bound = kind->report(work, bound),
                     .gap = unbeatable ? 0 : gap,
                     .energy = kind->report_energy(work, best->score.energy)};
}
