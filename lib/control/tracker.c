/* Orthogonal least squares, and then tabu search: always the best swap that undoes no recent one,
 * until s in a row have set no record. Both work on the sweep tableau of the normal equations. With
 * H the inverse Gram matrix of the chosen columns, E their shares in a column j and u their inputs,
 * dropping column o costs u_o^2 / H_oo, and j then gains
 *
 *   (overlap_j + E_oj u_o / H_oo)^2 / (left_j + E_oj^2 / H_oo).
 *
 * A change costs O(s m) and a product with B and C. The inputs are solved for afresh, by QR. */
#include "control/tracker.h"

#include <math.h>
#include <string.h>

#define NONE SIZE_MAX

/* A column counts as independent if this share of its squared length is outside the chosen ones'
 * span. The normal equations cannot resolve less. */
static const double INDEPENDENT = 1e-12;

/* A swap that does not gain must bring in a column with this share outside the span, so that it
 * adds little rounding error. */
static const double WELL_APART = 1e-4;

/* Changes for which a column stays out once it has left, and stays in once it has entered. */
enum { OUT_FOR = 8, IN_FOR = 3 };

/* A gain must be this share of what it replaces, and this share of the target's square. */
static const double LEAST_GAIN = 1e-9;
static const double NO_GAIN = 1e-28;

static matrix take(const kernels *kernel, arena *home, size_t rows, size_t columns) {
    size_t width = size_divide_up(columns, kernel->lanes) * kernel->lanes;
    return (matrix){arena_take(home, rows, width * sizeof(double)), rows, width, width};
}

/* C b_j, in the tracker's scratch. */
static double *column(tracking *tool, size_t step, size_t j) {
    const plant *system = &tool->system;
    operator_scatter(operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j), 1,
                     memset(tool->state, 0, system->n * sizeof(double)));
    if (!system->c)
        return tool->state;
    operator_apply_vector(tool->kernel, system->c, SIDE_FORWARD, tool->state, tool->output);
    return tool->output;
}

void tracker_prepare(const kernels *kernel, const plant *system, const request *asked, arena *home,
                     tracking *out) {
    size_t m = system->m;
    const double *costs = request_reals(asked, OPTION_COSTS);
    const size_t *budgets = request_counts(asked, OPTION_BUDGETS);
    const unsigned char *mask = request_switches(asked, OPTION_MASK);
    size_t most = costs ? asked->sparsity : size_min(asked->sparsity, system->p);
    *out = (tracking){.kernel = kernel};
    plant_clone(home, system, &out->system);
    out->limit = arena_take(home, asked->horizon, sizeof(size_t));
    out->mask = mask ? arena_take(home, asked->horizon, m) : NULL;
    out->scale = arena_take(home, plant_pairs(system), m * sizeof(double));
    out->chosen = arena_take(home, most, sizeof(size_t));
    out->best = arena_take(home, most, sizeof(size_t));
    out->resting = arena_take(home, m, sizeof(size_t));
    out->table = take(kernel, home, most, m + 1);
    out->inverse = take(kernel, home, most, most);
    out->t = take(kernel, home, most + 1, most + 1);
    out->block = take(kernel, home, system->p, most + 1);
    double **by_actuator[] = {&out->costs, &out->left, &out->overlap, &out->gram, &out->along};
    for (size_t i = 0; i < sizeof by_actuator / sizeof *by_actuator; i++)
        *by_actuator[i] = take(kernel, home, 1, m + 1).data;
    out->target = take(kernel, home, 1, system->p).data;
    out->output = take(kernel, home, 1, system->p).data;
    out->state = take(kernel, home, 1, system->n).data;
    out->coasting = take(kernel, home, 1, system->n).data;
    if (home->refused)
        return;
    for (size_t step = 0; step < asked->horizon; step++)
        out->limit[step] = size_min(most, budgets ? budgets[step] : most);
    for (size_t step = 0; mask && step < asked->horizon; step++)
        memcpy(out->mask + step * m, mask + step % asked->option[OPTION_MASK].rows * m, m);
    if (costs)
        memcpy(out->costs, costs, m * sizeof(double));
    for (size_t index = 0; index < plant_pairs(system) * m; index++) {
        double length = dense_length(column(out, index / m, index % m), system->p);
        out->scale[index] = length > 0 ? 1 / hypot(length, sqrt(out->costs[index % m])) : 0;
    }
}

