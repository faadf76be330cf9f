/* Local search over fixed supports, in which a choice is an actuator at every step. */
#ifndef SS_OPTIMIZE_SEARCH_SUPPORT_SEARCH_H
#define SS_OPTIMIZE_SEARCH_SUPPORT_SEARCH_H

#include "problem/problem.h"

typedef struct support {
    problem *work;
    bool
        thorough; /* value() must measure every actuator, where it would otherwise pass some over */
    /* The objective's create() sets these: */
    void *state;
    double value_work;    /* of one value(), in multiply-adds */
    double thorough_work; /* the same if it is thorough; 0 if it always is */
} support;

/* An objective's part in choosing a fixed support. */
typedef struct support_kind {
    /* Its arrays stay in the workspace. */
    ss_status (*create)(support *tool);

    /* Builds a support an actuator at a time, and offers it. The problem may be left without a
     * schedule. */
    ss_status (*greedy)(support *tool);

    /* Sets the actuators that value() adds one to. */
    void (*set_base)(support *tool, const selection *chosen);

    /* The value of those and this actuator. It ranks supports that are not sound as well. */
    double (*value)(support *tool, size_t actuator);
} support_kind;

/* A greedy() for any objective, which adds the actuator of least value() each time. */
ss_status support_search_greedy(support *tool);

/* Exchanges whole actuators, from the best support, the user's start and random restarts. */
ss_status support_search(support *tool, double effort, uint64_t seed, double allowance);

#endif
