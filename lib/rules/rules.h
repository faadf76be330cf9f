/* Which schedules are allowed. Searches learn that here and nowhere else.
 *
 * A search picks "choices". A choice stands for one column, which is one actuator at one step, or
 * for several: with a fixed support it is an actuator at every step. Both are held in selections.
 */
#ifndef SS_RULES_RULES_H
#define SS_RULES_RULES_H

#include "rules/budget.h"
#include "rules/stated.h"
#include "runtime/rule_moves.h"

/* Only this folder reads the fields. */
typedef struct rules {
    const plant *system;           /* the plant */
    const request *asked;          /* with only the simple rules that contain the stated ones */
    rule_set stated;               /* all that the user asked for */
    budget on_columns, on_choices; /* the same, unless the support is fixed */
    bool fixed;                    /* the same actuators act at every step */
} rules;

/* Refuses rules that have no meaning together. Its arrays stay in the workspace. */
ss_status rules_create(context *ctx, const plant *system, const request *asked, rules *out);

/* Whether single swaps can move under the rules, which are then the matroid's own. Otherwise the
 * matroid only contains them, and a search goes by the section "Any rules" below. */
static inline bool rules_are_simple(const rules *all) {
    return rule_set_is_simple(&all->stated);
}

/* The request of the matroid alone, and its rules, in the same memory. */
static inline const request *rules_simple_request(const rules *all) {
    return all->asked;
}

rules rules_simplified(const rules *all);

/* The rules for the last steps alone, while the others rest, in the same memory. */
rules rules_of_last_steps(const rules *all, size_t steps);

/* From now on the columns may have weights, whose squares add up to the slots. */
void rules_allow_weights(rules *all);

static inline bool rules_have_weights(const rules *all) {
    return all->on_columns.weighted;
}

/* ---- Choices and their columns ---- */

static inline bool rules_choices_are_columns(const rules *all) {
    return !all->fixed;
}

/* Every column, or every choice, that some schedule may have. */
static inline const selection *rules_columns(const rules *all) {
    return &all->on_columns.allowed;
}

static inline const selection *rules_choices(const rules *all) {
    return &all->on_choices.allowed;
}

/* The most columns, or choices, that a schedule can have. */
static inline size_t rules_slots(const rules *all) {
    return all->on_columns.slots;
}

static inline size_t rules_choice_slots(const rules *all) {
    return all->on_choices.slots;
}

/* The most choices at one step. */
static inline size_t rules_step_limit(const rules *all, size_t step) {
    return all->on_choices.limit[step];
}

/* The latest step from which there are this many slots; 0 if none has. */
static inline size_t rules_step_with_slots(const rules *all, size_t slots) {
    return budget_step_with_slots(&all->on_columns, slots);
}

/* Whether there is nothing to choose, because every allowed column fits. */
static inline bool rules_allow_everything(const rules *all) {
    return rules_slots(all) == rules_columns(all)->total;
}

static inline size_t rules_choice_of(const rules *all, size_t column) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): m is at least 1 */
    return all->fixed ? column % all->on_columns.allowed.m : column;
}

/* Writes the columns that the chosen stand for. */
void rules_expand(const rules *all, const selection *chosen, selection *columns);

/* ---- What a search may do with its chosen set ---- */

static inline bool rules_have_room(const rules *all, const selection *chosen, size_t step) {
    return budget_has_room(&all->on_choices, chosen, step);
}

static inline bool rules_may_add(const rules *all, const selection *chosen, size_t choice) {
    return budget_admits(&all->on_choices, chosen, choice);
}

/* Whether these choices may enter in place of as many that leave. */
bool rules_may_exchange(const rules *all, const selection *chosen, size_t count,
                        const size_t *leaving, const size_t *entering);

/* Whether this step could take one more choice if another step gave one up, as under a cap. */
static inline bool rules_may_move_to(const rules *all, const selection *chosen, size_t step) {
    return all->on_choices.capped && chosen->used[step] < all->on_choices.limit[step];
}

/* Adds what it may of `columns`, which could break any rule, the latest first. */
void rules_adopt(const rules *all, const selection *columns, selection *chosen);

/* Adds the highest-scoring choices that fit, until no more do. */
ss_status rules_complete(context *ctx, const rules *all, const double *score, selection *chosen);

/* Makes a whole set in which each actuator is on about as often as its weights add up to. */
ss_status rules_round(context *ctx, const rules *all, const double *weights, selection *chosen);

/* ---- Any rules ---- */

static inline const rule_set *rules_stated(const rules *all) {
    return &all->stated;
}

/* The work of one proposal and its check, in multiply-adds. */
double rules_check_work(const rules *all);

/* Makes `trial` a random neighbour of `set`, and says whether it differs and keeps the rules. */
bool rules_propose(const rules *all, uint32_t *random, const selection *set, selection *trial);

/* Makes `set` as much like `wanted` as it can while it keeps the rules, and says whether it does.
 */
ss_status rules_mend(context *ctx, const rules *all, const selection *wanted, uint32_t *random,
                     double allowance, selection *set, selection *spare, bool *allowed);

/* Whether the set would keep the rules with one more column. It charges *work_left. */
bool rules_could_add(const rules *all, selection *set, double *work_left);

/* Whether there may be few enough schedules to go through them all. */
bool rules_are_few(const rules *all, double allowance);

/* If any columns can be taken out of an allowed schedule but the required ones, writes those. */
bool rules_take_required(const rules *all, selection *set);

/* Whether the set keeps the rules that taking columns out cannot break. */
static inline bool rules_have_no_excess(const rules *all, const selection *set) {
    return rule_set_excess(&all->stated, set->on) == 0;
}

/* The most actuators that one schedule can use; SIZE_MAX if the rules do not limit that. */
size_t rules_most_distinct(const rules *all);

/* ---- Blocks of steps, for least runs and rests ---- */

/* The steps in a block, which is 1 without such rules. */
size_t rules_block_length(const rules *all);

/* Makes a schedule of whole blocks that spreads them over the actuators, and otherwise is like
 * `wanted`. It may break a rule. `merits` is scratch, with a value for each actuator. */
void rules_fill_blocks(const rules *all, const selection *wanted, double *merits, selection *set);

/* As rules_propose(), by whole blocks. */
bool rules_propose_block(const rules *all, uint32_t *random, const selection *set,
                         selection *trial);

/* ---- Whole schedules ---- */

/* Whether these columns keep every rule. It goes back to the request, and so checks the answers
 * above. If `message` is not NULL, it gets a clause for each rule that is broken. */
bool rules_allow(const rules *all, const selection *columns, char *message);

/* The matroids that contain all allowed sets of choices, or of columns, for the bounds. */
static inline const budget *rules_matroid(const rules *all) {
    return rules_have_weights(all) ? &all->on_columns : &all->on_choices;
}

static inline const budget *rules_column_matroid(const rules *all) {
    return &all->on_columns;
}

#endif
