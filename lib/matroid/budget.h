/* Which sets of columns a schedule may be: at most limit[k] allowed columns at step k, and at most
 * `slots` in all. That is a (laminar) matroid, and the only constraint the schedulers know. */
#ifndef SS_MATROID_BUDGET_H
#define SS_MATROID_BUDGET_H

#include "gramian/prior.h"
#include "system/plant.h"
#include "system/selection.h"

/* Each has a start of n values, or zeros if `starts` is NULL, and an end of p. */
typedef struct transitions {
    size_t count;
    const double *starts, *ends;
} transitions;

/* What the user asked for, in the user's order of steps. */
typedef struct request {
    size_t horizon, sparsity;
    const size_t *budgets;     /* may be NULL */
    const unsigned char *mask; /* may be NULL */
    size_t cap;                /* 0 is none */
    const double *costs;       /* may be NULL */
    ss_metric metric;
    prior given;
    transitions moves;
    const double *state_weight, *process_noise; /* each may be NULL */
} request;

typedef struct budget {
    selection allowed; /* empty at a step whose limit is 0 */
    size_t *limit;
    size_t slots;  /* the size of every maximal selection */
    bool capped;   /* fewer slots than the limits add up to */
    bool weighted; /* the columns have weights, whose squares add up to `slots` */
} budget;

ss_status budget_create(context *ctx, const plant *system, const request *asked, budget *out);

/* For counting memory: stands for any maximal selection. */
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
