/* Each kernel form, against plain loops and against the others. */
#include "api/call.h"
#include "base/double_double.h"
#include "base/platform.h"
#include "matrices.h"

#include "check.h"

/* The AVX-512 form's source at its width, for any processor. */
extern const kernels kernels_eight_lanes;

static const kernels *form(size_t rank) {
    return rank == 0 ? &kernels_eight_lanes : kernels_supported(rank - 1);
}

static ss_workspace *workspace_with(const kernels *kernel) {
    ss_workspace *ws = NULL;
    assert_int_equal(ss_workspace_create(&ws), SS_OK);
    ws->kernel = kernel;
    return ws;
}

static double column_product(matrix x, size_t i, matrix y, size_t j) {
    double sum = 0;
    for (size_t k = 0; k < x.rows; k++)
        sum += dense_row(x, k)[i] * dense_row(y, k)[j];
    return sum;
}

static void assert_products(context *ctx, random_stream *stream, size_t n, size_t m, shape kind) {
    matrix a = random_matrix(ctx, stream, n, n, kind);
    matrix b = random_matrix(ctx, stream, n, m, SHAPE_FULL);
    matrix c = dense_take(ctx, n, m);
    matrix two = dense_take(ctx, 2, size_max(n, m));
    double *xy = TAKE(ctx, double, 2 * n);
    shape flipped = kind == SHAPE_FULL ? kind : kind == SHAPE_LOWER ? SHAPE_UPPER : SHAPE_LOWER;
    dense_multiply(ctx, dense_transposed(a, flipped), b, c);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < m; j++)
            assert_true(fabs(dense_row(c, i)[j] - column_product(a, i, b, j)) < 1e-12);
        xy[2 * i] = dense_row(a, i)[0];
        xy[2 * i + 1] = dense_row(a, i)[n - 1];
    }
    ctx->kernel->pair(b, xy, dense_row(two, 0), dense_row(two, 1));
    for (size_t j = 0; j < m; j++) {
        assert_true(fabs(dense_row(two, 0)[j] - column_product(a, 0, b, j)) < 1e-12);
        assert_true(fabs(dense_row(two, 1)[j] - column_product(a, n - 1, b, j)) < 1e-12);
    }
}

static void assert_absorbs(context *ctx, random_stream *stream, size_t n, size_t count) {
    matrix t = random_matrix(ctx, stream, n, n, SHAPE_UPPER);
    matrix block = random_matrix(ctx, stream, count, n, SHAPE_FULL);
    matrix before = dense_take(ctx, n + count, n);
    dense_copy(t, before);
    dense_copy(block, dense_rows(before, n, count));
    dense_absorb(ctx, t, block);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            assert_true(fabs(column_product(t, i, t, j) - column_product(before, i, before, j)) <
                            1e-11 &&
                        (j >= i || dense_row(t, i)[j] == 0));
}

/* Against one rotation at a time, on a triangle of more than one piece. */
static void assert_rotates(context *ctx, random_stream *stream, size_t n, bool lower) {
    matrix many = random_matrix(ctx, stream, n, n, lower ? SHAPE_LOWER : SHAPE_FULL);
    matrix single = dense_take(ctx, n, n);
    matrix sums = dense_take(ctx, 4, n);
    rotation turns[3];
    dense_copy(many, single);
    for (size_t i = 0; i < COUNT(turns); i++) {
        matrix parts = random_matrix(ctx, stream, 3, n, SHAPE_FULL);
        turns[i] = (rotation){dense_row(parts, 0), dense_row(parts, 1), dense_row(parts, 2)};
        ctx->kernel->plan_rotation(&turns[i], n, 1);
        dense_zero(sums);
        dense_rotate(ctx, single, lower, &turns[i], dense_row(sums, 3));
    }
    dense_rotate_many(ctx, many, lower, turns, dense_rows(sums, 0, COUNT(turns)));
    for (size_t c = 0; c < n * many.ld; c++)
        assert_true(fabs(many.data[c] - single.data[c]) < 1e-12);
}

