/* Small helpers on matrices, and the splitting of large products into fixed pieces. */
#include "base/dense.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Rows or columns in one piece of a shared product; whole tiles in every kernel form. */
enum {
    PRODUCT_PIECE = 48,
    TALL_PIECE = 128,
    REFLECTED_PIECE = 96,
    VECTOR_PIECE = 256,
    BAND = 32,
    ROTATED_ROWS = KERNELS_MAX_LANES
};

/* Reading a matrix from beyond the nearest caches takes as long as multiplying so many rows by it.
 */
enum { ROWS_PER_READ = 8 };

matrix dense_take(context *ctx, size_t rows, size_t columns) {
    size_t width = context_pad(ctx, columns);
    return (matrix){arena_take(ctx->pool, rows, width * sizeof(double)), rows, width, width};
}

matrix dense_take_raw(context *ctx, size_t rows, size_t columns) {
    size_t width = context_pad(ctx, columns);
    return (matrix){arena_take_raw(ctx->pool, rows, width * sizeof(double)), rows, width, width};
}

void dense_zero(matrix m) {
    for (size_t i = 0; i < m.rows; i++)
        memset(dense_row(m, i), 0, m.width * sizeof(double));
}

void dense_identity(matrix m, double diagonal) {
    dense_zero(m);
    for (size_t i = 0; i < m.rows; i++)
        dense_row(m, i)[i] = diagonal;
}

void dense_copy(matrix from, matrix to) {
    for (size_t i = 0; i < from.rows; i++)
        memcpy(dense_row(to, i), dense_row(from, i), from.width * sizeof(double));
}

void dense_transpose(matrix from, matrix to) {
    for (size_t j = 0; j < to.rows; j++)
        dense_get_column(from, j, dense_row(to, j));
}

void dense_symmetrise(matrix m) {
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < i; j++)
            dense_row(m, i)[j] = dense_row(m, j)[i] = (dense_row(m, i)[j] + dense_row(m, j)[i]) / 2;
}

void dense_get_column(matrix m, size_t column, double *x) {
    for (size_t i = 0; i < m.rows; i++)
        x[i] = m.data[i * m.ld + column];
}

void dense_set_column(matrix m, size_t column, const double *x) {
    for (size_t i = 0; i < m.rows; i++)
        m.data[i * m.ld + column] = x[i];
}

void dense_scale(double *x, size_t count, double factor) {
    for (size_t i = 0; i < count; i++)
        x[i] *= factor;
}

void dense_add(double *x, const double *y, size_t count, double factor) {
    for (size_t i = 0; i < count; i++)
        x[i] += factor * y[i];
}

double dense_largest(const double *x, size_t count) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(x[i]) <= largest))
            largest = isnan(x[i]) ? INFINITY : fabs(x[i]);
    return largest;
}

size_t dense_where_largest(const double *x, size_t count) {
    double largest = 0;
    size_t where = 0;
    for (size_t i = 0; i < count; i++) {
        if (__builtin_expect(fabs(x[i]) > largest, 0)) {
            largest = fabs(x[i]);
            where = i;
        }
    }
    return where;
}

