/* SPDX-License-Identifier: 0BSD */
/* The primal active-set method: go to the best values of the free variables, stopping at any limit
 * on the way, and then free those that the gradient pulls off their limits. */
#include "box.h"

/* A round that gains less than this many roundings of the cost ends the solve. */
static const real LEAST_ROUNDINGS = 16;

/* A pivot is kept above this many roundings of its diagonal entry. A step on such a factor is too
 * short, and never too long. */
static const real LEAST_PIVOT = 16;

void box_take_problem(memory_block *block, size_t count, box_problem *problem) {
    real **vectors[] = {&problem->lower, &problem->upper, &problem->price, &problem->own_weight,
                        &problem->slope, &problem->step,  &problem->sum};
    problem->count = count;
    problem->hessian = memory_take_reals(block, count * count);
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = memory_take_reals(block, count);
}

void box_take_point(memory_block *block, size_t count, box_point *point) {
    point->value = memory_take_reals(block, count);
    point->gradient = memory_take_reals(block, count);
    point->mode = (unsigned char *)memory_take(block, count, 1);
    point->side = (signed char *)memory_take(block, count, 1);
    point->free = (size_t *)memory_take(block, count, sizeof(size_t));
    point->factor = memory_take_reals(block, count * count);
}

void box_copy(box_problem *problem, const box_point *from, box_point *to) {
    size_t count = problem->count;
    size_t f = from->free_count;
    to->cost = from->cost;
    to->free_count = f;
    memcpy(to->value, from->value, count * sizeof(real));
    memcpy(to->gradient, from->gradient, count * sizeof(real));
    memcpy(to->mode, from->mode, count);
    memcpy(to->side, from->side, count);
    memcpy(to->free, from->free, f * sizeof(size_t));
    for (size_t i = 0; i < f; i++)
        memcpy(to->factor + i * count + i, from->factor + i * count + i, (f - i) * sizeof(real));
    problem->work += (4 * count + f * f) / 2;
}

/* ---- The range of one variable ---- */

static real lower_of(const box_problem *problem, const box_point *point, size_t j) {
    real lower = point->mode[j] == BOX_OFF ? 0 : problem->lower[j];
    return point->mode[j] == BOX_UNDECIDED ? real_min(lower, 0) : lower;
}

static real upper_of(const box_problem *problem, const box_point *point, size_t j) {
    real upper = point->mode[j] == BOX_OFF ? 0 : problem->upper[j];
    return point->mode[j] == BOX_UNDECIDED ? real_max(upper, 0) : upper;
}

/* Where a free variable must stop in this direction. A price makes 0 a stop too, since the slope
 * jumps there. */
static real stop_of(const box_problem *problem, const box_point *point, size_t j, bool upwards) {
    bool crosses_zero = problem->price[j] > 0 && upwards == (point->side[j] < 0);
    if (upwards)
        return crosses_zero ? real_min(upper_of(problem, point, j), 0)
                            : upper_of(problem, point, j);
    return crosses_zero ? real_max(lower_of(problem, point, j), 0) : lower_of(problem, point, j);
}

/* Sets one value, and updates the cost and the whole gradient. O(count). */
static void move_to(box_problem *problem, box_point *point, size_t j, real value) {
    const real *row = problem->hessian + j * problem->count;
    real change = value - point->value[j];
    if (change == 0)
        return;
    point->cost += change * (2 * point->gradient[j] + row[j] * change) +
                   problem->price[j] * (real_abs(value) - real_abs(point->value[j]));
    point->value[j] = value;
    real_add(point->gradient, row, problem->count, change);
    problem->work += problem->count;
}

/* ---- The factor ---- */

/* Overwrites x, which is zero before `first`, with R^-T x. */
static void solve_transposed(box_problem *problem, const box_point *point, size_t first, real *x) {
    size_t f = point->free_count;
    for (size_t i = first; i < f; i++) {
        const real *row = point->factor + i * problem->count;
        x[i] /= row[i];
        real_add(x + i + 1, row + i + 1, f - i - 1, -x[i]);
    }
    problem->work += ((f - first) * (f - first + 16)) / 2;
}

