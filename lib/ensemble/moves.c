/* An ensemble's local search keeps one search for each member, all on the same schedule. A failure
 * is one more change for that search to value: the dead actuator's columns leave along with the
 * move's own. Under the Gramian's metrics that is a low-rank update of the member's one factor. */
#include <string.h>

#include "base/dense.h"
#include "ensemble/objective.h"

/* A move is turned down for certain once it raises the value's logarithm by this many temperatures.
 * The anneal would take one in thousands of those. */
static const double HOPELESS_RISE = 8;

/* The worst case alone gives a search nothing to gain from helping the second worst. So it follows
 * the norm of this power, and keeps the schedule whose worst case is best. On the reference
 * failures, 32 to 128 came within 1% of each other. */
static const double SMOOTHING = 48;

/* The columns that leave a schedule, and those that enter. */
typedef struct move {
    size_t left, entered; /* their numbers */
    const size_t *leaving, *entering;
} move;

typedef struct joint_search {
    const ensemble *all;   /* the cases */
    local_search *members; /* a search for each */
    /* For each member, to measure what its own search cannot value; or NULL. */
    local_search *afresh;
    bool direct;         /* the members' own scores of a swap are all that it takes */
    double *now, *tried; /* the value of each case, and that after the move which was last valued */
    size_t suspect;      /* the case that last turned a move down */
    double temperature;  /* of the anneal */
    size_t leaving[2];   /* in the move that was last scored */
    size_t *out, *in;    /* a case's own lists of columns */
    selection changed;   /* the schedule as one case sees it after the move */
} joint_search;

static const move_kind *moves_of(const local_search *member) {
    return member->work->goal.kind->moves;
}

/* Makes a search for each member, and a second where the first cannot value every change. */
static ss_status create(local_search *search) {
    context *ctx = search->work->ctx;
    const ensemble *all = ensemble_of(search->work);
    joint_search *own = search->state = TAKE_RECORD(ctx, joint_search);
    local_search *members = ENSEMBLE_TAKE(ctx, all, local_search);
    if (!own || !members)
        return SS_ERROR_NO_MEMORY;
    *own = (joint_search){all, members, .direct = !all->failures};
    own->now = TAKE(ctx, double, all->cases);
    own->tried = TAKE(ctx, double, all->cases);
    own->out = TAKE(ctx, size_t, search->current.horizon + SEARCH_MOST_CHANGED);
    own->in = TAKE(ctx, size_t, SEARCH_MOST_CHANGED);
    own->changed = selection_take_like(ctx, &search->current);

    bool limited = false;
    search->trades = true;
    search->slow = all->failures;
    for (size_t i = 0; i < all->count; i++) {
        TRY_TAKING(ctx, search_create(&all->members[i], &members[i]));
        own->direct &= members[i].scores_all;
        search->trades &= members[i].trades;
        search->slow |= members[i].slow;
        limited |= members[i].most_changed != SIZE_MAX;
    }
    if (own->direct || !limited)
        return context_memory(ctx);
    search->slow = true;
    own->afresh = ENSEMBLE_TAKE(ctx, all, local_search);
    for (size_t i = 0; own->afresh && i < all->count; i++)
        TRY_TAKING(ctx, search_create(&all->members[i], &own->afresh[i]));
    return context_memory(ctx);
}

static double followed_value(const ensemble *all, const double *values) {
    double whole = ensemble_combine(all, values);
    double sum = 0;
    if (!all->by_worst || !isfinite(whole) || whole == 0)
        return whole;
    for (size_t which = 0; which < all->cases; which++)
        sum += pow(values[which] / whole, SMOOTHING);
    return whole * pow(sum, 1 / SMOOTHING);
}

/* The move as a case sees it, in own->out and own->in. */
static move in_case(joint_search *own, const selection *set, size_t dead, move asked) {
    move seen = {0, 0, own->out, own->in};
    for (size_t i = 0; i < asked.left; i++)
        if (asked.leaving[i] % set->m != dead)
            own->out[seen.left++] = asked.leaving[i];
    for (size_t i = 0; i < asked.entered; i++)
        if (asked.entering[i] % set->m != dead)
            own->in[seen.entered++] = asked.entering[i];
    for (size_t index = dead; index < selection_columns(set); index += set->m)
        if (set->on[index])
            own->out[seen.left++] = index;
    return seen;
}

