/* Which sets of columns a schedule may be: at most limit[k] allowed columns at step k, and at most
 * `slots` in all. That is a (laminar) matroid, and the only constraint the schedulers know.
 *
 * Column (step, actuator) has the index step * m + actuator. */
#ifndef SS_MODEL_BUDGET_H
#define SS_MODEL_BUDGET_H

#include "model/plant.h"

/* What the user asked for, in the user's order of steps. */
typedef struct request {
    size_t horizon, sparsity;
    const size_t *budgets;     /* may be NULL */
    const unsigned char *mask; /* may be NULL */
    size_t cap;                /* 0 is none */
    const double *costs;       /* may be NULL */
    ss_metric metric;
} request;

typedef struct selection {
    size_t horizon, m;
    unsigned char *on;
    size_t *used; /* at each step */
    size_t total;
    double *weight; /* multiplies each column; NULL means 1 */
} selection;

typedef struct budget {
    selection allowed; /* empty at a step whose limit is 0 */
    size_t *limit;
    size_t slots; /* the size of every maximal selection */
    bool capped;  /* fewer slots than the limits add up to */
} budget;

static inline size_t selection_columns(const selection *set) {
    return set->horizon * set->m;
}

static inline double selection_weight(const selection *set, size_t index) {
    return set->weight ? set->weight[index] : 1;
}

static inline void selection_add(selection *set, size_t index) {
    set->on[index] = 1;
    set->used[index / set->m]++;
    set->total++;
}

static inline void selection_remove(selection *set, size_t index) {
    set->on[index] = 0;
    set->used[index / set->m]--;
    set->total--;
}

/* Empty and unweighted. */
selection selection_take(context *ctx, size_t horizon, size_t m);
selection selection_take_like(context *ctx, const selection *other);
void selection_clear(selection *set);
/* Copies the columns, not the weights. */
void selection_copy(const selection *from, selection *to);
bool selection_equal(const selection *x, const selection *y);

ss_status budget_create(context *ctx, const plant *system, const request *asked, budget *out);

static inline bool budget_has_room(const budget *rules, const selection *set, size_t step) {
    return set->used[step] < rules->limit[step] && set->total < rules->slots;
}

static inline bool budget_admits(const budget *rules, const selection *set, size_t index) {
    return rules->allowed.on[index] && !set->on[index] &&
           budget_has_room(rules, set, index / set->m);
}

/* Takes away the steps before this one. */
void budget_close_before(budget *rules, size_t step);

/* The latest step from which there are this many slots; 0 if none has. */
size_t budget_step_with_slots(const budget *rules, size_t slots);

/* Fills `set` with the highest-scoring columns that fit, which in a matroid is the best way to. */
ss_status budget_fill(context *ctx, const budget *rules, const double *score, selection *set);

/* The highest total score of any selection. */
ss_status budget_best_total(context *ctx, const budget *rules, const double *score, double *total);

#endif
