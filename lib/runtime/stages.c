/* SPDX-License-Identifier: 0BSD */
/* The ranges of a plan's terms, and their costs. */
#include "stages.h"

void stages_take(memory_pools *pools, const stage_model *model, plan_stages *problem) {
    problem->model = model;
    problem->stretch = 1;
    problem->lower = memory_reals(pools, stages_terms_before(model, model->steps));
    problem->upper = memory_reals(pools, stages_terms_before(model, model->steps));
    problem->lowest = memory_reals(pools, model->actuators);
    problem->highest = memory_reals(pools, model->actuators);
}

static range range_of(real lower, real upper) {
    range made = {lower, upper};
    return made;
}

/* Where forecasts have made two ends cross, the upper one holds. */
range stages_limits(const plan_stages *problem, size_t step, size_t j) {
    real upper = stages_forecast(problem, FORECAST_UPPER_LIMITS, step, j);
    real lower = real_min(stages_forecast(problem, FORECAST_LOWER_LIMITS, step, j), upper);
    return range_of(lower < 0 && real_is_limit(lower) ? problem->stretch * lower : lower,
                    upper > 0 && real_is_limit(upper) ? problem->stretch * upper : upper);
}

real stages_least_level(const plan_stages *problem, size_t step, size_t j) {
    range limits = stages_limits(problem, step, j);
    return real_abs(real_clamp(0, limits.lower, limits.upper));
}

/* The range of a row that is not a move. The disturbance and the references shift it. */
static range row_range(const plan_stages *problem, size_t step, size_t row) {
    const stage_model *model = problem->model;
    const size_t *first = model->first_row;
    size_t n = model->own_states;
    size_t m = model->actuators;
    const real *on_next = model->on_next + row * n;
    real known = real_dot(on_next, problem->disturbance + step * n, n);
    range given = {0, 0};
    if (row < first[ROW_BAND]) {
        size_t at = step * stages_rows_of(model, ROW_CONSTRAINT) + row - first[ROW_CONSTRAINT];
        given = range_of(problem->forecast[FORECAST_CONSTRAINT_LOWER][at],
                         problem->forecast[FORECAST_CONSTRAINT_UPPER][at]);
        given.lower = real_min(given.lower, given.upper);
    } else {
        known -= real_dot(on_next, problem->reference + step * n, n);
    }
    if (row >= first[ROW_BAND] && row < first[ROW_SQUARE])
        given = range_of(model->band_lower[row - first[ROW_BAND]],
                         model->band_upper[row - first[ROW_BAND]]);
    if (row >= first[ROW_SQUARE] && row < first[ROW_SQUARE] + model->weight_rows)
        known -= real_dot(model->matrix + (model->states + row) * (m + model->states),
                          problem->forecast[FORECAST_INPUT_REFERENCE] + step * m, m);
    return range_of(real_is_limit(given.lower) ? given.lower - known : given.lower,
                    real_is_limit(given.upper) ? given.upper - known : given.upper);
}

void stages_begin(plan_stages *problem) {
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    for (size_t j = 0; j < m; j++) {
        real held = stages_holds(model, j) ? problem->first_state[model->own_states + j] : 0;
        problem->lowest[j] = real_min(held, 0);
        problem->highest[j] = real_max(held, 0);
    }
    for (size_t step = 0; step < model->steps; step++) {
        size_t rows = step * stages_stride(model) + m;
        for (size_t j = 0; j < m && model->holds; j++) {
            range limits = stages_limits(problem, step, j);
            problem->lowest[j] = real_min(problem->lowest[j], limits.lower);
            problem->highest[j] = real_max(problem->highest[j], limits.upper);
        }
        for (size_t row = model->first_row[ROW_CONSTRAINT]; row < stages_rows_at(model, step);
             row++) {
            range own = row_range(problem, step, row);
            problem->lower[rows + row] = own.lower;
            problem->upper[rows + row] = own.upper;
        }
    }
}

/* A held command needs no range, since its move is 0. It gets only its sign, where that is known,
 * which keeps a negative price linear. */
