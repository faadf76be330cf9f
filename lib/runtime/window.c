/* SPDX-License-Identifier: 0BSD */
/* A push on a fixed term moves its value, and a push on a free one is a force. To pivot on term p,
 * whose column is t, is to exchange those two roles:
 *
 *   T_ij -= t_i t_j / t_p,   T_pj = -+ t_j / t_p,   T_pp = -1 / t_p,
 *
 * with the minus if it becomes free. A trial first widens the ranges that grow, which lowers the
 * cost, and then narrows those that shrink. From there on the cost is convex and rising, so most
 * trials that will fail are given up after a pivot or two. */
#include "window.h"

/* A trial keeps this many pivots apart from the table. */
enum { MOST_PIVOTS = 20 };

/* A quantity may pass its span by this share of its natural size, so that rounding causes no
 * pivots. */
static const real SPAN_SLACK = BY_PRECISION(1e-9, 1e-5);

/* A pivot is kept above this share of the term's natural weight, or of its inverse. */
static const real LEAST_PIVOT = BY_PRECISION(1e-10, 1e-6);
static const real LEAST_INVERSE_PIVOT = BY_PRECISION(1e-14, 1e-6);

/* With no hard rows that can be broken, and no input that costs less than this share of its natural
 * weight, the table loses few enough digits to be trusted with a proof. */
static const real ACCURATE_COST = BY_PRECISION(1e-7, 1e-2);

/* The table is made afresh once the cost has fallen to this share, or after so many pivots a term.
 */
static const real RENEW_BELOW = BY_PRECISION(1e-4, 1e-2);
static const size_t RENEW_AFTER = (size_t)BY_PRECISION(40, 4);

/* The inputs that enter an estimate take their best values in turn, this many times over. */
enum { ENTRY_PASSES = 2 };

/* What an estimate needs of a choice's term: the range that a change would give it, and where it is
 * now. */
enum { SCORE_LOWER, SCORE_UPPER, SCORE_SLOPE, SCORE_VALUE, SCORE_VALUES };

static const plan_stages *problem_of(const plan_window *own) {
    return own->whole->problem;
}

static void add_work(const plan_window *own, size_t work) {
    own->whole->lq.work->done += work;
}

/* The arrays of numbers lie one after another, so that one copy moves them all. */
enum { POINT_ARRAYS = 5 };

static void take_point(memory_pools *scratch, size_t count, window_point *point) {
    real **arrays[POINT_ARRAYS] = {&point->quantity, &point->least, &point->most, &point->lower,
                                   &point->upper};
    for (size_t i = 0; i < POINT_ARRAYS; i++)
        *arrays[i] = memory_reals(scratch, count);
    point->pieces = memory_bytes(scratch, count);
}

static void copy_point(const plan_window *own, const window_point *from, window_point *to) {
    size_t room = (size_t)(from->least - from->quantity);
    memcpy(to->quantity, from->quantity, POINT_ARRAYS * room * sizeof(real));
    memcpy(to->pieces, from->pieces, own->count);
    to->cost = from->cost;
    add_work(own, room);
}

void window_take(memory_pools *scratch, plan_solver *whole, size_t steps, plan_window *own) {
    own->whole = whole;
    own->stride = window_stride(whole->problem->model);
    size_t count = steps * own->stride;
    own->table = memory_reals(scratch, triangle_size(count));
    own->prices = memory_reals(scratch, count);
    own->value_slack = memory_reals(scratch, own->stride);
    own->slope_slack = memory_reals(scratch, own->stride);
    take_point(scratch, count, &own->now);
    take_point(scratch, count, &own->kept);
    own->pivot_terms = memory_counts(scratch, MOST_PIVOTS);
    own->pivot_frees = memory_bytes(scratch, MOST_PIVOTS);
    own->free_in_table = memory_bytes(scratch, count);
    own->scored = memory_bytes(scratch, steps);
    own->scores = memory_reals(scratch, SCORE_VALUES * steps * whole->problem->model->actuators);
    own->pivot_columns = memory_reals(scratch, MOST_PIVOTS * count);
    own->driven = memory_reals(scratch, count);
    own->changed = memory_counts(scratch, count);
}

/* ---- One term ---- */

