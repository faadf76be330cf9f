/* Every field of loop_model and plan_model that an export sets is named here, and nowhere else. */
#include "export/loop_tables.h"

#include <math.h>

/* The squares of the weights must leave room for their products with the inputs. */
static const double WIDEST_RANGE = 1e18;

/* The field `name` of the structure `model`, in the list `list`. */
#define NUMBER(name) field_list_number(list, #name, model->name)
#define TABLE(type, name, rows, columns, about)                                                    \
    field_list_table(list, (printed_table){#name, about, TABLE_##type, model->name, rows, columns})

static size_t rows_of(const loop_model *model, const gain_table *table) {
    return table->starts ? table->starts[model->period] : 0;
}

/* Lists the loop's sizes, its plant and its gains. */
static void list_loop(const loop_model *model, field_list *list) {
    size_t n = model->states;
    size_t m = model->actuators;
    size_t commands = rows_of(model, &model->commands);
    size_t readings = rows_of(model, &model->readings);
    NUMBER(states);
    NUMBER(actuators);
    NUMBER(sensors);
    NUMBER(reference_length);
    NUMBER(preview);
    NUMBER(period);
    NUMBER(delay);
    NUMBER(past_steps);
    NUMBER(expects_losses);
    NUMBER(plant_count);
    NUMBER(commands.width);
    NUMBER(readings.width);
    TABLE(REALS, a, model->plant_count * n, n, "A.");
    TABLE(REALS, b_transposed, model->plant_count * m, n, "B, with a row for each actuator.");
    TABLE(REALS, c, model->sensors, n, "C, with a row for each sensor.");
    TABLE(SWITCHES, holds, 1, m, "1 for each actuator that holds.");
    TABLE(COUNTS, commands.starts, 1, model->period + 1,
          "Where each step's actuators start in the next two tables.");
    TABLE(COUNTS, commands.devices, 1, commands, "The actuators that are served.");
    TABLE(REALS, commands.gains, commands, model->commands.width,
          "Their rows of K, R and D, side by side.");
    TABLE(COUNTS, readings.starts, 1, model->period + 1,
          "Where each step's sensors start in the next two tables.");
    TABLE(COUNTS, readings.devices, 1, readings, "The sensors that are read.");
    TABLE(REALS, readings.gains, readings, n, "Their columns of the filter's gain.");
}

/* Lists the tables of the Kalman filter. */
static void list_filter(const loop_model *model, field_list *list) {
    size_t size = filter_size(&model->filter);
    size_t q = model->filter.sensors;
    NUMBER(filter.states);
    NUMBER(filter.loads);
    NUMBER(filter.sensors);
    TABLE(REALS, filter.load_effects, model->filter.loads, model->states,
          "What each load adds to the state.");
    TABLE(REALS, filter.process_root, 1, triangle_size(size), "The root of the process noise.");
    TABLE(REALS, filter.sensor_root, q, q, "The root of the sensors' noise.");
    TABLE(REALS, filter.first_root, 1, triangle_size(size),
          "The root of the first prediction's error.");
    TABLE(COUNTS, dead_after, 1, q, "The readings that a sensor must miss to count as dead.");
}

static void list_offset(const loop_model *model, field_list *list) {
    size_t n = model->states;
    NUMBER(offset.outputs);
    NUMBER(offset.patience);
    TABLE(REALS, offset.rates, 1, 2, "The rates of the load and of the shift.");
    TABLE(REALS, offset.c, model->offset.outputs, n, "The outputs that have no offset.");
    TABLE(REALS, offset.steady, n + model->actuators, n + model->offset.outputs,
          "The steady state and input.");
}

/* Lists a plan's dynamics, costs and rows. */
static void list_stages(const plan_model *model, field_list *list) {
    const stage_model *steps = &model->stages;
    size_t n = steps->states;
    size_t m = steps->actuators;
    size_t rows = steps->first_row[ROW_KINDS];
    size_t bands = stages_rows_of(steps, ROW_BAND);
    NUMBER(stages.states);
    NUMBER(stages.own_states);
    NUMBER(stages.actuators);
    NUMBER(stages.steps);
    NUMBER(stages.first_row[ROW_CONSTRAINT]);
    NUMBER(stages.first_row[ROW_BAND]);
    NUMBER(stages.first_row[ROW_SQUARE]);
    NUMBER(stages.first_row[ROW_END]);
    NUMBER(stages.first_row[ROW_KINDS]);
    NUMBER(stages.plant_count);
    NUMBER(stages.terminal_count);
    NUMBER(stages.weight_rows);
    TABLE(REALS, stages.matrix, steps->plant_count * (n + rows), m + n,
          "The next state and the rows, from the inputs and the state.");
    TABLE(REALS, stages.on_next, rows, steps->own_states,
          "The rows' coefficients on the next state.");
    TABLE(REALS, stages.q_root, 1, triangle_size(n), "The root of Q.");
    TABLE(REALS, stages.terminal_roots, steps->terminal_count, triangle_size(n),
          "The root of the terminal weight.");
    TABLE(REALS, stages.costs, 1, m, "The cost of each squared input.");
    TABLE(REALS, stages.start_costs, 1, m, "The cost of each start.");
    TABLE(REALS, stages.rates, 1, stages_rows_of(steps, ROW_MOVE), "The largest moves.");
    TABLE(SWITCHES, stages.holds, 1, m, "1 for each actuator that holds.");
    TABLE(REALS, stages.band_lower, 1, bands, "The bands' lower ends.");
    TABLE(REALS, stages.band_upper, 1, bands, "The bands' upper ends.");
    TABLE(REALS, stages.row_weights, 1, rows, "The rows' weights.");
    TABLE(REALS, stages.curvatures, 1, m, "What a unit of each input costs.");
    TABLE(REALS, stages.effects, rows, m, "How far it moves each row.");
}

/* Lists the rules of who may be on. */
static void list_rules(const plan_model *model, field_list *list) {
    const rule_set *rules = &model->rules;
    size_t m = rules->actuators;
    NUMBER(rules.actuators);
    NUMBER(rules.steps);
    NUMBER(rules.sparsity);
    field_list_number(list, "rules.cap", size_min(rules->cap, rules->steps * m));
    field_list_number(list, "rules.distinct", size_min(rules->distinct, m));
    NUMBER(rules.budget_rows);
    NUMBER(rules.mask.rows);
    NUMBER(rules.required.rows);
    NUMBER(rules.quotas);
    NUMBER(rules.start_memory);
    TABLE(COUNTS, rules.budgets, 1, rules->budget_rows, "The slots at each step.");
    TABLE(SWITCHES, rules.mask.entries, rules->mask.rows, m, "1 where an actuator is available.");
    TABLE(SWITCHES, rules.required.entries, rules->required.rows, m, "1 where it must be on.");
    TABLE(COUNTS, rules.leader, 1, m, "The first actuator of each one's group.");
    TABLE(REALS, rules.loads, rules->quotas, m, "The loads of each quota.");
    TABLE(REALS, rules.least_load, 1, rules->quotas, "Their least sums.");
    TABLE(REALS, rules.most_load, 1, rules->quotas, "Their greatest sums.");
    TABLE(COUNTS, rules.least_uses, 1, m, "The least uses in a plan.");
    TABLE(COUNTS, rules.most_uses, 1, m, "The most uses in a plan.");
    TABLE(COUNTS, rules.least_on, 1, m, "The least on-times.");
    TABLE(COUNTS, rules.least_off, 1, m, "The least off-times.");
    TABLE(COUNTS, rules.longest_rest, 1, m, "The longest rests.");
    TABLE(COUNTS, rules.most_starts, 1, m, "The most starts in a window.");
    TABLE(COUNTS, rules.start_window, 1, m, "The lengths of those windows.");
}

/* Lists the search's settings, and the values that forecasts replace. */
static void list_search(const plan_model *model, field_list *list) {
    size_t m = model->stages.actuators;
    size_t constraints = stages_rows_of(&model->stages, ROW_CONSTRAINT);
    NUMBER(start.rows);
    NUMBER(start_repeats);
    NUMBER(joins_start);
    NUMBER(steps_ahead);
    NUMBER(window_steps);
    NUMBER(cold_work);
    NUMBER(warm_work);
    NUMBER(proof_work);
    NUMBER(mending_work);
    NUMBER(seed);
    TABLE(SWITCHES, start.entries, model->start.rows, m, "The schedule to start from.");
    TABLE(REALS, defaults[FORECAST_FUEL], 1, m, "The price of each |u|.");
    TABLE(REALS, defaults[FORECAST_LOWER_LIMITS], 1, m, "The lower limits.");
    TABLE(REALS, defaults[FORECAST_UPPER_LIMITS], 1, m, "The upper limits.");
    TABLE(REALS, defaults[FORECAST_INPUT_REFERENCE], 1, m, "The inputs' reference.");
    TABLE(REALS, defaults[FORECAST_CONSTRAINT_LOWER], 1, constraints,
          "The constraints' lower ends.");
    TABLE(REALS, defaults[FORECAST_CONSTRAINT_UPPER], 1, constraints, "Their upper ends.");
}

/* Limits go inwards when they are rounded, so that the exact ones still hold. Where no float lies
 * between the two, both are the nearest. */
static ss_status round_limits_inwards(context *ctx, plan_model *model) {
    size_t m = model->stages.actuators;
    const double *lower = model->defaults[FORECAST_LOWER_LIMITS];
    const double *upper = model->defaults[FORECAST_UPPER_LIMITS];
    double *rounded = TAKE(ctx, double, 2 * m);
    TRY(context_memory(ctx));
    for (size_t j = 0; j < m; j++) {
        float low = (float)lower[j];
        float high = (float)upper[j];
        float in_from_low = (double)low < lower[j] ? nextafterf(low, INFINITY) : low;
        float in_from_high = (double)high > upper[j] ? nextafterf(high, -INFINITY) : high;
        if (!(in_from_low <= in_from_high)) { /* no float lies between the two */
            in_from_low = low;
            in_from_high = high;
        }
        rounded[j] = isinf(low) ? lower[j] : (double)in_from_low;
        rounded[m + j] = isinf(high) ? upper[j] : (double)in_from_high;
    }
    model->defaults[FORECAST_LOWER_LIMITS] = rounded;
    model->defaults[FORECAST_UPPER_LIMITS] = rounded + m;
    return SS_OK;
}

/* Refuses a plan whose costs would overflow or vanish in float. */
static ss_status check_range_of_float(context *ctx, const stage_model *steps) {
    for (size_t j = 0; j < steps->actuators; j++) {
        double own = steps->curvatures[j];
        if (own > WIDEST_RANGE || (own > 0 && own < 1 / WIDEST_RANGE))
            return FAIL(ctx, SS_ERROR_PRECISION,
                        "a unit input costs %.3g, which is too near the end of float's range; "
                        "rescale the units, or export in double",
                        own);
    }
    return SS_OK;
}

ss_status loop_tables_list(const printer *out, const own_loop *source, loop_tables *tables) {
    list_loop(&source->model, &tables->of_loop);
    list_filter(&source->model, &tables->of_loop);
    list_offset(&source->model, &tables->of_loop);
    if (source->model.plan) {
        plan_model plan = *source->model.plan;
        if (out->single) {
            TRY(check_range_of_float(out->ctx, &plan.stages));
            TRY(round_limits_inwards(out->ctx, &plan));
        }
        list_stages(&plan, &tables->of_plan);
        list_rules(&plan, &tables->of_plan);
        list_search(&plan, &tables->of_plan);
    }
    TRY(printer_check_tables(out, &tables->of_loop));
    return printer_check_tables(out, &tables->of_plan);
}
