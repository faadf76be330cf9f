/* What the planner's entry points share. */
#ifndef SS_API_PLANNER_H
#define SS_API_PLANNER_H

#include "api/call.h"

/* The checked request of a planner. */
ss_status planner_request(context *ctx, const ss_system *system, size_t sparsity,
                          const ss_options *options, request *asked);

/* Makes a planner in `home`, for a request that has been checked. The caller settles the arena. */
ss_status planner_build(context *ctx, const plant *system, const request *asked,
                        const ss_options *options, arena *home, ss_planner **out);

/* Refuses a planner that only its controller may move. */
ss_status planner_check_free(context *ctx, const ss_planner *planner);

/* Observes a sample and plans, and keeps what the getters give. `name` is that of the measurements.
 */
ss_status planner_take_sample(context *ctx, ss_planner *planner, const char *name,
                              loop_sample given);

/* Refuses a forecast with no such name, or with the wrong number of columns. */
ss_status planner_check_forecast(context *ctx, const stage_model *model, const char *name,
                                 size_t columns, forecast_kind *kind);

/* Lets a call's time limit and progress callback stop a planner's solves. */
typedef struct solve_watch {
    context *ctx;
    plan_state *plan;       /* the one that is being solved */
    work_count quiet_until; /* a solve asks nothing before it has done this much work */
    bool reports; /* the callback hears how far the solve is, and not only the whole call */
} solve_watch;

/* The watch must stay until planner_unwatch(). A call that has neither is not watched. */
void planner_watch(solve_watch *watch);
void planner_unwatch(const solve_watch *watch);

/* The status of a plan, with its message. A miss of an exact end is `distance`, and `factor` is how
 * much larger the limits would have to be: 0 if that does not help, and NaN if it was not tried. */
ss_status planner_report(context *ctx, const plan_state *plan, plan_result result, double distance,
                         double factor);

#endif