static size_t term_in_window(const plan_window *own, size_t step, size_t place) {
    return (step - own->steps.first) * own->stride + place;
}

static priced_range range_of_term(const plan_window *own, size_t i) {
    priced_range term = {own->now.lower[i], own->now.upper[i], own->prices[i]};
    return term;
}

static bool is_free(const plan_window *own, size_t i) {
    return piece_is_free((term_piece)own->now.pieces[i]);
}

static real value_of(const plan_window *own, size_t i) {
    return is_free(own, i) ? own->now.quantity[i]
                           : piece_value(range_of_term(own, i), (term_piece)own->now.pieces[i]);
}

static real slope_of(const plan_window *own, size_t i) {
    return is_free(own, i) ? -piece_force(range_of_term(own, i), (term_piece)own->now.pieces[i])
                           : own->now.quantity[i];
}

real window_value(const plan_window *own, size_t step, size_t place) {
    size_t i = term_in_window(own, step, place);
    return real_clamp(value_of(own, i), own->now.lower[i], own->now.upper[i]);
}

/* Puts a term on a piece, with this quantity or the nearest in its span. */
static void set_piece(plan_window *own, size_t i, term_piece where, real quantity) {
    range span = piece_span(range_of_term(own, i), where);
    real slack = (piece_is_free(where) ? own->value_slack : own->slope_slack)[i % own->stride];
    own->now.pieces[i] = (unsigned char)where;
    own->now.quantity[i] = real_clamp(quantity, span.lower, span.upper);
    own->now.least[i] = span.lower - slack;
    own->now.most[i] = span.upper + slack;
}

/* ---- Making the table ---- */

/* Copies the solver's answer for the window's steps: each term's range, its piece, and its value
 * or slope. */
static void read_point(plan_window *own) {
    const plan_solver *whole = own->whole;
    real size = own->base_size = path_cost_size(whole->cost) + whole->scales.fuel_needed;
    for (size_t place = 0; place < own->stride; place++) {
        real natural = whole->scales.natural[place];
        own->value_slack[place] = SPAN_SLACK * whole->scales.sizes[place];
        own->slope_slack[place] = SPAN_SLACK * real_root(size * natural);
    }
    for (size_t step = own->steps.first, i = 0; step < own->steps.last; step++) {
        for (size_t place = 0; place < own->stride; place++, i++) {
            size_t at = step * stages_stride(problem_of(own)->model) + place;
            priced_range term = stages_term(problem_of(own), step, place);
            term_piece where = piece_fitted(term, (term_piece)whole->pieces[at]);
            own->now.lower[i] = term.lower;
            own->now.upper[i] = term.upper;
            own->prices[i] = term.price;
            own->free_in_table[i] = piece_is_free(where);
            set_piece(own, i, where,
                      piece_is_free(where) ? whole->lq.value[at]
                                           : solver_slope(whole, step, place));
        }
    }
}

/* Pushes one term by a unit, and reads the response of those up to it. */
static void fill_row(plan_window *own, size_t step, size_t place) {
    recursion *lq = &own->whole->lq;
    const stage_model *model = lq->problem->model;
    size_t i = term_in_window(own, step, place);
    size_t at = step * stages_stride(model) + place;
    real *row = own->table + triangle_size(i);
    real *push = is_free(own, i) ? lq->force + at : lq->target + at;
    step_range so_far = {own->steps.first, step + 1};
    *push = 1;
    recursion_respond(lq, so_far);
    *push = 0;
    for (size_t other = 0, first = own->steps.first * stages_stride(model); other <= i;
         first += stages_stride(model))
        for (size_t term = first; term < first + own->stride && other <= i; term++, other++)
            row[other] = is_free(own, other) ? lq->value[term] : lq->slope[term];
    if (place < model->actuators && !is_free(own, i))
        row[i] += model->costs[place];
    if (place >= model->actuators && is_free(own, i))
        row[i] -= 1 / own->whole->scales.of_rows[place - model->actuators];
}

/* Computes how each term of the window responds to each other, with the later steps as the
 * recursion has them. */
