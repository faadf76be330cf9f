/* It is the plant x(1) = B u(0), whose state is the outputs. */
#include "planner/one_step.h"

ss_status one_step_take(context *ctx, size_t outputs, size_t count, size_t sets, arena *home,
                        one_step *out) {
    TRY(planner_check_size(ctx, 1, count, 0));
    *out = (one_step){outputs, count, sets,
                      .columns = arena_take(home, sets * count, outputs * sizeof(double))};
    out->costs = planner_keep(home, NULL, count, 1);
    out->lower = planner_keep(home, NULL, count, -INFINITY);
    out->upper = planner_keep(home, NULL, count, INFINITY);
    out->origin = planner_keep(home, NULL, outputs, 0);
    return home->refused ? SS_ERROR_NO_MEMORY : SS_OK;
}

ss_status one_step_finish(const double *tolerances, const request *rules, arena *home,
                          one_step *tool) {
    size_t p = tool->outputs;
    double *zeros = arena_take(home, tool->sets * p, p * sizeof(double));
    double *terminal = arena_take(home, p, p * sizeof(double));
    double *exact_rows = arena_take(home, p, p * sizeof(double));
    unsigned char *all = arena_take(home, tool->count, 1);
    plan_model model = {p,
                        tool->count,
                        1,
                        .own_states = p,
                        .plant_count = tool->sets,
                        .a = zeros,
                        .b_transposed = tool->columns,
                        .q = zeros,
                        .terminal_count = 1,
                        .terminal = terminal,
                        .costs = tool->costs,
                        .lower = tool->lower,
                        .upper = tool->upper,
                        .exact_rows = exact_rows};
    model.prices = planner_keep(home, NULL, tool->count, 0);
    planner_take_rules(rules ? rules : &(request){.sparsity = tool->count}, home, &model);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    for (size_t i = 0; i < p; i++) {
        if (tolerances && tolerances[i] > 0)
            terminal[i * p + i] = 1 / (tolerances[i] * tolerances[i]);
        else
            exact_rows[model.exact++ * p + i] = 1;
    }
    if (!rules)
        model.rules.required = (step_table){1, memset(all, 1, tool->count)};
    tool->plan = planner_lay_out(&model, 1, home);
    return tool->plan ? SS_OK : SS_ERROR_NO_MEMORY;
}

plan_outcome one_step_solve(one_step *tool, size_t time, const double *target) {
    double cost = 0;
    plan_reset_at(tool->plan, time);
    return plan_solve(tool->plan, (plan_target){tool->origin, target, NULL}, &cost);
}
