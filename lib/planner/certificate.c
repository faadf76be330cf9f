/* A 1 is appended to the state, so that the references and the disturbance are part of the
 * quadratic form in (u, z, 1), and only the multipliers are linear terms. */
#include "planner/certificate.h"

#include <gsl/gsl_sort_double.h>

/* The rows of own->vectors. */
enum { ROW_VECTOR, LINEAR, NEXT_LINEAR, VECTORS };

static ddouble exactly(double x) {
    return (ddouble){x, 0};
}

static ddouble product(double x, double y) {
    return ddouble_multiply(exactly(x), exactly(y));
}

static void add_at(matrix m, size_t row, size_t column, ddouble value) {
    ddouble_set(m, row, column, ddouble_add(ddouble_get(m, row, column), value));
}

static const plan_stages *problem_of(const certificate *own) {
    return &own->plan->problem;
}

ss_status certificate_take(context *ctx, const plan_state *plan, certificate *out) {
    const stage_model *model = plan->problem.model;
    size_t terms = stages_terms_before(model, model->steps);
    size_t width = model->actuators + model->states + 1;
    *out = (certificate){.ctx = ctx, .plan = plan};
    double **by_term[] = {&out->taken, &out->centre, &out->slope};
    for (size_t i = 0; i < sizeof by_term / sizeof *by_term; i++)
        *by_term[i] = TAKE(ctx, double, terms);
    out->pivots = ddouble_take(ctx, plan_choices(plan), width);
    out->dynamics = ddouble_take(ctx, model->states + 1, width);
    out->form = ddouble_take(ctx, width, width);
    out->weighted = ddouble_take(ctx, model->states + 1, width);
    out->cost_to_go = ddouble_take(ctx, model->states + 1, model->states + 1);
    out->vectors = ddouble_take(ctx, VECTORS, width);
    out->gains = TAKE(ctx, double, plan_choices(plan));
    out->order = TAKE(ctx, size_t, plan_choices(plan));
    out->chosen = TAKE(ctx, unsigned char, plan_choices(plan));
    return context_memory(ctx);
}

/* ---- The quadratic form ---- */

/* The next (z, 1), from (u, z, 1). */
static void load_dynamics(certificate *own, size_t step) {
    const stage_model *model = problem_of(own)->model;
    size_t width = model->actuators + model->states;
    for (size_t i = 0; i < model->states; i++) {
        memcpy(dense_row(own->dynamics, i), stages_matrix(problem_of(own), step) + i * width,
               width * sizeof(double));
        dense_row(own->dynamics, i)[width] =
            i < model->own_states ? problem_of(own)->disturbance[step * model->own_states + i] : 0;
    }
    dense_row(own->dynamics, model->states)[width] = 1;
}

/* Adds to a form `weight` times the square of the row in own->vectors. */
static void add_square(certificate *own, double weight, matrix form) {
    matrix row = dense_rows(own->vectors, ROW_VECTOR, 1);
    row.width = form.width;
    for (size_t i = 0; i < form.rows; i++)
        ddouble_add_row(own->ctx, ddouble_multiply(exactly(weight), ddouble_get(row, 0, i)), row, 0,
                        0, form, i);
}

/* Adds the weighted error of z(step) to the cost to go. */
static void add_state_cost(certificate *own, size_t step) {
    size_t n = problem_of(own)->model->states;
    const double *root = stages_weight_root(problem_of(own), step);
    matrix row = dense_rows(own->vectors, ROW_VECTOR, 1);
    row.width = own->cost_to_go.width;
    for (size_t i = 0; i < n; i++) {
        dense_zero(row);
        for (size_t column = i; column < n; column++) {
            double entry = root[triangle_row(n, i) + column];
            ddouble_set(row, 0, column, exactly(entry));
            add_at(row, 0, n, product(-entry, stages_reference(problem_of(own), step, column)));
        }
        add_square(own, 1, own->cost_to_go);
    }
}

/* The squares stay as they are. An exact end also gets one, which costs a plan that reaches it
 * nothing, and keeps an unstable plant from magnifying the errors of its multipliers. */