static void fill_table(plan_window *own) {
    recursion *lq = &own->whole->lq;
    const stage_model *model = lq->problem->model;
    size_t first = stages_terms_before(model, own->steps.first);
    size_t terms = stages_terms_before(model, own->steps.last) - first;
    /* The factors may be the barrier's, and not those of the pieces. */
    for (size_t step = own->steps.first, i = 0; step < own->steps.last; step++) {
        for (size_t place = 0; place < own->stride; place++, i++) {
            if (is_free(own, i))
                weights_free(&own->whole->scales, step, place, 0, 0, 0);
            else
                weights_fix(&own->whole->scales, step, place, 0);
        }
    }
    recursion_factor(lq, own->steps);
    memset(lq->target + first, 0, terms * sizeof(real));
    memset(lq->force + first, 0, terms * sizeof(real));
    for (size_t step = own->steps.first; step < own->steps.last; step++)
        for (size_t place = 0; place < own->stride; place++)
            fill_row(own, step, place);
}

bool window_is_accurate(const plan_window *own) {
    const stage_model *model = problem_of(own)->model;
    for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++) {
        bool only_holds =
            row < model->first_row[ROW_CONSTRAINT] && !real_is_limit(model->rates[row]);
        if (model->row_weights[row] >= REAL_MAX && (USES_FLOAT || !only_holds))
            return false;
    }
    for (size_t j = 0; j < model->actuators; j++)
        if (model->costs[j] < ACCURATE_COST * own->whole->scales.natural[j])
            return false;
    return true;
}

bool window_open(plan_window *own, const unsigned char *on, step_range steps) {
    own->steps = steps;
    own->count = (steps.last - steps.first) * own->stride;
    own->now.cost = solver_solve(own->whole, on, steps);
    own->pivots = own->age = 0;
    memset(own->scored, false, steps.last - steps.first);
    read_point(own);
    copy_point(own, &own->now, &own->kept);
    if (!(own->now.cost < REAL_MAX))
        return false;
    own->largest_cost = own->now.cost;
    fill_table(own);
    return true;
}

static void hand_back_pieces(const plan_window *own) {
    for (size_t step = own->steps.first, i = 0; step < own->steps.last; step++) {
        unsigned char *pieces = own->whole->pieces + step * stages_stride(problem_of(own)->model);
        for (size_t place = 0; place < own->stride; place++, i++)
            if (own->now.lower[i] < own->now.upper[i])
                pieces[place] = own->now.pieces[i];
    }
}

real window_close(plan_window *own, const unsigned char *on) {
    hand_back_pieces(own);
    return solver_solve(own->whole, on, own->steps);
}

/* ---- Pivots ---- */

static real *pivot_column(const plan_window *own, size_t pivot) {
    return own->pivot_columns + pivot * own->count;
}

/* Brings term i's column past one pivot. */
static void apply_pivot(const plan_window *own, size_t pivot, size_t i, real *column) {
    const real *own_column = pivot_column(own, pivot);
    size_t p = own->pivot_terms[pivot];
    real inverse = 1 / own_column[p];
    real signed_inverse = own->pivot_frees[pivot] ? -inverse : inverse;
    if (i == p) {
        for (size_t other = 0; other < own->count; other++)
            column[other] = signed_inverse * own_column[other];
        column[p] = -inverse;
    } else if (own_column[i] != 0) {
        real_add(column, own_column, own->count, -own_column[i] * inverse);
        column[p] = own_column[i] * signed_inverse;
    }
    add_work(own, own->count + 20);
}

/* Column i of the table, after the pivots of the trial under way. */
static void read_column(const plan_window *own, size_t i, real *column) {
    const real *entry = own->table + triangle_size(i);
    memcpy(column, entry, i * sizeof(real));
    entry += i;
    for (size_t other = i; other < own->count; entry += ++other)
        column[other] = *entry;
    for (size_t pivot = 0; pivot < own->pivots; pivot++)
        apply_pivot(own, pivot, i, column);
    add_work(own, 2 * own->count);
}

/* Subtracts from the whole table the products of two pivots' columns, in one pass over it. */
static void subtract_two(plan_window *own, const real *restrict first, real first_scale,
                         const real *restrict second, real second_scale) {
    real *restrict row = own->table;
    for (size_t i = 0; i < own->count; row += ++i) {
        real first_share = first[i] * first_scale;
        real second_share = second[i] * second_scale;
        for (size_t other = 0; other <= i; other++)
            row[other] -= first_share * first[other] + second_share * second[other];
    }
}

