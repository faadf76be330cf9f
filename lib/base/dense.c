/* Small helpers on panels, and the splitting of large products into fixed pieces. */
#include "base/dense.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Rows or columns in one piece of a shared product; whole tiles in every kernel form. */
enum { PRODUCT_PIECE = 48, VECTOR_PIECE = 128 };

panel dense_take(context *ctx, size_t rows, size_t columns) {
    size_t width = context_pad(ctx, columns);
    return (panel){arena_take(ctx->pool, rows, width * sizeof(double)), rows, width, width};
}

void dense_zero(panel m) {
    for (size_t i = 0; i < m.rows; i++)
        memset(dense_row(m, i), 0, m.width * sizeof(double));
}

void dense_identity(panel m, double diagonal) {
    dense_zero(m);
    for (size_t i = 0; i < m.rows; i++)
        dense_row(m, i)[i] = diagonal;
}

void dense_copy(panel from, panel to) {
    for (size_t i = 0; i < from.rows; i++)
        memcpy(dense_row(to, i), dense_row(from, i), from.width * sizeof(double));
}

void dense_transpose(panel from, panel to) {
    for (size_t j = 0; j < to.rows; j++)
        dense_get_column(from, j, dense_row(to, j));
}

void dense_get_column(panel m, size_t column, double *x) {
    for (size_t i = 0; i < m.rows; i++)
        x[i] = m.data[i * m.ld + column];
}

void dense_scale(double *x, size_t count, double factor) {
    for (size_t i = 0; i < count; i++)
        x[i] *= factor;
}

double dense_largest(const double *x, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(x[i]) <= largest))
            largest = isnan(x[i]) ? INFINITY : fabs(x[i]);
    return largest;
}

double dense_dot(const double *x, const double *y, size_t count) {
    double sum[8] = {0};
    size_t i = 0;
    for (; i + 8 <= count; i += 8)
        for (size_t u = 0; u < 8; u++)
            sum[u] += x[i + u] * y[i + u];
    for (; i < count; i++)
        sum[0] += x[i] * y[i];
    return ((sum[0] + sum[2]) + (sum[4] + sum[6])) + ((sum[1] + sum[3]) + (sum[5] + sum[7]));
}

double dense_squares(panel m) {
    if (m.ld == m.width)
        return dense_dot(m.data, m.data, m.rows * m.width);
    double sum = 0;
    for (size_t i = 0; i < m.rows; i++)
        sum += dense_dot(dense_row(m, i), dense_row(m, i), m.width);
    return sum;
}

typedef struct product {
    const kernels *kernel;
    strided a;
    panel b, c;
    bool lower;
    const double *x;
    double *y;
    const rotation *turn;
} product;

static void multiply_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    size_t first = piece * PRODUCT_PIECE;
    size_t width = size_min(PRODUCT_PIECE, job->c.width - first);
    job->kernel->multiply(job->a, dense_columns(job->b, first, width),
                          dense_columns(job->c, first, width));
}

void dense_multiply(context *ctx, strided a, panel b, panel c) {
    if (c.width <= (size_t)2 * PRODUCT_PIECE) {
        ctx->kernel->multiply(a, b, c);
        return;
    }
    product job = {.kernel = ctx->kernel, .a = a, .b = b, .c = c};
    team_for(&ctx->crew, size_divide_up(c.width, PRODUCT_PIECE),
             (double)c.rows * (double)c.width * (double)b.rows, multiply_piece, &job);
}

/* The longest rows of a triangle go first, so that the members end together. */
static void apply_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    size_t first = (size_divide_up(job->b.rows, VECTOR_PIECE) - 1 - piece) * VECTOR_PIECE;
    job->kernel->dots(job->b, job->lower, first, size_min(first + VECTOR_PIECE, job->b.rows),
                      job->x, job->y);
}

static void column_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    size_t first = piece * VECTOR_PIECE;
    size_t last = size_min(first + VECTOR_PIECE, job->b.width);
    if (job->turn)
        job->kernel->rotate(job->b, job->lower, first, last, job->turn, job->y);
    else
        job->kernel->combine(job->b, job->lower, first, last, job->x, 1, job->y);
}

/* Each entry of a result is summed in the same order whether or not the work is cut up. */
static bool shared(context *ctx, product *job, size_t length, team_task task) {
    if (ctx->crew.wanted < 2 || ctx->crew.busy || length <= (size_t)2 * VECTOR_PIECE)
        return false;
    team_for(&ctx->crew, size_divide_up(length, VECTOR_PIECE),
             (double)job->b.rows * (double)job->b.width, task, job);
    return true;
}

void dense_apply(context *ctx, panel m, bool lower, const double *x, double *y) {
    product job = {.kernel = ctx->kernel, .b = m, .lower = lower, .x = x, .y = y};
    if (!shared(ctx, &job, m.rows, apply_piece))
        ctx->kernel->dots(m, lower, 0, m.rows, x, y);
}

void dense_apply_transposed(context *ctx, panel m, bool lower, const double *x, double *y) {
    product job = {.kernel = ctx->kernel, .b = m, .lower = lower, .x = x, .y = y};
    if (!shared(ctx, &job, m.width, column_piece))
        ctx->kernel->combine(m, lower, 0, m.width, x, 1, y);
}

void dense_rotate(context *ctx, panel m, bool lower, const rotation *turn, double *sum) {
    product job = {.kernel = ctx->kernel, .b = m, .lower = lower, .y = sum, .turn = turn};
    if (!shared(ctx, &job, m.width, column_piece))
        ctx->kernel->rotate(m, lower, 0, m.width, turn, sum);
}
