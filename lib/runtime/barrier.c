/* SPDX-License-Identifier: 0BSD */
/* With s the distance to an end and z its multiplier, Newton's step for s z = aim is
 *
 *   z + dz = (aim - z ds) / s.
 *
 * So the end acts on its part with the weight z / s and the force aim / s, away from itself. */
#include "barrier.h"

/* A step goes this share of the way to the nearest end. */
static const real TO_THE_END = BY_PRECISION(0.995, 0.99);

/* After a step shorter than this, the next one mostly moves away from the ends. */
static const real SHORT_STEP = (real)0.1;

/* The weight and the force that a part, or a whole term, gets from its ends and its price. */
typedef struct barrier_pull {
    real weight, force; /* the quadratic and the linear part */
} barrier_pull;

void barrier_take(memory_pools *pools, term_weights *scales, barrier *own) {
    const stage_model *model = scales->lq->problem->model;
    size_t terms = stages_terms_before(model, model->steps);
    own->scales = scales;
    own->value = memory_reals(pools, terms);
    own->step = memory_reals(pools, BARRIER_PARTS * terms);
    own->slack = memory_reals(pools, BARRIER_ENDS * terms);
    own->multiplier = memory_reals(pools, BARRIER_ENDS * terms);
    own->aim = memory_reals(pools, BARRIER_ENDS * terms);
}

/* What a pass does to one term. */
typedef void (*term_visit)(barrier *own, size_t step, size_t place, size_t term, void *data);

static void visit_terms(barrier *own, term_visit visit, void *data) {
    const stage_model *model = own->scales->lq->problem->model;
    for (size_t step = own->steps.first; step < own->steps.last; step++)
        for (size_t place = 0; place < model->actuators + stages_rows_at(model, step); place++)
            visit(own, step, place, step * stages_stride(model) + place, data);
    own->scales->lq->work->done += 40 * (own->steps.last - own->steps.first) * stages_stride(model);
}

static priced_range term_at(const barrier *own, size_t step, size_t place) {
    return stages_term(own->scales->lq->problem, step, place);
}

/* The numbers of the ends of these steps' terms. */
static size_t first_end(const barrier *own) {
    return BARRIER_ENDS * stages_terms_before(own->scales->lq->problem->model, own->steps.first);
}

static size_t last_end(const barrier *own) {
    return BARRIER_ENDS * stages_terms_before(own->scales->lq->problem->model, own->steps.last);
}

/* ---- The first point ---- */

/* Pulls a term that has ends towards the middle of its range, or to the end that it has. */
static void pull_inside(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    bool has_end = real_is_limit(at.lower) || real_is_limit(at.upper) || at.price != 0;
    ((real *)data)[term] = own->value[term] = real_clamp(0, at.lower, at.upper);
    if (at.lower == at.upper)
        weights_fix(own->scales, step, place, at.lower);
    else
        weights_free(own->scales, step, place, has_end ? own->scales->natural[place] : 0,
                     own->value[term], 0);
}

/* Raises *data to what it costs, under its natural weight, to put the term where it now is. */
static void measure_term(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    real natural = own->scales->natural[place];
    real moved = own->scales->lq->value[term] - own->value[term];
    if (own->scales->lq->weight[term] > 0 && at.lower < at.upper)
        *(real *)data =
            real_max(*(real *)data, natural * moved * moved + at.price * at.price / natural);
}

/* Puts a part well inside its range, and gives each of its ends the same product. Returns its
 * value.
 */
static real place_part(barrier *own, size_t part, range ends, real value, real margin,
                       real product) {
    bool has_lower = real_is_limit(ends.lower);
    bool has_upper = real_is_limit(ends.upper);
    if (has_lower && has_upper)
        margin = real_min(margin, (ends.upper - ends.lower) / 2);
    real *slack = own->slack + 2 * part;
    slack[0] = has_lower ? real_max(value - ends.lower, margin) : 0;
    slack[1] = has_upper ? real_max(ends.upper - value, margin) : 0;
    if (has_lower && has_upper) {
        slack[0] = real_min(slack[0], ends.upper - ends.lower - margin);
        slack[1] = real_min(slack[1], ends.upper - ends.lower - margin);
    }
    for (size_t end = 0; end < 2; end++) {
        own->multiplier[2 * part + end] = slack[end] > 0 ? product / slack[end] : 0;
        own->ends += slack[end] > 0;
    }
    if (has_lower && !(has_upper && slack[1] < slack[0]))
        return ends.lower + slack[0];
    return has_upper ? ends.upper - slack[1] : value;
}