ss_status tracker_add_limits(context *ctx, const request *asked, arena *home, tracking *tool) {
    const double *lower = request_reals(asked, OPTION_LOWER_LIMITS);
    const double *upper = request_reals(asked, OPTION_UPPER_LIMITS);
    const plant *system = &tool->system;
    one_step *limited = &tool->limited;
    if ((!lower && !upper) || home->refused)
        return SS_OK;
    TRY(one_step_take(ctx, system->p, system->m, plant_pairs(system), home, limited));
    for (size_t index = 0; index < plant_pairs(system) * system->m; index++)
        memcpy(limited->columns + index * system->p,
               column(tool, index / system->m, index % system->m), system->p * sizeof(double));
    for (size_t j = 0; j < system->m; j++) {
        limited->costs[j] = tool->costs[j];
        limited->lower[j] = lower ? lower[j] : -INFINITY;
        limited->upper[j] = upper ? upper[j] : INFINITY;
    }
    for (size_t i = 0; i < system->p; i++)
        tool->output[i] = 1;
    return one_step_finish(ctx, tool->output, asked, home, limited);
}

static const double *scales(const tracking *tool) {
    return tool->scale + (tool->system.steps ? tool->step * tool->system.m : 0);
}

/* The products of y with all the scaled columns. */
static void correlate(tracking *tool, const double *y, double *products) {
    const plant *system = &tool->system;
    const double *scale = scales(tool);
    if (system->c)
        operator_apply_vector(tool->kernel, system->c, SIDE_TRANSPOSED, y, tool->state);
    operator_apply_vector(tool->kernel, plant_b(system, tool->step), SIDE_TRANSPOSED,
                          system->c ? tool->state : y, products);
    for (size_t j = 0; j < system->m; j++)
        products[j] *= scale[j];
}

/* Takes out of the fit (sign 1) or into it (-1) the direction whose products are `row`. */
static void refit(tracking *tool, const double *row, double pivot, double sign) {
    size_t m = tool->system.m;
    double scale = sign / pivot;
    double fitted = row[m];
    for (size_t j = 0; j < m; j++) {
        tool->left[j] += scale * row[j] * row[j];
        tool->overlap[j] += scale * row[j] * fitted;
    }
}

/* Adds actuator j to the least-squares fit, by one pivot on the table and on the inverse. */
static void enter(tracking *tool, size_t j) {
    size_t m = tool->system.m;
    size_t count = tool->count;
    matrix table = dense_rows(tool->table, 0, count);
    double *row = dense_row(tool->table, count);
    double *corner = dense_row(tool->inverse, count);
    double *y = column(tool, tool->step, j);
    dense_scale(y, tool->system.p, scales(tool)[j]);
    correlate(tool, y, tool->gram);
    tool->gram[j] = 1;
    for (size_t i = 0; i < count; i++)
        tool->along[i] = -tool->gram[tool->chosen[i]];
    tool->kernel->combine_add(table, false, 0, table.width, tool->along, 1, tool->gram);
    tool->gram[m] = tool->overlap[j];
    double pivot = tool->left[j];
    refit(tool, tool->gram, pivot, -1);
    dense_add(memset(row, 0, table.width * sizeof *row), tool->gram, m + 1, 1 / pivot);
    dense_get_column(table, j, tool->along);
    tool->kernel->subtract_outer(table, tool->along, row);
    dense_add(memset(corner, 0, tool->inverse.width * sizeof *corner), tool->along, count,
              -1 / pivot);
    corner[count] = 1 / pivot;
    for (size_t i = 0; i < count; i++)
        dense_row(tool->inverse, i)[count] = 0;
    tool->kernel->subtract_outer(dense_rows(tool->inverse, 0, count), tool->along, corner);
    tool->left[j] = -INFINITY;
    tool->chosen[tool->count++] = j;
}

