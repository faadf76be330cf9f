/* A survey grows one greedy schedule back from the end of the horizon, and notes its value at each
 * length. That shows from which length on earlier steps gain little, or drown in rounding. The real
 * search then runs at that length, and at the few below it that it might lose to by luck. */
#include "energy/last_steps.h"

#include "energy/decayed_steps.h"
#include "energy/tail.h"
#include "gramian/rounding_error.h"
#include "greedy/greedy.h"
#include "problem/effort.h"

/* Rounding is a danger once the early steps raise it this many times, and to more than this share
 * of full actuation's weakest direction, which a sparse schedule's is far below. */
static const double GROWTH = 30;
static const double SAFE_FULL_SHARE = 1e-9;

/* A search can be trusted while the rounding is below this share of its schedule's weakest
 * direction. A plant that is always past that may lose this many times its least share. */
static const double SAFE_SHARE = 1e-4;
static const double SHARE_SLACK = 100;

/* Two searches of one job differ by about this share for each factor of ten between the greedy's
 * value and what an even share of full actuation would give. Below the ratio, they agree to 1%.
 * Both were fitted on the connectome, at sparsities from 6 to 40. */
static const double SCATTER_PER_DECADE = 0.02;
static const double RELIABLE_RATIO = 15;

/* Steps that together gain less than the first are not searched, but only filled in. They make
 * steering less exact, so a step is filled only for a gain like the second. */
static const double WORTH_SEARCHING = 0.02;
static const double WORTH_A_STEP = 1e-3;

/* Lengths grow by a 32nd, so that the longest horizon has fewer than MOST_LENGTHS of them. */
enum { MOST_LENGTHS = 400, MOST_SEARCHES = 6, MOST_IDLE_LENGTHS = 4 };

/* What the survey found at one length. */
typedef struct length {
    size_t steps;        /* counted from the end of the horizon */
    double value, share; /* of the survey's schedule: its value, and its rounding */
} length;

typedef struct survey {
    problem *work;
    selection room, grown; /* for a tail's best schedule, and for its extension */
    length *lengths;       /* those tried so far */
    size_t count;          /* their number */
} survey;

static size_t horizon_of(const problem *work) {
    return gramian_source(work)->horizon;
}

static size_t shortest_tail(const problem *work) {
    return horizon_of(work) -
           rules_step_with_slots(&work->rules, size_max(1, work->goal.least_slots));
}

/* The length of the rounding error in the states, over all allowed columns. */
static ss_status rounding_of(const problem *work, double *size) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    size_t n = gramian_source(work)->n;
    double *noise = TAKE(ctx, double, n);
    ss_status status =
        rounding_of_states(ctx, gramian_source(work), rules_columns(&work->rules), noise);
    *size = status == SS_OK ? dense_length(noise, n) : INFINITY;
    return context_release_attempt(ctx, mark, status);
}

/* Whether the rounding of the whole horizon is far above that of its last steps. */
static ss_status early_steps_drown_late_ones(survey *all, bool *yes) {
    tail_problem tail;
    double late = 0;
    double whole = 0;
    *yes = false;
    if (all->work->full.share <= SAFE_FULL_SHARE)
        return SS_OK;
    energy_open_tail(all->work, shortest_tail(all->work), &all->room, &tail);
    TRY(rounding_of(&tail.part, &late));
    TRY(rounding_of(all->work, &whole));
    *yes = whole > GROWTH * late;
    return SS_OK;
}

/* The share by which two searches may differ, from the best schedule so far; 0 if that is little.
 */
static double scatter_of(const problem *work) {
    double even = (double)rules_slots(&work->rules) / (double)rules_columns(&work->rules)->total;
    double ratio = work->best.score.value / work->full.value * even;
    if (!work->full.sound)
        return INFINITY;
    return ratio > RELIABLE_RATIO ? SCATTER_PER_DECADE * log10(ratio) : 0;
}