/* Gives one term a first value strictly inside its range. `data` is the product that each end
 * starts with. */
static void place_term(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    real product = *(real *)data;
    real margin = real_root(product / own->scales->natural[place]);
    real value = own->scales->lq->value[term];
    range upwards = {term_has_kink(at) ? 0 : at.lower, at.upper};
    range downwards = {at.lower, 0};
    memset(own->multiplier + BARRIER_ENDS * term, 0, BARRIER_ENDS * sizeof(real));
    if (at.lower == at.upper)
        return;
    own->value[term] = place_part(own, BARRIER_PARTS * term, upwards, value, margin, product);
    if (term_has_kink(at))
        own->value[term] +=
            place_part(own, BARRIER_PARTS * term + 1, downwards, value, margin, product);
}

void barrier_begin(barrier *own, step_range steps, real *anchor) {
    real product = 0;
    own->steps = steps;
    own->ends = 0;
    visit_terms(own, pull_inside, anchor);
    recursion_solve(own->scales->lq, steps);
    visit_terms(own, measure_term, &product);
    product = real_max(product, weights_measure(own->scales, steps).inputs);
    product = product > 0 ? product : 1;
    visit_terms(own, place_term, &product);
    own->gap = own->first_gap = product * (real)own->ends;
    own->unsolved = own->last_length = 1;
}

/* ---- One step ---- */

/* The weight and the force by which the barriers at a part's two ends act on its Newton step. */
static barrier_pull pull_on_part(const barrier *own, size_t part, real price_force) {
    barrier_pull sum = {0, price_force};
    for (size_t end = 2 * part; end < 2 * part + 2; end++) {
        if (!(own->multiplier[end] > 0))
            continue;
        real inverse = 1 / own->slack[end];
        sum.weight += own->multiplier[end] * inverse;
        sum.force += (end % 2 ? own->aim[end] : -own->aim[end]) * inverse;
    }
    return sum;
}

static barrier_pull first_part(const barrier *own, priced_range at, size_t term) {
    return pull_on_part(own, BARRIER_PARTS * term,
                        piece_force(at, at.upper > 0 ? FREE_POSITIVE : FREE_NEGATIVE));
}

static barrier_pull second_part(const barrier *own, priced_range at, size_t term) {
    return pull_on_part(own, BARRIER_PARTS * term + 1, piece_force(at, FREE_NEGATIVE));
}

/* Two parts act in series. */
static void pose_term(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    if (at.lower == at.upper) {
        weights_fix(own->scales, step, place, at.lower);
        return;
    }
    barrier_pull all = first_part(own, at, term);
    if (term_has_kink(at)) {
        barrier_pull other = second_part(own, at, term);
        real sum = all.weight + other.weight;
        all.force = other.weight / sum * all.force + all.weight / sum * other.force;
        all.weight *= other.weight / sum;
    }
    ((real *)data)[term] = own->value[term];
    weights_free(own->scales, step, place, all.weight, own->value[term], all.force);
}

/* Shares the change that the recursion has found among the term's parts. */
static void find_steps(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    size_t m = own->scales->lq->problem->model->actuators;
    real change = own->scales->lq->value[term] - own->value[term];
    real *steps = own->step + BARRIER_PARTS * term;
    (void)data;
    steps[0] = at.lower < at.upper ? change : 0;
    steps[1] = 0;
    if (at.lower < at.upper && place >= m) {
        barrier_pull ends = first_part(own, at, term);
        real weight = own->scales->of_rows[place - m];
        steps[0] = (weight * change - ends.force) / (weight + ends.weight);
    } else if (term_has_kink(at)) {
        barrier_pull up = first_part(own, at, term);
        barrier_pull down = second_part(own, at, term);
        steps[0] = (down.weight * change + down.force - up.force) / (up.weight + down.weight);
        steps[1] = (up.weight * change + up.force - down.force) / (up.weight + down.weight);
    }
}

static real slack_step(const barrier *own, size_t end) {
    return end % 2 ? -own->step[end / 2] : own->step[end / 2];
}

static real multiplier_step(const barrier *own, size_t end) {
    return (own->aim[end] - own->multiplier[end] * slack_step(own, end)) / own->slack[end] -
           own->multiplier[end];
}

