/* Schedules made of whole blocks of steps, each as long as the longest least run or rest.
 *
 * Under long runs, a run that ends anywhere else leaves a gap that no other can fill. Where nearly
 * every slot is needed for the rank, changes of single steps then lead nowhere. The blocks count
 * back from the last step, and the earliest also takes the steps that are left over. */
#include <float.h>
#include <math.h>

#include "rules/rules.h"

size_t rules_block_length(const rules *all) {
    const rule_set *stated = &all->stated;
    size_t length = 1;
    for (size_t j = 0; j < stated->actuators && !stated->fixed_support; j++) {
        length = size_max(length, stated->least_on ? stated->least_on[j] : 1);
        length = size_max(length, stated->least_off ? stated->least_off[j] : 1);
    }
    return size_min(length, stated->steps);
}

/* The steps from `first` to before `end`. */
typedef struct block {
    size_t first, end;
} block;

static block block_at(const rules *all, size_t length, size_t back) {
    size_t end = all->stated.steps - back * length;
    return (block){end < 2 * length ? 0 : end - length, end};
}

static bool is_on(const selection *set, block steps, size_t j) {
    return set->on[(steps.end - 1) * set->m + j];
}

/* Sets j's whole group, at the steps that offer it. */
static void set_block(const rule_set *stated, block steps, size_t j, bool on, selection *set) {
    size_t leader = rule_set_leader(stated, j);
    for (size_t i = leader; i < (stated->leader ? set->m : j + 1); i++)
        for (size_t step = steps.first; rule_set_leader(stated, i) == leader && step < steps.end;
             step++)
            set->on[step * set->m + i] = on && rule_set_offers(stated, step, i);
}

/* A random actuator that is on in the block, or off. Any if there is none. */
static size_t draw(uint32_t *random, const selection *set, block steps, bool on) {
    size_t j = xorshift_below(random, set->m);
    for (size_t tries = 0; tries < 4 * set->m && is_on(set, steps, j) != on; tries++)
        j = xorshift_below(random, set->m);
    return j;
}

/* One actuator takes another's block. Half of the time they also change places in a second block,
 * and now and then the first is only added. */
bool rules_propose_block(const rules *all, uint32_t *random, const selection *set,
                         selection *trial) {
    const rule_set *stated = &all->stated;
    size_t length = rules_block_length(all);
    block here = block_at(all, length, xorshift_below(random, stated->steps / length));
    block there = block_at(all, length, xorshift_below(random, stated->steps / length));
    size_t kind = xorshift_below(random, 16);
    size_t leaving = draw(random, set, here, true);
    size_t entering = kind < 8 ? draw(random, set, there, true) : draw(random, set, here, false);
    if (is_on(set, here, entering) || (kind < 8 && is_on(set, there, leaving)))
        return false;
    memcpy(trial->on, set->on, selection_columns(set));
    if (kind < 15)
        set_block(stated, here, leaving, false, trial);
    set_block(stated, here, entering, true, trial);
    if (kind < 8) {
        set_block(stated, there, entering, false, trial);
        set_block(stated, there, leaving, true, trial);
    }
    selection_recount(trial);
    return rule_set_allows(stated, trial->on);
}

/* What speaks for giving j this block: having had few so far, and then being on often in `wanted`.
 */
static double merit(const selection *wanted, const selection *set, block steps, size_t j) {
    double sum = 0;
    for (size_t step = 0; step < set->horizon; step++) {
        bool is_inside = step >= steps.first && step < steps.end;
        sum += wanted->on[step * set->m + j] * (is_inside ? 2 : 1);
        sum -= set->on[step * set->m + j] * 2 * (double)set->horizon;
    }
    return sum;
}

void rules_fill_blocks(const rules *all, const selection *wanted, double *merits, selection *set) {
    const rule_set *stated = &all->stated;
    size_t length = rules_block_length(all);
    selection_clear(set);
    for (size_t back = 0; back < stated->steps / length; back++) {
        block steps = block_at(all, length, back);
        for (size_t j = 0; j < set->m; j++)
            merits[j] = rule_set_requires(stated, steps.end - 1, j) ? DBL_MAX
                                                                    : merit(wanted, set, steps, j);
        for (size_t i = 0; i < set->m && rule_set_room(stated, set->on, steps.end - 1) > 0; i++) {
            size_t best = 0;
            for (size_t j = 1; j < set->m; j++)
                best = merits[j] > merits[best] ? j : best;
            merits[best] = -INFINITY;
            set_block(stated, steps, best, true, set);
            if (rule_set_excess(stated, set->on) > 0)
                set_block(stated, steps, best, false, set);
        }
    }
    selection_recount(set);
}
