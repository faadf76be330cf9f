/* The periodic solution, by doubling. About a guess, one period takes a change D in P_K to the
 * change
 *
 *   H + Phi^T D (I + Gamma D)^-1 Phi
 *
 * in P_0, and two such maps make a third of the same form. Squaring it doubles the time that it
 * covers, until Phi has died away. The covariance is summed in the same way. */
#include "riccati/closed_loop.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"

/* A mode that takes 2^40 periods to decay cannot be told by rounding from one that never does. */
enum { MOST_DOUBLINGS = 40, TYPICAL_DOUBLINGS = 5, MOST_REFINEMENTS = 3, POLLED_STATES = 100 };

/* A sum is done once Phi's squares are below the first, and its last term moved no diagonal entry
 * by more than the second share. The next term is then below rounding. */
static const double DECAYED = 1e-5;
static const double SETTLED = 1e-10;

/* The first guess at P is this many times what was added to Q. That is large enough for every mode
 * to have a cost. */
static const double GUESS = 1e7;

static const double WORTH_REFINING = 1e-11;

ss_status loop_create(context *ctx, const riccati_model *model, size_t period, size_t columns,
                      bool merged, closed_loop *out) {
    size_t n = model->system->n;
    size_t m = model->system->m;
    size_t most = merged ? size_min(columns, n) : columns;
    *out = (closed_loop){ctx, model, period, most, TAKE(ctx, size_t, period), .value = INFINITY};
    out->inputs = dense_take(ctx, period * most, n);
    out->feedback = dense_take(ctx, period * most, n);
    out->p = dense_take(ctx, (period + 1) * n, n);
    out->x = dense_take(ctx, (period + 1) * n, n);
    out->s = dense_take(ctx, most, most);
    out->z = dense_take(ctx, most, n);
    for (size_t i = 0; i < 2; i++) {
        out->low[i] = dense_take(ctx, most, n);
        out->wide[i] = dense_take(ctx, n, m);
    }
    for (size_t i = 0; i < sizeof out->square / sizeof *out->square; i++)
        out->square[i] = dense_take(ctx, n, n);
    out->pending = dense_take(ctx, KERNELS_ABSORB_ROWS, n);
    out->sides = dense_take(ctx, n, 2 * context_pad(ctx, n));
    out->narrow = dense_take(ctx, most, m);
    out->row = dense_take(ctx, 1, size_max(2 * n, m)).data;
    return context_memory(ctx);
}

double loop_work(const riccati_model *model, size_t period, size_t columns) {
    double n = (double)model->system->n + 4;
    double rank = fmin((double)columns, n);
    double step = 1.3 * operator_pair_cost(model->system->a) * n + n * n * (4 * rank + 50) +
                  (double)columns * n * rank + 1500;
    return (double)period * step + TYPICAL_DOUBLINGS * n * n * (3 * n + 100);
}

static ss_status poll(const closed_loop *loop) {
    return loop->model->system->n >= POLLED_STATES || loop->period >= POLLED_STATES
               ? context_poll(loop->ctx)
               : SS_OK;
}

static strided plain(matrix m) {
    return dense_plain(m, SHAPE_FULL);
}

static strided transposed(matrix m) {
    return dense_transposed(m, SHAPE_FULL);
}

/* The sum of a transition matrix's squares, with every state measured by its price. Leaves in
 * loop->row the part that starts from each state. */
static double size_of_transition(closed_loop *loop, matrix phi) {
    const double *price = loop->model->price;
    double *parts = memset(loop->row, 0, phi.rows * sizeof(double));
    double sum = 0;
    for (size_t i = 0; i < phi.rows; i++)
        for (size_t j = 0; j < phi.rows; j++)
            parts[j] += price[i] * dense_row(phi, i)[j] * dense_row(phi, i)[j];
    for (size_t j = 0; j < phi.rows; j++)
        sum += parts[j] /= price[j];
    return sum;
}

/* Adds a term to a sum whose whole is `base` + `sum`, and says whether the sum is done. `size` is
 * that of the transition which made the term. */
static bool add_term(matrix term, matrix sum, const matrix *base, double size) {
    bool settled = size < DECAYED;
    dense_add(sum.data, term.data, sum.rows * sum.ld, 1);
    dense_symmetrise(sum);
    for (size_t i = 0; i < sum.rows && settled; i++)
        settled = fabs(dense_row(term, i)[i]) <=
                  SETTLED * fabs(dense_row(sum, i)[i] + (base ? dense_row(*base, i)[i] : 0));
    return settled;
}

/* Goes back through the period from P_K. If `composing`, it leaves Phi^T in square[1] and Gamma in
 * square[2]. */
