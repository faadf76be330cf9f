/* SPDX-License-Identifier: 0BSD */
/* The primal-dual active-set method: solve for the present pieces, and move every term that has
 * left its piece on to the next. From a good guess that takes a step or two, but it can go round in
 * circles. The barrier method then supplies a better guess. */
#include "solver.h"

/* While plans are compared, a hard row has this many times its natural weight. About half of the
 * digits go to that, and half are left for the comparison. */
static const real FIRST_STIFFNESS = BY_PRECISION(1e8, 1e4);

/* Rows that are kept are this much stiffer than those that give way. It is also the step by which
 * any stiffness is raised. */
static const real STIFFER = BY_PRECISION(1e4, 1e2);

/* The final plan is solved again at most this many times. Its rows are stiffened whenever their
 * breach has not fallen by this factor. */
enum { MOST_HARDENINGS = 12 };
static const real FAST_ENOUGH = BY_PRECISION(30, 5);

/* As shares of the sizes that a row's value is made of: a breach that is only rounding, one that
 * counts as none, and one that is worth naming in a plan that has had to give way. */
static const real ROUNDING = BY_PRECISION(1e-13, 1e-6);
static const real KEPT = BY_PRECISION(1e-9, 2e-5);
static const real WORTH_NAMING = BY_PRECISION(1e-6, 1e-2);

/* No plan that keeps the rows costs less than the penalty. Once that is this many times the size of
 * the cost, there is taken to be none. */
static const real OUT_OF_REACH = BY_PRECISION(1e12, 1e5);

/* A term has left its piece if it is outside by this share of the end, or of its largest size. For
 * a fixed term it is the third share, of its natural slope. */
static const real END_TOLERANCE = BY_PRECISION(1e-12, 1e-6);
static const real SIZE_TOLERANCE = BY_PRECISION(1e-14, 1e-8);
static const real SLOPE_TOLERANCE = BY_PRECISION(1e-11, 3e-6);

/* The active-set method gives up after this many steps, or after so many in a row that moved no
 * fewer terms than an earlier one. */
enum { MOST_ACTIVE_STEPS = 30, PATIENCE = 3 };

/* The barrier hands its guess over when its gap is this share of the cost, and again each time that
 * it has fallen by the second share. */
static const real FIRST_HANDOVER = BY_PRECISION(1e-7, 1e-4);
static const real NEXT_HANDOVER = BY_PRECISION(1e-3, 3e-2);
enum { HANDOVERS = 3, STEPS_AFTER_HANDOVER = 6, MOST_BARRIER_STEPS = 70 };

void solver_take(memory_pools *pools, plan_stages *problem, work_meter *work, plan_solver *own) {
    own->problem = problem;
    own->lq.work = work;
    recursion_take(pools, problem, &own->lq);
    weights_take(pools, &own->lq, &own->scales);
    own->anchor = memory_reals(pools, stages_terms_before(problem->model, problem->model->steps));
    own->shift = memory_reals(pools, stages_terms_before(problem->model, problem->model->steps));
    own->lq.anchor = own->anchor;
}

void solver_take_barrier(memory_pools *pools, plan_solver *own) {
    barrier_take(pools, &own->scales, &own->interior);
}

/* `harder` is how much further than for the comparisons the rows that are kept are stiffened. */
static void set_weights(plan_solver *own, real harder, real yielding) {
    bool concedes = own->scales.conceded != CONCEDE_NOTHING;
    weights_set(&own->scales, harder * own->stiffness * (concedes ? STIFFER : 1), yielding);
}

void solver_concede(plan_solver *own, concession conceded) {
    own->scales.conceded = conceded;
    own->stiffness = FIRST_STIFFNESS;
    set_weights(own, 1, FIRST_STIFFNESS);
}

void solver_begin(plan_solver *own) {
    const stage_model *model = own->problem->model;
    stages_begin(own->problem);
    weights_begin(&own->scales);
    recursion_begin(&own->lq);
    memset(own->anchor, 0, stages_terms_before(model, model->steps) * sizeof(real));
    solver_concede(own, CONCEDE_NOTHING);
}