range stages_input_range(const plan_stages *problem, const unsigned char *on, size_t step,
                         size_t j) {
    unsigned char choice = on[step * problem->model->actuators + j];
    bool holds = stages_holds(problem->model, j);
    if (choice == CHOICE_OFF && !holds)
        return range_of(0, 0);
    if (choice == CHOICE_OFF)
        return range_of(problem->lowest[j] < 0 ? -REAL_MAX : 0,
                        problem->highest[j] > 0 ? REAL_MAX : 0);
    if (choice == CHOICE_OPEN && holds)
        return range_of(problem->lowest[j], problem->highest[j]);
    range limits = stages_limits(problem, step, j);
    return choice == CHOICE_ON ? limits
                               : range_of(real_min(limits.lower, 0), real_max(limits.upper, 0));
}

/* Whether an actuator that holds may still be at 0 before this step, for want of any command. */
static bool may_be_unserved(const plan_stages *problem, const unsigned char *on, size_t step,
                            size_t j) {
    while (step > 0 && on[(step - 1) * problem->model->actuators + j] != CHOICE_ON)
        step--;
    return step == 0 && problem->first_state[problem->model->own_states + j] == 0;
}

/* A start or a stop may jump by the least level, and a stop that the mask forces by any amount. */
range stages_move_range(const plan_stages *problem, const unsigned char *on, size_t step,
                        size_t j) {
    size_t m = problem->model->actuators;
    unsigned char now = on[step * m + j];
    unsigned char before = step > 0 ? on[(step - 1) * m + j] : problem->was_on[j];
    real most = problem->model->rates[j];
    real jump = real_max(most, stages_least_level(problem, step, j));
    if (stages_holds(problem->model, j)) {
        if (now == CHOICE_OFF)
            most = 0;
        else if (jump > most && may_be_unserved(problem, on, step, j))
            most = jump;
    } else if (!problem->available[step * m + j] || (now == CHOICE_OFF && before == CHOICE_OFF)) {
        most = REAL_MAX;
    } else if (now != CHOICE_ON || before != CHOICE_ON) {
        most = jump;
    }
    return range_of(-most, most);
}

void stages_choose(plan_stages *problem, const unsigned char *on, size_t first, size_t last) {
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    problem->on = on;
    for (size_t step = first; step < last; step++) {
        size_t term = step * stages_stride(model);
        for (size_t place = 0; place < m + stages_rows_of(model, ROW_MOVE); place++, term++) {
            range own = place < m ? stages_input_range(problem, on, step, place)
                                  : stages_move_range(problem, on, step, place - m);
            problem->lower[term] = own.lower;
            problem->upper[term] = own.upper;
        }
    }
}

real stages_start_cost(const plan_stages *problem, const unsigned char *on, size_t first,
                       size_t last, size_t j) {
    size_t m = problem->model->actuators;
    unsigned char before = first > 0 ? on[(first - 1) * m + j] : problem->was_on[j];
    size_t starts = 0;
    if (!problem->model->start_costs)
        return 0;
    for (size_t step = first; step < last; step++) {
        unsigned char now = on[step * m + j];
        starts += now == CHOICE_ON && before == CHOICE_OFF;
        before = now == CHOICE_OPEN ? before : now;
    }
    return (real)starts * problem->model->start_costs[j];
}

real stages_state_cost(const plan_stages *problem, size_t step, const real *z, real *error) {
    size_t n = problem->model->states;
    const real *root = stages_weight_root(problem, step);
    real cost = 0;
    for (size_t i = n; i-- > 0;) {
        error[i] = z[i] - stages_reference(problem, step, i);
        real weighted = real_dot(root + triangle_row(n, i) + i, error + i, n - i);
        cost += weighted * weighted;
    }
    return cost;
}

real stages_term_cost(const plan_stages *problem, size_t step, const real *values) {
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    size_t first = step * stages_stride(model);
    real cost = 0;
    for (size_t j = 0; j < m; j++) {
        real error = values[j] - stages_forecast(problem, FORECAST_INPUT_REFERENCE, step, j);
        cost +=
            model->costs[j] * error * error + stages_price(problem, step, j) * real_abs(values[j]);
    }
    for (size_t row = 0; row < stages_rows_at(model, step); row++) {
        real y = values[m + row];
        real outside =
            y - real_clamp(y, problem->lower[first + m + row], problem->upper[first + m + row]);
        cost +=
            model->row_weights[row] < REAL_MAX ? model->row_weights[row] * outside * outside : 0;
    }
    return cost;
}
