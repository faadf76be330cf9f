/* It is the plant y(k+1) = y(k) + B(k) u(k) from 0, whose state is the outputs. A step's work grows
 * with the cube of its inputs. So where no rule ties them together, the columns are dealt out to
 * several steps, and each input is scaled to a cost of 1, since the steps share their costs. */
#include "planner/one_step.h"

#include <math.h>

#include "planner/plan_effort.h"
#include "planner/stage_tables.h"

/* A step gets as many columns as there are outputs, and no fewer than this. */
enum { LEAST_COLUMNS_A_STEP = 16 };

ss_status one_step_take(context *ctx, size_t outputs, size_t count, size_t sets, arena *home,
                        one_step *out) {
    if (count > SS_MAX_PLAN_VARIABLES)
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%zu inputs under limits are past the limit of %d; use a shorter horizon or "
                    "fewer actuators",
                    count, SS_MAX_PLAN_VARIABLES);
    *out = (one_step){outputs, count, sets,
                      .columns = arena_take(home, sets * count, outputs * sizeof(double))};
    out->costs = planner_keep(home, NULL, count, 1);
    out->lower = planner_keep(home, NULL, count, -INFINITY);
    out->upper = planner_keep(home, NULL, count, INFINITY);
    out->units = planner_keep(home, NULL, count, 1);
    out->inputs = planner_keep(home, NULL, count, 0);
    return home->refused ? SS_ERROR_NO_MEMORY : SS_OK;
}

/* Writes the stages. If `dealt_out`, the columns are spread over several steps and scaled to
 * unit cost. */
static ss_status take_stages(context *ctx, const double *tolerances, bool dealt_out, arena *home,
                             one_step *tool, stage_model *model) {
    size_t p = tool->outputs;
    size_t m = dealt_out ? size_min(tool->count, size_max(p, LEAST_COLUMNS_A_STEP)) : tool->count;
    size_t rows[ROW_KINDS] = {0};
    stage_tables tables;
    for (size_t i = 0; i < p; i++)
        rows[ROW_END] += !tolerances || tolerances[i] == 0;
    *model = (stage_model){p, p, m, size_divide_up(tool->count, m), .terminal_count = 1};
    model->plant_count = dealt_out ? model->steps : tool->sets;
    TRY(stage_tables_take(home, rows, model, &tables));

    for (size_t j = 0; j < m; j++)
        tables.costs[j] = dealt_out ? 1 : tool->costs[j];
    for (size_t c = 0; c < tool->sets * tool->count; c++) {
        if (dealt_out)
            tool->units[c] = 1 / sqrt(tool->costs[c]);
        for (size_t i = 0; i < p; i++)
            stage_tables_row(&tables, c / m, i)[c % m] =
                tool->columns[c * p + i] * tool->units[c % tool->count];
    }
    for (size_t i = 0, end = 0; i < p; i++) {
        for (size_t pair = 0; pair < model->plant_count; pair++)
            stage_tables_row(&tables, pair, i)[m + i] = 1;
        if (tolerances && tolerances[i] > 0)
            tables.terminal_roots[triangle_row(p, i) + i] = 1 / tolerances[i];
        else
            tables.on_next[end++ * p + i] = 1;
    }
    return stage_tables_finish(ctx, &tables);
}

ss_status one_step_finish(context *ctx, const double *tolerances, const request *rules, arena *home,
                          one_step *tool) {
    plan_model *model = arena_take(home, 1, sizeof *model);
    memory_pools pools = {0};
    tool->plan = arena_take(home, 1, sizeof *tool->plan);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    TRY(take_stages(ctx, tolerances, !rules, home, tool, &model->stages));
    size_t m = model->stages.actuators;
    unsigned char *all = arena_take(home, m, 1);
    tool->zeros = planner_keep(home, NULL, model->stages.steps * tool->outputs, 0);
    tool->reference = planner_keep(home, NULL, model->stages.steps * tool->outputs, 0);
    planner_take_rules(rules ? rules : &(request){.sparsity = m}, home, model);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    if (!rules)
        model->rules.required = (step_table){.rows = 1, .entries = memset(all, 1, m)};

    plan_effort_share(model, 1);
    plan_take(&pools, &pools, model, tool->plan);
    planner_fill_pools(home, &pools);
    plan_take(&pools, &pools, model, tool->plan);
    return home->refused ? SS_ERROR_NO_MEMORY : SS_OK;
}

/* The limits go in as a forecast. Those of the last step's spare inputs stay at 0. */
plan_result one_step_solve(one_step *tool, size_t time, const double *target) {
    plan_state *plan = tool->plan;
    size_t steps = plan->model->stages.steps;
    plan_reset(plan);
    for (size_t c = 0; c < tool->count; c++) {
        plan->forecast.tables[FORECAST_LOWER_LIMITS][c] =
            real_is_limit(tool->lower[c]) ? tool->lower[c] / tool->units[c] : -REAL_MAX;
        plan->forecast.tables[FORECAST_UPPER_LIMITS][c] =
            real_is_limit(tool->upper[c]) ? tool->upper[c] / tool->units[c] : REAL_MAX;
    }
    memcpy(tool->reference + (steps - 1) * tool->outputs, target, tool->outputs * sizeof *target);

    plan_result result =
        plan_solve(plan, (plan_target){time, tool->zeros, tool->reference, tool->zeros, NULL});
    for (size_t c = 0; c < tool->count; c++)
        tool->inputs[c] =
            plan->best_on[c] == CHOICE_ON
                ? real_clamp(plan->commands[c] * tool->units[c], tool->lower[c], tool->upper[c])
                : 0;
    tool->reached = solver_state(&plan->inputs, steps);
    return result;
}