double dense_length(const double *x, size_t count) {
    double largest = dense_largest(x, count);
    double sum = 0;
    for (size_t i = 0; i < count && largest > 0; i++)
        sum += (x[i] / largest) * (x[i] / largest);
    return isinf(largest) ? INFINITY : largest * sqrt(sum);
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

double dense_squares(matrix m) {
    if (m.ld == m.width)
        return dense_dot(m.data, m.data, m.rows * m.width);
    double sum = 0;
    for (size_t i = 0; i < m.rows; i++)
        sum += dense_dot(dense_row(m, i), dense_row(m, i), m.width);
    return sum;
}

/* The arguments of a product, for the threads that share it. */
typedef struct product {
    const kernels *kernel;
    void (*multiply)(strided a, matrix b, matrix c);
    strided a;            /* the left factor */
    matrix b, c;          /* the right factor and the result */
    bool lower;           /* the matrix is lower triangular */
    const double *x;      /* the vector that multiplies, */
    double *y;            /* and the result */
    const rotation *turn; /* for a rotation */
} product;

static void multiply_between(const product *job, size_t first, size_t last) {
    job->multiply(job->a, dense_columns(job->b, first, last - first),
                  dense_columns(job->c, first, last - first));
}

static void multiply_columns(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    multiply_between(job, piece * PRODUCT_PIECE,
                     size_min((piece + 1) * PRODUCT_PIECE, job->c.width));
}

/* Where a member's equal share of `count` rows or columns begins, on a whole cache line. The
 * caller starts first, so it gets the larger share. */
static size_t share_start(size_t count, size_t members, size_t member) {
    size_t lines = size_divide_up(count, KERNELS_MAX_LANES);
    return size_min(size_divide_up(lines * member, members) * KERNELS_MAX_LANES, count);
}

/* A product with few rows spends its time reading b, and one with few columns reading a. So each
 * member takes one part of that matrix, which is the same from call to call and can stay in its
 * cache. */
static void multiply_own_columns(void *data, size_t members, size_t member) {
    const product *job = data;
    multiply_between(job, share_start(job->c.width, members, member),
                     share_start(job->c.width, members, member + 1));
}

static void multiply_own_rows(void *data, size_t members, size_t member) {
    const product *job = data;
    size_t first = share_start(job->c.rows, members, member);
    size_t last = share_start(job->c.rows, members, member + 1);
    strided a = job->a;
    a.data += first * a.row_stride;
    job->multiply(a, job->b, dense_rows(job->c, first, last - first));
}

/* Computes one band of rows of a product, and skips the zeros of a triangular factor. */
static void multiply_rows(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    size_t first = piece * TALL_PIECE;
    matrix c = dense_rows(job->c, first, size_min(TALL_PIECE, job->c.rows - first));
    strided a = job->a;
    size_t from = a.shape == SHAPE_UPPER ? size_min(first, job->b.rows) : 0;
    size_t to = a.shape == SHAPE_LOWER ? size_min(first + c.rows, job->b.rows) : job->b.rows;
    a.data += first * a.row_stride + from * a.column_stride;
    a.shape = a.shape == SHAPE_LOWER && first > 0 ? SHAPE_FULL : a.shape;
    job->multiply(a, dense_rows(job->b, from, to - from), c);
}

/* Deals a product out to the threads by rows or by columns, according to its shape. */
static void share_product(context *ctx, product job) {
    double work =
        (double)size_max(job.c.rows, ROWS_PER_READ) * (double)job.c.width * (double)job.b.rows;
    bool wide = job.c.width > (size_t)2 * PRODUCT_PIECE;
    if (job.c.rows > (size_t)4 * TALL_PIECE)
        pool_for(&ctx->threads, size_divide_up(job.c.rows, TALL_PIECE), work, multiply_rows, &job);
    else if (wide && job.c.rows <= PRODUCT_PIECE)
        pool_together(&ctx->threads, work, multiply_own_columns, &job);
    else if (job.c.rows > size_max(job.c.width, (size_t)2 * PRODUCT_PIECE) &&
             job.a.shape == SHAPE_FULL)
        pool_together(&ctx->threads, work, multiply_own_rows, &job);
    else if (wide)
        pool_for(&ctx->threads, size_divide_up(job.c.width, PRODUCT_PIECE), work, multiply_columns,
                 &job);
    else
        job.multiply(job.a, job.b, job.c);
}

void dense_multiply(context *ctx, strided a, matrix b, matrix c) {
    share_product(ctx, (product){.multiply = ctx->kernel->multiply, .a = a, .b = b, .c = c});
}

void dense_multiply_add(context *ctx, strided a, matrix b, matrix c) {
    share_product(ctx, (product){.multiply = ctx->kernel->multiply_add, .a = a, .b = b, .c = c});
}

/* Products with a vector read the matrix once, so moving it between the cores' caches would cost
 * more than the work. Each piece of columns therefore always goes to the same member, dealt back
 * and forth so that a triangle comes out even. */
static void column_pieces(void *data, size_t members, size_t member) {
    const product *job = data;
    for (size_t piece = 0; piece * VECTOR_PIECE < job->b.width; piece++) {
        size_t turn = piece % (2 * members);
        size_t first = piece * VECTOR_PIECE;
        size_t last = size_min(first + VECTOR_PIECE, job->b.width);
        if (turn != member && turn != 2 * members - 1 - member)
            continue;
        if (job->turn) {
            job->kernel->rotate(job->b, job->lower, first, last, job->turn, job->y);
        } else if (!job->c.data) {
            job->kernel->combine(job->b, job->lower, first, last, job->x, 1, job->y);
        } else {
            size_t top = job->lower ? first : 0;
            matrix part =
                dense_columns(dense_rows(job->b, top, job->b.rows - top), first, last - first);
            job->kernel->dots(part, job->lower, job->x + first, dense_row(job->c, piece) + top);
        }
    }
}

static bool is_wide(matrix m) {
    return m.width > (size_t)2 * VECTOR_PIECE;
}

static bool shared(context *ctx, product *job) {
    if (!is_wide(job->b) || ctx->threads.wanted < 2 || ctx->threads.busy)
        return false;
    pool_together(&ctx->threads, (double)job->b.rows * (double)job->b.width, column_pieces, job);
    return true;
}

void dense_apply(context *ctx, matrix m, bool lower, const double *x, double *y) {
    ctx->kernel->dots(m, lower, x, y);
}

matrix dense_take_partials(context *ctx, size_t rows, size_t columns) {
    return dense_take(ctx, size_divide_up(columns, VECTOR_PIECE), rows);
}

void dense_apply_shared(context *ctx, matrix m, bool lower, const double *x, double *y,
                        matrix partials) {
    if (!is_wide(m)) {
        dense_apply(ctx, m, lower, x, y);
        return;
    }
    product job = {.kernel = ctx->kernel, .b = m, .c = partials, .lower = lower, .x = x};
    pool_together(&ctx->threads, (double)m.rows * (double)m.width, column_pieces, &job);
    memset(y, 0, m.rows * sizeof *y);
    for (size_t piece = 0; piece * VECTOR_PIECE < m.width; piece++)
        for (size_t i = lower ? piece * VECTOR_PIECE : 0; i < m.rows; i++)
            y[i] += dense_row(partials, piece)[i];
}

void dense_apply_transposed(context *ctx, matrix m, bool lower, const double *x, double *y) {
    product job = {.kernel = ctx->kernel, .b = m, .lower = lower, .x = x, .y = y};
    if (!shared(ctx, &job))
        ctx->kernel->combine(m, lower, 0, m.width, x, 1, y);
}

void dense_rotate(context *ctx, matrix m, bool lower, const rotation *turn, double *sum) {
    product job = {.kernel = ctx->kernel, .b = m, .lower = lower, .y = sum, .turn = turn};
    if (!shared(ctx, &job))
        ctx->kernel->rotate(m, lower, 0, m.width, turn, sum);
}

typedef struct rotations {
    const kernels *kernel;
    matrix m, sums;        /* the matrix, and a row of running sums for each rotation */
    bool lower;            /* the matrix is lower triangular */
    const rotation *turns; /* the rotations, in order */
} rotations;

/* Applies every rotation to one band of columns, a few rows at a time so that they stay in a cache.
 */
static void rotate_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const rotations *job = data;
    size_t first = piece * VECTOR_PIECE;
    size_t last = size_min(first + VECTOR_PIECE, job->m.width);
    for (size_t top = job->lower ? first : 0; top < job->m.rows; top += ROTATED_ROWS) {
        matrix rows = dense_rows(job->m, top, size_min(ROTATED_ROWS, job->m.rows - top));
        size_t end = job->lower ? size_min(last, top + ROTATED_ROWS) : last;
        for (size_t i = 0; i < job->sums.rows; i++) {
            const rotation *whole = &job->turns[i];
            rotation part = {whole->along + top, whole->keep + top, whole->mix + top};
            job->kernel->rotate(rows, false, first, end, &part, dense_row(job->sums, i));
        }
    }
}

