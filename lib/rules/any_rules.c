/* Answers a search's questions under any rules, by the one check and the moves of runtime/. */
#include <math.h>

#include "rules/rules.h"

/* A repair is polled after this much work, and is given at least this many tries. */
static const double WORK_PER_POLL = 1e7;
enum { LEAST_TRIES = 2000 };

/* The rules usually leave far fewer tables than the slots alone, so a walk is begun even if those
 * are this many times too many. */
static const double HOPED_PRUNING = 1e4;

/* Bytes are compared and copied more slowly than the kernels multiply. */
double rules_check_work(const rules *all) {
    return 3 * (double)rule_set_work(&all->stated) + 1500;
}

bool rules_propose(const rules *all, uint32_t *random, const selection *set, selection *trial) {
    memcpy(trial->on, set->on, selection_columns(set));
    rule_moves_propose(&all->stated, random, trial->on);
    if (memcmp(trial->on, set->on, selection_columns(set)) == 0 ||
        !rule_set_allows(&all->stated, trial->on))
        return false;
    selection_recount(trial);
    return true;
}

ss_status rules_mend(context *ctx, const rules *all, const selection *wanted, uint32_t *random,
                     double allowance, selection *set, selection *spare, bool *allowed) {
    double work = rules_check_work(all);
    double tries = fmax(allowance / work, LEAST_TRIES);
    if (rule_set_allows(&all->stated, wanted->on))
        memcpy(set->on, wanted->on, selection_columns(set));
    else
        rule_moves_adopt(&all->stated, wanted->on, set->on, spare->on);
    for (*allowed = false; !*allowed && tries > 0;) {
        size_t some = (size_t)(WORK_PER_POLL / work) + 1;
        tries -= (double)some;
        TRY(context_poll(ctx));
        *allowed = rule_moves_repair(&all->stated, random, &some, set->on, spare->on);
    }
    selection_recount(set);
    return SS_OK;
}

bool rules_could_add(const rules *all, selection *set, double *work_left) {
    bool could = false;
    for (size_t step = 0; step < set->horizon && !could; step++) {
        if (all->stated.leader || rule_set_room(&all->stated, set->on, step) == 0)
            continue;
        for (size_t index = step * set->m; index < (step + 1) * set->m && !could; index++) {
            if (set->on[index])
                continue;
            set->on[index] = 1;
            could = rule_set_allows(&all->stated, set->on);
            set->on[index] = 0;
            *work_left -= (double)rule_set_work(&all->stated);
        }
    }
    return could;
}

bool rules_are_few(const rules *all, double allowance) {
    const rule_set *stated = &all->stated;
    double groups = 0;
    double tables = 1;
    for (size_t j = 0; j < stated->actuators; j++)
        groups += rule_set_leader(stated, j) == j;
    for (size_t step = 0; step < (stated->fixed_support ? 1 : stated->steps); step++) {
        double rows = 1;
        double subsets = 1;
        for (size_t taken = 1; taken <= rule_set_limit(stated, step) && rows < allowance; taken++)
            rows += subsets *= fmax(0, groups - (double)taken + 1) / (double)taken;
        tables = fmin(tables * rows, 1e100);
    }
    return tables * (double)rule_set_work(stated) <= HOPED_PRUNING * allowance;
}

bool rules_take_required(const rules *all, selection *set) {
    const rule_set *stated = &all->stated;
    for (size_t index = 0; index < selection_columns(set); index++)
        if (rule_set_requires(stated, index / set->m, index % set->m))
            selection_add(set, index);
    return !stated->leader && !stated->fixed_support && !stated->least_on && !stated->least_off &&
           rule_set_allows(stated, set->on);
}

size_t rules_most_distinct(const rules *all) {
    size_t most = all->fixed ? rules_choice_slots(all) : SIZE_MAX;
    if (all->stated.fixed_support)
        most = all->asked->sparsity;
    return all->stated.distinct ? size_min(most, all->stated.distinct) : most;
}
