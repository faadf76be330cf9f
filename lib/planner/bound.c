/* Branch and bound proves a small job's optimum, and slot_bound.h gives a bound for any job. The
 * solver only proposes multipliers: every figure here comes from the certificate. */
#include "planner/bound.h"

#include "planner/plan_effort.h"
#include "planner/slot_bound.h"
#include "runtime/plan_proof.h"
#include "runtime/plan_start.h"

/* The work of each of the two at effort 1, in multiply-adds: about a tenth of a second. */
static const double BOUND_WORK = 3e8;

/* A bound within this share of the cost proves the plan. So does a cost that is this share of what
 * the first state's error would cost, which is no more than rounding. */
static const double SAME_COST = 1e-7;
static const double NEXT_TO_NOTHING = 1e-20;

/* An input that costs less than such a share of its natural weight borrows so much, to make the
 * rest of the cost strictly convex. It pays that back over a reach of so many times the plan's own
 * natural size. The first share suits a cost that is flat in some direction, and the second one
 * whose inputs are large. */
static const double BORROWED_CURVATURES[] = {1e-16, 1e-23};
static const double REACH = 300;

typedef struct proof {
    plan_state *plan;  /* whose optimum is being proved */
    certificate check; /* bounds each branch */
    double enough;     /* a bound that proves the plan */
    double least;      /* of the bounds of the branches that have been closed */
    bool exhausted;    /* those were all the branches */
} proof;

/* Says whether any input had to. */
static bool borrow_curvature(proof *own, double share) {
    bool any = false;
    const stage_model *model = own->plan->problem.model;
    for (size_t step = 0; step < model->steps; step++) {
        for (size_t j = 0; j < model->actuators; j++) {
            double least = share * solver_natural_weight(&own->plan->inputs, j);
            own->check.taken[step * stages_stride(model) + j] =
                model->costs[j] < least ? -least : 0;
            any |= model->costs[j] < least;
        }
    }
    return any;
}

/* The bound for plan->on, from the slopes of the solver's last solve. */
static double certify(proof *own) {
    const plan_solver *inputs = &own->plan->inputs;
    const plan_stages *problem = &own->plan->problem;
    const stage_model *model = problem->model;
    double starts = 0;
    for (size_t step = 0; step < model->steps; step++) {
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step); place++) {
            size_t at = step * stages_stride(model) + place;
            priced_range term = stages_term(problem, step, place);
            term_piece where = piece_fitted(term, (term_piece)inputs->pieces[at]);
            own->check.centre[at] = solver_inputs(inputs, step)[place];
            own->check.slope[at] = piece_is_free(where) ? -piece_force(term, where)
                                                        : solver_slope(inputs, step, place);
        }
    }
    for (size_t j = 0; j < model->actuators; j++)
        starts += stages_start_cost(problem, own->plan->on, 0, model->steps, j);
    own->check.reach = REACH * sqrt(inputs->cost.inputs + fabs(solver_own_cost(inputs)));
    own->plan->work.done += 40 * stages_terms_before(model, model->steps) * model->states;
    return starts + certificate_bound(&own->check, false);
}

/* The same, with the hard rows made exact if their penalty was not enough. */
static double certify_fully(proof *own) {
    double bound = certify(own);
    double cost = REAL_MAX;
    breach first;
    if (bound >= own->enough || solver_penalty(&own->plan->inputs) == 0)
        return bound;
    (void)solver_finish(&own->plan->inputs, own->plan->on, &cost, &first);
    return fmax(bound, certify(own));
}

static void note_closed_branch(void *listener) {
    proof *own = listener;
    own->least = fmin(own->least, certify_fully(own));
}

/* What no plan is below without any solve: only a negative price can take the cost below 0. */
static double plain_bound(const plan_stages *problem) {
    double bound = 0;
    for (size_t step = 0; step < problem->model->steps; step++) {
        for (size_t j = 0; j < problem->model->actuators; j++) {
            range limits = stages_limits(problem, step, j);
            double most = stages_holds(problem->model, j)
                              ? fmax(-problem->lowest[j], problem->highest[j])
                              : fmax(-limits.lower, limits.upper);
            if (stages_price(problem, step, j) < 0)
                bound += stages_price(problem, step, j) * most;
        }
    }
    return bound;
}

static double solve_open(proof *own) {
    plan_open_all(own->plan);
    return solver_solve(&own->plan->inputs, own->plan->on, plan_all_steps(own->plan));
}

/* Bounds the job with every choice open and then, if that is not enough, by branch and bound. */
static ss_status branch(proof *own, double cost, double work, bool *convex, double *bound) {
    plan_state *plan = own->plan;
    branch_witness witness = {note_closed_branch, own};
    TRY(certificate_factor(&own->check, convex));
    if (!*convex || !(solve_open(own) < REAL_MAX))
        return SS_OK;
    *bound = fmax(*bound, certify_fully(own));
    if (*bound >= own->enough)
        return SS_OK;

    plan->best_cost = cost;
    own->least = INFINITY;
    work_allow(&plan->work, plan_effort_work(work));
    own->exhausted = plan_branch_and_bound(plan, &witness);
    if (own->exhausted && own->least < INFINITY)
        *bound = fmax(*bound, own->least);
    return SS_OK;
}

/* Tries branch and bound, and then the bound on the slots, until the plan is proved. */
static ss_status raise_bound(proof *own, double cost, double work, double *bound) {
    bool convex = false;
    bool borrowed = borrow_curvature(own, BORROWED_CURVATURES[0]);
    TRY(branch(own, cost, work, &convex, bound));
    if (*bound < own->enough && borrowed && own->exhausted) {
        (void)borrow_curvature(own, BORROWED_CURVATURES[1]);
        TRY(branch(own, cost, work, &convex, bound));
    }
    if (*bound >= own->enough || !convex || !(solve_open(own) < REAL_MAX))
        return SS_OK;
    return slot_bound_raise(own->plan, &own->check, work, bound);
}

ss_status bound_of_plan(context *ctx, plan_state *plan, double cost, double effort, double *bound) {
    const plan_stages *problem = &plan->problem;
    double *error = TAKE(ctx, double, problem->model->states);
    proof own = {.plan = plan};
    TRY(certificate_take(ctx, plan, &own.check));
    own.enough = cost - SAME_COST * fabs(cost) -
                 NEXT_TO_NOTHING * (stages_state_cost(problem, 1, problem->first_state, error) +
                                    stages_state_cost(problem, problem->model->steps,
                                                      problem->first_state, error));
    double plain = *bound = plain_bound(problem);
    ss_status status =
        plain < own.enough ? raise_bound(&own, cost, effort * BOUND_WORK, bound) : SS_OK;
    /* A bound that is well above the plan's own cost shows that rounding has spoilt one of the two.
     */
    if (*bound > cost + 10 * (cost - own.enough))
        *bound = fmin(plain, cost);
    else if (*bound >= own.enough)
        *bound = cost;
    return context_stopped(status) ? SS_OK : status;
}