void solver_stiffen(plan_solver *own) {
    own->stiffness = STIFFER * FIRST_STIFFNESS;
    set_weights(own, 1, FIRST_STIFFNESS);
}

real solver_slope(const plan_solver *own, size_t step, size_t place) {
    const stage_model *model = own->problem->model;
    size_t term = step * stages_stride(model) + place;
    if (place >= model->actuators)
        return own->lq.slope[term];
    return own->lq.slope[term] +
           model->costs[place] *
               (own->lq.value[term] -
                stages_forecast(own->problem, FORECAST_INPUT_REFERENCE, step, place));
}

/* ---- The active-set method ---- */

/* A term whose range is a single point keeps its piece, as a guess for when it has more. */
static void pose_pieces(plan_solver *own, step_range steps) {
    const stage_model *model = own->problem->model;
    for (size_t step = steps.first; step < steps.last; step++) {
        unsigned char *pieces = own->pieces + step * stages_stride(model);
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step); place++) {
            priced_range term = stages_term(own->problem, step, place);
            term_piece where = piece_fitted(term, (term_piece)pieces[place]);
            if (piece_is_free(where))
                weights_free(&own->scales, step, place, 0, 0, piece_force(term, where));
            else
                weights_fix(&own->scales, step, place, piece_value(term, where));
            if (term.lower < term.upper)
                pieces[place] = (unsigned char)where;
        }
    }
}

/* Whether the quantity is outside the span by more than rounding. `squared_slack` is the square of
 * what is allowed beside that of the end. */
static bool has_left(real quantity, range span, real squared_slack) {
    real inside = real_clamp(quantity, span.lower, span.upper);
    real excess = real_abs(quantity - inside) - END_TOLERANCE * real_abs(inside);
    return excess > 0 && excess * excess >= squared_slack;
}

/* Moves on each term that has left its piece, and each anchor. Returns how many were not at rest.
 * `strictly` allows an input no rounding, since an unstable plant could magnify the cut that takes
 * it off. */
static size_t update_pieces(plan_solver *own, step_range steps, bool strictly) {
    const stage_model *model = own->problem->model;
    real of_slopes = SLOPE_TOLERANCE * SLOPE_TOLERANCE * path_cost_size(own->cost);
    size_t moved = 0;
    for (size_t step = steps.first; step < steps.last; step++) {
        size_t at = step * stages_stride(model);
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step);
             place++, at++) {
            priced_range term = stages_term(own->problem, step, place);
            if (term.lower == term.upper)
                continue;
            term_piece where = (term_piece)own->pieces[at];
            real natural = own->scales.natural[place];
            bool is_free = piece_is_free(where);
            real quantity = is_free ? own->lq.value[at] : solver_slope(own, step, place);
            range span = piece_span(term, where);
            real slack = SIZE_TOLERANCE * own->scales.sizes[place];
            bool is_outside = quantity < span.lower || quantity > span.upper;
            if (is_outside &&
                ((strictly && is_free && place < model->actuators) ||
                 has_left(quantity, span, is_free ? slack * slack : of_slopes * natural))) {
                own->pieces[at] = (unsigned char)piece_after(term, where, quantity > span.upper);
                moved++;
            } else if (is_free && own->lq.anchored && place < model->actuators) {
                real pull = own->lq.least_weight[place] * (quantity - own->anchor[at]);
                moved += pull * pull > of_slopes * natural;
            }
            own->anchor[at] = real_clamp(own->lq.value[at], term.lower, term.upper);
        }
    }
    own->lq.work->done += 80 * (steps.last - steps.first) * stages_stride(model);
    return moved;
}

static bool measure(plan_solver *own, step_range steps) {
    own->cost = weights_measure(&own->scales, steps);
    return real_is_finite(path_cost_size(own->cost));
}

/* Says whether it came to the optimum. */
static bool settle_pieces(plan_solver *own, step_range steps, size_t most_steps) {
    size_t fewest = SIZE_MAX;
    for (size_t count = 0, idle = 0; count < most_steps && idle < PATIENCE; count++) {
        pose_pieces(own, steps);
        recursion_solve(&own->lq, steps);
        if (!measure(own, steps))
            return false;
        size_t moved = update_pieces(own, steps, idle == 0);
        if (moved == 0)
            return true;
        if (work_is_stopped(own->lq.work))
            return false;
        idle = moved < fewest ? 0 : idle + 1;
        fewest = moved < fewest ? moved : fewest;
    }
    return false;
}

