/* With M = (P^-1 + G)^-1, a change U^T D U in P changes M by W^T (D^-1 + Y Y^T)^-1 W, where Y = U B
 * T^-1 and W = U - Y T^-T B^T P. A column b that enters then takes M b b^T M / (1 + b^T M b) off M,
 * and one that leaves does the same with -1 for the 1. Last, P_k = Q + A^T M A. */
#include "riccati/screen.h"

#include <math.h>
#include <string.h>

#include "riccati/step.h"

enum { MOST = SCREEN_MOST_CHANGED };

typedef struct low_rank {
    size_t rank;          /* the rows of U */
    double d[MOST][MOST]; /* the matrix D */
    bool unstable;        /* the change leaves no finite cost */
} low_rank;

void screen_take(const closed_loop *loop, loop_screen *out) {
    context *ctx = loop->ctx;
    size_t n = loop->model->system->n;
    out->inputs = dense_take(ctx, loop->period * loop->most, n);
    out->weighed = dense_take(ctx, loop->period * loop->most, n);
    out->count = TAKE(ctx, size_t, loop->period);
    out->vectors = dense_take(ctx, MOST, n);
    out->spare = dense_take(ctx, MOST, n);
    out->along = dense_take(ctx, 1, MOST).data;
}

static void solve_transposed(matrix t, matrix rows) {
    for (size_t i = 0; i < rows.rows; i++) {
        for (size_t j = 0; j < i; j++)
            dense_add(dense_row(rows, i), dense_row(rows, j), rows.width, -dense_row(t, j)[i]);
        dense_scale(dense_row(rows, i), rows.width, 1 / dense_row(t, i)[i]);
    }
}

void screen_prepare(closed_loop *loop, const selection *set, loop_screen *screen) {
    for (size_t step = 0; step < loop->period; step++) {
        (void)step_factor(loop, set, step);
        screen->count[step] = loop->count[step];
        dense_copy(loop_rows(loop, loop->inputs, step), loop_rows(loop, screen->inputs, step));
        dense_copy(loop->z, loop_rows(loop, screen->weighed, step));
        solve_transposed(loop->s, loop_rows(loop, screen->inputs, step));
        solve_transposed(loop->s, loop_rows(loop, screen->weighed, step));
    }
}

/* Takes D to (D^-1 + y y^T)^-1. */
static void shrink(low_rank *change, const double *y) {
    double pulled[MOST] = {0};
    double pivot = 1;
    for (size_t a = 0; a < change->rank; a++) {
        for (size_t b = 0; b < change->rank; b++)
            pulled[a] += change->d[a][b] * y[b];
        pivot += y[a] * pulled[a];
    }
    change->unstable |= !(pivot > 0);
    for (size_t a = 0; a < change->rank; a++)
        for (size_t b = 0; b < change->rank; b++)
            change->d[a][b] -= pulled[a] * pulled[b] / pivot;
}

/* From the change in P_(k+1) to that in M, under the step's own columns. */
static void pass_inputs(const closed_loop *loop, loop_screen *screen, size_t step,
                        low_rank *change) {
    size_t n = loop->model->system->n;
    for (size_t a = 0; a < change->rank; a++)
        memcpy(dense_row(screen->spare, a), dense_row(screen->vectors, a), n * sizeof(double));
    for (size_t row = step * loop->most; row < step * loop->most + screen->count[step]; row++) {
        double y[MOST] = {0};
        loop->ctx->kernel->dots(dense_rows(screen->spare, 0, change->rank), false,
                                dense_row(screen->inputs, row), screen->along);
        for (size_t a = 0; a < change->rank; a++) {
            y[a] = screen->along[a];
            dense_add(dense_row(screen->vectors, a), dense_row(screen->weighed, row), n, -y[a]);
        }
        shrink(change, y);
    }
}

