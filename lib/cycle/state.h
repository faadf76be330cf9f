/* What the parts of the quadratic cost's objective share. */
#ifndef SS_CYCLE_STATE_H
#define SS_CYCLE_STATE_H

#include "problem/problem.h"
#include "riccati/cost.h"
#include "system/columns.h"

typedef struct cycle_state {
    riccati_model model;  /* the plant, weights and noise */
    column_source source; /* one period's columns, for its rank and energy */
} cycle_state;

static inline const riccati_model *cycle_model(const problem *work) {
    return &((const cycle_state *)work->goal.state)->model;
}

/* Where neither the plant nor the rules vary in time, a cycle costs the same from whichever step it
 * starts. */
static inline bool cycle_turns_freely(const problem *work) {
    return !work->system->steps && !request_has(work->asked, OPTION_MASK) &&
           !request_has(work->asked, OPTION_BUDGETS);
}

/* Whether one period has a Gramian, and so a rank and an energy. */
static inline bool cycle_has_columns(const problem *work) {
    return !cycle_model(work)->coupled && !cycle_model(work)->filter;
}

static inline const column_source *cycle_columns(const problem *work) {
    return &((const cycle_state *)work->goal.state)->source;
}

/* A loop for schedules within the rules or, if `relaxed`, for all allowed columns at once; and the
 * work of solving it. */
ss_status cycle_loop(const problem *work, bool relaxed, closed_loop *out);
double cycle_loop_work(const problem *work, bool relaxed);

#endif