/* Solves for the present aims. Returns the share of that step which reaches the nearest end, or 2
 * if that is less. */
static real find_direction(barrier *own, real *anchor) {
    real length = 2;
    visit_terms(own, pose_term, anchor);
    recursion_solve(own->scales->lq, own->steps);
    visit_terms(own, find_steps, NULL);
    for (size_t end = first_end(own), last = last_end(own); end < last; end++) {
        if (!(own->multiplier[end] > 0))
            continue;
        real of_slack = slack_step(own, end);
        real of_multiplier = multiplier_step(own, end);
        if (own->slack[end] + length * of_slack < 0)
            length = -own->slack[end] / of_slack;
        if (own->multiplier[end] + length * of_multiplier < 0)
            length = -own->multiplier[end] / of_multiplier;
    }
    return length;
}

/* On the step that aims at 0, a distance and its multiplier lose shares that add up to 1. The end
 * binds if the distance loses more. */
static bool binds(const barrier *own, size_t end) {
    return own->multiplier[end] > 0 && 2 * slack_step(own, end) < -own->slack[end];
}

/* Writes into `data` whether the term seems to be free, or at an end of its range, or at 0. */
static void guess_piece(barrier *own, size_t step, size_t place, size_t term, void *data) {
    priced_range at = term_at(own, step, place);
    size_t end = BARRIER_ENDS * term;
    term_piece guess = own->value[term] >= 0 ? FREE_POSITIVE : FREE_NEGATIVE;
    if (at.lower == at.upper)
        return;
    if (binds(own, end + 1))
        guess = AT_UPPER;
    else if (binds(own, term_has_kink(at) ? end + 2 : end))
        guess = AT_LOWER;
    else if (binds(own, end) && binds(own, end + 3))
        guess = AT_ZERO;
    ((unsigned char *)data)[term] = (unsigned char)piece_fitted(at, guess);
}

/* Mehrotra's aim: the better the step towards 0 went, the nearer to 0, less that step's own error.
 */
static void set_aims(barrier *own, real length) {
    real gap = 0;
    for (size_t end = first_end(own), last = last_end(own); end < last; end++)
        if (own->multiplier[end] > 0)
            gap += (own->slack[end] + length * slack_step(own, end)) *
                   (own->multiplier[end] + length * multiplier_step(own, end));
    real share = real_clamp(gap / own->gap, 0, 1);
    bool recentres = own->last_length < SHORT_STEP;
    real aim = (recentres ? real_max(share, (real)0.5) : share * share * share) * own->gap /
               (real)own->ends;
    for (size_t end = first_end(own), last = last_end(own); end < last; end++)
        if (own->multiplier[end] > 0)
            own->aim[end] =
                aim - (recentres ? 0 : length * slack_step(own, end) * multiplier_step(own, end));
}

/* Moves the values, slacks and multipliers by this share of the Newton step. */
static void take_step(barrier *own, real length) {
    own->gap = 0;
    for (size_t end = first_end(own), last = last_end(own); end < last; end++) {
        if (end % 2 == 0)
            own->value[end / BARRIER_ENDS] += length * own->step[end / 2];
        if (!(own->multiplier[end] > 0))
            continue;
        own->multiplier[end] += length * multiplier_step(own, end);
        own->slack[end] += length * slack_step(own, end);
        own->gap += own->slack[end] * own->multiplier[end];
    }
    own->unsolved *= 1 - length;
    own->last_length = length;
    own->scales->lq->work->done += 30 * (last_end(own) - first_end(own));
}

void barrier_step(barrier *own, real *anchor, unsigned char *pieces) {
    memset(own->aim + first_end(own), 0, (last_end(own) - first_end(own)) * sizeof(real));
    real length = real_min(1, find_direction(own, anchor));
    visit_terms(own, guess_piece, pieces);
    if (own->ends > 0)
        set_aims(own, length);
    take_step(own, real_min(1, TO_THE_END * find_direction(own, anchor)));
}

/* A step that only evens the products out soon stays inside. */
void barrier_finish(barrier *own, real *anchor) {
    for (size_t count = 0; count < BARRIER_FINISHING_STEPS; count++) {
        for (size_t end = first_end(own), last = last_end(own); end < last && own->ends > 0; end++)
            own->aim[end] = own->gap / (real)own->ends;
        real length = find_direction(own, anchor);
        if (length > 1)
            return;
        take_step(own, (real)0.9 * length);
    }
}
