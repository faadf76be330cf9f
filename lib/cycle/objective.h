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
double cycle_sweep_work(const problem *work);

static inline const riccati_model *cycle_model(const problem *work) {
    return &((const cycle_state *)work->goal.state)->model;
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
