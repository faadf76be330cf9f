/* Turns the plant and the options into a plan's stages. */
#include "planner/planner.h"

#include <math.h>

#include "base/random.h"
#include "planner/plan_effort.h"
#include "planner/stability.h"
#include "planner/terminal.h"
#include "riccati/weights.h"
#include "rules/contradiction.h"
#include "runtime/plan_start.h"
#include "system/hardware.h"

/* For seeing that the rules allow a plan at all: about a tenth of a second. */
static const double FIRST_PLAN_WORK = 1e8;

double *planner_keep(arena *home, const double *given, size_t count, double absent) {
    double *copy = arena_take(home, count, sizeof *copy);
    for (size_t i = 0; copy && i < count; i++)
        copy[i] = stage_end(given ? given[i] : absent);
    return copy;
}

void planner_fill_pools(arena *home, memory_pools *pools) {
    memory_pools filled = {.reals = arena_take(home, pools->reals_used, sizeof(double))};
    filled.counts = arena_take(home, pools->counts_used, sizeof(size_t));
    filled.bytes = arena_take(home, pools->bytes_used, 1);
    *pools = filled;
}

/* NULL if the option is not set. */
static void *keep_array(const request *asked, option_id id, arena *home) {
    option_value given = asked->option[id];
    size_t bytes = given.rows * given.columns * option_entry_size(id);
    void *copy = bytes ? arena_take(home, bytes, 1) : NULL;
    return copy ? memcpy(copy, given.entries, bytes) : NULL;
}

void planner_take_rules(const request *asked, arena *home, plan_model *model) {
    request kept = *asked;
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (option_row_of(id)->info.rule && option_is_array(id))
            kept.option[id].entries = keep_array(asked, id, home);
    kept.horizon = model->stages.steps;
    model->rules = stated_rules(&(plant){.m = model->stages.actuators}, &kept);
    model->rules.ends = ENDS_OPEN;
}

static size_t common_period(size_t x, size_t y) {
    size_t divisor = x;
    for (size_t rest = y; rest != 0;) {
        size_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return y == 0 ? x : x / size_max(1, divisor) * y;
}

size_t planner_period(const plan_model *model) {
    size_t rows[] = {model->stages.terminal_count, model->rules.budget_rows, model->rules.mask.rows,
                     model->rules.required.rows, model->start.rows};
    size_t period = model->stages.plant_count;
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        period = common_period(period, rows[i]);
    return period;
}

ss_status planner_check_size(context *ctx, size_t steps, size_t actuators, size_t rows) {
    if (steps <= SS_MAX_PLAN_VARIABLES / (actuators + rows))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_TOO_LARGE,
                "%zu steps of %zu inputs and %zu rows (bands, constraints and moves) are past the "
                "limit of %d variables in a plan; use a horizon of at most %zu",
                steps, actuators, rows, SS_MAX_PLAN_VARIABLES,
                SS_MAX_PLAN_VARIABLES / (actuators + rows));
}

static double entry_or(const request *asked, option_id id, size_t i) {
    return request_has(asked, id) ? request_reals(asked, id)[i] : option_row_of(id)->info.neutral;
}

static bool has_band(const request *asked, size_t i) {
    return entry_or(asked, OPTION_BAND_WEIGHTS, i) > 0 &&
           (isfinite(entry_or(asked, OPTION_BAND_LOWER, i)) ||
            isfinite(entry_or(asked, OPTION_BAND_UPPER, i)));
}

static bool is_exact(const request *asked, size_t i) {
    return entry_or(asked, OPTION_TOLERANCES, i) == 0;
}

/* Counts the rows of each kind that the options call for. */
static void count_rows(const plant *system, const request *asked, size_t rows[ROW_KINDS]) {
    rows[ROW_CONSTRAINT] = request_constraints(asked);
    rows[ROW_SQUARE] = request_has(asked, OPTION_INPUT_WEIGHT) ? system->m : 0;
    for (size_t j = 0; j < system->m; j++) {
        if (hardware_holds(system, j) || isfinite(entry_or(asked, OPTION_RATES, j)))
            rows[ROW_MOVE] = system->m;
        rows[ROW_SQUARE] += entry_or(asked, OPTION_MOVE_COSTS, j) > 0;
    }
    for (size_t i = 0; i < system->p; i++) {
        rows[ROW_BAND] += has_band(asked, i);
        rows[ROW_END] += is_exact(asked, i);
    }
}

/* The past commands are further states, and the inputs are the commands as they are sent. */
static void write_plant(const plant *system, const stage_tables *tables) {
    size_t n = tables->model->states;
    size_t m = system->m;
    for (size_t pair = 0; pair < tables->model->plant_count; pair++) {
        double *first = stage_tables_row(tables, pair, 0);
        hardware_extend(system, pair, false, (matrix){first + m, n, n, m + n},
                        (matrix){first, n, m, m + n});
    }
}

/* Sets one coefficient of a row, on u and then z, at every turn of the plant. */
static void write_entry(const stage_tables *tables, size_t row, size_t column, double value) {
    for (size_t pair = 0; pair < tables->model->plant_count; pair++)
        stage_tables_row(tables, pair, tables->model->states + row)[column] = value;
}

