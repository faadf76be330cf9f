/* Counting proves most contradictions at any size: what the rules need at a step, of an actuator or
 * in all, against what they allow. A walk through every table proves the rest of the small ones. */
#include "rules/contradiction.h"
#include "runtime/rule_moves.h"

#include <math.h>

/* The walk recurses once for each cell. A proof may take this much work, which is about 50 ms. */
enum { MOST_CELLS = 512 };
static const double PROOF_WORK = 1e8;

static void set_group(const table_walk *walk, size_t step, size_t leader, unsigned char value) {
    const rule_set *all = walk->all;
    for (size_t j = leader; j < (all->leader ? all->actuators : leader + 1); j++)
        if (rule_set_leader(all, j) == leader)
            walk->on[step * all->actuators + j] = value;
}

/* Decides the groups of this step from actuator j on, with `room` slots left. */
/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_CELLS deep, and a level for each step */
static void descend(table_walk *walk, size_t step, size_t j, size_t room) {
    const rule_set *all = walk->all;
    for (; j < all->actuators && walk->work_left >= 0; j++) {
        bool is_choice = rule_set_leader(all, j) == j && room > 0 && rule_set_offers(all, step, j);
        if (is_choice) {
            set_group(walk, step, j, 1);
            descend(walk, step, j + 1, room - 1);
            set_group(walk, step, j, 0);
        }
        if (rule_set_requires(all, step, j) && !walk->on[step * all->actuators + j])
            return;
    }
    walk->work_left -= (double)rule_moves_work(all);
    if (walk->work_left < 0 || rule_set_check(all, walk->on, step + 1, NULL) > 0)
        return;
    if (step + 1 == all->steps)
        walk->visit(walk);
    else
        descend(walk, step + 1, 0, rule_set_limit(all, step + 1));
}

bool contradiction_walk(table_walk *walk) {
    if (walk->all->steps * walk->all->actuators > MOST_CELLS)
        return false;
    descend(walk, 0, 0, rule_set_limit(walk->all, 0));
    return walk->work_left >= 0;
}

/* ---- Counting ---- */

/* For the group that `leader` leads: whether some member is required at the step (if `required`),
 * or whether every member is offered. */
static bool of_group(const rule_set *all, size_t step, size_t leader, bool required) {
    for (size_t j = leader; j < (all->leader ? all->actuators : leader + 1); j++)
        if (rule_set_leader(all, j) == leader &&
            (required ? rule_set_requires(all, step, j) : !rule_set_offers(all, step, j)))
            return required;
    return !required;
}

/* The fewest uses that keep an actuator's own rules, as far as counting tells. */
static size_t least_uses_of(const rule_set *all, size_t j, size_t required) {
    size_t rest = all->longest_rest ? all->longest_rest[j] : SIZE_MAX;
    size_t run = all->least_on && all->ends != ENDS_OPEN ? size_max(1, all->least_on[j]) : 1;
    size_t steps = all->steps;
    size_t uses = size_max(required, all->least_uses ? all->least_uses[j] : 0);
    if (all->ends == ENDS_WRAP && rest < SIZE_MAX)
        uses = size_max(uses, size_divide_up(steps, size_min(rest, steps) + 1));
    else if (rest < steps)
        uses = size_max(uses, steps / (rest + 1));
    if (uses == 0)
        return 0;
    return size_max(uses, all->ends == ENDS_WRAP ? size_min(run, steps) : run);
}

/* Counts the least uses that the rules demand of each group, against its most, the slots, the cap
 * and the limit on distinct actuators. */
static bool actuators_need_too_much(const rule_set *all) {
    size_t slots = 0;
    size_t needed = 0;
    size_t devices = 0;
    for (size_t step = 0; step < all->steps; step++)
        slots += rule_set_limit(all, step);
    for (size_t leader = 0; leader < all->actuators; leader++) {
        size_t required = 0;
        size_t most = 0;
        size_t least = 0;
        size_t members = 0;
        if (rule_set_leader(all, leader) != leader)
            continue;
        for (size_t step = 0; step < all->steps; step++) {
            required += of_group(all, step, leader, true);
            most += of_group(all, step, leader, false);
        }
        for (size_t j = leader; j < (all->leader ? all->actuators : leader + 1); j++) {
            if (rule_set_leader(all, j) != leader)
                continue;
            members++;
            least = size_max(least, least_uses_of(all, j, required));
            most = size_min(most, all->most_uses ? all->most_uses[j] : most);
        }
        if (least > most)
            return true;
        needed += least;
        devices += least > 0 ? members : 0;
    }
    return needed > slots || (all->cap > 0 && needed > all->cap) ||
           (all->distinct > 0 && devices > all->distinct);
}