/* Fills the steps before the last `steps` of all->grown, whose verdict is `best`, for as long as
 * that pays and can be measured. With `noting`, each length that gains goes into the survey. */
static ss_status extend(survey *all, size_t steps, verdict best, bool noting) {
    problem *work = all->work;
    context *ctx = work->ctx;
    for (size_t idle = 0; steps < horizon_of(work) && !work->best.optimal;) {
        tail_problem tail;
        verdict found = verdict_unsound(0);
        arena_mark mark = context_mark(ctx);
        size_t stride = idle < MOST_IDLE_LENGTHS ? 1 + steps / 32 : 1 + steps / 4;
        steps = size_min(steps + stride, horizon_of(work));
        energy_open_tail(work, steps, &all->room, &tail);
        selection set = selection_tail(&all->grown, steps);
        ss_status status = greedy_fill(&tail.part, 1e-3 / best.energy, steps, &set);
        all->grown.total = set.total;
        if (status == SS_OK)
            status = problem_judge(work, &all->grown, 0, &found);
        TRY(context_release_attempt(ctx, mark, status));
        idle = found.value < best.value * (1 - WORTH_A_STEP) ? 0 : idle + 1;
        if (idle >= MOST_IDLE_LENGTHS && !(found.share <= SAFE_SHARE))
            break;
        if (idle > 0)
            continue;
        best = found;
        problem_keep(work, &all->grown, found, work->best.repaired);
        if (noting)
            all->lengths[all->count++] = (length){steps, found.value, found.share};
    }
    return SS_OK;
}

/* Runs the greedy and `improve` on the last steps, as a problem of their own, and offers the
 * result. It is left in all->grown, and is kept even if the call was stopped meanwhile. */
static ss_status search_tail(survey *all, size_t steps, problem_task improve, incumbent *found) {
    problem *work = all->work;
    arena_mark mark = context_mark(work->ctx);
    bool whole = steps == horizon_of(work);
    tail_problem tail;
    energy_open_tail(work, steps, &all->room, &tail);
    tail.part.best.bound_is_local = !whole || work->best.bound_is_local;
    ss_status status = problem_measure_full(&tail.part);
    if (status == SS_OK)
        status = decayed_steps_run(&tail.part, true, improve);
    energy_keep_tail(work, &tail, &all->room);
    selection_copy(&all->room, &all->grown);
    *found = tail.part.best;
    if (whole) {
        problem_raise_bound(work, found->bound);
        work->best.optimal |= found->optimal;
        work->best.bounds_tried = found->bounds_tried;
    }
    return context_release_attempt(work->ctx, mark, status);
}

/* The shortest tail may have too few independent columns, or be too close to singular. */
static ss_status take_survey(survey *all) {
    size_t horizon = horizon_of(all->work);
    incumbent first;
    size_t steps = shortest_tail(all->work);
    TRY(search_tail(all, steps, NULL, &first));
    while (!first.score.sound && steps < horizon) {
        steps = size_min(steps + 1 + steps / 8, horizon);
        TRY(search_tail(all, steps, NULL, &first));
    }
    if (!first.score.sound)
        return SS_OK;
    all->lengths[all->count++] = (length){steps, first.score.value, first.score.share};
    return extend(all, steps, first.score, true);
}

/* The place in the survey of the longest tail that is worth searching. */
static size_t longest_useful(const survey *all) {
    double least_share = INFINITY;
    size_t last = 0;
    for (size_t i = 0; i < all->count; i++) {
        least_share = fmin(least_share, all->lengths[i].share);
        if (all->lengths[i].share <= fmax(SAFE_SHARE, SHARE_SLACK * least_share))
            last = i;
    }
    size_t useful = 0;
    while (all->lengths[useful].value > all->lengths[last].value * (1 + WORTH_SEARCHING))
        useful++;
    return useful;
}

/* Searches from the longest useful tail down, while a shorter one's handicap is less than the
 * scatter. A search that is proved close to its optimum has no more scatter than that gap. */
