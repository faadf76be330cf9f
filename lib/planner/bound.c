/* Two bounds. Branch and bound proves a small job's optimum, and otherwise gives the cost with
 * every actuator on.
 *
 * The other takes a diagonal D out of H while the rest stays convex. That rest is above its tangent
 * at any point y. The tangent plus d u^2 + price |u| is a sum over the inputs, so its least value
 * over all allowed plans comes from sorting. Frank-Wolfe steps move y to raise that value. */
#include "planner/bound.h"

#include <gsl/gsl_sort_double.h>

#include "base/decompose.h"
#include "runtime/plan_cost.h"
#include "runtime/plan_proof.h"

/* The work of each of the two at effort 1, in multiply-adds: about a tenth of a second. */
static const double BOUND_WORK = 2e8;

/* A proof that finds no plan this much better has proved the plan that it was given. */
static const double SAME_COST = 1e-7;

/* D grows in rounds, each by this share of the most that it could. */
static const double ROUND_SHARES[] = {0.5, 0.5, 0.5, 0.7, 0.95};
enum { HALVINGS = 6, MOST_STEPS = 20000 };

typedef struct tangent {
    plan_solver *plan;
    double *diagonal;
    double *y, *slope; /* the point, and the half gradient there of the convex rest */
    double rest;       /* its value there */
    double *vertex, *gains, *product;
    size_t *order;
} tangent;

/* Whether H - D - share more is positive definite, whose factor is then left in m. */
static bool factor_less(context *ctx, const tangent *own, const double *more, double share,
                        matrix m) {
    const box_problem *box = &own->plan->box;
    dense_zero(m);
    for (size_t i = 0; i < m.rows; i++) {
        memcpy(dense_row(m, i), box->hessian + i * box->count, box->count * sizeof(double));
        dense_row(m, i)[i] -= own->diagonal[i] + share * more[i];
    }
    return decompose_cholesky(ctx, m, own->product);
}

/* Each entry grows in proportion to the most that it could alone, which is 1 / inverse_jj. */
static ss_status find_diagonal(context *ctx, tangent *own, bool *found) {
    size_t count = own->plan->box.count;
    matrix m = dense_take(ctx, count, count);
    matrix inverse = dense_take(ctx, count, count);
    double *more = TAKE(ctx, double, count);
    TRY(context_memory(ctx));
    for (size_t round = 0; round < sizeof ROUND_SHARES / sizeof *ROUND_SHARES; round++) {
        *found = factor_less(ctx, own, more, 0, m);
        if (!*found)
            break;
        dense_identity(inverse, 1);
        decompose_cholesky_solve(ctx, m, inverse, own->product);
        for (size_t i = 0; i < count; i++)
            more[i] = 1 / dense_row(inverse, i)[i];
        double fits = 1 / (double)count;
        double too_much = 1;
        for (size_t i = 0; i < HALVINGS; i++) {
            double between = sqrt(fits * too_much);
            *(factor_less(ctx, own, more, between, m) ? &fits : &too_much) = between;
        }
        dense_add(own->diagonal, more, count, ROUND_SHARES[round] * fits);
    }
    *found = *found && factor_less(ctx, own, more, 0, m);
    return SS_OK;
}

/* The part of the cost that is a sum over the variables. */
static double separate_cost(const tangent *own, const double *values) {
    double cost = 0;
    for (size_t j = 0; j < own->plan->box.count; j++)
        cost +=
            own->diagonal[j] * values[j] * values[j] + own->plan->box.price[j] * fabs(values[j]);
    return cost;
}

/* The best plan under the tangent. The slots are a matroid, so the best groups are taken first. The
 * other duty rules are left out, which keeps it a bound. */