/* If no guess of the barrier's settles, its own point is the answer. Says whether that is near the
 * optimum. */
static bool solve_by_barrier(plan_solver *own, step_range steps) {
    barrier *interior = &own->interior;
    real handover = FIRST_HANDOVER;
    size_t handovers = 0;
    barrier_begin(interior, steps, own->anchor);
    for (size_t count = 0; count < MOST_BARRIER_STEPS && handovers < HANDOVERS; count++) {
        barrier_step(interior, own->anchor, own->pieces);
        if (!measure(own, steps) || work_is_stopped(own->lq.work))
            return false;
        real size = path_cost_size(own->cost) + REAL_EPSILON * interior->first_gap;
        if (interior->gap > handover * size || interior->unsolved > real_root(handover))
            continue;
        if (settle_pieces(own, steps, STEPS_AFTER_HANDOVER))
            return true;
        handover *= NEXT_HANDOVER;
        handovers++;
    }
    barrier_finish(interior, own->anchor);
    return measure(own, steps) && handovers > 0;
}

/* Whether the last solve left every input of these steps within its limits. */
static bool inputs_are_in_range(const plan_solver *own, step_range steps) {
    const plan_stages *problem = own->problem;
    bool inside = true;
    for (size_t step = steps.first; step < steps.last; step++) {
        size_t first = step * stages_stride(problem->model);
        for (size_t at = first; at < first + problem->model->actuators; at++)
            inside &=
                own->lq.value[at] >= problem->lower[at] && own->lq.value[at] <= problem->upper[at];
    }
    return inside;
}

static real cost_of_starts(const plan_solver *own, step_range steps) {
    const stage_model *model = own->problem->model;
    size_t last = steps.last < model->steps ? steps.last + 1 : steps.last;
    real cost = 0;
    for (size_t j = 0; model->start_costs && j < model->actuators; j++)
        cost += stages_start_cost(own->problem, own->problem->on, steps.first, last, j);
    return cost;
}

/* Solves for the ranges as they are. */
static void solve_ranges(plan_solver *own, step_range steps) {
    own->converged = settle_pieces(own, steps, MOST_ACTIVE_STEPS) ||
                     (!own->lq.work->stopped && solve_by_barrier(own, steps));
    if (inputs_are_in_range(own, steps))
        return;
    real before = path_cost_size(own->cost);
    recursion_keep_ranges(&own->lq, steps, false);
    own->converged &= measure(own, steps) && path_cost_size(own->cost) < 2 * before;
}

real solver_solve(plan_solver *own, const unsigned char *on, step_range steps) {
    stages_choose(own->problem, on, steps.first, steps.last);
    solve_ranges(own, steps);
    return real_is_finite(path_cost_size(own->cost))
               ? path_cost_total(own->cost) + cost_of_starts(own, steps)
               : REAL_MAX;
}

/* ---- The final plan ---- */

static void restore_ranges(plan_solver *own) {
    stages_begin(own->problem);
    stages_choose(own->problem, own->problem->on, 0, own->problem->model->steps);
}

static void shift_ranges(plan_solver *own) {
    const stage_model *model = own->problem->model;
    for (size_t at = 0; at < stages_terms_before(model, model->steps); at++) {
        real *ends[] = {own->problem->lower + at, own->problem->upper + at};
        for (size_t i = 0; i < 2 && own->shift[at] != 0; i++)
            *ends[i] -= real_is_limit(*ends[i]) ? own->shift[at] : 0;
    }
}

/* The method of multipliers: a row that is outside its shifted range pushes with its weight times
 * that distance, and a shift by the same distance keeps that force up when the row is on its true
 * end. */