/* Works the trial's pivots into the table. Their own columns are then written afresh. */
static void commit_pivots(plan_window *own) {
    for (size_t pivot = 0; pivot < own->pivots; pivot += 2) {
        size_t next = pivot + 1 < own->pivots ? pivot + 1 : pivot;
        const real *first = pivot_column(own, pivot);
        const real *second = pivot_column(own, next);
        subtract_two(own, first, 1 / first[own->pivot_terms[pivot]], second,
                     next > pivot ? 1 / second[own->pivot_terms[next]] : 0);
        add_work(own, 3 * triangle_size(own->count) / 2 + 30 * own->count);
    }
    for (size_t pivot = 0; pivot < own->pivots; pivot++) {
        size_t p = own->pivot_terms[pivot];
        real *column = pivot_column(own, pivot);
        real *entry = own->table + triangle_size(p);
        for (size_t later = pivot; later < own->pivots; later++)
            apply_pivot(own, later, p, column);
        memcpy(entry, column, p * sizeof(real));
        entry += p;
        for (size_t other = p; other < own->count; entry += ++other)
            *entry = column[other];
        own->free_in_table[p] = own->pivot_frees[pivot];
    }
    own->age += own->pivots;
    own->pivots = 0;
}

/* The table's entry on the diagonal, kept away from 0 on the side that it must be on. */
static real safe_pivot(const plan_window *own, size_t i, real entry, bool is_fixed) {
    real natural = own->whole->scales.natural[i % own->stride];
    return is_fixed ? real_max(entry, LEAST_PIVOT * natural)
                    : real_min(entry, -LEAST_INVERSE_PIVOT / natural);
}

/* Frees a fixed term, or fixes a free one, in the table alone. */
static void add_pivot(plan_window *own, size_t i, bool frees) {
    if (own->pivots == MOST_PIVOTS) {
        commit_pivots(own);
        own->committed = true;
    }
    real *column = pivot_column(own, own->pivots);
    read_column(own, i, column);
    column[i] = safe_pivot(own, i, column[i], frees);
    own->pivot_terms[own->pivots] = i;
    own->pivot_frees[own->pivots++] = frees;
}

/* ---- Driving a term ---- */

/* Shortens *distance, along which the driven term is to move, to where another term first reaches
 * the end of its span. Returns that term, or the count if there is none. */
static size_t first_to_leave(const plan_window *own, real *distance) {
    const real *quantity = own->now.quantity;
    const real *least = own->now.least;
    const real *most = own->now.most;
    size_t first = own->count;
    real length = *distance;
    for (size_t i = 0; i < own->count; i++) {
        real then = quantity[i] + length * own->driven[i];
        if (then >= least[i] && then <= most[i])
            continue;
        real shorter = ((then > most[i] ? most[i] : least[i]) - quantity[i]) / own->driven[i];
        length = shorter * length > 0 ? shorter : length * REAL_EPSILON * REAL_EPSILON;
        first = i;
    }
    *distance = length;
    add_work(own, 5 * own->count);
    return first;
}

/* Puts a term that has reached the end of its span on the next piece. */
static void cross(plan_window *own, size_t i, bool past_upper) {
    priced_range term = range_of_term(own, i);
    term_piece before = (term_piece)own->now.pieces[i];
    real quantity = piece_is_free(before) ? slope_of(own, i) : value_of(own, i);
    add_pivot(own, i, !piece_is_free(before));
    set_piece(own, i, piece_after(term, before, past_upper), quantity);
}

/* What moving a term from one value to another adds to the cost, at this slope and curvature. */
static real cost_of_move(real price, real from, real to, real slope, real curvature) {
    return (to - from) * (2 * slope + curvature * (to - from)) +
           price * (real_abs(to) - real_abs(from));
}

/* Where a term that is within its range should go at this slope. It is `value` if it should stay.
 * *force gets that of its price on the way. */
static real wanted_value(priced_range term, real value, real slope, real slack, real *force) {
    for (int rises = 0; rises <= 1; rises++) {
        term_piece beside = piece_beside(term, value, rises);
        range span = piece_span(term, beside);
        *force = piece_force(term, beside);
        if (rises ? value < term.upper && slope + *force < -slack
                  : value > term.lower && slope + *force > slack)
            return rises ? span.upper : span.lower;
    }
    return value;
}

