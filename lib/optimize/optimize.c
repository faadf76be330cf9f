/* The optimizer: tables of stages, and the loop that runs one. A table is run once or, at a high
 * effort, in rounds of growing size, so that both the schedule and the bound have had their share
 * whenever the call is stopped. */
#include "optimize/optimize.h"

#include "optimize/stages.h"
#include "problem/effort.h"

/* When a stage is worth running. The tests add up. */
enum {
    ALWAYS = 0,
    NOT_OPTIMAL = 1, /* the best schedule is not proved optimal */
    NOT_DONE = 2,    /* nor is it within the gap that the user asked for */
    FULL_IS_SOUND = 4
};

typedef struct stage {
    ss_status (*run)(search_round *round);
    unsigned needs;  /* what a job must have for the stage to run */
    double progress; /* how far the round is when the stage ends; the last stage has 1 */
} stage;

/* The first row of each table takes the memory that the others share. */
static const stage VARYING_SCHEDULE[] = {
    {stage_prepare_search, ALWAYS, 0}, {stage_adopt_start, ALWAYS, 0.01},
    {stage_enumerate, ALWAYS, 0.1},    {stage_relax, NOT_DONE, 0.2},
    {stage_round, NOT_DONE, 0.22},     {stage_tighten, NOT_DONE, 0.35},
    {stage_anneal, NOT_DONE, 0.9},     {stage_branch, NOT_DONE, 1}};

static const stage BOUND_ALONE[] = {{stage_prepare_bounds, ALWAYS, 0},
                                    {stage_relax, NOT_DONE, 0.3},
                                    {stage_tighten, NOT_DONE, 0.7},
                                    {stage_branch, NOT_DONE, 1}};

static const stage WEIGHTED_SCHEDULE[] = {{stage_prepare_search, ALWAYS, 0},
                                          {stage_relax, FULL_IS_SOUND, 0.2},
                                          {stage_round, FULL_IS_SOUND, 0.22},
                                          {stage_tighten, FULL_IS_SOUND, 0.35},
                                          {stage_anneal, ALWAYS, 1}};

static const stage FIRST_SUPPORT[] = {{stage_prepare_supports, ALWAYS, 0},
                                      {stage_choose_support, ALWAYS, 1}};

static ss_status stage_bound_alone(search_round *round);

static const stage FIXED_SUPPORT[] = {{stage_prepare_supports, ALWAYS, 0},
                                      {stage_choose_support, ALWAYS, 0.1},
                                      {stage_enumerate, NOT_OPTIMAL, 0.2},
                                      {stage_search_supports, NOT_DONE | FULL_IS_SOUND, 0.7},
                                      {stage_bound_supports, NOT_DONE | FULL_IS_SOUND, 0.9},
                                      {stage_bound_alone, NOT_DONE | FULL_IS_SOUND, 1}};

/* Under rules that are not simple, the simple rules that contain them give a start and the bound.
 */
static ss_status stage_first_under_rules(search_round *round);
static ss_status stage_optimize_simplified(search_round *round);

static const stage FIRST_UNDER_RULES[] = {{stage_prepare_nothing, ALWAYS, 0},
                                          {stage_first_under_rules, ALWAYS, 0.5},
                                          {stage_enumerate_if_none, ALWAYS, 1}};

static const stage ANY_RULES[] = {{stage_prepare_nothing, ALWAYS, 0},
                                  {stage_first_under_rules, ALWAYS, 0.05},
                                  {stage_enumerate_blocks, NOT_DONE, 0.1},
                                  {stage_optimize_simplified, NOT_DONE, 0.3},
                                  {stage_anneal_runs, NOT_DONE, 0.5},
                                  {stage_anneal_blocks, NOT_DONE, 0.9},
                                  {stage_bound_supports, NOT_DONE | FULL_IS_SOUND, 1}};

static bool is_worth_running(const stage *next, const problem *work) {
    return !(next->needs & NOT_OPTIMAL && work->best.optimal) &&
           !(next->needs & NOT_DONE && problem_is_done(work)) &&
           !(next->needs & FULL_IS_SOUND && !work->full.sound);
}

/* Runs each stage that is still worth running. The first takes the memory that they share. */
static ss_status run_table(problem *work, const stage *table, double effort, uint64_t seed) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    arena_mark mark = context_mark(ctx);
    search_round round = {.work = work, .effort = effort, .seed = seed};
    ss_status status = table->run(&round);
    for (const stage *next = table + 1; next[-1].progress < 1; next++) {
        ctx->stage = progress_part(whole, next[-1].progress, next->progress);
        NEEDS(ctx, next->run(&round));
        if (status == SS_OK && is_worth_running(next, work))
            status = next->run(&round);
    }
    ctx->stage = whole;
    return context_release(ctx, mark, status);
}

/* NOLINTNEXTLINE(misc-no-recursion): that table has no row which calls this */
static ss_status stage_bound_alone(search_round *round) {
    return run_table(round->work, BOUND_ALONE, round->effort, round->seed);
}

/* Runs the table at a small effort and then at larger ones, up to what was asked. So a search that
 * is cut short has been through every stage. */
