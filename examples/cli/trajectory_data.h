/* What --plan or --simulate is given, and makes. */
#ifndef CLI_TRAJECTORY_DATA_H
#define CLI_TRAJECTORY_DATA_H

#include "series_data.h"

/* Tables have a row for each step. */
typedef struct trajectory {
    ss_planner *planner; /* NULL for a cycle; in a loop it is the controller's */
    size_t steps;        /* of the plan, or of the simulation */
    /* The series, by kind. The reference is of the states, from step 1. A loop's go on past its
     * end, for the last plans. */
    matrix given[SERIES_REQUIRED];

    double *inputs, *set_points;          /* the second are the outputs' reference, from step 1 */
    double *states, *outputs;             /* from step 0, so with a row more */
    double *constraint_values, *breaches; /* each constraint's value, and how far out it is */
    double cost;                          /* of all the steps */
    /* Of a single plan, and NaN for a loop: */
    double lower_bound, replay_error;
    ss_status stop_reason;
    ss_simulation *loop; /* with its further results; NULL for a single plan */
} trajectory;

#endif