static ss_status search_surveyed(survey *all, problem_task improve, progress_span span) {
    problem *work = all->work;
    size_t top = longest_useful(all);
    double scatter = 0;
    for (size_t i = top + 1; i-- > 0 && top - i < MOST_SEARCHES && !work->best.optimal;) {
        incumbent found;
        if (all->lengths[i].value > all->lengths[top].value * (1 + scatter))
            break;
        work->ctx->stage = progress_part(span, 0, 0.6);
        span = progress_part(span, 0.6, 1);
        TRY(search_tail(all, all->lengths[i].steps, improve, &found));
        work->ctx->stage.share = 0;
        if (found.score.sound)
            TRY(extend(all, all->lengths[i].steps, found.score, false));
        if (i == top && !work->goal.large && !found.optimal)
            scatter = fmin(found.score.value / found.bound - 1, scatter_of(work));
    }
    return SS_OK;
}

/* The whole horizon at once. *settled tells whether that needs no survey. */
static ss_status search_whole(problem *work, problem_task improve, bool *settled) {
    context *ctx = work->ctx;
    progress_span span = ctx->stage;
    arena_mark mark = context_mark(ctx);
    /* Under a cap a full schedule cannot be extended, and a large job cannot afford more searches.
     */
    bool may_survey = improve && !request_has(work->asked, OPTION_MAX_ACTIVATIONS) &&
                      !work->goal.large && shortest_tail(work) < horizon_of(work);
    double share = may_survey ? effort_greedy_share(work) : 1;
    ctx->stage = progress_part(span, 0, share);
    ss_status status = decayed_steps_run(work, true, may_survey ? NULL : improve);
    TRY(context_release_attempt(ctx, mark, status));
    ctx->stage = progress_part(span, share, 1);
    *settled = work->best.score.sound;
    if (!may_survey || !work->best.score.sound || work->best.optimal)
        return SS_OK;
    *settled = scatter_of(work) == 0;
    return *settled ? context_release_attempt(ctx, mark, improve(work)) : SS_OK;
}

/* Searches the whole horizon where that is reliable, and otherwise the tails that the survey
 * picks. */
static ss_status schedule(survey *all, problem_task improve) {
    problem *work = all->work;
    bool drowned = false;
    bool settled = false;
    TRY(early_steps_drown_late_ones(all, &drowned));
    if (!drowned || problem_is_algorithm1(work, improve))
        TRY(search_whole(work, improve, &settled));
    /* Where the whole horizon lacks rank, and not by the early steps' rounding, so does every tail.
     */
    if (settled ||
        (!drowned && (work->full.rank < gramian_source(work)->n || problem_is_hopeless(work))))
        return SS_OK;
    /* The optimizer first does all that the greedy alone would, so that it never ends above it. */
    bool greedy_surveys = !work->best.score.sound;
    progress_span span = progress_part(work->ctx->stage, 0, 0.9);
    work->ctx->stage.share = 0;
    TRY(take_survey(all));
    if (all->count > 0 && greedy_surveys)
        TRY(search_surveyed(all, NULL, improve ? work->ctx->stage : span));
    return all->count > 0 && improve ? search_surveyed(all, improve, span) : SS_OK;
}

ss_status last_steps_schedule(problem *work, problem_task improve) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    arena_mark mark = context_mark(ctx);
    survey all = {work, .room = selection_take_like(ctx, &work->best.set)};
    all.grown = selection_take_like(ctx, &work->best.set);
    all.lengths = TAKE(ctx, length, size_min(horizon_of(work), MOST_LENGTHS));
    NEEDS(ctx, decayed_steps_run(work, true, improve));
    TRY(context_memory(ctx));
    ss_status status =
        rules_slots(&work->rules) < work->goal.least_slots ? SS_OK : schedule(&all, improve);
    ctx->stage = whole;
    return context_release(ctx, mark, status);
}
