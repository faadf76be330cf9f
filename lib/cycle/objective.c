/* Sets the quadratic cost's objective up, and fills in its table. */
#include "cycle/objective.h"

#include "cycle/greedy.h"
#include "gramian/judge.h"
#include "problem/effort.h"
#include "problem/population.h"

/* Where trying every cycle takes no more solves than this, it is quicker than the greedy. */
static const double GREEDY_SOLVES = 150;

/* Makes the Riccati model, and the columns of one period where it has a Gramian. */
static ss_status create(problem *work) {
    context *ctx = work->ctx;
    cycle_state *own = work->goal.state = TAKE_RECORD(ctx, cycle_state);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    TRY_TAKING(ctx, riccati_model_create(ctx, work->system, work->asked, &own->model));
    work->goal.large = work->asked->horizon > 1 && cycle_loop_work(work, true) > LARGE_LOOP;
    work->goal.screened = cycle_is_screened(work) && rules_choices_are_columns(&work->rules);
    if (!cycle_has_columns(work))
        return context_memory(ctx);
    return columns_create(ctx, work->system, work->asked->horizon,
                          request_reals(work->asked, OPTION_COSTS), true, &own->source);
}

static ss_status judge(const problem *work, const selection *set, double rival, verdict *out) {
    (void)rival;
    return cost_verdict(work->ctx, cycle_model(work), set, out);
}

static double report(const problem *work, double value) {
    (void)work;
    return value;
}

static double report_energy(const problem *work, double energy) {
    return cycle_has_columns(work) ? verdict_unscaled(cycle_columns(work), energy) : INFINITY;
}

/* Adds the rank and the energy of one period, which the search had no use for. */
static ss_status finish(problem *work, bool tidy) {
    context *ctx = work->ctx;
    verdict *score = &work->best.score;
    verdict found = verdict_unsound(0);
    selection any = budget_stand_in(rules_column_matroid(&work->rules));
    TRY(cost_check_unstable(ctx, *score));
    if (tidy && !context_counting(ctx))
        problem_rest_dead_actuators(work);
    if (!cycle_has_columns(work))
        return context_memory(ctx);
    arena_mark mark = context_mark(ctx);
    ctx->finishing = true;
    ss_status status =
        verdict_on(ctx, cycle_columns(work), context_counting(ctx) ? &any : &work->best.set,
                   (verdict_reader){0}, &found);
    ctx->finishing = false;
    score->rank = found.rank;
    score->energy = found.energy;
    if (found.sound)
        score->error = fmax(found.error, score->sound ? score->error : 0);
    return context_release_attempt(ctx, mark, status);
}

/* The search goes on even without a stable cycle, since only trying them all is sure to find one.
 */
static ss_status schedule(problem *work, problem_task improve) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double greedy_share = improve ? effort_greedy_share(work) : 1;
    if (improve)
        NEEDS(ctx, improve(work));
    ctx->stage = progress_part(whole, 0, greedy_share);
    /* A greedy that is stopped leaves its scratch taken, and finish() needs the room. */
    arena_mark mark = context_mark(ctx);
    if (improve && work->full.sound)
        TRY(context_release(
            ctx, mark,
            exhaustive_search(work, NULL, GREEDY_SOLVES * cycle_loop_work(work, false))));
    if (!work->best.optimal)
        TRY(context_release(ctx, mark, cycle_greedy(work)));
    ctx->stage = progress_part(whole, greedy_share, 1);
    return improve && work->full.sound && !work->best.optimal ? improve(work) : SS_OK;
}

static ss_status bound(problem *work, problem_task task) {
    return task(work);
}

static ss_status complete(problem *work, selection *set) {
    verdict found;
    return cycle_greedy_repair(work, set, &found);
}

/* A greedy pass that sees the steps not yet chosen through the relaxation's weights. */
static ss_status add_guided_start(problem *work, const double *weights, population *starts) {
    selection *set = &starts->members[starts->count];
    NEEDS(work->ctx, cycle_greedy_pass(work, weights, 0, set));
    problem_count_offer(work);
    TRY(context_memory(work->ctx));
    if (work->goal.large)
        return SS_OK;
    TRY(rules_round(work->ctx, &work->rules, weights, set));
    TRY(cycle_greedy_pass(work, weights, cycle_model(work)->background, set));
    return population_admit(work, starts, false);
}

const objective_kind cycle_objective = {.create = create,
                                        .judge = judge,
                                        .report = report,
                                        .report_energy = report_energy,
                                        .finish = finish,
                                        .schedule = schedule,
                                        .bound = bound,
                                        .complete = complete,
                                        .repair = cycle_greedy_repair,
                                        .add_starts = add_guided_start,
                                        .sweep_work = cycle_sweep_work,
                                        .moves = &cycle_moves,
                                        .relaxed = &cycle_relaxed,
                                        .enumeration = &cycle_enumeration,
                                        .supports = &cycle_supports};