static void update_shifts(plan_solver *own) {
    const plan_stages *problem = own->problem;
    const stage_model *model = problem->model;
    for (size_t step = 0; step < model->steps; step++) {
        size_t at = step * stages_stride(model) + model->actuators;
        for (size_t row = 0; row < stages_rows_at(model, step); row++, at++) {
            real pushed = own->lq.value[at] + own->shift[at];
            if (weights_keep(&own->scales, row))
                own->shift[at] =
                    pushed - real_clamp(pushed, problem->lower[at], problem->upper[at]);
        }
    }
}

/* Brings the rows that are kept to within rounding of their ranges, unless it becomes plain that
 * they cannot be. Multipliers do that if the rows are stiff enough, and otherwise they are made
 * stiffer. */
static hard_rows harden(plan_solver *own, real yielding, breach *first) {
    const stage_model *model = own->problem->model;
    step_range whole = {0, model->steps};
    real harder = yielding / FIRST_STIFFNESS;
    real first_squares = 0;
    real before = REAL_MAX;
    set_weights(own, harder, yielding);
    memset(own->shift, 0, stages_terms_before(model, model->steps) * sizeof(real));
    for (size_t round = 0;; round++) {
        shift_ranges(own);
        solve_ranges(own, whole);
        if (round > 0)
            restore_ranges(own);
        if (round > 0 ? !measure(own, whole) : !real_is_finite(path_cost_size(own->cost)))
            return ROWS_BROKEN;

        real squares = own->cost.kept / harder;
        real size = path_cost_size(own->cost) - own->cost.kept + own->scales.fuel_needed;
        real worst =
            squares > 0 ? weights_worst_breach(&own->scales, WORTH_NAMING, size, first) : 0;
        bool is_slow = worst > before / FAST_ENOUGH;
        bool is_last = round == MOST_HARDENINGS || own->lq.work->stopped;
        first_squares = round == 0 ? squares : first_squares;
        if (worst <= ROUNDING || squares < KEPT * KEPT * first_squares ||
            (worst <= KEPT && (is_last || is_slow)))
            return ROWS_KEPT;
        if (worst > KEPT && own->cost.kept > OUT_OF_REACH * size)
            return own->converged ? ROWS_OUT_OF_REACH : ROWS_BROKEN;
        if (is_last)
            return ROWS_BROKEN;

        before = worst;
        update_shifts(own);
        if (is_slow) {
            before = REAL_MAX;
            harder *= STIFFER;
            set_weights(own, harder, yielding);
            memset(own->shift, 0, stages_terms_before(model, model->steps) * sizeof(real));
        }
    }
}

hard_rows solver_finish(plan_solver *own, const unsigned char *on, real *cost, breach *first) {
    const stage_model *model = own->problem->model;
    step_range whole = {0, model->steps};
    bool concedes = own->scales.conceded != CONCEDE_NOTHING;
    real yielding = concedes ? STIFFER * FIRST_STIFFNESS : FIRST_STIFFNESS;
    real compared = *cost;
    stages_choose(own->problem, on, 0, model->steps);
    hard_rows outcome = harden(own, yielding, first);
    if (outcome != ROWS_KEPT) { /* the stiffest solve is mostly rounding */
        set_weights(own, yielding / FIRST_STIFFNESS, yielding);
        (void)solver_solve(own, on, whole);
    }
    if (stages_rows_of(model, ROW_MOVE) > 0)
        recursion_keep_ranges(&own->lq, whole, true);
    bool finite = measure(own, whole);
    first->amount = 0;
    if (concedes || outcome != ROWS_KEPT)
        (void)weights_worst_breach(&own->scales, WORTH_NAMING, 0, first);
    if (first->amount == 0 && (concedes || outcome != ROWS_KEPT))
        (void)weights_worst_breach(&own->scales, KEPT, 0, first);
    set_weights(own, 1, FIRST_STIFFNESS);

    *cost = finite ? own->cost.own + cost_of_starts(own, whole) : REAL_MAX;
    bool dearer = *cost - compared > 100 / FIRST_STIFFNESS * (real_abs(*cost) + own->cost.inputs);
    return outcome == ROWS_KEPT && dearer && !concedes ? ROWS_KEPT_AT_A_PRICE : outcome;
}
