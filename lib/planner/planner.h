/* Makes the tables that the planner of runtime/ works from. */
#ifndef SS_PLANNER_PLANNER_H
#define SS_PLANNER_PLANNER_H

#include "request/request.h"
#include "runtime/plan.h"

/* In each of these, what is kept comes from `home`, whose state tells whether that worked. */

/* For a request that has been checked. */
ss_status planner_model(context *ctx, const plant *system, const request *asked, arena *home,
                        plan_model *out);

/* Refuses rules that no first plan can be found for. The planner has just been reset. */
ss_status planner_check_rules(context *ctx, const plan_model *model);

/* The option that a forecast replaces, whose name it has. */
option_id planner_forecast_option(forecast_kind kind);

/* The status and the message of a fault in a forecast: in these rows, or with NULL in the tables.
 * The first of those is this row of what the user gave.
 */
ss_status planner_refuse_forecast(context *ctx, const forecasts *tables, forecast_fault fault,
                                  const double *rows, size_t first_row);

/* Sets model->rules to a copy of the request's. */
void planner_take_rules(const request *asked, arena *home, plan_model *model);

/* Refuses a model of more terms than SS_MAX_PLAN_VARIABLES. */
ss_status planner_check_size(context *ctx, size_t steps, size_t actuators, size_t rows);

/* The number of steps after which all the model's tables have come round again. */
size_t planner_period(const plan_model *model);

/* A copy of `count` values in the runtime's form, or of `absent` that many times if `given` is
 * NULL. */
double *planner_keep(arena *home, const double *given, size_t count, double absent);

/* Gives pools, whose sizes have been counted, zeroed memory of those sizes, ready to hand out. */
void planner_fill_pools(arena *home, memory_pools *pools);

#endif