/* Overwrites x with R^-1 x. */
static void solve_upper(box_problem *problem, const box_point *point, real *x) {
    size_t f = point->free_count;
    for (size_t i = f; i-- > 0;) {
        const real *row = point->factor + i * problem->count;
        x[i] = (x[i] - real_dot(row + i + 1, x + i + 1, f - i - 1)) / row[i];
    }
    problem->work += (f * (f + 16)) / 2;
}

static size_t place_of(const box_point *point, size_t j) {
    size_t place = 0;
    while (point->free[place] != j)
        place++;
    return place;
}

real box_curvature(box_problem *problem, const box_point *point, size_t j, real *projection) {
    const real *row = problem->hessian + j * problem->count;
    size_t f = point->free_count;
    if (point->side[j] != 0) {
        size_t place = place_of(point, j);
        memset(projection, 0, f * sizeof(real));
        projection[place] = 1;
        solve_transposed(problem, point, place, projection);
        return 1 / real_dot(projection, projection, f);
    }
    for (size_t i = 0; i < f; i++)
        projection[i] = row[point->free[i]];
    solve_transposed(problem, point, 0, projection);
    return real_max(row[j] - real_dot(projection, projection, f),
                    real_max(problem->own_weight[j], LEAST_PIVOT * REAL_EPSILON * row[j]));
}

/* Adds a last column to the factor. */
static void set_free(box_problem *problem, box_point *point, size_t j, signed char side) {
    size_t f = point->free_count;
    real pivot = box_curvature(problem, point, j, problem->step);
    for (size_t i = 0; i < f; i++)
        point->factor[i * problem->count + f] = problem->step[i];
    point->factor[f * problem->count + f] = real_root(pivot);
    point->free[point->free_count++] = j;
    point->side[j] = side;
}

/* Takes a column out of the factor, and makes it triangular again by Givens rotations. */
static void set_fixed(box_problem *problem, box_point *point, size_t place) {
    size_t f = --point->free_count;
    point->side[point->free[place]] = 0;
    for (size_t i = 0; i <= place; i++) {
        real *row = point->factor + i * problem->count;
        real carried = row[f]; /* a plain shift would be compiled as a call of memmove */
        for (size_t column = f; column-- > place;) {
            real replaced = row[column];
            row[column] = carried;
            carried = replaced;
        }
    }
    for (size_t i = place; i < f; i++) {
        real *restrict upper = point->factor + i * problem->count;
        real *restrict lower = point->factor + (i + 1) * problem->count;
        real length = real_root(upper[i] * upper[i] + lower[i + 1] * lower[i + 1]);
        real cosine = upper[i] / length;
        real sine = lower[i + 1] / length;
        for (size_t column = i; column < f; column++) {
            real below = lower[column + 1];
            lower[column] = cosine * below - sine * upper[column];
            upper[column] = cosine * upper[column] + sine * below;
        }
        point->free[i] = point->free[i + 1];
        problem->slope[i] = problem->slope[i + 1];
        problem->sum[i] = problem->sum[i + 1];
    }
    problem->work += (f - place) * (2 * f - place + 30);
}

/* ---- The method ---- */

void box_restart(const box_problem *problem, box_point *point) {
    point->free_count = 0;
    for (size_t j = 0; j < problem->count; j++) {
        point->side[j] = 0;
        point->value[j] =
            real_clamp(point->value[j], lower_of(problem, point, j), upper_of(problem, point, j));
    }
}

void box_set_mode(box_problem *problem, box_point *point, size_t j, unsigned char mode) {
    point->mode[j] = mode;
    real value =
        real_clamp(point->value[j], lower_of(problem, point, j), upper_of(problem, point, j));
    if (point->side[j] != 0 && (value != point->value[j] || mode == BOX_OFF))
        set_fixed(problem, point, place_of(point, j));
    move_to(problem, point, j, value);
}