/* With t = 2^-30, terms (1 + i t)(1 + j t + t^3) of alternating sign have an exact sum. */
static void assert_sums_exactly(context *ctx, size_t count, size_t width) {
    matrix x = ddouble_take(ctx, 2 * count + 1, width);
    double *weights = TAKE(ctx, double, 2 * count);
    for (size_t i = 0; i < 2 * count; i++) {
        weights[i] = i < count ? 1 + ldexp((double)(i + 1), -30) : -1;
        for (size_t j = 0; j < width; j++)
            ddouble_set(x, i, j, (ddouble){1 + ldexp((double)j, -30), i < count ? 0x1p-90 : 0});
    }
    ctx->kernel->ddouble_combine(2 * count, NULL, weights, x, dense_row(x, 2 * count));
    double total = (double)count * (double)(count + 1) / 2;
    for (size_t j = 0; j < width; j++) {
        ddouble got = ddouble_get(x, 2 * count, j);
        double rest = got.high - ldexp(total, -30) - ldexp(total * (double)j, -60) + got.low;
        assert_close(rest, ldexp((double)count, -90), 1e-3);
    }
}

TEST(every_kernel_form_matches_plain_loops) {
    static const size_t sizes[] = {1, 2, 3, 5, 8, 13, 33, 61, 270};
    random_stream stream = {61};
    for (size_t rank = 0; form(rank); rank++) {
        ss_workspace *ws = workspace_with(form(rank));
        print_message("%s\n", form(rank)->name);
        for (size_t trial = 0; trial < 2 * COUNT(sizes); trial++) {
            call frame;
            context *ctx = call_begin(&frame, ws, NULL);
            assert_products(ctx, &stream, sizes[trial / 2], 1 + random_below(&stream, 110),
                            (shape)(trial % 3));
            assert_absorbs(ctx, &stream, sizes[trial / 2],
                           1 + random_below(&stream, KERNELS_ABSORB_ROWS));
            assert_rotates(ctx, &stream, sizes[trial / 2], trial % 2);
            assert_sums_exactly(ctx, sizes[trial / 2], 1 + trial);
            call_end(&frame, SS_OK);
        }
        for (shape kind = SHAPE_FULL; kind <= SHAPE_UPPER; kind++) {
            call frame;
            context *ctx = call_begin(&frame, ws, NULL);
            assert_products(ctx, &stream, 531, 35, kind);
            assert_products(ctx, &stream, 33 + (size_t)kind, 530, kind);
            call_end(&frame, SS_OK);
        }
        ss_workspace_destroy(ws);
    }
}

TEST(every_kernel_form_gives_the_same_schedules) {
    random_stream stream = {62};
    for (size_t trial = 0; trial < 28; trial++) {
        ss_method method = (ss_method)(trial % 7);
        scenario p = {trial / 7 % 2 ? sample_network(&stream, GRAPH_GRID, 25, 0)
                                    : sample_gaussian(&stream, 11, 9, trial > 14 ? 12 : 0,
                                                      trial < 7 ? 0.05 : 1),
                      12, .sparsity = 7};
        ss_system *system = sample_system(p.system);
        ss_options *options = check_options(&p);
        answer first = {0};
        ss_options_set_effort(options, 0.002);
        for (size_t rank = 0; form(rank); rank++) {
            ss_workspace *ws = workspace_with(form(rank));
            answer got = check_run_on(&p, system, method, options, ws);
            first = rank == 0 ? got : first;
            assert_int_equal(got.status, first.status);
            assert_true(answer_same_picks(&p, got.weights, first.weights));
            if (got.status == SS_OK)
                assert_close(got.energy, first.energy, 1e-7);
            if (rank > 0)
                answer_free(&got);
            ss_workspace_destroy(ws);
        }
        answer_free(&first);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

/* Windows computes it in this way, and the other systems by fma(). */
TEST(the_error_of_a_product_by_halves_is_exact) {
    random_stream stream = {42};
    for (size_t trial = 0; trial < 20000; trial++) {
        double x = ldexp(random_signed(&stream), (int)(trial % 400) - 200);
        double y = ldexp(random_signed(&stream), (int)(trial % 57) - 28);
        double error = platform_product_error_by_halves(x, y, x * y);
        assert_true(error == platform_product_error(x, y, x * y));
        assert_true(fabs(error) <= DBL_EPSILON / 2 * fabs(x * y));
    }
    /* (1 + 2^-30)^2 = 1 + 2^-29 + 2^-60, of which a double drops the last term. */
    double x = 1 + ldexp(1, -30);
    assert_true(platform_product_error_by_halves(x, x, x * x) == ldexp(1, -60));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_form_matches_plain_loops),
        cmocka_unit_test(every_kernel_form_gives_the_same_schedules),
        cmocka_unit_test(the_error_of_a_product_by_halves_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
