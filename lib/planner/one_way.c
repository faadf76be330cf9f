/* The outputs that can be reached from rest, with the limits stretched without end, are a cone. It
 * is everything if it holds the p unit vectors and the negative of their sum. If a target is
 * outside it, the way from the nearest point to that target makes at least a right angle with the
 * whole cone. */
#include "planner/one_way.h"

#include <math.h>

#include "planner/one_step.h"
#include "rules/budget.h"
#include "system/columns.h"

/* A direction counts as blocked if no column's cosine with it is above this. */
static const double RIGHT_ANGLE = 1e-5;

/* Each allowed column at length 1, with the signs that its limits allow. */
static ss_status take_cone(context *ctx, const plant *system, const request *asked,
                           one_step *cone) {
    const double *lower = request_reals(asked, OPTION_LOWER_LIMITS);
    const double *upper = request_reals(asked, OPTION_UPPER_LIMITS);
    size_t p = system->p;
    column_source source;
    budget slots;
    TRY(budget_create(ctx, system, asked, &slots));
    TRY(one_step_take(ctx, p, size_max(1, slots.allowed.total), 1, ctx->pool, cone));
    TRY(columns_create(ctx, system, asked->horizon, NULL, false, &source));
    matrix rows = dense_take(ctx, slots.allowed.total, p);
    TRY(context_memory(ctx));
    TRY(columns_gather(ctx, &source, &slots.allowed, rows));
    for (size_t step = asked->horizon, c = 0; step-- > 0;) {
        for (size_t j = 0; j < system->m; j++) {
            if (!slots.allowed.on[step * system->m + j])
                continue;
            double length = dense_length(dense_row(rows, c), p);
            dense_add(cone->columns + c * p, dense_row(rows, c), p, length > 0 ? 1 / length : 0);
            cone->lower[c] = lower && lower[j] >= 0 ? 0 : -INFINITY;
            cone->upper[c++] = upper && upper[j] <= 0 ? 0 : INFINITY;
        }
    }
    return one_step_finish(ctx, NULL, NULL, ctx->pool, cone);
}

static bool is_blocked(const one_step *cone, const double *direction) {
    for (size_t c = 0; c < cone->count; c++) {
        double cosine = dense_dot(cone->columns + c * cone->outputs, direction, cone->outputs);
        if (!((cosine <= RIGHT_ANGLE || cone->upper[c] == 0) &&
              (cosine >= -RIGHT_ANGLE || cone->lower[c] == 0)))
            return false;
    }
    return true;
}

/* Target 0 is opposite to the one-way columns' sum, where a blocked direction is easiest to read.
 */
static void write_target(const one_step *cone, size_t which, double *target) {
    size_t p = cone->outputs;
    for (size_t i = 0; i < p; i++)
        target[i] = which == 1 ? -1 : which == i + 2;
    for (size_t c = 0; which == 0 && c < cone->count; c++)
        dense_add(target, cone->columns + c * p, p, (cone->upper[c] == 0) - (cone->lower[c] == 0));
}

ss_status one_way_find_blocked(context *ctx, const plant *system, const request *asked, bool *found,
                               double *direction) {
    size_t p = system->p;
    bool in_doubt = false;
    one_step cone;
    TRY(take_cone(ctx, system, asked, &cone));
    *found = false;
    for (size_t which = 0; which < p + 2 && !*found; which++) {
        TRY(context_progress(ctx, (double)which / (double)(p + 2)));
        write_target(&cone, which, direction);
        if (one_step_solve(&cone, 0, direction).outcome == PLAN_DONE)
            continue;
        dense_add(direction, cone.reached, p, -1);
        dense_scale(direction, p, 1 / dense_length(direction, p));
        *found = is_blocked(&cone, direction);
        in_doubt = true;
    }
    if (*found || !in_doubt)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "some directions are so weak that double precision cannot tell which way the "
                "actuators push along them; ask only for the outputs that matter");
}
