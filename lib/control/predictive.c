/* The planner knows nothing of the sensors: it takes the estimate for the state. */
#include "control/predictive.h"

#include "control/filter_design.h"
#include "control/offset_design.h"
#include "planner/planner.h"

ss_status predictive_create(context *ctx, const plant *system, const request *asked, arena *home,
                            own_loop *out) {
    plan_model *plan = arena_take(home, 1, sizeof *plan);
    plant informed = *system;
    informed.filter = NULL;
    if (!plan)
        return SS_ERROR_NO_MEMORY;
    TRY(planner_model(ctx, &informed, asked, home, plan));
    TRY(planner_check_rules(ctx, plan));
    *out = (own_loop){.model.plan = plan};
    own_loop_take_plant(system, home, &out->model);
    out->model.preview = plan->stages.steps;
    out->model.past_steps = (plan->stages.states - system->n) / system->m;
    out->model.period = planner_period(plan);
    TRY(own_loop_take_outputs(ctx, system, home, out));
    TRY(home->refused ? SS_ERROR_NO_MEMORY : offset_design(ctx, system, asked, home, &out->model));
    if (system->filter)
        TRY(filter_design_for_all(ctx, system, asked, home, &out->model));
    return own_loop_start(home, out);
}
