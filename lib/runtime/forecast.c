/* SPDX-License-Identifier: 0BSD */
/* Fills the tables of forecasts, and moves them on. */
#include "forecast.h"

void forecasts_take(memory_pools *kept, const stage_model *model, const real *const *defaults,
                    forecasts *own) {
    own->model = model;
    own->defaults = defaults;
    own->given = memory_bytes(kept, FORECAST_KINDS);
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++)
        own->tables[kind] =
            memory_reals(kept, model->steps * forecasts_columns(model, (forecast_kind)kind));
}

/* Whether an actuator's limits at this step, or at any if it holds its value, have both signs. */
static bool goes_both_ways(const forecasts *own, size_t step, size_t j) {
    bool holds = stages_holds(own->model, j);
    bool falls = false;
    bool rises = false;
    for (size_t k = holds ? 0 : step; k < (holds ? own->model->steps : step + 1); k++) {
        falls |= own->tables[FORECAST_LOWER_LIMITS][k * own->model->actuators + j] < 0;
        rises |= own->tables[FORECAST_UPPER_LIMITS][k * own->model->actuators + j] > 0;
    }
    return falls && rises;
}

/* Whether nothing would stop actuator j from growing without end: no cost, limit, rate or row. */
static bool is_unbounded(const forecasts *own, size_t step, size_t j) {
    const stage_model *model = own->model;
    size_t at = step * model->actuators + j;
    bool bounded =
        model->curvatures[j] > 0 || (real_is_limit(own->tables[FORECAST_LOWER_LIMITS][at]) &&
                                     real_is_limit(own->tables[FORECAST_UPPER_LIMITS][at]));
    for (size_t row = 0; row < model->first_row[ROW_KINDS] && !bounded; row++)
        bounded = row < model->first_row[ROW_CONSTRAINT]
                      ? row == j && real_is_limit(model->rates[j])
                      : model->effects[row * model->actuators + j] > 0;
    return !bounded;
}

static bool is_value(forecast_kind kind, real value) {
    if (kind == FORECAST_LOWER_LIMITS || kind == FORECAST_CONSTRAINT_LOWER)
        return value < REAL_MAX;
    if (kind == FORECAST_UPPER_LIMITS || kind == FORECAST_CONSTRAINT_UPPER)
        return value > -REAL_MAX;
    return real_is_usable(value);
}

forecast_fault forecasts_check_rows(const forecasts *own, forecast_kind kind, size_t rows,
                                    const real *values) {
    size_t columns = forecasts_columns(own->model, kind);
    forecast_fault fault = {FORECAST_SOUND, kind, 0, 0};
    for (size_t step = 0; step < own->model->steps; step++) {
        fault.row = step < rows ? step : rows - 1;
        for (fault.column = 0; fault.column < columns; fault.column++) {
            real value = values[fault.row * columns + fault.column];
            if (!is_value(kind, value))
                fault.what = FORECAST_NOT_A_VALUE;
            else if (kind == FORECAST_FUEL && value < 0 && goes_both_ways(own, step, fault.column))
                fault.what = FORECAST_PAYS_BOTH_WAYS;
            else if (kind == FORECAST_FUEL && value < 0 && is_unbounded(own, step, fault.column))
                fault.what = FORECAST_PAYS_FOR_EVER;
            if (fault.what != FORECAST_SOUND)
                return fault;
        }
    }
    return fault;
}

forecast_fault forecasts_check(const forecasts *own) {
    const forecast_kind lower_ends[] = {FORECAST_LOWER_LIMITS, FORECAST_CONSTRAINT_LOWER};
    for (size_t pair = 0; pair < 2; pair++) {
        forecast_kind kind = lower_ends[pair];
        size_t columns = forecasts_columns(own->model, kind);
        for (size_t i = 0; i < own->model->steps * columns; i++) {
            if (own->tables[kind][i] > own->tables[kind + 1][i]) {
                forecast_fault crossed = {FORECAST_ENDS_CROSS, kind, i / columns, i % columns};
                return crossed;
            }
        }
    }
    return forecasts_check_rows(own, FORECAST_FUEL, own->model->steps, own->tables[FORECAST_FUEL]);
}

void forecasts_set(forecasts *own, forecast_kind kind, size_t rows, const real *values) {
    size_t columns = forecasts_columns(own->model, kind);
    own->given[kind] = values != NULL;
    if (!values) {
        values = own->defaults[kind];
        rows = 1;
    }
    for (size_t step = 0; step < own->model->steps; step++) {
        size_t row = step < rows ? step : rows - 1;
        for (size_t j = 0; j < columns; j++)
            own->tables[kind][step * columns + j] =
                values ? real_clamp(values[row * columns + j], -REAL_MAX, REAL_MAX) : 0;
    }
}

void forecasts_advance(forecasts *own) {
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++)
        if (own->given[kind])
            rows_drop_first(own->tables[kind], own->model->steps,
                            forecasts_columns(own->model, (forecast_kind)kind) * sizeof(real));
}

void forecasts_availability(const forecasts *own, const rule_set *rules, size_t steps,
                            unsigned char *available) {
    size_t m = own->model->actuators;
    for (size_t step = 0; step < steps; step++) {
        const unsigned char *of_rules = step_table_row(rules->mask, m, rules->time + step);
        const real *of_user = own->tables[FORECAST_MASK] +
                              (step < own->model->steps ? step : own->model->steps - 1) * m;
        unsigned char *row = available + step * m;
        for (size_t j = 0; j < m; j++)
            row[j] = own->given[FORECAST_MASK] ? of_user[j] != 0 : !of_rules || of_rules[j];
        for (size_t j = 0; j < m; j++)
            row[rule_set_leader(rules, j)] &= row[j];
        for (size_t j = 0; j < m; j++)
            row[j] = row[rule_set_leader(rules, j)];
    }
}
