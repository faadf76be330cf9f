/* A state that Q does not weigh has two natural prices. One is the cost that it causes in the
 * weighted states that it feeds. The other is the whole cost over its variance, which is driven by
 * the inputs and the noise. The lower of the two is taken. Each follows the strongest path through
 * A, so a change of units cancels along the path. */
#include "riccati/state_prices.h"

#include <math.h>

#include "system/state_scaling.h"

/* For each state, as root mean squares. */
typedef struct influences {
    double *on_cost;     /* what one unit of the state costs, through the states that it feeds */
    double *from_inputs; /* how far an input of unit cost moves it */
    double *from_noise;  /* how far the noise moves it */
} influences;

/* Takes each entry of a time-varying A and B at the step where it is largest. */
static void find_direct_links(const plant *system, const double *gain, matrix links,
                              double *from_inputs) {
    for (size_t step = 0; step < plant_pairs(system); step++) {
        for (size_t i = 0; i < system->n; i++) {
            operator_row a = operator_get_row(plant_a(system, step), SIDE_FORWARD, i);
            operator_row b = operator_get_row(plant_b(system, step), SIDE_FORWARD, i);
            for (size_t e = 0; e < a.count; e++) {
                double *link = &dense_row(links, i)[operator_row_column(a, e)];
                *link = fmax(*link, fabs(a.values[e]));
            }
            for (size_t e = 0; e < b.count; e++)
                from_inputs[i] =
                    fmax(from_inputs[i], fabs(b.values[e]) * gain[operator_row_column(b, e)]);
        }
    }
}

/* For each state: how strongly it acts on the cost, and how strongly the inputs and the noise act
 * on it, through any chain of states. */
static ss_status find_influences(context *ctx, const plant *system, const double *gain, matrix q,
                                 matrix v, influences out) {
    size_t n = system->n;
    matrix links = dense_take(ctx, n, n);
    matrix reversed = dense_take(ctx, n, n);
    matrix spare = dense_take(ctx, n, n);
    linear_operator forward = operator_view(links, reversed);
    linear_operator backward = operator_transposed(&forward);
    NEEDS(ctx, scaling_propagate(ctx, &forward, spare, out.from_noise));
    TRY(context_memory(ctx));
    find_direct_links(system, gain, links, out.from_inputs);
    dense_transpose(links, reversed);
    for (size_t i = 0; i < n; i++) {
        out.on_cost[i] = sqrt(fmax(dense_row(q, i)[i], 0));
        out.from_noise[i] = sqrt(fmax(dense_row(v, i)[i], 0));
    }
    TRY(scaling_propagate(ctx, &backward, spare, out.on_cost));
    TRY(scaling_propagate(ctx, &forward, spare, out.from_inputs));
    return scaling_propagate(ctx, &forward, spare, out.from_noise);
}

/* The root of what the noise costs in the states. Where it reaches none that Q weighs, the cost is
 * that of the inputs which undo it. */
static double root_of_cost(influences found, size_t n) {
    double in_states = 0;
    double in_inputs = INFINITY;
    for (size_t i = 0; i < n; i++) {
        in_states = fmax(in_states, found.from_noise[i] * found.on_cost[i]);
        if (found.from_noise[i] > 0 && found.from_inputs[i] > 0)
            in_inputs = fmin(in_inputs, found.from_noise[i] / found.from_inputs[i]);
    }
    if (isnormal(in_states))
        return in_states;
    return isnormal(in_inputs) ? in_inputs : 1;
}

ss_status state_prices_find(context *ctx, const plant *system, const double *gain, matrix q,
                            matrix v, double *prices, double *cost) {
    size_t n = system->n;
    bool all_weighed = context_memory(ctx) == SS_OK;
    *cost = 0;
    for (size_t i = 0; i < n && context_memory(ctx) == SS_OK; i++) {
        prices[i] = dense_row(q, i)[i];
        all_weighed &= prices[i] > 0;
        *cost = fmax(*cost, prices[i] * dense_row(v, i)[i]);
    }
    *cost = isnormal(*cost) ? *cost : 1;
    if (all_weighed)
        return SS_OK;

    arena_mark mark = context_mark(ctx);
    influences found = {TAKE(ctx, double, n), TAKE(ctx, double, n), TAKE(ctx, double, n)};
    ss_status status = find_influences(ctx, system, gain, q, v, found);
    if (status != SS_OK)
        return context_release(ctx, mark, status);
    double root = root_of_cost(found, n);
    *cost = root * root;
    for (size_t i = 0; i < n; i++) {
        double by_variance = 1 / fmax(found.from_inputs[i], found.from_noise[i] / root);
        double price =
            pow(found.on_cost[i] > 0 ? fmin(found.on_cost[i], by_variance) : by_variance, 2);
        /* A state that nothing moves and nothing sees may have any price. */
        if (!(prices[i] > 0))
            prices[i] = isnormal(price) ? price : 1;
    }
    return context_release(ctx, mark, SS_OK);
}