static void add_fixed_rows(certificate *own, size_t step) {
    const plan_stages *problem = problem_of(own);
    const stage_model *model = problem->model;
    size_t width = model->actuators + model->states;
    matrix vector = dense_rows(own->vectors, ROW_VECTOR, 1);
    for (size_t row = model->first_row[ROW_SQUARE]; row < stages_rows_at(model, step); row++) {
        dense_zero(vector);
        memcpy(vector.data, stages_matrix(problem, step) + (model->states + row) * width,
               width * sizeof(double));
        vector.data[width] = -stages_term(problem, step, model->actuators + row).lower;
        add_square(own,
                   row < model->first_row[ROW_END]
                       ? model->row_weights[row]
                       : solver_natural_weight(&own->plan->inputs, model->actuators + row),
                   own->form);
    }
}

/* Forms a step's cost plus the cost to go after it, less the curvature that was taken from the
 * inputs. */
static void build_form(certificate *own, size_t step) {
    const stage_model *model = problem_of(own)->model;
    size_t n = model->states + 1;
    size_t last = own->form.rows - 1;
    load_dynamics(own, step);
    dense_zero(own->weighted);
    dense_zero(own->form);
    for (size_t i = 0; i < n; i++)
        for (size_t l = 0; l < n; l++)
            ddouble_add_row(own->ctx, ddouble_get(own->cost_to_go, i, l), own->dynamics, l, 0,
                            own->weighted, i);
    for (size_t i = 0; i < n; i++)
        for (size_t column = 0; column <= last; column++)
            ddouble_add_row(own->ctx, ddouble_get(own->dynamics, i, column), own->weighted, i,
                            column, own->form, column);
    add_fixed_rows(own, step);
    for (size_t j = 0; j < model->actuators; j++) {
        double reference = stages_forecast(problem_of(own), FORECAST_INPUT_REFERENCE, step, j);
        ddouble pull = product(model->costs[j], reference);
        add_at(own->form, j, j,
               ddouble_sum(model->costs[j], -own->taken[step * stages_stride(model) + j]));
        add_at(own->form, j, last, ddouble_negate(pull));
        add_at(own->form, last, last, ddouble_multiply(pull, exactly(reference)));
    }
}

/* Minimises the form over the inputs, of which it reads the upper triangle. False if it has no
 * minimum.
 */
static bool eliminate_inputs(certificate *own, size_t step) {
    size_t m = problem_of(own)->model->actuators;
    for (size_t j = 0; j < m; j++) {
        ddouble pivot = ddouble_get(own->form, j, j);
        if (!(pivot.high > 0 && isfinite(pivot.high)))
            return false;
        ddouble inverse = ddouble_negate(ddouble_reciprocal(pivot));
        for (size_t i = j + 1; i < own->form.rows; i++)
            ddouble_add_row(own->ctx, ddouble_multiply(inverse, ddouble_get(own->form, j, i)),
                            own->form, j, i, own->form, i);
    }
    dense_copy(dense_rows(own->form, 0, m), dense_rows(own->pivots, step * m, m));
    for (size_t i = 0; i < own->cost_to_go.rows; i++)
        for (size_t l = 0; l < own->cost_to_go.rows; l++)
            ddouble_set(own->cost_to_go, i, l,
                        ddouble_get(own->form, m + size_min(i, l), m + size_max(i, l)));
    return true;
}

ss_status certificate_factor(certificate *own, bool *convex) {
    *convex = true;
    dense_zero(own->cost_to_go);
    for (size_t step = problem_of(own)->model->steps; step-- > 0 && *convex;) {
        TRY(context_poll(own->ctx));
        add_state_cost(own, step + 1);
        build_form(own, step);
        *convex = eliminate_inputs(own, step);
    }
    return SS_OK;
}

/* The inverse of the form is the covariance of a loop in which each input follows its row of the
 * elimination, plus noise of the variance 1 / pivot. That needs no more than double precision. */