void dense_rotate_many(context *ctx, matrix m, bool lower, const rotation *turns, matrix sums) {
    rotations job = {ctx->kernel, m, sums, lower, turns};
    pool_for(&ctx->threads, size_divide_up(m.width, VECTOR_PIECE),
             (double)m.rows * (double)m.width * (double)sums.rows, rotate_piece, &job);
}

typedef struct band {
    const kernels *kernel;
    matrix t, block;      /* the triangle's rows, and the rows that it absorbs */
    size_t first;         /* the first column past the band's own triangle */
    reflector made[BAND]; /* the reflectors of the band's own triangle */
} band;

/* Applies a band's reflectors to one thread's share of the later columns. */
static void reflect_pieces(void *data, size_t members, size_t member) {
    const band *job = data;
    for (size_t first = job->first, end = 0; first < job->t.width; first = end) {
        size_t piece = first / REFLECTED_PIECE;
        end = size_min((piece + 1) * REFLECTED_PIECE, job->t.width);
        if (piece % members == member)
            job->kernel->reflect(dense_columns(job->t, first, end - first),
                                 dense_columns(job->block, first, end - first), job->made);
    }
}

void dense_absorb(context *ctx, matrix t, matrix block) {
    if (t.rows <= (size_t)4 * BAND) {
        ctx->kernel->absorb(t, block, NULL);
        return;
    }
    band job = {.kernel = ctx->kernel, .block = block};
    for (size_t top = 0; top < t.rows; top += BAND) {
        job.t = dense_rows(t, top, size_min(BAND, t.rows - top));
        job.first = size_min(top + BAND, t.width);
        ctx->kernel->absorb(dense_columns(job.t, top, job.first - top),
                            dense_columns(block, top, job.first - top), job.made);
        pool_together(&ctx->threads,
                      2 * (double)(BAND * block.rows) * (double)(t.width - job.first),
                      reflect_pieces, &job);
    }
}

/* Gram-Schmidt, repeated because one pass leaves what cancellation hid. */
void dense_orthonormalise(matrix rows, size_t first) {
    size_t n = rows.width;
    for (size_t i = first; i < rows.rows; i++) {
        double *row = dense_row(rows, i);
        for (int pass = 0; pass < 4; pass++) {
            for (size_t j = 0; j < i && pass > 0; j++)
                dense_add(row, dense_row(rows, j), n, -dense_dot(dense_row(rows, j), row, n));
            dense_scale(row, n, 1 / fmax(dense_length(row, n), DBL_MIN));
        }
    }
}
