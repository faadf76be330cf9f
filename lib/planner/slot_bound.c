/* It takes as much d u^2 out of the cost as leaves the rest convex. An input that is on for a share
 * t of a slot then costs d u^2 / t, which is far more than with every choice open. The alternating
 * direction method finds the multipliers of that relaxation, and the certificate turns them into a
 * bound. */
#include "planner/slot_bound.h"

/* d grows in rounds, each by this share of the most that it could, which so many halvings find. */
static const double ROUND_SHARES[] = {0.5, 0.5, 0.5, 0.7, 0.95};
enum { ROUNDS = sizeof ROUND_SHARES / sizeof *ROUND_SHARES, HALVINGS = 7 };

/* The iterations between two bounds, the most in all, and the halvings that find the price of a
 * slot. */
enum { ITERATIONS_A_BOUND = 25, MOST_ITERATIONS = 5000, PRICE_HALVINGS = 24 };

/* A term is tied to its copy by this share of its natural weight. From 0.01 to 1, the bounds of the
 * reference plans are the same to four digits. */
static const double TIE_SHARE = 0.1;

/* The state of the alternating method that finds the multipliers. */
typedef struct splitting {
    plan_state *plan;     /* the problem */
    certificate *check;   /* turns multipliers into a bound */
    double *copy, *dual;  /* for each term: its value within the slots, and its scaled multiplier */
    double *stiffness;    /* at each place of a step, of the tie between a term and its copy */
    double *group_shares; /* 1 over the size of each actuator's group */
    double cap_price;     /* of a slot, under a cap on all of them */
} splitting;

static bool has_slot(const plan_state *plan, size_t step, size_t j) {
    return plan->on[step * plan->rules.actuators + j] == CHOICE_OPEN &&
           !stages_holds(plan->problem.model, j);
}

/* d = base + share * more, for the inputs that compete for slots. */
static ss_status factor_with(certificate *check, const double *base, const double *more,
                             double share, bool *convex) {
    const stage_model *model = check->plan->problem.model;
    for (size_t step = 0; step < model->steps; step++)
        for (size_t j = 0, at = step * stages_stride(model); j < model->actuators; j++, at++)
            check->taken[at] = base[at] + (has_slot(check->plan, step, j) ? share * more[at] : 0);
    return certificate_factor(check, convex);
}

/* Each d grows in proportion to the most that it could alone. */
static ss_status take_curvature(certificate *check, size_t rounds, bool *convex) {
    const stage_model *model = check->plan->problem.model;
    size_t terms = stages_terms_before(model, model->steps);
    double *base = TAKE(check->ctx, double, terms);
    double *more = TAKE(check->ctx, double, terms);
    TRY(context_memory(check->ctx));
    *convex = true;
    for (size_t round = ROUNDS - rounds; round < ROUNDS && *convex; round++) {
        double fits = 1e-3;
        double too_much = 1;
        memcpy(base, check->taken, terms * sizeof *base);
        TRY(certificate_curvatures(check, more));
        for (size_t i = 0; i < HALVINGS; i++) {
            double between = sqrt(fits * too_much);
            TRY(factor_with(check, base, more, between, convex));
            *(*convex ? &fits : &too_much) = between;
        }
        TRY(factor_with(check, base, more, ROUND_SHARES[round] * fits, convex));
        if (!*convex)
            return factor_with(check, base, more, 0, convex);
    }
    return SS_OK;
}

/* ---- The copies, within the slots ---- */

/* Sets an input's copy to the x that minimises d x^2 / t + price |x| + slot_price t + stiffness (x
 * - near)^2 with x / t within its limits, and returns t. Up to the level at which a whole slot is
 * best, the cost is linear in x. */