/* Takes the actuator in this slot out of the fit. The last slot moves into its place. */
static void leave(tracking *tool, size_t slot) {
    size_t last = --tool->count;
    double pivot = dense_row(tool->inverse, slot)[slot];
    dense_get_column(dense_rows(tool->inverse, 0, last + 1), slot, tool->along);
    dense_scale(tool->along, last + 1, 1 / pivot);
    tool->along[slot] = 0;
    tool->left[tool->chosen[slot]] = 0;
    refit(tool, dense_row(tool->table, slot), pivot, 1);
    matrix parts[] = {tool->table, tool->inverse};
    for (size_t i = 0; i < 2; i++) {
        memcpy(tool->gram, dense_row(parts[i], slot), parts[i].width * sizeof(double));
        tool->kernel->subtract_outer(dense_rows(parts[i], 0, last + 1), tool->along, tool->gram);
        memmove(dense_row(parts[i], slot), dense_row(parts[i], last),
                parts[i].width * sizeof(double));
    }
    for (size_t i = 0; i < last; i++)
        dense_row(tool->inverse, i)[slot] = dense_row(tool->inverse, i)[last];
    tool->chosen[slot] = tool->chosen[last];
}

/* The column that gains most in place of this slot's, or with NONE as one more, if that is more
 * than *best, which it raises. A column that may not enter has no square left. */
static size_t best_entry(const tracking *tool, size_t slot, double *best) {
    size_t m = tool->system.m;
    const double *share = slot == NONE ? tool->overlap : dense_row(tool->table, slot);
    double freed = slot == NONE ? 0 : 1 / dense_row(tool->inverse, slot)[slot];
    double input = slot == NONE ? 0 : share[m];
    double loss = input * input * freed * (1 + LEAST_GAIN);
    double needed = *best + loss;
    bool movable = slot != NONE && tool->resting[tool->chosen[slot]] <= tool->changes;
    size_t entering = NONE;
    for (size_t j = 0; j < m; j++) {
        double left = tool->left[j] + share[j] * share[j] * freed;
        double overlap = tool->overlap[j] + share[j] * input * freed;
        if (((left > INDEPENDENT) & (overlap * overlap > needed * left)) == 0) /* one rare branch */
            continue;
        bool record = overlap * overlap > (loss + tool->behind + NO_GAIN) * left;
        if (record || (movable && left > WELL_APART && tool->resting[j] <= tool->changes)) {
            needed = overlap * overlap / left * (1 + LEAST_GAIN);
            entering = j;
            *best = needed - loss;
        }
    }
    return entering;
}

/* Adds the best actuator until the step is full, and then swaps. A swap may lose, but may not be
 * undone at once (tabu search). It ends with the best set that it saw. */
static void choose(tracking *tool) {
    size_t limit = tool->limit[tool->step];
    double missed = 1;
    size_t last = limit;
    tool->count = 0;
    tool->behind = 0;
    memset(tool->resting, 0, tool->system.m * sizeof *tool->resting);
    for (tool->changes = 0; tool->changes < size_min(last, (1 + TRACKER_SWAPS) * limit);
         tool->changes++) {
        double gain = missed > INDEPENDENT ? -1 : 0;
        size_t leaving = NONE;
        size_t entering = tool->count < limit ? best_entry(tool, NONE, &gain) : NONE;
        for (size_t slot = 0; tool->count == limit && slot < limit; slot++) {
            size_t candidate = best_entry(tool, slot, &gain);
            if (candidate != NONE) {
                entering = candidate;
                leaving = slot;
            }
        }
        if (entering == NONE)
            break;
        if (leaving != NONE) {
            tool->resting[tool->chosen[leaving]] = tool->changes + 1 + OUT_FOR;
            tool->resting[entering] = tool->changes + 1 + IN_FOR;
            leave(tool, leaving);
        }
        enter(tool, entering);
        tool->behind -= gain;
        if (tool->behind < -LEAST_GAIN * fabs(gain) || leaving == NONE) {
            missed += tool->behind;
            last = tool->changes + 1 + limit;
            tool->behind = 0;
            memcpy(tool->best, tool->chosen, tool->count * sizeof *tool->best);
        }
    }
    memcpy(tool->chosen, tool->best, tool->count * sizeof *tool->best);
}

