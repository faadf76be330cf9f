/* The objective for the quadratic cost of a schedule that repeats, under its best feedback. */
#ifndef SS_CYCLE_OBJECTIVE_H
#define SS_CYCLE_OBJECTIVE_H

#include "optimize/bounds/relaxation.h"
#include "optimize/search/exhaustive.h"
#include "optimize/search/local_search.h"
#include "riccati/cost.h"
#include "system/columns.h"

typedef struct cycle_state {
    riccati_model model;
    column_source source; /* one period's columns, for its rank and energy */
} cycle_state;

extern const objective_kind cycle_objective;

/* Its parts, each in a file of this folder. */
extern const move_kind cycle_moves;
extern const relaxed_kind cycle_relaxed;
extern const enumeration_kind cycle_enumeration;
extern const support_kind cycle_supports;
/* Whether a search screens its moves. An ensemble, and a search under duty rules, solve every one.
 */
bool cycle_is_screened(const problem *work);

double cycle_sweep_work(const problem *work);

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