ss_status certificate_curvatures(certificate *own, double *curvatures) {
    context *ctx = own->ctx;
    const stage_model *model = problem_of(own)->model;
    size_t m = model->actuators;
    size_t n = model->states;
    arena_mark mark = context_mark(ctx);
    matrix covariance = dense_take(ctx, m + n, m + n);
    matrix carried = dense_take(ctx, n, m + n);
    TRY(context_memory(ctx));
    for (size_t step = 0; step < model->steps; step++) {
        const double *dynamics = stages_matrix(problem_of(own), step);
        for (size_t j = m; j-- > 0;) {
            const double *row = dense_row(own->pivots, step * m + j);
            double *of_input = dense_row(covariance, j);
            for (size_t i = j + 1; i < m + n; i++)
                of_input[i] = dense_row(covariance, i)[j] =
                    -dense_dot(row + j + 1, dense_row(covariance, i) + j + 1, m + n - j - 1) /
                    row[j];
            of_input[j] = (1 - dense_dot(row + j + 1, of_input + j + 1, m + n - j - 1)) / row[j];
            curvatures[step * stages_stride(model) + j] = of_input[j] > 0 ? 1 / of_input[j] : 0;
        }
        dense_multiply(ctx, (strided){dynamics, m + n, 1, SHAPE_FULL}, covariance, carried);
        for (size_t i = 0; i < n; i++)
            for (size_t l = 0; l < n; l++)
                dense_row(covariance, m + i)[m + l] =
                    dense_dot(dense_row(carried, i), dynamics + l * (m + n), m + n);
    }
    return context_release(ctx, mark, SS_OK);
}

/* ---- The parts that are minimised one at a time ---- */

/* The slope of a term, changed as little as keeps its part from falling for ever. */
static double safe_slope(const certificate *own, size_t step, size_t place) {
    size_t at = step * stages_stride(problem_of(own)->model) + place;
    priced_range term = stages_term(problem_of(own), step, place);
    double slope = own->slope[at];
    if (own->taken[at] != 0)
        return slope;
    if (!real_is_limit(term.upper))
        slope = fmax(slope, -term.price / 2);
    return real_is_limit(term.lower) ? slope : fmin(slope, term.price / 2);
}

static double input_part(const certificate *own, size_t step, size_t j, double u) {
    size_t at = step * stages_stride(problem_of(own)->model) + j;
    double slope = safe_slope(own, step, j);
    double moved = u - own->centre[at];
    ddouble linear = ddouble_add(product(2 * slope, moved),
                                 product(stages_price(problem_of(own), step, j), fabs(u)));
    return own->taken[at] * moved * moved + linear.high;
}

/* The least of an input's part within a range: at an end, at 0, or where it is flat on either side.
 */
static double least_input_part(const certificate *own, size_t step, size_t j, range within) {
    size_t at = step * stages_stride(problem_of(own)->model) + j;
    double taken = own->taken[at];
    double centre = own->centre[at];
    double half_price = stages_price(problem_of(own), step, j) / 2;
    double slope = safe_slope(own, step, j);
    double far =
        taken < 0 ? own->reach / sqrt(solver_natural_weight(&own->plan->inputs, j)) : REAL_MAX;
    double candidates[] = {0, centre - far, centre + far,
                           taken > 0 ? centre - (slope + half_price) / taken : 0,
                           taken > 0 ? centre - (slope - half_price) / taken : 0};
    double least = INFINITY;
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++) {
        double u = real_clamp(candidates[i], within.lower, within.upper);
        if (fabs(u) < REAL_MAX / 2)
            least = fmin(least, input_part(own, step, j, u));
    }
    return least;
}

/* A row's cost is above 2 slope (v - y) - slope^2 / weight, for the nearest point v of its range.
 */
static ddouble least_row_part(const certificate *own, size_t step, size_t row) {
    const stage_model *model = problem_of(own)->model;
    priced_range term = stages_term(problem_of(own), step, model->actuators + row);
    double slope = safe_slope(own, step, model->actuators + row);
    double weight = model->row_weights[row];
    if (slope == 0)
        return exactly(0);
    return ddouble_add(product(2 * slope, slope > 0 ? term.lower : term.upper),
                       exactly(weight < REAL_MAX ? -slope * slope / weight : 0));
}

/* Whether this input has a slot to compete for. One that holds is not 0 while it rests. */
static bool competes(const certificate *own, size_t choice) {
    return problem_of(own)->on[choice] == CHOICE_OPEN &&
           !stages_holds(problem_of(own)->model, choice % own->plan->rules.actuators);
}

/* What is gained by turning on the best groups that fit. The slots are a matroid, so they are taken
 * in order. The other duty rules are left out, which keeps it a bound. */