/* Leaves a term that has been driven to this value: fixed if it may be, and otherwise free. */
static void come_to_rest(plan_window *own, size_t i, real value) {
    priced_range term = range_of_term(own, i);
    if (value == term.lower || value == term.upper) {
        set_piece(own, i, value == term.lower ? AT_LOWER : AT_UPPER, own->now.quantity[i]);
    } else if (value == 0 && term_has_kink(term)) {
        set_piece(own, i, AT_ZERO, own->now.quantity[i]);
    } else {
        add_pivot(own, i, true);
        set_piece(own, i, piece_beside(term, value, true), value);
    }
}

/* Drives a term, which is fixed in the table, into its range and to its best value there. It gives
 * up once the cost is sure to reach the ceiling, or if the pivots do not end. */
static bool drive(plan_window *own, size_t i, real value, real ceiling) {
    priced_range term = range_of_term(own, i);
    real *slope = &own->now.quantity[i];
    size_t leaving = own->count;
    bool leaves_upwards = false;
    own->now.least[i] = -REAL_MAX;
    own->now.most[i] = REAL_MAX;
    for (size_t count = 0; count < 2 * own->count + MOST_PIVOTS; count++) {
        real goal = real_clamp(value, term.lower, term.upper);
        real force = 0;
        bool forced = goal != value;
        if (!(own->now.cost + cost_of_move(term.price, value, goal, *slope, 0) < ceiling))
            return false;
        if (leaving < own->count) {
            cross(own, leaving, leaves_upwards);
            apply_pivot(own, own->pivots - 1, i, own->driven);
        }
        if (!forced)
            goal = wanted_value(term, value, *slope, own->slope_slack[i % own->stride], &force);
        if (goal == value) {
            come_to_rest(own, i, value);
            return true;
        }
        if (count == 0)
            read_column(own, i, own->driven);

        real curvature = own->driven[i] = safe_pivot(own, i, own->driven[i], true);
        real distance = goal - value;
        real to_best = -(*slope + force) / curvature;
        bool stops_short = !forced && real_abs(to_best) < real_abs(distance);
        distance = stops_short ? to_best : distance;
        leaving = first_to_leave(own, &distance);
        leaves_upwards = leaving < own->count && (distance > 0) == (own->driven[leaving] > 0);
        real next = leaving < own->count || stops_short ? value + distance : goal;
        own->now.cost += cost_of_move(term.price, value, next, *slope, curvature);
        real_add(own->now.quantity, own->driven, own->count, distance);
        value = next;
        if (stops_short && leaving == own->count)
            *slope = -force;
    }
    return false;
}

/* Gives a term another range, and brings every term to its best. */
static bool set_range(plan_window *own, size_t i, range next, real ceiling) {
    real value = window_value(own, own->steps.first, i);
    real slope = slope_of(own, i);
    bool was_free = is_free(own, i);
    if (next.lower == own->now.lower[i] && next.upper == own->now.upper[i])
        return true;
    own->now.lower[i] = next.lower;
    own->now.upper[i] = next.upper;
    if (was_free && value > next.lower && value < next.upper) {
        set_piece(own, i,
                  piece_fitted(range_of_term(own, i),
                               value != 0 ? piece_beside(range_of_term(own, i), value, true)
                                          : (term_piece)own->now.pieces[i]),
                  value);
        return true;
    }
    if (was_free)
        add_pivot(own, i, false);
    own->now.quantity[i] = slope;
    return drive(own, i, value, ceiling);
}

/* ---- Trials ---- */

/* The range that a table gives to an input or a move. */
static range range_under(const plan_window *own, const unsigned char *on, size_t i) {
    size_t m = problem_of(own)->model->actuators;
    size_t step = own->steps.first + i / own->stride;
    size_t place = i % own->stride;
    return place < m ? stages_input_range(problem_of(own), on, step, place)
                     : stages_move_range(problem_of(own), on, step, place - m);
}

/* Lists the terms whose ranges may differ between two tables, and returns their number. *starts
 * gets what the second table's starts cost more. */