static ss_status go_back(closed_loop *loop, const selection *set, bool composing, bool *finite) {
    context *ctx = loop->ctx;
    matrix *square = loop->square;
    dense_identity(square[1], 1);
    dense_zero(square[2]);
    for (size_t step = loop->period; step-- > 0 && *finite;) {
        TRY(poll(loop));
        *finite = loop_step_back(loop, set, step);
        if (!*finite || !composing)
            continue;
        matrix seen = dense_rows(loop->low[0], 0, loop->count[step]);
        matrix solved = dense_rows(loop->low[1], 0, seen.rows);
        dense_multiply(ctx, plain(loop_rows(loop, loop->inputs, step)), square[1], seen);
        dense_copy(seen, solved);
        decompose_cholesky_solve(ctx, loop->s, solved, loop->row);
        dense_multiply_add(ctx, transposed(seen), solved, square[2]);
        operator_apply(ctx, plant_a(loop->model->system, step), SIDE_TRANSPOSED, square[1],
                       square[0]);
        dense_multiply_add(ctx, transposed(loop_rows(loop, loop->feedback, step)), seen, square[0]);
        dense_swap(&square[0], &square[1]);
    }
    return SS_OK;
}

/* Corrects P_K to the fixed point. With W = (I + Gamma H)^-1, a doubling adds Phi^T H W Phi to H
 * and Phi W Gamma Phi^T to Gamma, and makes Phi into Phi W Phi. */
static ss_status settle(closed_loop *loop, bool *stable) {
    context *ctx = loop->ctx;
    matrix *square = loop->square;
    matrix turned = square[1];
    matrix gamma = square[2];
    matrix h = loop_square(loop, loop->p, 0);
    matrix guess = loop_square(loop, loop->p, loop->period);
    matrix phi = square[3];
    matrix left = dense_columns(loop->sides, 0, h.width);
    matrix right = dense_columns(loop->sides, h.width, h.width);
    dense_add(h.data, guess.data, h.rows * h.ld, -1);
    dense_transpose(turned, phi);
    *stable = false;
    for (size_t round = 0; round < MOST_DOUBLINGS && !*stable && isfinite(dense_squares(phi));
         round++) {
        TRY(poll(loop));
        double size = size_of_transition(loop, phi);
        loop->worst = dense_where_largest(loop->row, h.rows);
        dense_identity(square[0], 1);
        dense_multiply_add(ctx, plain(gamma), h, square[0]);
        dense_copy(phi, left);
        dense_copy(gamma, right);
        if (!decompose_solve(ctx, square[0], loop->sides, loop->row))
            break;
        dense_multiply(ctx, plain(h), left, square[0]);
        dense_multiply(ctx, plain(turned), square[0], square[4]);
        *stable = add_term(square[4], h, &guess, size);
        if (*stable)
            break;
        dense_multiply(ctx, plain(right), turned, square[0]);
        dense_multiply_add(ctx, plain(phi), square[0], gamma);
        dense_symmetrise(gamma);
        dense_multiply(ctx, transposed(turned), left, phi);
        dense_transpose(phi, turned);
    }
    dense_add(guess.data, h.data, h.rows * h.ld, 1);
    return SS_OK;
}

ss_status loop_solve(closed_loop *loop, const selection *set, const closed_loop *near) {
    const riccati_model *model = loop->model;
    matrix guess = loop_square(loop, loop->p, set->horizon);
    bool stable = true;
    loop->period = set->horizon;
    if (near && isfinite(near->value)) {
        dense_copy(loop_square(near, near->p, 0), guess);
    } else {
        dense_zero(guess);
        for (size_t i = 0; i < guess.rows; i++)
            dense_row(guess, i)[i] = GUESS * model->added[i];
    }
    loop->value = loop->error = INFINITY;
    TRY(go_back(loop, set, true, &stable));
    if (stable)
        TRY(settle(loop, &stable));
    TRY(go_back(loop, set, false, &stable));
    double sum = 0;
    for (size_t step = 0; step < loop->period && stable; step++) {
        matrix p = loop_square(loop, loop->p, step);
        sum += dense_dot(p.data, model->v.data, p.rows * p.ld);
        for (size_t i = 0; i < p.rows && loop->probed; i++)
            sum += model->probe_noise[i] * dense_row(p, i)[i];
    }
    if (stable && sum >= 0)
        loop->value = sum / (double)loop->period;
    return SS_OK;
}

/* to = (A + B F) from, which leaves F from in low[0]. */
static void advance(closed_loop *loop, size_t step, matrix from, matrix to) {
    matrix commands = dense_rows(loop->low[0], 0, loop->count[step]);
    dense_multiply(loop->ctx, plain(loop_rows(loop, loop->feedback, step)), from, commands);
    operator_apply(loop->ctx, plant_a(loop->model->system, step), SIDE_FORWARD, from, to);
    dense_multiply_add(loop->ctx, transposed(loop_rows(loop, loop->inputs, step)), commands, to);
}