static void write_move(const stage_tables *tables, size_t row, size_t j) {
    write_entry(tables, row, j, 1);
    write_entry(tables, row, tables->model->actuators + tables->model->own_states + j, -1);
}

/* Each actuator's row for its rate, and the square for the cost of its moves, which come last. */
static void write_moves(const request *asked, const stage_tables *tables) {
    const stage_model *model = tables->model;
    for (size_t j = model->actuators, square = model->first_row[ROW_END]; j-- > 0;) {
        if (stages_rows_of(model, ROW_MOVE) > 0)
            write_move(tables, j, j);
        if (entry_or(asked, OPTION_MOVE_COSTS, j) > 0) {
            write_move(tables, --square, j);
            tables->row_weights[square] = entry_or(asked, OPTION_MOVE_COSTS, j);
        }
    }
}

/* A constraint with no input is on the state after each step, unless it is said to be early. */
static void write_constraints(const request *asked, const stage_tables *tables) {
    size_t n = tables->model->own_states;
    size_t m = tables->model->actuators;
    for (size_t i = 0; i < request_constraints(asked); i++) {
        size_t row = tables->model->first_row[ROW_CONSTRAINT] + i;
        bool early = request_has(asked, OPTION_CONSTRAINT_EARLY) &&
                     request_switches(asked, OPTION_CONSTRAINT_EARLY)[i];
        for (size_t j = 0; j < m; j++) {
            write_entry(tables, row, j, entry_or(asked, OPTION_CONSTRAINT_INPUTS, i * m + j));
            early |= entry_or(asked, OPTION_CONSTRAINT_INPUTS, i * m + j) != 0;
        }
        for (size_t l = 0; l < n; l++) {
            double entry = entry_or(asked, OPTION_CONSTRAINT_STATES, i * n + l);
            if (early)
                write_entry(tables, row, m + l, entry);
            else
                tables->on_next[row * n + l] = entry;
        }
        /* One of no weight gets next to none, since the solver divides by it. */
        tables->row_weights[row] =
            real_clamp(entry_or(asked, OPTION_CONSTRAINT_WEIGHTS, i), 1e-30, REAL_MAX);
    }
}

/* The rows of C for the outputs that have a band, and for those that must end exactly. */
static void write_outputs(const plant *system, const request *asked, const stage_tables *tables) {
    const size_t *first = tables->model->first_row;
    for (size_t i = 0, band = 0, end = first[ROW_END]; i < system->p; i++) {
        if (is_exact(asked, i))
            plant_output_row(system, i, tables->on_next + system->n * end++);
        if (!has_band(asked, i))
            continue;
        plant_output_row(system, i, tables->on_next + system->n * (first[ROW_BAND] + band));
        tables->band_lower[band] = stage_end(entry_or(asked, OPTION_BAND_LOWER, i));
        tables->band_upper[band] = stage_end(entry_or(asked, OPTION_BAND_UPPER, i));
        tables->row_weights[first[ROW_BAND] + band++] = entry_or(asked, OPTION_BAND_WEIGHTS, i);
    }
}

/* A full R is a square for each row of its root. */
static ss_status write_costs(context *ctx, const request *asked, const stage_tables *tables) {
    size_t m = tables->model->actuators;
    size_t first = tables->model->first_row[ROW_SQUARE];
    if (!request_has(asked, OPTION_INPUT_WEIGHT)) {
        for (size_t j = 0; j < m; j++)
            tables->costs[j] = weights_of_inputs(asked, j, j);
        return SS_OK;
    }
    matrix r = dense_take(ctx, m, m);
    double *root = TAKE(ctx, double, triangle_size(m));
    TRY(context_memory(ctx));
    for (size_t i = 0; i < m * m; i++)
        dense_row(r, i / m)[i % m] = weights_of_inputs(asked, i / m, i % m);
    TRY(stage_tables_root(ctx, r, m, root));
    tables->model->weight_rows = m;
    for (size_t i = 0; i < m; i++) {
        tables->row_weights[first + i] = 1;
        for (size_t j = i; j < m; j++)
            write_entry(tables, first + i, j, root[triangle_row(m, i) + j]);
    }
    return SS_OK;
}