static ss_status run_in_rounds(problem *work, const stage *table) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double effort = request_effort(work->asked);
    uint64_t seed = request_seed(work->asked);
    size_t later = (size_t)fmax(0, ceil(log(effort / FIRST_ROUND) / log(ROUND_GROWTH)));
    if (context_counting(ctx))
        return run_table(work, table, effort, seed);
    for (size_t left = later + 1; left-- > 0 && (left == later || !problem_is_done(work));) {
        double share = pow(ROUND_GROWTH, -(double)left);
        ctx->stage = progress_part(whole, left == later ? 0 : share / ROUND_GROWTH, share);
        TRY(run_table(work, table, effort * share, seed++));
    }
    ctx->stage = whole;
    return SS_OK;
}

static ss_status improve_schedule(problem *work) {
    return run_in_rounds(work, VARYING_SCHEDULE);
}

static ss_status bound_alone(problem *work) {
    return run_table(work, BOUND_ALONE, request_effort(work->asked), 0);
}

/* An objective may search only some of the steps, and fill in others greedily. So the last descent
 * is over the whole horizon, and so is a bound if none has been tried there. */
static ss_status optimize_unweighted(problem *work) {
    search_round whole = {.work = work, .effort = request_effort(work->asked)};
    if (!rules_choices_are_columns(&work->rules))
        return run_in_rounds(work, FIXED_SUPPORT);
    NEEDS(work->ctx, stage_polish(&whole));
    TRY(work->goal.kind->schedule(work, improve_schedule));
    work->ctx->stage = progress_part(work->ctx->stage, 0.9, 1);
    if (work->best.score.sound && !problem_is_done(work))
        TRY(stage_polish(&whole));
    if (!work->best.score.sound || !work->full.sound || work->best.bounds_tried ||
        problem_is_done(work))
        return SS_OK;
    TRY(stage_enumerate(&whole));
    return problem_is_done(work) ? SS_OK : bound_alone(work);
}

static ss_status first_schedule(problem *work) {
    return work->goal.kind->schedule(work, NULL);
}

/* Solves the problem under its simple rules, takes over its bound, and adopts its schedule. What it
 * shows on the way is not yet a schedule of this problem. */
static ss_status adopt_simplified(search_round *round, problem_task solve) {
    problem *work = round->work;
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    problem simple = problem_simplified(work);
    NEEDS(ctx, solve(&simple));
    NEEDS(ctx, stage_adopt_blocks(round, &simple.best.set));
    TRY(context_memory(ctx));
    simple.hidden = true;
    ss_status status = solve(&simple);
    problem_raise_bound(work, simple.best.bound);
    if (status == SS_OK)
        status = stage_adopt_blocks(round, &simple.best.set);
    return context_release(ctx, mark, status);
}

/* NOLINTBEGIN(misc-no-recursion): the simplified problem runs other tables than these stages' */
static ss_status stage_first_under_rules(search_round *round) {
    problem *work = round->work;
    search_round first = {.work = work, .effort = 1};
    if (work->start)
        TRY_TAKING(work->ctx, stage_adopt_blocks(&first, work->start));
    return adopt_simplified(&first, first_schedule);
}

static ss_status stage_optimize_simplified(search_round *round) {
    return adopt_simplified(round, optimize_unweighted);
}
/* NOLINTEND(misc-no-recursion) */

/* The search for weights starts from the best schedule without them. */
static ss_status optimize_weighted(problem *work) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double *weights = TAKE(ctx, double, selection_columns(&work->best.set));
    ctx->stage = progress_part(whole, 0, 0.5);
    ss_status status = optimize_unweighted(work);
    if (work->best.score.sound && status == SS_OK)
        status = work->goal.kind->finish(work, true);
    problem_allow_weights(work);
    NEEDS(ctx, run_in_rounds(work, WEIGHTED_SCHEDULE));
    if (status != SS_OK || !work->best.score.sound)
        return status;
    work->best.set.weight = weights;
    for (size_t index = 0; index < selection_columns(&work->best.set); index++)
        weights[index] = 1;
    ctx->stage = progress_part(whole, 0.5, 1);
    return run_in_rounds(work, WEIGHTED_SCHEDULE);
}

ss_status optimize_schedule(problem *work) {
    if (!rules_are_simple(&work->rules))
        return run_table(work, ANY_RULES, request_effort(work->asked), request_seed(work->asked));
    return request_has(work->asked, OPTION_WEIGHTED) ? optimize_weighted(work)
                                                     : optimize_unweighted(work);
}

ss_status optimize_first_schedule(problem *work) {
    if (!rules_are_simple(&work->rules))
        return run_table(work, FIRST_UNDER_RULES, 1, 0);
    return rules_choices_are_columns(&work->rules) ? first_schedule(work)
                                                   : run_table(work, FIRST_SUPPORT, 1, 0);
}

ss_status optimize_bound(problem *work) {
    work->rules = rules_simplified(&work->rules); /* a bound that leaves a rule out still holds */
    if (request_has(work->asked, OPTION_WEIGHTED))
        problem_allow_weights(work);
    return rules_choices_are_columns(&work->rules) ? work->goal.kind->bound(work, bound_alone)
                                                   : bound_alone(work);
}