/* The most that `sign` times a quota's load can be at this step: the required groups, and each
 * other one that helps, though no more than the free slots could bring at the best one's load. */
static double most_load(const rule_set *all, size_t step, size_t quota, double sign, size_t room) {
    double fixed = 0;
    double helping = 0;
    double best = 0;
    for (size_t leader = 0; leader < all->actuators; leader++) {
        double load = 0;
        if (rule_set_leader(all, leader) != leader || !of_group(all, step, leader, false))
            continue;
        for (size_t j = leader; j < (all->leader ? all->actuators : leader + 1); j++)
            load += rule_set_leader(all, j) == leader
                        ? sign * all->loads[quota * all->actuators + j]
                        : 0;
        bool required = of_group(all, step, leader, true);
        fixed += required ? load : 0;
        helping += required ? 0 : fmax(load, 0);
        best = required ? best : fmax(best, load);
    }
    double more = fmin(helping, best * (double)room);
    return fixed + more + 1e-12 * (fabs(fixed) + more);
}

/* Whether the required actuators or the quotas of one step cannot fit its slots and its mask. */
static bool step_needs_too_much(const rule_set *all, size_t step) {
    size_t room = rule_set_limit(all, step);
    for (size_t leader = 0; leader < all->actuators; leader++)
        if (rule_set_leader(all, leader) == leader && of_group(all, step, leader, true) &&
            (room-- == 0 || !of_group(all, step, leader, false)))
            return true;
    for (size_t quota = 0; quota < all->quotas; quota++)
        if ((all->least_load && most_load(all, step, quota, 1, room) < all->least_load[quota]) ||
            (all->most_load && most_load(all, step, quota, -1, room) < -all->most_load[quota]))
            return true;
    return false;
}

static void stop_at_the_first(table_walk *walk) {
    walk->work_left = -1;
}

/* Whether some step has no row that keeps the rules which are about single steps. */
static bool has_impossible_step(const rule_set *all, unsigned char *on) {
    rule_set one = stated_without(all, RULE_FIXED_SUPPORT);
    one.steps = 1;
    one.least_uses = one.least_on = one.least_off = one.longest_rest = one.most_starts = NULL;
    table_walk walk = {.all = &one, .visit = stop_at_the_first};
    walk.on = on;
    for (size_t step = 0; step < all->steps; step++, one.time++) {
        walk.work_left = PROOF_WORK / (double)all->steps;
        if (step_needs_too_much(all, step) || contradiction_walk(&walk))
            return true;
    }
    return false;
}

static bool is_contradictory(const rule_set *all, unsigned char *on) {
    table_walk walk = {all, on, PROOF_WORK, stop_at_the_first, NULL};
    return actuators_need_too_much(all) || has_impossible_step(all, on) ||
           contradiction_walk(&walk);
}

/* Each rule is left out in turn, and stays out if the others still contradict each other. */
ss_status contradiction_explain(context *ctx, const rule_set *all) {
    arena_mark mark = context_mark(ctx);
    unsigned char *on = TAKE(ctx, unsigned char, MOST_CELLS);
    rule_set needed = *all;
    TRY(context_memory(ctx));
    if (!is_contradictory(all, on))
        return context_release(
            ctx, mark,
            FAIL(ctx, SS_ERROR_NONE_FOUND,
                 "no schedule was found that keeps every rule, which is no proof "
                 "that none exists; loosen a rule, or raise the effort"));
    const char *before = "these rules contradict each other: ";
    *ctx->message = '\0';
    for (rule_kind kind = 0; kind < RULE_KINDS; kind++) {
        rule_set less = stated_without(&needed, kind);
        if (is_contradictory(&less, on)) {
            needed = less;
            continue;
        }
        context_add_text(ctx->message, "%s%s", before, stated_name(kind));
        before = ", ";
    }
    context_add_text(ctx->message, ", over %zu steps", all->steps);
    return context_release(ctx, mark, SS_ERROR_BUDGET_TOO_TIGHT);
}
