/* Runs any controller against a plant that may differ from its model, with noise, lost frames and
 * failures. */
#ifndef SS_CONTROL_SIMULATION_H
#define SS_CONTROL_SIMULATION_H

#include "control/law.h"

/* Rows for the steps in turn, of which the last holds. With no rows it is absent. */
typedef struct series {
    size_t rows, columns;
    const double *values; /* row after row */
} series;

static inline const double *series_row(series table, size_t step) {
    return table.rows > 0 ? table.values + size_min(step, table.rows - 1) * table.columns : NULL;
}

/* What a run is given. The forecasts follow, by forecast_kind. */
typedef enum condition {
    GIVEN_X0,
    GIVEN_ESTIMATE,
    GIVEN_REFERENCE,
    GIVEN_DISTURBANCE,
    GIVEN_LOAD,
    GIVEN_PROCESS_NOISE,
    GIVEN_SENSOR_NOISE,
    GIVEN_LOSS,
    GIVEN_FAILS_AT,
    GIVEN_FORECASTS,
    GIVEN_KINDS = GIVEN_FORECASTS + FORECAST_KINDS
} condition;

typedef struct simulation_job {
    size_t steps;              /* to run for */
    const loop_model *truth;   /* the tables of the true plant, or NULL for the model's */
    series given[GIVEN_KINDS]; /* the references, disturbances, noise and failures */
    uint64_t seed;             /* of the noise and the losses */

    /* The results, with a row for each step, and for the states one more. From `commands` on they
     * may be NULL. */
    double *states, *inputs;
    double *commands, *estimates, *statuses, *costs, *breaches;
    double mean_cost;  /* of a step */
    size_t steps_done; /* fewer than `steps` if it was stopped */
} simulation_job;

/* The conditions must have been checked. The loop starts afresh, but for the forecasts that it has,
 * and is left as the run ends. `weights` are a cycle's, and NULL for a planner.
 *
 * SS_ERROR_OUT_OF_REACH and SS_ERROR_NONE_FOUND are about some of the steps, and the run is whole.
 */
ss_status simulation_run(context *ctx, own_loop *loop, const law_weights *weights,
                         simulation_job *job);

#endif