static double after_outcome(const local_search *member, double outcome) {
    return member->value * (member->power == 1 ? outcome : pow(outcome, 1 / member->power));
}

/* In the member's own units; 0 if it cannot be told. */
static double value_of_case(local_search *search, size_t which, move asked) {
    joint_search *own = search->state;
    size_t i = which / own->all->each;
    local_search *member = &own->members[i];
    move seen = in_case(own, &member->current, ensemble_dead(own->all, which), asked);
    size_t count = seen.left + seen.entered;
    if (count == 0 && (member->scores_all || member->most_changed > 0))
        return member->value;
    double outcome = count > 0 && count <= member->most_changed
                         ? moves_of(member)->score_change(member, seen.left, seen.leaving,
                                                          seen.entered, seen.entering)
                         : 0;
    if (outcome > 0 || !own->afresh)
        return after_outcome(member, outcome);

    selection_copy(&member->current, &own->changed);
    for (size_t k = 0; k < seen.left; k++)
        selection_remove(&own->changed, seen.leaving[k]);
    for (size_t k = 0; k < seen.entered; k++)
        selection_add(&own->changed, seen.entering[k]);
    search->extra_work += member->work->goal.kind->sweep_work(member->work) / 3;
    search_start(&own->afresh[i], &own->changed);
    return own->afresh[i].broken ? INFINITY : own->afresh[i].best_value;
}

/* The ensemble's value after a move, with each case's in own->tried. It is infinite if the worst
 * case is above `limit`, and 0 if it cannot be told. */
static double value_after(local_search *search, move asked, double limit) {
    joint_search *own = search->state;
    const ensemble *all = own->all;
    for (size_t seen = 0; seen < all->cases; seen++) {
        size_t which = (own->suspect + seen) % all->cases;
        double value = own->tried[which] =
            all->scale[which / all->each] * value_of_case(search, which, asked);
        if (value > 0 && value < (all->by_worst ? limit : INFINITY))
            continue;
        own->suspect = which;
        return value == 0 ? 0 : INFINITY;
    }
    return followed_value(all, own->tried);
}

/* Makes the cases' values after the last move the current ones, and combines them. */
static void take_values(local_search *search) {
    joint_search *own = search->state;
    search->broken = false;
    for (size_t i = 0; i < own->all->count; i++) {
        search->broken |= own->members[i].broken;
        if (own->direct)
            own->tried[i] = own->all->scale[i] * own->members[i].value;
    }
    memcpy(own->now, own->tried, own->all->cases * sizeof *own->now);
    search->value = followed_value(own->all, own->now);
    search->broken |= !isfinite(search->value);
    if (!search->broken)
        search_note_value(search, ensemble_combine(own->all, own->now));
}

/* Starts each member's search from the current schedule. */
static void start(local_search *search) {
    joint_search *own = search->state;
    search->broken = false;
    own->suspect = 0;
    for (size_t i = 0; i < own->all->count && !search->broken; i++) {
        own->members[i].stream = (random_stream){random_bits(&search->stream)};
        own->members[i].cooled = search->cooled;
        search_start(&own->members[i], &search->current);
        search->broken = own->members[i].broken;
    }
    search->broken = search->broken || isinf(value_after(search, (move){0}, INFINITY));
    if (!search->broken)
        take_values(search);
}

static void visit(local_search *search, size_t step) {
    joint_search *own = search->state;
    for (size_t i = 0; i < own->all->count && moves_of(own->members)->visit; i++)
        moves_of(own->members)->visit(&own->members[i], step);
}

/* Scores every swap at a step for each member, and combines the members' scores. */
static void combine_swaps(local_search *search, size_t step, size_t leaving) {
    joint_search *own = search->state;
    for (size_t i = 0; i < own->all->count; i++)
        (void)moves_of(own->members)
            ->score_swaps(&own->members[i], step, leaving, own->temperature);
    for (size_t j = 0; j < search->current.m; j++) {
        for (size_t i = 0; i < own->all->count; i++) {
            const local_search *member = &own->members[i];
            own->tried[i] = member->outcome[j] > 0
                                ? own->all->scale[i] * after_outcome(member, member->outcome[j])
                                : INFINITY;
        }
        search->outcome[j] = followed_value(own->all, own->tried) / search->value;
    }
}

