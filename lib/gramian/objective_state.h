/* The state of the objective for the Gramian's metrics, for the modules that serve it. */
#ifndef SS_GRAMIAN_OBJECTIVE_STATE_H
#define SS_GRAMIAN_OBJECTIVE_STATE_H

#include "gramian/metric.h"
#include "problem/problem.h"

typedef struct gramian_objective {
    column_source source; /* of the columns */
    /* For the bounds: the same columns. If earlier steps were left out of the problem, their
     * Gramian is its prior. */
    column_source bounding;
    bool steps_left_out;      /* whether any were */
    metric_definition metric; /* what is being minimised */
} gramian_objective;

static inline const gramian_objective *gramian_state(const problem *work) {
    return work->goal.state;
}

static inline const column_source *gramian_source(const problem *work) {
    return &gramian_state(work)->source;
}

static inline const column_source *gramian_bounding(const problem *work) {
    return &gramian_state(work)->bounding;
}

static inline const metric_definition *gramian_metric(const problem *work) {
    return &gramian_state(work)->metric;
}

#endif
