/* SPDX-License-Identifier: 0BSD */
/* With h_j the natural weight of input j, and e_ij its effect on row i, the cheapest way to move
 * the row by a unit costs 1 / sum e_ij^2 / h_j. That is the row's natural weight. */
#include "weights.h"

/* An input whose curvature is below this share of its natural weight is anchored: see recursion.h.
 * Less would let rounding push it far along a direction that costs nothing. */
static const real LEAST_CURVATURE = BY_PRECISION(1e-12, 1e-7);

/* An input costs at least this share of its natural weight. That is far too little to show in a
 * plan's cost, but among plans that cost the same it rules out those in which an unstable plant
 * first grows. */
static const real LEAST_COST = BY_PRECISION(1e-22, 1e-10);

/* A constraint that gives way keeps at least this share of the others' yielding weight, in its own
 * natural terms, so that it is not broken just to save cost. */
static const real LEAST_YIELDING = BY_PRECISION(1e-5, 1e-2);

/* A row that hardly moves is measured by this share of what the inputs could do to it. */
static const real SHARE_OF_INPUTS = BY_PRECISION(1e-4, 1e-2);

/* To move a row that is broken by its whole size is taken to cost at least this share of the plan.
 */
static const real LEAST_NATURAL = (real)1e-2;

static const stage_model *model_of(const term_weights *own) {
    return own->lq->problem->model;
}

void weights_take(memory_pools *pools, recursion *lq, term_weights *own) {
    const stage_model *model = lq->problem->model;
    own->lq = lq;
    own->natural = memory_reals(pools, model->actuators + model->first_row[ROW_KINDS]);
    own->sizes = memory_reals(pools, model->actuators + model->first_row[ROW_KINDS]);
    own->of_rows = memory_reals(pools, model->first_row[ROW_KINDS]);
    own->row_sizes = memory_reals(pools, model->first_row[ROW_KINDS]);
}

/* The sum of effect^2 / weight over the inputs that have a weight. */
static real compliance(const stage_model *model, size_t row, const real *input_weights) {
    const real *effects = model->effects + row * model->actuators;
    real sum = 0;
    for (size_t j = 0; j < model->actuators; j++)
        sum += input_weights[j] > 0 ? effects[j] * effects[j] / input_weights[j] : 0;
    return sum;
}

static real outside_of(const plan_stages *problem, size_t term, real value) {
    return value - real_clamp(value, problem->lower[term], problem->upper[term]);
}

/* Writes to own->row_sizes how far each row drifts with no inputs, or is then from its range. The
 * state is followed for as many steps as it has entries, by when each has shown in every row. */
static void measure_drift(term_weights *own) {
    const plan_stages *problem = own->lq->problem;
    const stage_model *model = problem->model;
    size_t n = model->states;
    size_t m = model->actuators;
    real *z = own->lq->path;
    memcpy(z, problem->first_state, n * sizeof(real));
    memset(own->row_sizes, 0, model->first_row[ROW_KINDS] * sizeof(real));
    for (size_t step = 0; step < model->steps; step++) {
        const real *on_state = stages_matrix(problem, step) + m;
        for (size_t row = model->first_row[ROW_CONSTRAINT]; row < stages_rows_at(model, step);
             row++) {
            real y = real_dot(on_state + (n + row) * (m + n), z, n);
            real outside = outside_of(problem, step * stages_stride(model) + m + row, y);
            own->row_sizes[row] = real_max(own->row_sizes[row], real_abs(y) + real_abs(outside));
        }
        if (step >= n)
            continue;
        for (size_t i = 0; i < n; i++)
            z[n + i] =
                real_dot(on_state + i * (m + n), z, n) +
                (i < model->own_states ? problem->disturbance[step * model->own_states + i] : 0);
        z += n;
    }
}

/* The largest magnitude in an actuator's column of a forecast, but for absent ends. */
static real largest_of(const plan_stages *problem, forecast_kind kind, size_t j) {
    real largest = 0;
    for (size_t step = 0; step < problem->model->steps; step++) {
        real entry = stages_forecast(problem, kind, step, j);
        largest = real_is_limit(entry) ? real_max(largest, real_abs(entry)) : largest;
    }
    return largest;
}

/* A price counts as a weight of price / size. The size is the input's limit or, if it has none,
 * what buys the fuel that the hard rows need. */