static size_t list_changes(plan_window *own, const unsigned char *from, const unsigned char *to,
                           real *starts) {
    const plan_stages *problem = problem_of(own);
    size_t m = problem->model->actuators;
    size_t first = own->steps.first;
    size_t last = own->steps.last < problem->model->steps ? own->steps.last + 1 : own->steps.last;
    bool has_moves = stages_rows_of(problem->model, ROW_MOVE) > 0;
    size_t count = 0;
    *starts = 0;
    for (size_t j = 0; j < m; j++) {
        size_t before = count;
        for (size_t step = first; step < own->steps.last; step++) {
            if (from[step * m + j] != to[step * m + j])
                own->changed[count++] = term_in_window(own, step, j);
            if (has_moves && count > before)
                own->changed[count++] = term_in_window(own, step, m + j);
        }
        if (count > before)
            *starts += stages_start_cost(problem, to, first, last, j) -
                       stages_start_cost(problem, from, first, last, j);
    }
    add_work(own, 3 * m * (last - first) + 200 * count);
    return count;
}

/* Gives the listed terms the ranges of this table. */
static bool go_over(plan_window *own, size_t count, const unsigned char *on, real ceiling) {
    for (size_t c = 0; c < count; c++) {
        size_t i = own->changed[c];
        range both = range_under(own, on, i);
        both.lower = real_min(both.lower, own->now.lower[i]);
        both.upper = real_max(both.upper, own->now.upper[i]);
        if (!set_range(own, i, both, REAL_MAX))
            return false;
    }
    for (size_t c = 0; c < count; c++)
        if (!set_range(own, own->changed[c], range_under(own, on, own->changed[c]), ceiling))
            return false;
    return own->now.cost < ceiling;
}

/* Makes the table that of the point again. Terms are fixed first, so that no more are ever free
 * than were. */
static void pivot_back(plan_window *own) {
    for (int frees = 0; frees <= 1; frees++)
        for (size_t i = 0; i < own->count; i++)
            if (is_free(own, i) == frees && own->free_in_table[i] != frees)
                add_pivot(own, i, frees);
    commit_pivots(own);
}

/* Keeps the trial's point and pivots, or takes them back. */
static bool run_trial(plan_window *own, size_t count, const unsigned char *on, real ceiling) {
    own->committed = false;
    if (go_over(own, count, on, ceiling)) {
        commit_pivots(own);
        copy_point(own, &own->now, &own->kept);
        return true;
    }
    own->pivots = 0;
    copy_point(own, &own->kept, &own->now);
    if (own->committed)
        pivot_back(own);
    return false;
}

FOR_WIDE_VECTORS static bool run_trial_wide(plan_window *own, size_t count, const unsigned char *on,
                                            real ceiling) {
    return run_trial(own, count, on, ceiling);
}

bool window_try(plan_window *own, const unsigned char *from, const unsigned char *to,
                real ceiling) {
    real starts = 0;
    size_t count = list_changes(own, from, to, &starts);
    own->now.cost += starts;
    if (!(HAS_WIDE_VECTORS() ? run_trial_wide : run_trial)(own, count, to, ceiling))
        return false;

    memset(own->scored, false, own->steps.last - own->steps.first);
    own->largest_cost = real_max(own->largest_cost, own->now.cost);
    real fallen = own->largest_cost - own->now.cost;
    if (RENEW_BELOW * fallen > real_abs(own->now.cost) + REAL_EPSILON * own->base_size ||
        own->age > RENEW_AFTER * own->count) {
        hand_back_pieces(own);
        (void)window_open(own, to, own->steps);
    }
    return true;
}

/* ---- Estimates ---- */

typedef real small_matrix[CHANGE_MOST_CHOICES][CHANGE_MOST_CHOICES];

/* The pivot that fixes a free term, on a small part of the table. */
RUNTIME_INLINE void fix_in(small_matrix part, size_t count, size_t p, real pivot) {
    real inverse = 1 / pivot;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            if (a != p && b != p)
                part[a][b] -= part[a][p] * part[p][b] * inverse;
    for (size_t a = 0; a < count; a++)
        part[a][p] = part[p][a] = a == p ? -inverse : part[a][p] * inverse;
}