/* `sign` is 1 for a column that enters, and -1 for one that leaves. */
static void add_column(const closed_loop *loop, loop_screen *screen, size_t index, double sign,
                       low_rank *change) {
    const plant *system = loop->model->system;
    size_t n = system->n;
    size_t step = index / system->m;
    double *b = memset(screen->spare.data, 0, n * sizeof *b);
    double *moved = dense_row(screen->vectors, change->rank);
    operator_scatter(operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, index % system->m),
                     loop->model->gain[index % system->m], b);
    dense_apply(loop->ctx, loop_square(loop, loop->p, step + 1), false, b, moved);
    for (size_t row = step * loop->most; row < step * loop->most + screen->count[step]; row++)
        dense_add(moved, dense_row(screen->weighed, row), n,
                  -dense_dot(dense_row(screen->weighed, row), b, n));
    for (size_t a = 0; a < change->rank; a++) {
        double along = dense_dot(dense_row(screen->vectors, a), b, n);
        for (size_t c = 0; c < change->rank; c++)
            dense_add(moved, dense_row(screen->vectors, c), n, change->d[c][a] * along);
    }
    double pivot = sign + dense_dot(b, moved, n);
    change->unstable |= !(sign * pivot > 0);
    change->d[change->rank][change->rank] = -1 / pivot;
    change->rank++;
}

/* From the change in M to that in P_k: the vectors go through A^T, two at a time. */
static void pass_plant(const closed_loop *loop, loop_screen *screen, size_t step, size_t rank) {
    const plant *system = loop->model->system;
    for (size_t a = 0; a < rank; a += 2) {
        double *first = dense_row(screen->vectors, a);
        double *second = dense_row(screen->vectors, a + 1);
        dense_interleave(first, second, system->n, screen->spare.data);
        operator_apply_pair(loop->ctx->kernel, plant_a(system, step), SIDE_TRANSPOSED,
                            screen->spare.data, first, second);
    }
}

/* Tr(weight dP). Adds the sizes of its terms to *size. */
static double trace_with(const closed_loop *loop, loop_screen *screen, matrix weight,
                         const low_rank *change, double *size) {
    double sum = 0;
    for (size_t a = 0; a < change->rank; a++) {
        dense_apply(loop->ctx, weight, false, dense_row(screen->vectors, a), screen->spare.data);
        loop->ctx->kernel->dots(dense_rows(screen->vectors, 0, change->rank), false,
                                screen->spare.data, screen->along);
        for (size_t b = 0; b < change->rank; b++)
            sum += change->d[a][b] * screen->along[b];
        *size += fabs(change->d[a][a] * screen->along[a]);
    }
    return sum;
}

double screen_change(const closed_loop *loop, loop_screen *screen, size_t left,
                     const size_t *leaving, size_t entered, const size_t *entering, double *later) {
    const plant *system = loop->model->system;
    size_t period = loop->period;
    size_t step = 0;
    low_rank change = {0};
    double sum = 0;
    for (size_t i = 0; i < left + entered; i++)
        step = size_max(step, (i < left ? leaving[i] : entering[i - left]) / system->m);

    for (size_t done = 1; done <= period; done++, step = (step + period - 1) % period) {
        pass_inputs(loop, screen, step, &change);
        for (size_t i = 0; i < entered + left; i++) {
            size_t index = i < entered ? entering[i] : leaving[i - entered];
            if (index / system->m == step)
                add_column(loop, screen, index, i < entered ? 1 : -1, &change);
        }
        pass_plant(loop, screen, step, change.rank);
        *later = 0;
        sum += trace_with(loop, screen,
                          done < period ? loop->model->v : loop_square(loop, loop->x, step),
                          &change, later);
    }
    *later = change.unstable ? INFINITY : *later / (double)period;
    return change.unstable ? 0 : sum / (double)period;
}

double screen_work(const riccati_model *model, size_t period, size_t columns) {
    double n = (double)model->system->n + 4;
    return (double)period * (8 * n * (n + 2 * (double)columns) + 3000);
}