static void find_vertex(tangent *own) {
    plan_solver *plan = own->plan;
    const rule_set *rules = &plan->rules;
    size_t m = rules->actuators;
    for (size_t j = 0; j < plan->box.count; j++)
        own->gains[j] =
            box_best_alone(&plan->box, j, own->slope[j], own->diagonal[j], &own->vertex[j]);
    for (size_t j = 0; j < plan->choices; j++) {
        size_t leader = j - j % m + rule_set_leader(rules, j % m);
        double gain = own->gains[j];
        own->gains[j] = 0;
        own->gains[leader] += gain;
    }
    gsl_sort_index(own->order, own->gains, 1, plan->choices);
    memset(plan->wanted, BOX_OFF, plan->choices);
    size_t room = rule_set_room_in_all(rules, plan->wanted);
    for (size_t i = 0; i < plan->choices; i++) {
        size_t j = own->order[i];
        if (own->gains[j] < 0 && room > 0 && plan_offers(plan, j) &&
            rule_set_room(rules, plan->wanted, j / rules->actuators) > 0) {
            plan->wanted[j] = BOX_ON;
            room--;
        }
    }
    for (size_t j = 0; j < plan->choices; j++)
        if (plan->wanted[j - j % m + rule_set_leader(rules, j % m)] != BOX_ON)
            own->vertex[j] = 0;
}

/* Frank-Wolfe steps on the relaxed cost. Each step's tangent gives a lower bound, and the best is
 * returned. */
static double climb(tangent *own, double work) {
    const box_problem *box = &own->plan->box;
    size_t count = box->count;
    double mixed = separate_cost(own, own->y); /* over the plans that y is a mixture of */
    double best = 0;
    double steps = fmin(MOST_STEPS, work / ((double)count * ((double)count + 200)));
    for (size_t step = 0; (double)step < steps; step++) {
        find_vertex(own);
        double at_vertex = separate_cost(own, own->vertex);
        double *direction = own->vertex;
        dense_add(direction, own->y, count, -1);
        double along = 2 * dense_dot(own->slope, direction, count);
        best = fmax(best, own->rest + along + at_vertex);
        for (size_t j = 0; j < count; j++)
            own->product[j] = dense_dot(box->hessian + j * count, direction, count) -
                              own->diagonal[j] * direction[j];
        double curvature = dense_dot(own->product, direction, count);
        double share = fmin(1, (mixed - at_vertex - along) / (2 * curvature));
        if (!(share > 0))
            break;
        dense_add(own->y, direction, count, share);
        dense_add(own->slope, own->product, count, share);
        own->rest += share * (along + share * curvature);
        mixed += share * (at_vertex - mixed);
    }
    return best;
}

/* Starts from the current point, which is a plan. */
static ss_status tangent_bound(context *ctx, plan_solver *plan, double work, double *bound) {
    size_t count = plan->box.count;
    tangent own = {plan, .order = TAKE(ctx, size_t, count)};
    double **vectors[] = {&own.diagonal, &own.y, &own.slope, &own.vertex, &own.gains, &own.product};
    bool found = false;
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = dense_take(ctx, 1, count).data;
    TRY(find_diagonal(ctx, &own, &found));
    plan_refresh(plan, &plan->current);
    for (size_t j = 0; j < count; j++) {
        own.y[j] = plan->current.value[j];
        own.slope[j] = plan->current.gradient[j] - own.diagonal[j] * own.y[j];
    }
    own.rest = plan->current.cost - separate_cost(&own, own.y);
    *bound = found ? climb(&own, work) : 0;
    return SS_OK;
}

ss_status bound_of_plan(context *ctx, plan_solver *plan, double cost, double effort,
                        double *bound) {
    size_t count = plan->box.count;
    double *values = TAKE(ctx, double, count);
    unsigned char *modes = TAKE(ctx, unsigned char, plan->choices);
    work_count work = plan->box.work;
    TRY(context_memory(ctx));
    *bound = cost;
    if (plan->proved)
        return SS_OK;
    memcpy(values, plan->best_values, count * sizeof *values);
    memcpy(modes, plan->best_modes, plan->choices);
    plan->box.work_limit = UINT64_MAX;
    plan_load(plan, modes, values);
    *bound = 0;
    if (!plan->model->holds) /* a held input is not 0 while its actuator rests */
        TRY(tangent_bound(ctx, plan, effort * BOUND_WORK, bound));
    plan->best_cost = cost;
    plan->box.work_limit =
        plan->box.work + planner_work(effort * BOUND_WORK + 10 * pow((double)count, 3));
    *bound = fmin(cost, fmax(*bound, plan_prove(plan)));
    plan->proved &= *bound >= cost * (1 - SAME_COST);
    *bound = plan->proved ? cost : *bound;
    memcpy(plan->best_values, values, count * sizeof *values);
    memcpy(plan->best_modes, modes, plan->choices);
    (void)plan_simulate(plan, values);
    plan->box.work = work;
    return SS_OK;
}