/* The side on which a fixed variable should become free, or 0 if it should stay. */
static signed char side_to_free(const box_problem *problem, const box_point *point, size_t j) {
    real value = point->value[j];
    real half_price = problem->price[j] / 2;
    bool may_rise = value < upper_of(problem, point, j);
    bool may_fall = value > lower_of(problem, point, j);
    signed char above = value >= 0 ? 1 : -1;
    signed char below = value > 0 ? 1 : -1;
    if (may_rise && point->gradient[j] + above * half_price < 0)
        return above;
    if (may_fall && point->gradient[j] + below * half_price > 0)
        return below;
    return (signed char)(may_rise && may_fall && (value != 0 || half_price == 0) ? above : 0);
}

/* Frees every variable that the gradient pulls off its limit, and says whether there was one. */
static bool free_the_pulled(box_problem *problem, box_point *point) {
    size_t before = point->free_count;
    for (size_t j = 0; j < problem->count && problem->work < problem->work_limit; j++) {
        if (point->mode[j] == BOX_OFF || point->side[j] != 0)
            continue;
        signed char side = side_to_free(problem, point, j);
        if (side != 0 && problem->hessian[j * problem->count + j] > 0)
            set_free(problem, point, j, side);
    }
    problem->work += problem->count;
    return point->free_count > before;
}

/* The share of `step` that can be taken, and the place of the variable that it stops at. */
static real longest_share(const box_problem *problem, const box_point *point, size_t *stopped) {
    real share = 1;
    *stopped = point->free_count;
    for (size_t i = 0; i < point->free_count; i++) {
        real step = problem->step[i];
        real room = stop_of(problem, point, point->free[i], step > 0) - problem->sum[i];
        if (step != 0 && real_abs(room) <= share * real_abs(step)) {
            share = real_abs(room / step);
            *stopped = i;
        }
    }
    return share;
}

/* Newton steps on the free variables, fixing each that meets a limit, until one is taken whole.
 * Their new values gather in `sum`, so that the whole gradient is updated only once. */
static void minimise_free(box_problem *problem, box_point *point) {
    for (size_t i = 0; i < point->free_count; i++) {
        size_t j = point->free[i];
        problem->slope[i] = point->gradient[j] + point->side[j] * problem->price[j] / 2;
        problem->sum[i] = point->value[j];
    }
    while (problem->work < problem->work_limit) {
        size_t stopped = 0;
        for (size_t i = 0; i < point->free_count; i++)
            problem->step[i] = -problem->slope[i];
        solve_transposed(problem, point, 0, problem->step);
        solve_upper(problem, point, problem->step);
        real share = longest_share(problem, point, &stopped);
        for (size_t i = 0; i < point->free_count; i++) {
            problem->sum[i] += share * problem->step[i];
            problem->slope[i] *= 1 - share;
        }
        if (stopped == point->free_count)
            break;
        size_t j = point->free[stopped];
        move_to(problem, point, j, stop_of(problem, point, j, problem->step[stopped] > 0));
        set_fixed(problem, point, stopped);
    }
    for (size_t i = 0; i < point->free_count; i++) {
        size_t j = point->free[i];
        move_to(problem, point, j,
                real_clamp(problem->sum[i], stop_of(problem, point, j, false),
                           stop_of(problem, point, j, true)));
    }
}

bool box_solve(box_problem *problem, box_point *point) {
    for (size_t round = 0; problem->work < problem->work_limit; round++) {
        real before = point->cost;
        if (!free_the_pulled(problem, point) && round > 0)
            break;
        minimise_free(problem, point);
        if (round > 0 &&
            !(point->cost < before - LEAST_ROUNDINGS * REAL_EPSILON * real_abs(before)))
            break;
    }
    return problem->work < problem->work_limit;
}

real box_best_alone(const box_problem *problem, size_t j, real slope, real curvature, real *value) {
    real pull = real_max(real_abs(slope) - problem->price[j] / 2, 0);
    real v = pull > 0 ? (slope > 0 ? -pull : pull) / curvature : 0;
    *value = v = real_clamp(v, problem->lower[j], problem->upper[j]);
    return v * (2 * slope + curvature * v) + problem->price[j] * real_abs(v);
}
