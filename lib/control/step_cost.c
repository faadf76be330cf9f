/* A plan's rows are written through the model's next state, so each is corrected here to the true
 * one. */
#include "control/step_cost.h"

#include <math.h>

/* A breach below this share of the sizes that make up a row is rounding. */
static const double ROUNDING = 1e-8;

double step_cost_of_cycle(const control_loop *run, const law_weights *weights, true_step step) {
    size_t n = run->model->states;
    size_t size = n + run->model->actuators;
    double cost = weights->constant;
    for (size_t i = 0; i < size; i++) {
        const double *row = weights->joint + i * size;
        double weighted = dense_dot(row + n, step.acting, size - n);
        for (size_t l = 0; l < n; l++)
            weighted += row[l] * (step.x[l] - run->reference[l]);
        cost += weighted * (i < n ? step.x[i] - run->reference[i] : step.acting[i - n]);
    }
    return cost;
}

/* A row of the stages' matrix, times the inputs, the state and the past commands. */
static double times_step(const plan_stages *problem, size_t row, true_step step) {
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    size_t n = model->own_states;
    const double *entries = stages_matrix(problem, 0) + row * (m + model->states);
    return dense_dot(entries, step.commands, m) + dense_dot(entries + m, step.x, n) +
           dense_dot(entries + m + n, step.commands + m, model->states - n);
}

/* How far a row's true value is outside its range. */
static double outside_of_row(const control_loop *run, size_t row, true_step step) {
    const plan_stages *problem = &run->plan->problem;
    const stage_model *model = problem->model;
    const size_t *first = model->first_row;
    double *const *forecast = run->plan->forecast.tables;
    size_t n = model->own_states;
    const double *on_next = model->on_next + row * n;
    double value = times_step(problem, model->states + row, step);
    double size = fabs(value);
    range allowed = {0, 0};
    for (size_t i = 0; i < n; i++) {
        value += on_next[i] != 0 ? on_next[i] * (step.next[i] - times_step(problem, i, step)) : 0;
        size += fabs(on_next[i]) * (fabs(step.x[i]) + fabs(step.next[i]));
    }
    if (row < first[ROW_BAND])
        allowed = (range){forecast[FORECAST_CONSTRAINT_LOWER][row - first[ROW_CONSTRAINT]],
                          forecast[FORECAST_CONSTRAINT_UPPER][row - first[ROW_CONSTRAINT]]};
    else
        value -= dense_dot(on_next, run->reference, n);
    if (row >= first[ROW_BAND] && row < first[ROW_SQUARE])
        allowed = (range){model->band_lower[row - first[ROW_BAND]],
                          model->band_upper[row - first[ROW_BAND]]};
    if (row >= first[ROW_SQUARE] && row < first[ROW_SQUARE] + model->weight_rows)
        value -=
            dense_dot(model->matrix + (model->states + row) * (model->actuators + model->states),
                      forecast[FORECAST_INPUT_REFERENCE], model->actuators);
    double outside = value - real_clamp(value, allowed.lower, allowed.upper);
    return fabs(outside) > ROUNDING * size ? outside : 0;
}

double step_cost_of_plan(const control_loop *run, true_step step, double *breaches) {
    const plan_state *plan = run->plan;
    const stage_model *model = plan->problem.model;
    size_t n = model->own_states;
    double cost = 0;
    for (size_t j = 0; j < model->actuators; j++)
        cost += model->costs[j] *
                    pow(step.commands[j] - plan->forecast.tables[FORECAST_INPUT_REFERENCE][j], 2) +
                plan->forecast.tables[FORECAST_FUEL][j] * fabs(step.commands[j]) +
                stages_start_cost(&plan->problem, plan->best_on, 0, 1, j);
    for (size_t i = 0; i < n; i++) {
        double weighted = 0;
        for (size_t l = i; l < n; l++)
            weighted += model->q_root[triangle_row(model->states, i) + l] *
                        (step.next[l] - run->reference[l]);
        cost += weighted * weighted;
    }
    for (size_t row = model->first_row[ROW_CONSTRAINT]; row < model->first_row[ROW_END]; row++) {
        double outside = outside_of_row(run, row, step);
        cost +=
            model->row_weights[row] < REAL_MAX ? model->row_weights[row] * outside * outside : 0;
        if (breaches && row < model->first_row[ROW_BAND])
            breaches[row - model->first_row[ROW_CONSTRAINT]] = outside;
    }
    return cost;
}
