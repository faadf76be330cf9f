/* SPDX-License-Identifier: 0BSD */
/* Once the free inputs have followed at their best, the cost is a small quadratic in the inputs
 * that change. Its matrix S comes from their projections (box_curvature), by the sweep operator: an
 * input that is free starts out swept, and is swept back when it leaves. */
#include "plan_estimate.h"

/* The inputs that enter take their best values in turn, this many times over. */
enum { ENTRY_PASSES = 2 };

/* The place of a choice among those that have been scored. */
static size_t scored_place(const plan_solver *plan, size_t choice) {
    size_t m = plan->model->actuators;
    size_t first = plan->scored[0] * m;
    return choice - first < m ? choice - first : m + choice - plan->scored[1] * m;
}

static real *projection_of(const plan_solver *plan, size_t place) {
    return plan->projections + place * plan->current.free_count;
}

void plan_score_steps(plan_solver *plan, size_t step, size_t other) {
    const box_point *point = &plan->current;
    size_t m = plan->model->actuators;
    plan->scored[0] = step;
    plan->scored[1] = other;
    plan->box.work += 200;
    for (size_t place = 0; place < (step == other ? m : 2 * m); place++) {
        size_t choice = place < m ? step * m + place : other * m + place - m;
        real u = point->value[choice];
        /* At the other step only those that could be traded matter. */
        if (place >= m && point->mode[choice] == point->mode[step * m + place - m])
            continue;
        real curvature = box_curvature(&plan->box, point, choice, projection_of(plan, place));
        plan->curvatures[place] = curvature;
        plan->losses[choice] = u * (curvature * u - 2 * point->gradient[choice]) -
                               plan->box.price[choice] * real_abs(u);
    }
}

typedef real small_matrix[PLAN_MOST_TOGGLES][PLAN_MOST_TOGGLES];

/* The lower triangle of the swept matrix. For two free inputs it holds minus the inverse of H, for
 * a free and a fixed one how far the first follows the second, and for two fixed ones what is left
 * of H.
 */
static void fill_swept(const plan_solver *plan, const plan_change *next, small_matrix s) {
    const box_point *point = &plan->current;
    size_t places[PLAN_MOST_TOGGLES];
    for (size_t a = 0; a < next->count; a++) {
        size_t i = next->toggles[a];
        places[a] = scored_place(plan, i);
        s[a][a] = point->side[i] ? -1 / plan->curvatures[places[a]] : plan->curvatures[places[a]];
        for (size_t b = 0; b < a; b++) {
            size_t j = next->toggles[b];
            real overlap = real_dot(projection_of(plan, places[a]), projection_of(plan, places[b]),
                                    point->free_count);
            s[a][b] = s[b][a] = point->side[i] && point->side[j] ? -overlap
                                : point->side[i] || point->side[j]
                                    ? overlap
                                    : plan->box.hessian[i * plan->box.count + j] - overlap;
        }
    }
}

/* Makes input `fixed` one that no longer follows the others. */
static void sweep_back(small_matrix s, size_t count, size_t fixed) {
    real inverse = -1 / s[fixed][fixed];
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            if (a != fixed && b != fixed)
                s[a][b] += s[a][fixed] * s[fixed][b] * inverse;
    for (size_t a = 0; a < count; a++)
        s[a][fixed] = s[fixed][a] = a == fixed ? inverse : s[a][fixed] * inverse;
}

real plan_estimate(plan_solver *plan, const plan_change *next) {
    const box_point *point = &plan->current;
    size_t count = next->count;
    small_matrix s;
    real slopes[PLAN_MOST_TOGGLES];
    real values[PLAN_MOST_TOGGLES];
    real total = 0;
    size_t leaving = 0;
    fill_swept(plan, next, s);
    for (size_t a = 0; a < count; a++) {
        size_t j = next->toggles[a];
        if (point->side[j])
            sweep_back(s, count, a);
        slopes[a] = point->gradient[j];
        values[a] = point->value[j];
        leaving += point->mode[j] == BOX_ON;
    }
    size_t entering = count - leaving;
    size_t moves = leaving + (entering > 1 ? ENTRY_PASSES : 1) * entering;
    for (size_t move = 0, a = 0; move < moves; move++, a = a + 1 < count ? a + 1 : leaving) {
        size_t j = next->toggles[a];
        real value = 0;
        if (a >= leaving)
            (void)box_best_alone(&plan->box, j, slopes[a] - s[a][a] * values[a], s[a][a], &value);
        real change = value - values[a];
        total += change * (2 * slopes[a] + s[a][a] * change) +
                 plan->box.price[j] * (real_abs(value) - real_abs(values[a]));
        values[a] = value;
        for (size_t b = 0; b < count; b++)
            slopes[b] += s[b][a] * change;
    }
    plan->box.work += (count * count * (point->free_count + 50)) / 2;
    return total;
}