static double place_input(splitting *own, size_t step, size_t j, double slot_price) {
    const plan_stages *problem = &own->plan->problem;
    size_t at = step * stages_stride(problem->model) + j;
    range limits = stages_limits(problem, step, j);
    double near = own->plan->inputs.lq.value[at] + own->dual[at];
    double sign = limits.upper <= 0 || (near < 0 && limits.lower < 0) ? -1 : 1;
    double most = sign > 0 ? limits.upper : -limits.lower;
    double taken = fmax(own->check->taken[at], 0);
    double price = stages_price(problem, step, j);
    double level = real_clamp(taken > 0 ? sqrt(slot_price / taken) : most,
                              stages_least_level(problem, step, j), most);
    double slope = price + (level > 0 ? taken * level + slot_price / level : 0);
    double x = fmax(sign * near - slope / (2 * own->stiffness[j]), 0);
    if (x > level)
        x = real_clamp((own->stiffness[j] * sign * near - price / 2) / (own->stiffness[j] + taken),
                       level, most);
    own->copy[at] = sign * x;
    return x > 0 ? fmin(x / level, 1) : 0;
}

/* Returns the slots that the step's inputs take at this price. */
static double place_inputs(splitting *own, size_t step, double slot_price) {
    double slots = 0;
    for (size_t j = 0; j < own->plan->rules.actuators; j++) {
        double share = own->group_shares[j];
        if (has_slot(own->plan, step, j))
            slots += share * place_input(own, step, j, share * slot_price);
        else if (own->plan->on[step * own->plan->rules.actuators + j] == CHOICE_ON)
            slots += share;
    }
    return slots;
}

/* Finds the least price at which the step's inputs fit its slots. `size` is above any that matters.
 */
static double fill_slots(splitting *own, size_t step, double size) {
    double limit = (double)rule_set_limit(&own->plan->rules, step);
    double slots = place_inputs(own, step, own->cap_price);
    double too_low = fmax(own->cap_price, 1e-12 * size);
    double enough = size;
    if (slots <= limit)
        return slots;
    for (size_t i = 0; i < PRICE_HALVINGS; i++) {
        double between = sqrt(too_low * enough);
        *(place_inputs(own, step, between) > limit ? &too_low : &enough) = between;
    }
    return place_inputs(own, step, enough);
}

/* ---- The method ---- */

/* The recursion's part: the rest of the cost, with each term tied to its copy. */
static void solve_rest(splitting *own) {
    plan_solver *inputs = &own->plan->inputs;
    const stage_model *model = own->plan->problem.model;
    for (size_t step = 0; step < model->steps; step++) {
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step); place++) {
            size_t at = step * stages_stride(model) + place;
            priced_range term = stages_term(&own->plan->problem, step, place);
            double tie = own->stiffness[place];
            double centre = own->copy[at] - own->dual[at];
            if (term.lower == term.upper)
                weights_fix(&inputs->scales, step, place, term.lower);
            else if (place < model->actuators)
                weights_free(&inputs->scales, step, place, tie - own->check->taken[at], 0,
                             -tie * centre);
            else
                weights_free(&inputs->scales, step, place, tie, centre, 0);
        }
    }
    recursion_solve(&inputs->lq, plan_all_steps(own->plan));
}

/* Hands the recursion's slopes to the certificate, and moves the copies and their multipliers. */
static double update_step(splitting *own, size_t step, double size) {
    const plan_solver *inputs = &own->plan->inputs;
    const stage_model *model = own->plan->problem.model;
    size_t first = step * stages_stride(model);
    size_t places = model->actuators + stages_rows_at(model, step);
    for (size_t place = 0, at = first; place < places; place++, at++) {
        priced_range term = stages_term(&own->plan->problem, step, place);
        double *value = &inputs->lq.value[at];
        double tie = own->stiffness[place];
        own->check->slope[at] = solver_slope(inputs, step, place) - own->check->taken[at] * *value;
        if (place >= model->actuators && term.lower < term.upper) /* the point that the tie holds */
            *value = own->copy[at] - own->dual[at] - own->check->slope[at] / tie;
        double near = *value + own->dual[at];
        double shrunk = term_has_kink(term)
                            ? copysign(fmax(fabs(near) - term.price / (2 * tie), 0), near)
                            : near - piece_force(term, piece_fitted(term, FREE_POSITIVE)) / tie;
        own->copy[at] = real_clamp(shrunk, term.lower, term.upper);
    }
    double slots = fill_slots(own, step, size);
    for (size_t at = first; at < first + places; at++)
        own->dual[at] += inputs->lq.value[at] - own->copy[at];
    return slots;
}