static double best_gain_of_slots(certificate *own) {
    const rule_set *rules = &own->plan->rules;
    size_t m = rules->actuators;
    size_t choices = plan_choices(own->plan);
    double total = 0;
    memset(own->gains, 0, choices * sizeof(double));
    for (size_t choice = 0; choice < choices; choice++) {
        size_t step = choice / m;
        size_t j = choice % m;
        own->chosen[choice] = problem_of(own)->on[choice] == CHOICE_ON;
        if (competes(own, choice))
            own->gains[step * m + rule_set_leader(rules, j)] +=
                least_input_part(own, step, j, stages_limits(problem_of(own), step, j)) -
                input_part(own, step, j, 0);
    }
    gsl_sort_index(own->order, own->gains, 1, choices);
    size_t room = rule_set_room_in_all(rules, own->chosen);
    for (size_t i = 0; i < choices && own->gains[own->order[i]] < 0; i++) {
        size_t choice = own->order[i];
        if (!own->chosen[choice] &&
            (room == 0 || rule_set_room(rules, own->chosen, choice / m) == 0))
            continue;
        room -= !own->chosen[choice];
        own->chosen[choice] = CHOICE_ON;
        total += own->gains[choice];
    }
    return total;
}

/* ---- The bound ---- */

/* Adds a step's multipliers to the linear terms, and returns their constant with the least of the
 * step's own parts. */
static ddouble add_multipliers(certificate *own, size_t step, bool with_slots) {
    const plan_stages *problem = problem_of(own);
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    size_t width = m + model->states;
    ddouble constant = exactly(0);
    for (size_t j = 0, at = step * stages_stride(model); j < m; j++, at++) {
        priced_range term = stages_term(problem, step, j);
        double slope = safe_slope(own, step, j);
        ddouble pull = product(own->taken[at], own->centre[at]);
        range within = {term.lower, term.upper};
        if (with_slots && competes(own, step * m + j))
            within = (range){0, 0};
        add_at(own->vectors, LINEAR, j, ddouble_add(pull, exactly(-slope)));
        constant = ddouble_add(
            constant, ddouble_multiply(ddouble_add(exactly(2 * slope), ddouble_negate(pull)),
                                       exactly(own->centre[at])));
        constant = ddouble_add(constant, exactly(least_input_part(own, step, j, within)));
    }
    for (size_t row = 0; row < stages_rows_at(model, step); row++) {
        const double *entries = stages_matrix(problem, step) + (model->states + row) * width;
        double slope = safe_slope(own, step, m + row);
        if (slope == 0 || (row >= model->first_row[ROW_SQUARE] && row < model->first_row[ROW_END]))
            continue;
        for (size_t column = 0; column < width; column++)
            add_at(own->vectors, LINEAR, column, product(-slope, entries[column]));
        constant = ddouble_add(constant, least_row_part(own, step, row));
    }
    return constant;
}

double certificate_bound(certificate *own, bool with_slots) {
    const stage_model *model = problem_of(own)->model;
    size_t m = model->actuators;
    size_t n = model->states;
    ddouble bound = exactly(with_slots ? best_gain_of_slots(own) : 0);
    dense_zero(own->vectors);
    for (size_t step = model->steps; step-- > 0;) {
        dense_copy(dense_rows(own->vectors, LINEAR, 1), dense_rows(own->vectors, NEXT_LINEAR, 1));
        dense_zero(dense_rows(own->vectors, LINEAR, 1));
        load_dynamics(own, step);
        for (size_t i = 0; i <= n; i++)
            ddouble_add_row(own->ctx, ddouble_get(own->vectors, NEXT_LINEAR, m + i), own->dynamics,
                            i, 0, own->vectors, LINEAR);
        bound = ddouble_add(bound, add_multipliers(own, step, with_slots));
        for (size_t j = 0; j < m; j++) {
            ddouble linear = ddouble_get(own->vectors, LINEAR, j);
            ddouble best = ddouble_negate(ddouble_multiply(
                linear, ddouble_reciprocal(ddouble_get(own->pivots, step * m + j, j))));
            bound = ddouble_add(bound, ddouble_multiply(best, linear));
            ddouble_add_row(own->ctx, best, own->pivots, step * m + j, j, own->vectors, LINEAR);
        }
    }

    const double *z = problem_of(own)->first_state;
    for (size_t i = 0; i <= n; i++) {
        ddouble sum = ddouble_multiply(exactly(2), ddouble_get(own->vectors, LINEAR, m + i));
        for (size_t l = 0; l <= n; l++)
            sum = ddouble_add(sum, ddouble_multiply(ddouble_get(own->cost_to_go, i, l),
                                                    exactly(l < n ? z[l] : 1)));
        bound = ddouble_add(bound, ddouble_multiply(sum, exactly(i < n ? z[i] : 1)));
    }
    return isfinite(bound.high) ? bound.high : -INFINITY;
}