/* Sizes the stages, and writes their dynamics, rows and costs. */
static ss_status take_stages(context *ctx, const plant *system, const request *asked, arena *home,
                             stage_model *model) {
    size_t m = system->m;
    size_t rows[ROW_KINDS] = {0};
    stage_tables tables;
    count_rows(system, asked, rows);
    TRY(planner_check_size(ctx, asked->horizon, m,
                           rows[ROW_MOVE] + rows[ROW_CONSTRAINT] + rows[ROW_BAND]));
    bool has_moves = rows[ROW_MOVE] > 0 || request_has(asked, OPTION_MOVE_COSTS);
    *model = (stage_model){.states = system->n + size_max(hardware_memory(system), has_moves) * m,
                           .own_states = system->n,
                           .actuators = m,
                           .steps = asked->horizon,
                           .plant_count = plant_pairs(system),
                           .terminal_count = terminal_count(system, asked)};
    TRY(stage_tables_take(home, rows, model, &tables));
    unsigned char *holds = system->holds ? arena_take(home, m, 1) : NULL;
    model->holds = holds ? memcpy(holds, system->holds, m) : NULL;
    model->rates = planner_keep(home, request_reals(asked, OPTION_RATES), rows[ROW_MOVE], INFINITY);
    if (dense_largest(request_reals(asked, OPTION_START_COSTS),
                      asked->option[OPTION_START_COSTS].rows) > 0)
        model->start_costs = planner_keep(home, request_reals(asked, OPTION_START_COSTS), m, 0);

    TRY(terminal_write_weights(ctx, system, asked, &tables));
    write_plant(system, &tables);
    write_moves(asked, &tables);
    write_constraints(asked, &tables);
    write_outputs(system, asked, &tables);
    TRY(write_costs(ctx, asked, &tables));
    return stage_tables_finish(ctx, &tables);
}

option_id planner_forecast_option(forecast_kind kind) {
    static const option_id options[FORECAST_KINDS] = {
        OPTION_FUEL, OPTION_LOWER_LIMITS,     OPTION_UPPER_LIMITS,    OPTION_INPUT_REFERENCE,
        OPTION_MASK, OPTION_CONSTRAINT_LOWER, OPTION_CONSTRAINT_UPPER};
    return options[kind];
}

ss_status planner_refuse_forecast(context *ctx, const forecasts *tables, forecast_fault fault,
                                  const double *rows, size_t first_row) {
    if (fault.what == FORECAST_SOUND)
        return SS_OK;
    size_t at = fault.row * forecasts_columns(tables->model, fault.kind) + fault.column;
    double value = (rows ? rows : tables->tables[fault.kind])[at];
    context_describe(ctx->message,
                     "the forecast of %s is %g at row %zu, column %zu (counting from 0)",
                     option_row_of(planner_forecast_option(fault.kind))->info.name, value,
                     first_row + fault.row, fault.column);
    if (fault.what == FORECAST_ENDS_CROSS)
        context_add_text(ctx->message, ", so the ends cross: the upper one there is %g",
                         tables->tables[fault.kind + 1][at]);
    else if (fault.what == FORECAST_PAYS_BOTH_WAYS)
        context_add_text(ctx->message,
                         "; a price may be negative only where the actuator is one-way");
    else if (fault.what == FORECAST_PAYS_FOR_EVER)
        context_add_text(ctx->message, "; an input with a negative price needs a limit or a cost");
    else
        context_add_text(ctx->message, "; it must be finite, unless it is an end that is absent");
    return fault.what == FORECAST_NOT_A_VALUE ? SS_ERROR_NOT_FINITE : SS_ERROR_ARGUMENT;
}

ss_status planner_model(context *ctx, const plant *system, const request *asked, arena *home,
                        plan_model *out) {
    random_stream seeded = {request_seed(asked)};
    *out = (plan_model){.seed = (uint32_t)random_bits(&seeded)};
    TRY(take_stages(ctx, system, asked, home, &out->stages));
    planner_take_rules(asked, home, out);
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++) {
        option_id id = planner_forecast_option((forecast_kind)kind);
        if (kind != FORECAST_MASK)
            out->defaults[kind] = planner_keep(home, request_reals(asked, id),
                                               forecasts_columns(&out->stages, (forecast_kind)kind),
                                               option_row_of(id)->info.neutral);
    }
    out->start = (step_table){.rows = asked->option[OPTION_START].rows,
                              .entries = keep_array(asked, OPTION_START, home)};
    out->start_repeats = request_has(asked, OPTION_START_IS_CYCLE) && out->start.rows > 0;
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    if (!request_has(asked, OPTION_ONCE)) {
        out->steps_ahead = plan_effort_steps_ahead(&out->rules, planner_period(out));
        TRY(stability_decide(ctx, asked, planner_period(out), out));
    }
    plan_effort_share(out, request_real(asked, OPTION_EFFORT, 1));
    return SS_OK;
}

ss_status planner_check_rules(context *ctx, const plan_model *model) {
    size_t choices = model->rules.steps * model->rules.actuators;
    plan_model patient = *model;
    memory_pools pools = {0};
    plan_state plan = {.model = &patient, .rules = model->rules, .random = 1};
    if (rule_set_is_simple(&model->rules))
        return SS_OK;
    patient.mending_work += plan_effort_work(FIRST_PLAN_WORK);
    for (int counted = 0; counted <= 1; counted++) {
        rule_history_take(&pools, &plan.rules, &plan.rules.past);
        rule_window_take(&pools, &plan.rules, &plan.nearby);
        plan.on = memory_bytes(&pools, choices);
        plan.wanted = memory_bytes(&pools, choices);
        plan.spare = memory_bytes(&pools, choices);
        plan.order = memory_counts(&pools, model->rules.actuators);
        if (!counted)
            planner_fill_pools(ctx->pool, &pools);
        TRY(context_memory(ctx));
    }
    return plan_mend(&plan, plan.wanted) ? SS_OK : contradiction_explain(ctx, &plan.rules);
}