static void weigh_inputs(term_weights *own) {
    const plan_stages *problem = own->lq->problem;
    const stage_model *model = problem->model;
    real *squared_prices = own->natural;
    bool priced = false;
    for (size_t j = 0; j < model->actuators; j++) {
        real price = largest_of(problem, FORECAST_FUEL, j);
        squared_prices[j] = price * price;
        priced |= price > 0;
    }
    own->fuel_needed = 0;
    if (priced)
        measure_drift(own);
    for (size_t row = 0; priced && row < model->first_row[ROW_KINDS]; row++) {
        real moved = real_root(compliance(model, row, squared_prices));
        if (moved > 0 && model->row_weights[row] >= REAL_MAX)
            own->fuel_needed = real_max(own->fuel_needed, own->row_sizes[row] / moved);
    }

    for (size_t j = 0; j < model->actuators; j++) {
        real price = real_root(squared_prices[j]);
        bool limited = real_is_limit(stages_forecast(problem, FORECAST_LOWER_LIMITS, 0, j)) &&
                       real_is_limit(stages_forecast(problem, FORECAST_UPPER_LIMITS, 0, j));
        real size = limited && price > 0 ? real_max(largest_of(problem, FORECAST_LOWER_LIMITS, j),
                                                    largest_of(problem, FORECAST_UPPER_LIMITS, j))
                                         : 0;
        if (!(size > 0) && price > 0)
            size = own->fuel_needed / price;
        own->natural[j] = model->curvatures[j] + (size > 0 ? price / size : 0);
    }
}

/* An input that costs nothing is given the weight that its effects have through the other inputs.
 * Where there are none, any unit will do. */
static void weigh_costless_inputs(term_weights *own) {
    const stage_model *model = model_of(own);
    size_t m = model->actuators;
    size_t rows = model->first_row[ROW_KINDS];
    for (size_t row = 0; row < rows; row++)
        own->row_sizes[row] = compliance(model, row, own->natural);
    for (size_t j = 0; j < m; j++) {
        real through_others = 0;
        real squares = 0;
        for (size_t row = 0; row < rows && !(own->natural[j] > 0); row++) {
            real square = model->effects[row * m + j] * model->effects[row * m + j];
            through_others += own->row_sizes[row] > 0 ? square / own->row_sizes[row] : 0;
            squares += square;
        }
        if (!(own->natural[j] > 0))
            own->natural[j] = through_others;
        if (!(own->natural[j] > 0))
            own->natural[j] = squares > 0 ? squares : 1;
    }
}

void weights_begin(term_weights *own) {
    const stage_model *model = model_of(own);
    size_t m = model->actuators;
    weigh_inputs(own);
    weigh_costless_inputs(own);
    for (size_t j = 0; j < m; j++)
        own->lq->least_weight[j] = LEAST_CURVATURE * own->natural[j];
    for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++) {
        real moved = compliance(model, row, own->natural);
        own->natural[m + row] = real_min(moved > 0 ? 1 / moved : 1, model->row_weights[row]);
    }
    own->conceded = CONCEDE_NOTHING;
}

bool weights_keep(const term_weights *own, size_t row) {
    const stage_model *model = model_of(own);
    if (model->row_weights[row] < REAL_MAX)
        return false;
    if (row >= model->first_row[ROW_END])
        return own->conceded == CONCEDE_NOTHING;
    return row < model->first_row[ROW_CONSTRAINT] || own->conceded < CONCEDE_CONSTRAINTS;
}

/* The least natural weight among the hard rows of this kind. */
static real least_natural(const term_weights *own, row_kind kind) {
    const stage_model *model = model_of(own);
    real least = REAL_MAX;
    for (size_t row = model->first_row[kind]; row < model->first_row[kind + 1]; row++)
        if (model->row_weights[row] >= REAL_MAX)
            least = real_min(least, own->natural[model->actuators + row]);
    return least;
}

void weights_set(term_weights *own, real stiffness, real yielding) {
    const stage_model *model = model_of(own);
    real of_constraints = least_natural(own, ROW_CONSTRAINT);
    real of_ends = least_natural(own, ROW_END);
    if (own->conceded == CONCEDE_CONSTRAINTS) /* the end comes after them */
        of_ends *= LEAST_YIELDING;
    for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++) {
        real natural = own->natural[model->actuators + row];
        if (model->row_weights[row] < REAL_MAX)
            own->of_rows[row] = model->row_weights[row];
        else if (weights_keep(own, row))
            own->of_rows[row] = stiffness * natural;
        else if (row >= model->first_row[ROW_END])
            own->of_rows[row] = yielding * of_ends;
        else
            own->of_rows[row] = yielding * real_max(of_constraints, LEAST_YIELDING * natural);
    }
}

void weights_fix(const term_weights *own, size_t step, size_t place, real value) {
    size_t m = model_of(own)->actuators;
    size_t term = step * stages_stride(model_of(own)) + place;
    recursion_weigh(own->lq, step, term, place < m ? PINNED : own->of_rows[place - m]);
    own->lq->target[term] = value;
    own->lq->force[term] = 0;
}