/* Takes X_0 through the period, and adds up the cost. If `composing`, it leaves the period's
 * transition in square[1]. */
static ss_status go_forward(closed_loop *loop, bool composing, double *cost) {
    const riccati_model *model = loop->model;
    matrix *square = loop->square;
    dense_identity(square[1], 1);
    *cost = loop->excess = 0;
    for (size_t step = 0; step < loop->period; step++) {
        matrix x = loop_square(loop, loop->x, step);
        matrix next = loop_square(loop, loop->x, step + 1);
        matrix f = loop_rows(loop, loop->feedback, step);
        TRY(poll(loop));
        advance(loop, step, x, next);
        *cost += (dense_dot(x.data, model->q.data, x.rows * x.ld) +
                  dense_dot(f.data, loop->low[0].data, f.rows * f.ld)) /
                 (double)loop->period;
        for (size_t i = 0; i < x.rows; i++)
            loop->excess += model->added[i] * dense_row(x, i)[i] / (double)loop->period;
        dense_transpose(next, square[0]);
        advance(loop, step, square[0], next);
        dense_add(next.data, model->v.data, x.rows * x.ld, 1);
        for (size_t i = 0; i < x.rows && loop->probed; i++)
            dense_row(next, i)[i] += model->probe_noise[i];
        dense_symmetrise(next);
        if (composing) {
            advance(loop, step, square[1], square[0]);
            dense_swap(&square[0], &square[1]);
        }
    }
    return SS_OK;
}

ss_status loop_covariance(closed_loop *loop) {
    matrix *square = loop->square;
    matrix sum = loop_square(loop, loop->x, 0);
    double value = loop->value;
    double cost = 0;
    bool stable = false;
    if (isinf(value))
        return SS_OK;
    loop->value = INFINITY;
    dense_zero(sum);
    TRY(go_forward(loop, true, &cost));
    dense_copy(loop_square(loop, loop->x, loop->period), sum);
    for (size_t round = 0; round < MOST_DOUBLINGS && !stable && isfinite(dense_squares(square[1]));
         round++) {
        TRY(poll(loop));
        dense_transpose(square[1], square[2]);
        dense_multiply(loop->ctx, plain(sum), square[2], square[0]);
        dense_multiply(loop->ctx, plain(square[1]), square[0], square[3]);
        stable = add_term(square[3], sum, NULL, size_of_transition(loop, square[1]));
        dense_multiply(loop->ctx, plain(square[1]), square[1], square[0]);
        dense_swap(&square[0], &square[1]);
    }
    TRY(go_forward(loop, false, &cost));
    if (stable && isfinite(cost)) {
        loop->value = value;
        loop->error = cost == value ? 0 : fabs(cost - value) / value;
    }
    return SS_OK;
}

/* The cost's gradient is G = 2 P (A + B F) X in A, and G F^T in B. */
double loop_sensitivity(closed_loop *loop) {
    const plant *system = loop->model->system;
    matrix gradient = loop->square[1];
    double squares = 0;
    for (size_t step = 0; step < loop->period; step++) {
        matrix inputs = loop_rows(loop, loop->inputs, step);
        advance(loop, step, loop_square(loop, loop->x, step), loop->square[0]);
        dense_multiply(loop->ctx, plain(loop_square(loop, loop->p, step + 1)), loop->square[0],
                       gradient);
        for (size_t i = 0; i < system->n; i++) {
            operator_row a = operator_get_row(plant_a(system, step), SIDE_FORWARD, i);
            const double *row = dense_row(gradient, i);
            for (size_t e = 0; e < a.count; e++)
                squares += pow(a.values[e] * row[operator_row_column(a, e)] / loop->value, 2);
            dense_apply(loop->ctx, loop_rows(loop, loop->feedback, step), false, row, loop->row);
            for (size_t j = 0; j < inputs.rows; j++)
                squares += pow(dense_row(inputs, j)[i] * loop->row[j] / loop->value, 2);
        }
    }
    return 2 * sqrt(squares / (double)loop->period);
}

ss_status loop_measure(closed_loop *loop, const selection *set) {
    for (size_t round = 0; round <= MOST_REFINEMENTS; round++) {
        TRY(loop_solve(loop, set, round > 0 ? loop : NULL));
        double value = loop->value;
        TRY(loop_covariance(loop));
        if (isinf(value) || loop->error < WORTH_REFINING || round == MOST_REFINEMENTS)
            break;
        loop->value = value;
    }
    return SS_OK;
}