/* Starts from the solution with every choice open, and sets how stiffly each term is tied to its
 * copy. */
static void begin(splitting *own) {
    const stage_model *model = own->plan->problem.model;
    const rule_set *rules = &own->plan->rules;
    for (size_t place = 0; place < model->actuators + model->first_row[ROW_KINDS]; place++)
        own->stiffness[place] = TIE_SHARE * solver_natural_weight(&own->plan->inputs, place);
    for (size_t j = 0; j < model->actuators; j++) {
        for (size_t i = 0; i < model->actuators; i++)
            own->group_shares[j] += rule_set_leader(rules, i) == rule_set_leader(rules, j);
        own->group_shares[j] = 1 / own->group_shares[j];
        for (size_t step = 0; step < model->steps; step++)
            own->stiffness[j] =
                fmax(own->stiffness[j], 2 * own->check->taken[step * stages_stride(model) + j]);
    }
    for (size_t step = 0; step < model->steps; step++) {
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step); place++) {
            size_t at = step * stages_stride(model) + place;
            priced_range term = stages_term(&own->plan->problem, step, place);
            own->copy[at] = real_clamp(own->plan->inputs.lq.value[at], term.lower, term.upper);
            own->dual[at] = -solver_slope(&own->plan->inputs, step, place) / own->stiffness[place];
            own->check->centre[at] = 0;
        }
    }
}

ss_status slot_bound_raise(plan_state *plan, certificate *check, double work, double *bound) {
    context *ctx = check->ctx;
    const stage_model *model = plan->problem.model;
    size_t terms = stages_terms_before(model, model->steps);
    double width = (double)(model->actuators + model->states);
    double factoring = 8 * (double)model->steps * width * width * width;
    double size = path_cost_size(plan->inputs.cost);
    splitting own = {plan, check, .copy = TAKE(ctx, double, terms)};
    bool convex = false;
    own.dual = TAKE(ctx, double, terms);
    own.stiffness = TAKE(ctx, double, model->actuators + model->first_row[ROW_KINDS]);
    own.group_shares = TAKE(ctx, double, model->actuators);
    own.cap_price = plan->rules.cap > 0 ? size / (double)plan->rules.cap / 100 : 0;
    TRY(take_curvature(check, (size_t)fmin(ROUNDS, 1 + work / (HALVINGS * factoring)), &convex));
    if (!convex)
        return SS_OK;

    begin(&own);
    work_allow(&plan->work, (work_count)fmin(work, 1e17));
    for (size_t count = 1; count <= MOST_ITERATIONS; count++) {
        double slots = 0;
        solve_rest(&own);
        for (size_t step = 0; step < model->steps; step++)
            slots += update_step(&own, step, size);
        own.cap_price *= slots > (double)plan->rules.cap ? 1 + 5.0 / (double)(count + 20)
                                                         : 1 - 5.0 / (double)(count + 20);
        plan->work.done += (work_count)PRICE_HALVINGS * 20 * plan_choices(plan);
        TRY(context_poll(ctx));
        if (count % ITERATIONS_A_BOUND != 0)
            continue;
        *bound = fmax(*bound, certificate_bound(check, true));
        if (work_left(&plan->work) == 0 && count >= 8 * (size_t)ITERATIONS_A_BOUND)
            break;
    }
    return SS_OK;
}
