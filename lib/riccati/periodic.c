/* The periodic solution, by doubling. About a guess, one period takes a change D in P_K to the
 * change
 *
 *   H + Phi^T D (I + Gamma D)^-1 Phi
 *
 * in P_0, and two such maps make a third of the same form. Squaring it doubles the time that it
 * covers, until Phi has died away. The covariance is summed in the same way. */
#include "riccati/periodic.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "riccati/step.h"
#include "system/hardware.h"

/* A mode that takes 2^40 periods to decay cannot be told by rounding from one that never does. */
enum { MOST_DOUBLINGS = 40, POLLED_STATES = 100 };

/* A test of a discount gives up sooner, which only makes the bound a little weaker. */
enum { MOST_DOUBLINGS_IN_A_TEST = 16 };

/* A sum is done once Phi's squares are below the first, and its last term moved no diagonal entry
 * by more than the second share. The next term is then below rounding. */
static const double DECAYED = 1e-5;
static const double SETTLED = 1e-10;

/* The first guess at P is this many times what was added to Q. That is large enough for every mode
 * to have a cost. */
static const double GUESS = 1e7;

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

void periodic_drop_idle(const closed_loop *loop, matrix square) {
    const plant *given = loop->model->given;
    for (size_t i = given->n; i < square.rows; i++)
        for (size_t j = 0; j < square.rows && loop->idle[(i - given->n) % given->m]; j++)
            dense_row(square, i)[j] = dense_row(square, j)[i] = 0;
}

static void find_idle(closed_loop *loop, const selection *set) {
    const plant *given = loop->model->given;
    for (size_t j = 0; j < given->m && given->holds; j++) {
        loop->idle[j] = given->holds[j];
        for (size_t index = j; index < selection_columns(set); index += set->m)
            loop->idle[j] &= !set->on[index] || selection_weight(set, index) == 0;
    }
}

/* Goes back through the period from P_K. If `composing`, it leaves Phi^T in square[1] and Gamma in
 * square[2]. */