/* The member of the worst case ranks the swaps, and one is drawn, most often from near the top.
 * SIZE_MAX if there is none. */
static size_t draw_swap(local_search *search, size_t step, size_t leaving) {
    joint_search *own = search->state;
    local_search *guide =
        &own->members[dense_where_largest(own->now, own->all->cases) / own->all->each];
    size_t m = search->current.m;
    size_t open = 0;
    size_t choice = SIZE_MAX;
    (void)moves_of(guide)->score_swaps(guide, step, leaving, own->temperature);
    for (size_t j = 0; j < m; j++) {
        bool may =
            guide->outcome[j] > 0 && rules_may_exchange(&search->work->rules, &search->current, 1,
                                                        &leaving, &(size_t){step * m + j});
        search->outcome[j] = may ? guide->outcome[j] : INFINITY;
        open += isfinite(search->outcome[j]) != 0;
    }
    for (size_t rank = size_min(open, (size_t)pow((double)open + 1, random_unit(&search->stream)));
         rank > 0; rank--) {
        choice = 0;
        for (size_t j = 0; j < m; j++)
            choice = search->outcome[j] < search->outcome[choice] * (1 - PROBLEM_TIE) ? j : choice;
        search->outcome[choice] = INFINITY;
    }
    for (size_t j = 0; j < m; j++)
        search->outcome[j] = INFINITY;
    return choice;
}

static double outcome_of(local_search *search, move asked) {
    const joint_search *own = search->state;
    return value_after(search, asked, search->value * exp(HOPELESS_RISE * own->temperature)) /
           search->value;
}

/* Scores all the swaps of one column where that is cheap, and otherwise one that is drawn. */
static double score_swaps(local_search *search, size_t step, size_t leaving, double temperature) {
    joint_search *own = search->state;
    own->leaving[0] = leaving;
    own->temperature = temperature;
    if (own->direct) {
        combine_swaps(search, step, leaving);
        return INFINITY;
    }
    size_t choice = draw_swap(search, step, leaving);
    if (choice != SIZE_MAX)
        search->outcome[choice] = outcome_of(
            search, (move){1, 1, &leaving, &(size_t){step * search->current.m + choice}});
    return INFINITY;
}

static double score_trade(local_search *search, const size_t *leaving, const size_t *entering) {
    joint_search *own = search->state;
    memcpy(own->leaving, leaving, sizeof own->leaving);
    return outcome_of(search, (move){2, 2, leaving, entering});
}

static double score_change(local_search *search, size_t left, const size_t *leaving, size_t entered,
                           const size_t *entering) {
    joint_search *own = search->state;
    double value = value_after(search, (move){left, entered, leaving, entering}, INFINITY);
    for (size_t i = 0; i < own->all->count; i++) {
        search->extra_work += own->members[i].extra_work;
        own->members[i].extra_work = 0;
    }
    return value / search->value;
}

/* A member follows only the move that it scored last, so it scores this one again. */
static void accept(local_search *search, size_t count, const size_t *entering, double outcome,
                   bool goes_on) {
    joint_search *own = search->state;
    size_t m = search->current.m;
    for (local_search *member = own->members; member < own->members + own->all->count; member++) {
        const move_kind *moves = moves_of(member);
        if (count == 2) {
            outcome = moves->score_trade(member, own->leaving, entering);
        } else if (member->scores_all) {
            if (!own->direct)
                (void)moves->score_swaps(member, *entering / m, own->leaving[0], 0);
            outcome = member->outcome[*entering % m];
        } else {
            outcome = moves->score_change(member, 1, own->leaving, 1, entering);
        }
        search_make_move(member, count, own->leaving, entering, outcome, goes_on);
    }
    take_values(search);
}

static double parts(const problem *work) {
    const problem *first = ensemble_of(work)->members;
    return first->goal.kind->moves->parts(first);
}

const move_kind ensemble_moves = {.create = create,
                                  .start = start,
                                  .visit = visit,
                                  .score_swaps = score_swaps,
                                  .score_trade = score_trade,
                                  .score_change = score_change,
                                  .accept = accept,
                                  .parts = parts,
                                  .costly = true};
