/* SPDX-License-Identifier: 0BSD */
/* The prices, limits and other values that a plan has for each step. Each kind is a table of K
 * rows, which comes from the options unless the user has given one. */
#ifndef SS_RUNTIME_FORECAST_H
#define SS_RUNTIME_FORECAST_H

#include "rule_set.h"
#include "stages.h"

typedef struct forecasts {
    const stage_model *model;    /* gives the tables their sizes */
    const real *const *defaults; /* the options' one row of each kind, but for the mask */
    /* These two last from one solve to the next: */
    unsigned char *given; /* for each kind, whether the table is the user's */
    real *tables[FORECAST_KINDS];
} forecasts;

typedef enum forecast_fault_kind {
    FORECAST_SOUND = 0,
    FORECAST_NOT_A_VALUE,    /* NaN, or an infinity that is no absent end */
    FORECAST_ENDS_CROSS,     /* this lower end is above its upper one */
    FORECAST_PAYS_BOTH_WAYS, /* a negative price, where the actuator is not one-way */
    FORECAST_PAYS_FOR_EVER   /* a negative price, and nothing to bound the input */
} forecast_fault_kind;

typedef struct forecast_fault {
    forecast_fault_kind what; /* is wrong */
    forecast_kind kind;       /* of the table */
    size_t row, column;       /* of the entry, counting from 0 */
} forecast_fault;

RUNTIME_INLINE size_t forecasts_columns(const stage_model *model, forecast_kind kind) {
    return kind < FORECAST_CONSTRAINT_LOWER ? model->actuators
                                            : stages_rows_of(model, ROW_CONSTRAINT);
}

RUNTIME void forecasts_take(memory_pools *kept, const stage_model *model,
                            const real *const *defaults, forecasts *own);

/* The first fault in rows that are about to be set. Prices are checked against the present limits.
 */
RUNTIME forecast_fault forecasts_check_rows(const forecasts *own, forecast_kind kind, size_t rows,
                                            const real *values);

/* The first fault of the tables against each other. */
RUNTIME forecast_fault forecasts_check(const forecasts *own);

/* Takes from 1 to K rows, of which the last holds. NULL goes back to the options. */
RUNTIME void forecasts_set(forecasts *own, forecast_kind kind, size_t rows, const real *values);

/* Drops the first row of each table. */
RUNTIME void forecasts_advance(forecasts *own);

/* Writes 1 where an actuator is available, for so many steps from the rules' time on. The user's
 * mask replaces that of the rules. A group is available only where all its members are. */
RUNTIME void forecasts_availability(const forecasts *own, const rule_set *rules, size_t steps,
                                    unsigned char *available);

#endif