static ss_status go_back(closed_loop *loop, const selection *set, bool composing, bool *finite) {
    context *ctx = loop->ctx;
    matrix *square = loop->square;
    dense_identity(square[1], 1);
    dense_zero(square[2]);
    periodic_drop_idle(loop, square[1]);
    periodic_drop_idle(loop, loop_square(loop, loop->p, loop->period));
    for (size_t step = loop->period; step-- > 0 && *finite;) {
        TRY(poll(loop));
        *finite = step_back(loop, set, step);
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
    size_t rounds = loop->discount > 0 ? MOST_DOUBLINGS_IN_A_TEST : MOST_DOUBLINGS;
    *stable = false;
    for (size_t round = 0; round < rounds && !*stable && isfinite(dense_squares(phi)); round++) {
        TRY(poll(loop));
        double size = size_of_transition(loop, phi);
        loop->worst = dense_where_largest(loop->row, loop->model->given->n);
        dense_identity(square[0], 1);
        dense_multiply_add(ctx, plain(gamma), h, square[0]);
        dense_copy(phi, left);
        dense_copy(gamma, right);
        bool regular = false;
        TRY(decompose_solve(ctx, square[0], loop->sides, loop->row, &regular));
        if (!regular)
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

/* Where an input can be free of cost, the guess must be positive for the first step to have one. */
static void take_guess(closed_loop *loop, const matrix *guess) {
    const riccati_model *model = loop->model;
    matrix last = loop_square(loop, loop->p, loop->period);
    if (guess)
        dense_copy(*guess, last);
    else
        dense_zero(last);
    for (size_t i = 0; i < last.rows; i++) {
        double *own = &dense_row(last, i)[i];
        if (model->coupled && !(*own > 0))
            *own = model->price[i];
        *own += guess ? 0 : GUESS * model->added[i];
    }
}

ss_status periodic_solve(closed_loop *loop, const selection *set, const matrix *guess) {
    const riccati_model *model = loop->model;
    bool stable = true;
    loop->period = set->horizon;
    loop->value = loop->error = INFINITY;
    take_guess(loop, guess);
    find_idle(loop, set);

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
    if (stable && (sum >= 0 || loop->discount > 0))
        loop->value = sum / (double)loop->period + model->constant;
    return SS_OK;
}

/* The cost of one period, by the covariances and by the P's. They agree if both are right. */
typedef struct period_cost {
    double by_covariance, by_riccati; /* one value, found in two independent ways */
} period_cost;

/* Adds a step's cost by its covariance X. F X is in low[0]. */
static void add_step_cost(closed_loop *loop, size_t step, matrix x, period_cost *cost) {
    const riccati_model *model = loop->model;
    matrix f = loop_rows(loop, loop->feedback, step);
    double excess = 0;
    step_input_weight(loop, step, dense_rows(loop->low[1], 0, f.rows));
    cost->by_covariance += dense_dot(x.data, model->q.data, x.rows * x.ld) +
                           dense_dot(loop->low[1].data, loop->low[0].data, f.rows * f.ld);

    for (size_t i = 0; i < x.rows; i++)
        excess += model->added[i] * dense_row(x, i)[i];
    for (size_t i = 0, row = step * loop->most; i < f.rows && model->coupled; i++, row++)
        excess += model->added_input[loop->chosen[row]] * pow(loop->root_weight[row], 2) *
                  dense_dot(dense_row(f, i), dense_row(loop->low[0], i), x.rows);
    loop->excess += excess / (double)loop->period;
}

/* Adds what the loss of a step's inputs scatters to the next covariance. The cost by the covariance
 * has counted that at its surcharge, of which the part for the later steps is now counted there. */
static void add_scatter(closed_loop *loop, size_t step, matrix next, period_cost *cost) {
    matrix rows = loop_rows(loop, loop->inputs, step);
    for (size_t i = 0; i < rows.rows && loop_loses_frames(loop); i++) {
        double scatter = step_scatter(loop, step, i);
        double odds = loop->model->loss_odds[loop->chosen[step * loop->most + i]];
        for (size_t l = 0; l < next.rows; l++)
            dense_add(dense_row(next, l), dense_row(rows, i), next.width,
                      scatter * dense_row(rows, i)[l]);
        if (odds > 0)
            cost->by_covariance -=
                scatter * (step_surcharge(loop, step, i) / odds - step_own_weight(loop, step, i));
    }
}

/* Takes X_0 through the period, and adds up the cost. If `composing`, it leaves the period's
 * transition in square[1]. */
static ss_status go_forward(closed_loop *loop, bool composing, period_cost *cost) {
    const riccati_model *model = loop->model;
    matrix *square = loop->square;
    dense_identity(square[1], 1);
    periodic_drop_idle(loop, square[1]);
    *cost = (period_cost){0, 0};
    loop->excess = 0;

    for (size_t step = 0; step < loop->period; step++) {
        matrix x = loop_square(loop, loop->x, step);
        matrix next = loop_square(loop, loop->x, step + 1);
        matrix p = loop_square(loop, loop->p, step + 1);
        matrix noise = loop->drive.rows ? loop_square(loop, loop->drive, step) : model->v;
        TRY(poll(loop));
        step_advance(loop, step, x, next);
        add_step_cost(loop, step, x, cost);

        dense_transpose(next, square[0]);
        step_advance(loop, step, square[0], next);
        dense_add(next.data, noise.data, x.rows * x.ld, 1);
        add_scatter(loop, step, next, cost);
        cost->by_riccati += dense_dot(p.data, noise.data, x.rows * x.ld);
        for (size_t i = 0; i < x.rows && loop->probed; i++) {
            dense_row(next, i)[i] += model->probe_noise[i];
            cost->by_riccati += model->probe_noise[i] * dense_row(p, i)[i];
        }
        dense_symmetrise(next);

        if (composing) {
            step_advance(loop, step, square[1], square[0]);
            dense_swap(&square[0], &square[1]);
        }
    }
    return SS_OK;
}

ss_status periodic_covariance(closed_loop *loop) {
    matrix *square = loop->square;
    matrix sum = loop_square(loop, loop->x, 0);
    double value = loop->value;
    period_cost cost;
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
    if (stable && isfinite(cost.by_covariance)) {
        loop->value = value;
        double apart = fabs(cost.by_covariance - cost.by_riccati);
        loop->error = apart == 0 ? 0 : apart / (value * (double)loop->period);
    }
    return SS_OK;
}

/* The cost's gradient is G = 2 P (A + B F) X in A, and G F^T in B. */
double periodic_sensitivity(closed_loop *loop, double value) {
    const plant *system = loop->model->system;
    matrix gradient = loop->square[1];
    double squares = 0;
    for (size_t step = 0; step < loop->period; step++) {
        matrix inputs = loop_rows(loop, loop->inputs, step);
        step_advance(loop, step, loop_square(loop, loop->x, step), loop->square[0]);
        dense_multiply(loop->ctx, plain(loop_square(loop, loop->p, step + 1)), loop->square[0],
                       gradient);
        for (size_t i = 0; i < system->n; i++) {
            operator_row a = operator_get_row(plant_a(system, step), SIDE_FORWARD, i);
            const double *row = dense_row(gradient, i);
            for (size_t e = 0; e < a.count; e++)
                squares += pow(a.values[e] * row[operator_row_column(a, e)] / value, 2);
            dense_apply(loop->ctx, loop_rows(loop, loop->feedback, step), false, row, loop->row);
            for (size_t j = 0; j < inputs.rows; j++)
                squares += pow(dense_row(inputs, j)[i] * loop->row[j] / value, 2);
        }
    }
    return 2 * sqrt(squares / (double)loop->period);
}
