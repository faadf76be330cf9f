/* From the options to the rules, and from what the check finds to words. */
#include "rules/stated.h"

#include <math.h>

static step_table table_of(const request *asked, option_id id) {
    return (step_table){.rows = asked->option[id].rows, .entries = request_switches(asked, id)};
}

/* The rules as the request states them. The tables are borrowed from it. */
static rule_set all_rules(size_t m, const request *asked) {
    size_t longest_window = 0;
    for (size_t j = 0; j < asked->option[OPTION_START_WINDOW].rows; j++)
        longest_window = size_max(longest_window, request_counts(asked, OPTION_START_WINDOW)[j]);
    return (rule_set){.actuators = m,
                      .steps = asked->horizon,
                      .ends = request_task(asked) == SS_FOR_FEEDBACK ? ENDS_WRAP : ENDS_REST,
                      .sparsity = asked->sparsity,
                      .cap = request_count(asked, OPTION_MAX_ACTIVATIONS),
                      .budget_rows = asked->option[OPTION_BUDGETS].rows,
                      .budgets = request_counts(asked, OPTION_BUDGETS),
                      .mask = table_of(asked, OPTION_MASK),
                      .required = table_of(asked, OPTION_REQUIRED),
                      .leader = request_counts(asked, OPTION_GROUPS),
                      .quotas = asked->option[OPTION_QUOTA_LOADS].rows,
                      .loads = request_reals(asked, OPTION_QUOTA_LOADS),
                      .least_load = request_reals(asked, OPTION_QUOTA_LEAST),
                      .most_load = request_reals(asked, OPTION_QUOTA_MOST),
                      .least_uses = request_counts(asked, OPTION_LEAST_USES),
                      .most_uses = request_counts(asked, OPTION_MOST_USES),
                      .least_on = request_counts(asked, OPTION_LEAST_ON),
                      .least_off = request_counts(asked, OPTION_LEAST_OFF),
                      .longest_rest = request_counts(asked, OPTION_LONGEST_REST),
                      .distinct = request_count(asked, OPTION_MAX_DISTINCT),
                      .most_starts = request_counts(asked, OPTION_MOST_STARTS),
                      .start_window = request_counts(asked, OPTION_START_WINDOW),
                      .start_memory = longest_window};
}

bool stated_are_simple(const request *asked) {
    rule_set all = all_rules(0, asked);
    return rule_set_is_simple(&all);
}

rule_set stated_rules(const plant *system, const request *asked) {
    rule_set all = all_rules(plant_choices(system), asked);
    all.mirror = system->sensors ? asked->horizon : 0;
    all.fixed_support = request_has(asked, OPTION_FIXED_SUPPORT) && !rule_set_is_simple(&all);
    return all;
}

/* The most actuators that share one slot. */
static size_t largest_group(const size_t *leader, size_t m) {
    size_t largest = 1;
    for (size_t j = 0; leader && j < m; j++) {
        size_t size = 0;
        for (size_t i = j; leader[j] == j && i < m; i++)
            size += leader[i] == j;
        largest = size_max(largest, size);
    }
    return largest;
}

request stated_relaxed(const request *asked) {
    if (stated_are_simple(asked))
        return *asked;
    size_t m = asked->option[OPTION_GROUPS].rows;
    size_t largest = largest_group(request_counts(asked, OPTION_GROUPS), m);
    size_t cap = request_count(asked, OPTION_MAX_ACTIVATIONS);
    const size_t *most_uses = request_counts(asked, OPTION_MOST_USES);
    size_t distinct = request_count(asked, OPTION_MAX_DISTINCT);
    size_t all_uses = 0;
    request simple = request_without_rules(asked);
    for (size_t j = 0; j < asked->option[OPTION_MOST_USES].rows; j++)
        all_uses += size_min(most_uses[j], asked->horizon);
    cap = size_min(cap ? size_min(cap, SS_MAX_COLUMNS) * largest : SIZE_MAX,
                   all_uses ? all_uses : SIZE_MAX);
    simple.option[OPTION_MASK] = asked->option[OPTION_MASK];
    if (largest == 1)
        simple.option[OPTION_BUDGETS] = asked->option[OPTION_BUDGETS];
    else
        simple.sparsity = size_min(asked->sparsity * largest, m);
    simple.sparsity = size_min(simple.sparsity, distinct ? distinct : SIZE_MAX);
    if (cap < SIZE_MAX)
        simple.option[OPTION_MAX_ACTIVATIONS] = (option_value){1, 1, .whole = cap};
    return simple;
}