/* An input's two weights add up. A row's act in series, with the term between them. */
void weights_free(const term_weights *own, size_t step, size_t place, real weight, real centre,
                  real force) {
    const stage_model *model = model_of(own);
    size_t term = step * stages_stride(model) + place;
    if (place < model->actuators) {
        real cost = real_max(model->costs[place], LEAST_COST * own->natural[place]);
        real reference = stages_forecast(own->lq->problem, FORECAST_INPUT_REFERENCE, step, place);
        centre = weight > 0 ? (cost * reference + weight * centre) / (cost + weight) : reference;
        weight += cost;
    } else {
        real own_weight = own->of_rows[place - model->actuators];
        real share = weight > 0 ? own_weight / (own_weight + weight) : 0;
        weight *= share;
        force *= share;
    }
    recursion_weigh(own->lq, step, term, weight);
    own->lq->target[term] = centre;
    own->lq->force[term] = force;
}

path_cost weights_measure(const term_weights *own, step_range steps) {
    const plan_stages *problem = own->lq->problem;
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    path_cost cost = {recursion_cost_to_go(own->lq, steps.last), 0, 0, 0};
    memset(own->sizes, 0, m * sizeof(real));
    for (size_t step = steps.first; step < steps.last; step++) {
        size_t first = step * stages_stride(model);
        const real *value = own->lq->value + first;
        cost.own += stages_term_cost(problem, step, value);
        if (step > steps.first)
            cost.own += stages_state_cost(problem, step, own->lq->path + step * model->states,
                                          own->lq->point);
        for (size_t j = 0; j < m; j++)
            own->sizes[j] = real_max(own->sizes[j], real_abs(value[j]));
        for (size_t row = 0; row < stages_rows_at(model, step); row++) {
            real outside = outside_of(problem, first + m + row, value[m + row]);
            if (outside != 0 && model->row_weights[row] >= REAL_MAX)
                *(weights_keep(own, row) ? &cost.kept : &cost.conceded) +=
                    own->of_rows[row] * outside * outside;
        }
    }
    for (size_t j = 0; j < m; j++)
        cost.inputs = real_max(cost.inputs, own->natural[j] * own->sizes[j] * own->sizes[j]);
    for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++)
        own->sizes[m + row] = real_dot(model->effects + row * m, own->sizes, m);
    own->lq->work->done +=
        (steps.last - steps.first) * (model->states * model->states + 30 * stages_stride(model));
    return cost;
}

/* The sum of the sizes of the products that make up each hard row, at its largest over the horizon.
 * The rounding of the row's value is in proportion to it. */
static void measure_rows(term_weights *own) {
    const recursion *lq = own->lq;
    const stage_model *model = model_of(own);
    size_t n = model->states;
    size_t m = model->actuators;
    for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++) {
        real largest = 0;
        for (size_t step = 0; step < model->steps && model->row_weights[row] >= REAL_MAX; step++) {
            const real *entries = stages_matrix(lq->problem, step) + (n + row) * (m + n);
            real sum = 0;
            for (size_t j = 0; j < m; j++)
                sum += real_abs(entries[j] * lq->value[step * stages_stride(model) + j]);
            for (size_t i = 0; i < n; i++)
                sum += real_abs(entries[m + i] * lq->path[step * n + i]);
            largest = real_max(largest, sum);
            lq->work->done += 2 * (m + n);
        }
        own->row_sizes[row] = largest + SHARE_OF_INPUTS * own->sizes[m + row];
    }
}

/* An input that costs next to nothing makes a row seem cheap to move, even where its limits or the
 * rules keep it from acting. */
static void raise_natural(term_weights *own, size_t row, real cost_size, real row_size) {
    real *natural = &own->natural[model_of(own)->actuators + row];
    real least = LEAST_NATURAL * cost_size / row_size / row_size;
    *natural =
        least > *natural && least < REAL_MAX * REAL_EPSILON * REAL_EPSILON ? least : *natural;
}

real weights_worst_breach(term_weights *own, real allowed, real cost_size, breach *first) {
    const stage_model *model = model_of(own);
    real worst = 0;
    first->step = first->row = 0;
    first->amount = 0;
    measure_rows(own);
    for (size_t step = 0; step < model->steps; step++) {
        for (size_t row = 0; row < stages_rows_at(model, step); row++) {
            size_t term = step * stages_stride(model) + model->actuators + row;
            real outside = outside_of(own->lq->problem, term, own->lq->value[term]);
            if (outside == 0 || model->row_weights[row] < REAL_MAX)
                continue;
            real share = real_abs(outside) / (own->row_sizes[row] + real_abs(outside));
            if (weights_keep(own, row) && !(share <= worst))
                worst = share;
            if (weights_keep(own, row) && share > allowed)
                raise_natural(own, row, cost_size, own->row_sizes[row] + real_abs(outside));
            if (first->amount == 0 && share > allowed) {
                first->step = step;
                first->row = row;
                first->amount = outside;
            }
        }
    }
    return worst;
}