/* The v in the term's range with the least 2 slope v + curvature v^2 + price |v|. */
RUNTIME_INLINE real best_alone(priced_range term, real slope, real curvature) {
    real above = -(slope + term.price / 2);
    real below = -(slope - term.price / 2);
    real pull = 0;
    if (term.lower >= 0 || (above > 0 && term.upper > 0))
        pull = above;
    else if (term.upper <= 0 || below < 0)
        pull = below;
    return real_clamp(pull / curvature, term.lower, term.upper);
}

static size_t switch_of(const plan_window *own, size_t step, size_t j) {
    return term_in_window(own, step, stages_switch(problem_of(own)->model, j));
}

/* Notes, for each actuator at a step, what window_estimate() needs to value turning it on or
 * off. */
static void score_step(plan_window *own, const unsigned char *on, size_t step) {
    const plan_stages *problem = problem_of(own);
    size_t m = problem->model->actuators;
    real *score = own->scores + SCORE_VALUES * (step - own->steps.first) * m;
    for (size_t j = 0; j < m; j++, score += SCORE_VALUES) {
        bool enters = on[step * m + j] != CHOICE_ON;
        range limits = stages_limits(problem, step, j);
        real held = stages_holds(problem->model, j) ? window_value(own, step, j) : 0;
        score[SCORE_LOWER] = enters ? limits.lower - held : 0;
        score[SCORE_UPPER] = enters ? limits.upper - held : 0;
        score[SCORE_SLOPE] = slope_of(own, switch_of(own, step, j));
        score[SCORE_VALUE] = value_of(own, switch_of(own, step, j));
    }
    own->scored[step - own->steps.first] = true;
    add_work(own, 40 * m);
}

/* Once the other free terms have followed, the cost is a small quadratic in those that change.
 * `count` is a constant wherever this is called, so that the compiler can unroll its loops. */
RUNTIME_INLINE real estimate_change(plan_window *own, const unsigned char *on,
                                    const small_change *change, size_t count) {
    size_t m = problem_of(own)->model->actuators;
    size_t terms[CHANGE_MOST_CHOICES];
    priced_range ranges[CHANGE_MOST_CHOICES];
    real slopes[CHANGE_MOST_CHOICES];
    real values[CHANGE_MOST_CHOICES];
    small_matrix part;
    for (size_t a = 0; a < count; a++) {
        size_t step = change->steps[a] - own->steps.first;
        const real *score = own->scores + SCORE_VALUES * (step * m + change->actuators[a]);
        size_t i = terms[a] = switch_of(own, change->steps[a], change->actuators[a]);
        if (!own->scored[step])
            score_step(own, on, change->steps[a]);
        ranges[a].lower = score[SCORE_LOWER];
        ranges[a].upper = score[SCORE_UPPER];
        ranges[a].price = own->prices[i];
        slopes[a] = score[SCORE_SLOPE];
        values[a] = score[SCORE_VALUE];
        for (size_t b = 0; b <= a; b++)
            part[a][b] = part[b][a] = i > terms[b] ? own->table[triangle_size(i) + terms[b]]
                                                   : own->table[triangle_size(terms[b]) + i];
    }
    for (size_t a = 0; a < count; a++)
        if (is_free(own, terms[a]))
            fix_in(part, count, a, real_min(part[a][a], -REAL_MIN));

    real total = 0;
    for (size_t pass = 0; pass < (count > 2 ? ENTRY_PASSES : 1); pass++) {
        for (size_t a = pass > 0 ? count / 2 : 0; a < count; a++) {
            real curvature = real_max(part[a][a], REAL_MIN);
            real next = a < count / 2
                            ? 0
                            : best_alone(ranges[a], slopes[a] - curvature * values[a], curvature);
            total += cost_of_move(ranges[a].price, values[a], next, slopes[a], curvature);
            for (size_t b = 0; b < count; b++)
                slopes[b] += part[b][a] * (next - values[a]);
            values[a] = next;
        }
    }
    add_work(own, 25 * count * count);
    return total;
}

real window_estimate(plan_window *own, const unsigned char *on, const small_change *change) {
    if (change->count == 1)
        return estimate_change(own, on, change, 1);
    return change->count == 2 ? estimate_change(own, on, change, 2)
                              : estimate_change(own, on, change, CHANGE_MOST_CHOICES);
}