rule_set stated_without(const rule_set *all, rule_kind kind) {
    rule_set less = *all;
    const size_t **lists[RULE_KINDS] = {[RULE_BUDGETS] = &less.budgets,
                                        [RULE_MOST_USES] = &less.most_uses,
                                        [RULE_GROUPS] = &less.leader,
                                        [RULE_LEAST_USES] = &less.least_uses,
                                        [RULE_LEAST_ON] = &less.least_on,
                                        [RULE_LEAST_OFF] = &less.least_off,
                                        [RULE_LONGEST_REST] = &less.longest_rest,
                                        [RULE_MOST_STARTS] = &less.most_starts};
    if (lists[kind])
        *lists[kind] = NULL;
    less.sparsity = kind == RULE_SPARSITY ? less.actuators : less.sparsity;
    less.cap = kind == RULE_CAP ? 0 : less.cap;
    less.distinct = kind == RULE_DISTINCT ? 0 : less.distinct;
    less.mask.rows = kind == RULE_MASK ? 0 : less.mask.rows;
    less.required.rows = kind == RULE_REQUIRED ? 0 : less.required.rows;
    less.most_load = kind == RULE_QUOTA_MOST ? NULL : less.most_load;
    less.least_load = kind == RULE_QUOTA_LEAST ? NULL : less.least_load;
    less.fixed_support &= kind != RULE_FIXED_SUPPORT;
    return less;
}

const char *stated_name(rule_kind kind) {
    static const char *const names[RULE_KINDS] = {[RULE_SPARSITY] = "the sparsity",
                                                  [RULE_BUDGETS] = "the budgets",
                                                  [RULE_MASK] = "the mask",
                                                  [RULE_CAP] = "the cap on activations",
                                                  [RULE_QUOTA_MOST] = "a quota's most",
                                                  [RULE_MOST_USES] = "the most uses",
                                                  [RULE_DISTINCT] = "the cap on distinct devices",
                                                  [RULE_GROUPS] = "the groups",
                                                  [RULE_FIXED_SUPPORT] = "the fixed support",
                                                  [RULE_REQUIRED] = "the required picks",
                                                  [RULE_QUOTA_LEAST] = "a quota's least",
                                                  [RULE_LEAST_USES] = "the least uses",
                                                  [RULE_LEAST_ON] = "the least on-time",
                                                  [RULE_LEAST_OFF] = "the least off-time",
                                                  [RULE_LONGEST_REST] = "the longest rest",
                                                  [RULE_MOST_STARTS] = "the cap on starts"};
    return names[kind];
}

#define SAY(...) context_add_text(message, __VA_ARGS__)

/* `which` is an actuator, a quota or a count, as the check gives it for this kind. */
static void describe(const rule_set *all, const char *device, rule_kind kind, size_t step,
                     size_t which, char *message) {
    const char *counted = all->leader ? "group" : device;
    size_t time = rule_set_time(all, step);
    switch (kind) {
    case RULE_SPARSITY:
        SAY("the sparsity is %zu, and step %zu has %zu %ss", all->sparsity, time, which, counted);
        break;
    case RULE_BUDGETS:
        SAY("the budget of step %zu is %zu, and it has %zu %ss", time,
            all->budgets[time % all->budget_rows], which, counted);
        break;
    case RULE_MASK:
        SAY("the mask forbids %s %zu at step %zu", device, which, time);
        break;
    case RULE_CAP:
        SAY("the cap is %zu activations, and there are %zu", all->cap, which);
        break;
    case RULE_QUOTA_MOST:
        SAY("quota %zu is at most %g, and step %zu is above it", which, all->most_load[which],
            time);
        break;
    case RULE_QUOTA_LEAST:
        SAY("quota %zu is at least %g, and step %zu is below it", which, all->least_load[which],
            time);
        break;
    case RULE_MOST_USES:
        SAY("%s %zu has more uses than its most, %zu", device, which, all->most_uses[which]);
        break;
    case RULE_LEAST_USES:
        SAY("%s %zu has fewer uses than its least, %zu", device, which, all->least_uses[which]);
        break;
    case RULE_DISTINCT:
        SAY("at most %zu distinct %ss may be used, and %zu are", all->distinct, device, step);
        break;
    case RULE_GROUPS:
        SAY("%s %zu is not with its group at step %zu", device, which, time);
        break;
    case RULE_FIXED_SUPPORT:
        SAY("the fixed support is not the same %zu %ss at every step", all->sparsity, counted);
        break;
    case RULE_REQUIRED:
        SAY("%s %zu is required at step %zu", device, which, time);
        break;
    case RULE_LEAST_ON:
        SAY("%s %zu has a run below its least on-time of %zu", device, which, all->least_on[which]);
        break;
    case RULE_LEAST_OFF:
        SAY("%s %zu has a rest below its least off-time of %zu", device, which,
            all->least_off[which]);
        break;
    case RULE_MOST_STARTS:
        SAY("%s %zu starts more than %zu times in %zu steps", device, which,
            all->most_starts[which], all->start_window[which]);
        break;
    default:
        SAY("%s %zu has a rest above its longest rest of %zu", device, which,
            all->longest_rest[which]);
    }
}

void stated_describe(const rule_set *all, const char *device, const rule_findings *found,
                     char *message) {
    for (rule_kind kind = 0; kind < RULE_KINDS; kind++) {
        if (found->amount[kind] == 0)
            continue;
        SAY("%s", *message ? "; " : "");
        describe(all, device, kind, found->step[kind], found->which[kind], message);
    }
}
