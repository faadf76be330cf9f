/* What only the inside can show: each kernel form against plain loops, the sweep against stored
 * columns, and the budget as a matroid. */
#include "api/call.h"
#include "system/column_products.h"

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

static matrix random_matrix(context *ctx, random_stream *stream, size_t rows, size_t columns,
                            shape kind) {
    matrix m = dense_take(ctx, rows, columns);
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            if (kind == SHAPE_FULL || (kind == SHAPE_LOWER ? j <= i : j >= i))
                dense_row(m, i)[j] = random_signed(stream);
    return m;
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

static void record(void *table, size_t step, const double *p, const double *q) {
    matrix *out = table;
    for (size_t j = 0; j < out->width; j++)
        dense_row(*out, step)[j] = p[j] + 2 * q[j];
}

/* Row blocks: the pair's products, the two squared lengths, and one column. */
static matrix survey(context *ctx, const column_source *source, const double *xy, matrix g) {
    size_t horizon = source->horizon;
    size_t steps[] = {0, 1, horizon / 2, horizon - 2};
    matrix out = dense_take(ctx, 3 * horizon + 1, size_max(source->n, source->m));
    matrix table = dense_columns(out, 0, source->width);
    column_products tool;
    assert_int_equal(products_create(ctx, source, &tool), SS_OK);
    products_with_pair(ctx, &tool, xy, steps, COUNT(steps), record, &table);
    assert_int_equal(norms_at_steps(ctx, source, (weighting){g, g, true}, steps, COUNT(steps),
                                    dense_rows(table, horizon, horizon),
                                    dense_rows(table, 2 * horizon, horizon)),
                     SS_OK);
    products_get_column(ctx, &tool, source->m + 1, dense_row(out, 3 * horizon));
    assert_int_equal(tool.segment < horizon, source->sweep && source->n >= 256);
    return out;
}

TEST(the_sweep_equals_stored_columns) {
    random_stream stream = {63};
    sample systems[] = {sample_gaussian(&stream, 7, 5, 0, 1), sample_gaussian(&stream, 7, 5, 9, 1),
                        sample_network(&stream, GRAPH_GRID, 40, 0),
                        sample_network(&stream, GRAPH_GRID, 530, 6)};
    for (size_t i = 0; i < COUNT(systems); i++) {
        size_t n = systems[i].n;
        size_t horizon = n > 100 ? 101 : 9;
        ss_system *system = sample_system(systems[i]);
        ss_options threaded = {.threads = 3, .time_limit = INFINITY};
        call frame;
        context *ctx = call_begin(&frame, NULL, &threaded);
        matrix costs = random_matrix(ctx, &stream, 1, systems[i].m, SHAPE_FULL);
        for (size_t j = 0; j < systems[i].m; j++)
            costs.data[j] += 2;
        column_source sources[2];
        assert_int_equal(
            columns_create(ctx, &system->model, horizon, costs.data, true, &sources[0]), SS_OK);
        assert_int_equal(
            columns_create(ctx, &system->model, horizon, costs.data, false, &sources[1]), SS_OK);
        sources[0].sweep = false;
        const double *xy = random_matrix(ctx, &stream, 1, 2 * n, SHAPE_FULL).data;
        matrix g = random_matrix(ctx, &stream, n, n, SHAPE_LOWER);
        matrix stored = survey(ctx, &sources[0], xy, g);
        matrix swept = survey(ctx, &sources[1], xy, g);
        assert_true(dense_squares(stored) > 0);
        for (size_t c = 0; c < stored.rows * stored.ld; c++)
            assert_true(fabs(stored.data[c] - swept.data[c]) <= 1e-11 * (1 + fabs(stored.data[c])));
        call_end(&frame, SS_OK);
        ss_system_destroy(system);
        sample_free(&systems[i]);
    }
}

enum { BITS = 9, SETS = 1 << BITS };

static bool is_independent(const budget *rules, selection *set, unsigned bits) {
    selection_clear(set);
    for (size_t c = 0; c < BITS; c++) {
        if (bits >> c & 1U && !budget_admits(rules, set, c))
            return false;
        if (bits >> c & 1U)
            selection_add(set, c);
    }
    return true;
}

static void assert_matroid(const bool independent[SETS]) {
    assert_true(independent[0]);
    for (unsigned small = 0; small < SETS; small++) {
        unsigned growth = 0;
        for (unsigned e = 1; e < SETS && independent[small]; e *= 2) {
            assert_true(independent[small & ~e]);
            growth |= !(small & e) && independent[small | e] ? e : 0;
        }
        for (unsigned large = 0; large < SETS && independent[small]; large++)
            if (independent[large] && __builtin_popcount(large) > __builtin_popcount(small))
                assert_true(large & growth);
    }
}

TEST(the_budget_is_a_matroid) {
    random_stream stream = {64};
    for (size_t trial = 0; trial < 24; trial++) {
        size_t budgets[] = {random_below(&stream, 4), random_below(&stream, 4), 3};
        unsigned char mask[BITS];
        for (size_t c = 0; c < BITS; c++)
            mask[c] = random_below(&stream, 5) > 0;
        scenario p = {{.n = 1, .m = 3},
                      3,
                      1 + trial % 3,
                      trial & 4 ? 3 : 0,
                      trial & 8 ? budgets : NULL,
                      .mask = trial & 16 ? mask : NULL};
        call frame;
        context *ctx = call_begin(&frame, NULL, NULL);
        budget rules;
        request asked = {3, p.sparsity, p.budgets, p.mask, .cap = p.cap};
        assert_int_equal(budget_create(ctx, &(plant){.n = 1, .m = 3}, &asked, &rules), SS_OK);
        selection set = selection_take_like(ctx, &rules.allowed);
        bool independent[SETS];
        for (unsigned bits = 0; bits < SETS; bits++) {
            double weights[BITS];
            for (unsigned c = 0; c < BITS; c++)
                weights[c] = bits >> c & 1U;
            independent[bits] = is_independent(&rules, &set, bits);
            assert_int_equal(independent[bits], oracle_keeps_budget(&p, weights));
        }
        assert_matroid(independent);
        call_end(&frame, SS_OK);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kernel_form_matches_plain_loops),
        cmocka_unit_test(every_kernel_form_gives_the_same_schedules),
        cmocka_unit_test(the_sweep_equals_stored_columns),
        cmocka_unit_test(the_budget_is_a_matroid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