/* Least squares on the chosen columns, with the target as one more. */
static void solve(tracking *tool, double size, double *u) {
    size_t count = tool->count;
    size_t p = tool->system.p;
    const double *scale = scales(tool);
    matrix t = dense_rows(tool->t, 0, count + 1);
    dense_zero(t);
    dense_zero(tool->block);
    for (size_t i = 0; i <= count; i++) {
        const double *y = i < count ? column(tool, tool->step, tool->chosen[i]) : tool->target;
        double factor = i < count ? scale[tool->chosen[i]] : 1;
        for (size_t r = 0; r < p; r++)
            dense_row(tool->block, r)[i] = factor * y[r];
        dense_row(t, i)[i] = i < count ? factor * sqrt(tool->costs[tool->chosen[i]]) : 0;
    }
    for (size_t first = 0; first < p; first += KERNELS_ABSORB_ROWS)
        tool->kernel->absorb(
            t, dense_rows(tool->block, first, size_min(KERNELS_ABSORB_ROWS, p - first)), NULL);
    memset(u, 0, tool->system.m * sizeof *u);
    for (size_t i = count; i-- > 0;) {
        const double *row = dense_row(t, i);
        double rest = row[count] - dense_dot(row + i + 1, tool->along + i + 1, count - i - 1);
        tool->along[i] = row[i] != 0 ? rest / row[i] : 0;
        u[tool->chosen[i]] = tool->along[i] * scale[tool->chosen[i]] * size;
    }
}

/* If u breaks a limit, a planner of one step chooses afresh. */
static bool keep_limits(tracking *tool, double size, double *u) {
    one_step *limited = &tool->limited;
    bool kept = true;
    for (size_t j = 0; j < limited->count; j++)
        kept &= u[j] == 0 || (u[j] >= limited->lower[j] && u[j] <= limited->upper[j]);
    if (kept)
        return true;
    dense_scale(tool->target, tool->system.p, size);
    if (one_step_solve(limited, tool->step, tool->target).outcome != PLAN_DONE)
        return false;
    memcpy(u, limited->inputs, limited->count * sizeof *u);
    return true;
}

/* Chooses the actuators of one step, and their inputs. False if anything overflows. */
static bool find_input(tracking *tool, const double *x, const double *reference, double *u) {
    const plant *system = &tool->system;
    size_t m = system->m;
    operator_apply_vector(tool->kernel, plant_a(system, tool->step), SIDE_FORWARD, x,
                          tool->coasting);
    plant_outputs(system, tool->coasting, tool->target);
    for (size_t i = 0; i < system->p; i++)
        tool->target[i] = reference[i] - tool->target[i];
    double size = dense_length(tool->target, system->p);
    if (isinf(size))
        return false;
    dense_scale(tool->target, system->p, size > 0 ? 1 / size : 0);
    correlate(tool, tool->target, tool->overlap);
    for (size_t j = 0; j < m; j++)
        tool->left[j] =
            scales(tool)[j] > 0 && (!tool->mask || tool->mask[tool->step * m + j]) ? 1 : -INFINITY;
    choose(tool);
    solve(tool, size, u);
    return keep_limits(tool, size, u) && isfinite(dense_largest(u, m));
}

static bool decide(void *data, size_t time, const double *x, const double *reference, double *u) {
    tracking *tool = data;
    tool->step = time;
    if (find_input(tool, x, reference, u))
        return true;
    memset(u, 0, tool->system.m * sizeof *u);
    return false;
}

static void predict(void *data, const double *u, double *next) {
    const tracking *tool = data;
    memcpy(next, tool->coasting, tool->system.n * sizeof *next);
    for (size_t j = 0; j < tool->system.m; j++) {
        operator_row b = operator_get_row(plant_b(&tool->system, tool->step), SIDE_TRANSPOSED, j);
        for (size_t e = 0; e < b.count && u[j] != 0; e++)
            next[operator_row_column(b, e)] += u[j] * b.values[e];
    }
}

loop_decider tracker_decider(tracking *tool) {
    return (loop_decider){decide, predict, tool};
}
