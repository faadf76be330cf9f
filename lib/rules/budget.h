/* The matroid that holds every allowed schedule: at most limit[k] of the allowed choices at step k,
 * and at most `slots` in all. The bounds and the tests of feasibility work on it. Searches do not:
 * they ask rules.h. */
#ifndef SS_RULES_BUDGET_H
#define SS_RULES_BUDGET_H

#include "request/request.h"
#include "system/selection.h"

typedef struct budget {
    selection allowed; /* empty at a step whose limit is 0 */
    size_t *limit;     /* at each step */
    size_t slots;      /* the size of every maximal selection */
    bool capped;       /* fewer slots than the limits add up to */
    bool weighted;     /* the columns have weights, whose squares add up to `slots` */
} budget;

/* From the sparsity, the budgets, the mask and the cap. The totals are right in a count too. */
ss_status budget_create(context *ctx, const plant *system, const request *asked, budget *out);

/* The slots that such a budget would have, without making it. */
size_t budget_count_slots(context *ctx, const plant *system, const request *asked);

/* In a dry run that counts memory, this stands for any selection that fills the budget. */
static inline selection budget_stand_in(const budget *rules) {
    return (selection){
        .horizon = rules->allowed.horizon, .m = rules->allowed.m, .total = rules->slots};
}

static inline bool budget_has_room(const budget *rules, const selection *set, size_t step) {
    return set->used[step] < rules->limit[step] && set->total < rules->slots;
}

static inline bool budget_admits(const budget *rules, const selection *set, size_t index) {
    return rules->allowed.on[index] && !set->on[index] &&
           budget_has_room(rules, set, index / set->m);
}

/* The budget of the last steps alone, in the same memory. */
budget budget_tail(const budget *rules, size_t steps);

/* The latest step from which there are this many slots; 0 if none has. */
size_t budget_step_with_slots(const budget *rules, size_t slots);

/* Fills `set` with the highest-scoring columns that fit, which in a matroid is the best way to. */
ss_status budget_fill(context *ctx, const budget *rules, const double *score, selection *set);

/* Empties `set` and fills it so that each actuator is on as often as its weights add up to, by
 * carrying what each step rounds away into the one before. Plain rounding would take the same
 * actuators at every step where the steps have much the same weights. */
ss_status budget_diffuse(context *ctx, const budget *rules, const double *weights, selection *set);

/* The highest total score of any selection, each score counted by its squared weight. */
ss_status budget_best_total(context *ctx, const budget *rules, const double *score, double *total);

#endif
