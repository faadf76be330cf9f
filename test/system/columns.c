/* The sweep through A, against stored columns. */
#include "api/call.h"
#include "gramian/factor.h"
#include "matrices.h"
#include "system/column_products.h"

#include "check.h"

static void record(void *table, size_t step, const double *p, const double *q) {
    matrix *out = table;
    for (size_t j = 0; j < out->width; j++)
        dense_row(*out, step)[j] = p[j] + 2 * q[j];
}

/* Row blocks: the pair's products, the two squared lengths, one column, and three together. */
static matrix survey(context *ctx, const column_source *source, const double *xy, matrix g,
                     bool early) {
    size_t horizon = source->horizon;
    size_t steps[] = {0, 1, horizon / 2, early ? horizon / 2 + 1 : horizon - 2};
    size_t indices[] = {source->m * (horizon / 3), 2, horizon * source->m - 1};
    matrix out = dense_take(ctx, 3 * horizon + 4, size_max(source->n, source->m));
    matrix table = dense_columns(out, 0, source->width);
    column_products tool;
    assert_int_equal(products_create(ctx, source, &tool), SS_OK);
    products_with_pair(ctx, &tool, xy, steps, COUNT(steps), record, &table);
    assert_int_equal(norms_at_steps(ctx, source, &tool.jump, (weighting){g, g, true}, steps,
                                    COUNT(steps), dense_rows(table, horizon, horizon),
                                    dense_rows(table, 2 * horizon, horizon)),
                     SS_OK);
    products_get_column(ctx, &tool, source->m + 1, dense_row(out, 3 * horizon));
    matrix three = dense_take(ctx, source->n, COUNT(indices));
    products_get_columns(ctx, &tool, indices, COUNT(indices), three,
                         dense_take(ctx, source->n, COUNT(indices)));
    dense_transpose(three, dense_rows(out, 3 * horizon + 1, COUNT(indices)));
    assert_int_equal(tool.jump.segment < horizon,
                     source->route == ROUTE_TWO_LEVELS ||
                         (source->route == ROUTE_SWEEP && source->n >= 256));
    return out;
}

static void assert_alike(matrix wanted, matrix got) {
    assert_true(dense_squares(wanted) > 0);
    for (size_t c = 0; c < wanted.rows * wanted.ld; c++)
        assert_true(fabs(wanted.data[c] - got.data[c]) <= 1e-11 * (1 + fabs(wanted.data[c])));
}

TEST(the_sweep_and_two_levels_equal_stored_columns) {
    random_stream stream = {63};
    sample systems[] = {sample_gaussian(&stream, 7, 5, 0, 1), sample_gaussian(&stream, 7, 5, 9, 1),
                        sample_network(&stream, GRAPH_GRID, 40, 0),
                        sample_network(&stream, GRAPH_GRID, 530, 6),
                        sample_gaussian(&stream, 110, 90, 0, 1)};
    for (size_t i = 0; i < COUNT(systems); i++) {
        size_t n = systems[i].n;
        size_t horizon = n > 100 ? 101 : 9;
        ss_system *system = sample_system(systems[i]);
        ss_options threaded = {0};
        ss_options_set_threads(&threaded, 3);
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
        sources[0].route = ROUTE_STORED;
        sources[1].route = i == 4 ? ROUTE_TWO_LEVELS : ROUTE_SWEEP;
        const double *xy = random_matrix(ctx, &stream, 1, 2 * n, SHAPE_FULL).data;
        matrix g = random_matrix(ctx, &stream, n, n, SHAPE_LOWER);
        for (int early = 0; early < 2; early++)
            assert_alike(survey(ctx, &sources[0], xy, g, early),
                         survey(ctx, &sources[1], xy, g, early));
        call_end(&frame, SS_OK);
        ss_system_destroy(system);
        sample_free(&systems[i]);
    }
}

/* There are more actuators than one strip holds, and some are never used. */
TEST(streamed_columns_give_the_gramian_of_stored_ones) {
    random_stream stream = {64};
    sample s = sample_gaussian(&stream, 12, 300, 0, 1);
    ss_system *system = sample_system(s);
    call frame;
    context *ctx = call_begin(&frame, NULL, NULL);
    selection set = selection_take(ctx, 7, s.m);
    set = selection_take_weighted(ctx, &set);
    for (size_t index = 0; index < selection_columns(&set); index++) {
        set.weight[index] = random_unit(&stream);
        if (random_below(&stream, 4) == 0)
            selection_add(&set, index);
    }
    matrix gramians[2];
    for (size_t stored = 0; stored < 2; stored++) {
        column_source source;
        matrix t = dense_take(ctx, s.n, s.n);
        assert_int_equal(columns_create(ctx, &system->model, 7, NULL, stored, &source), SS_OK);
        assert_int_equal(factor_build(ctx, &source, &set, t), SS_OK);
        gramians[stored] = dense_take(ctx, s.n, s.n);
        dense_multiply(ctx, dense_transposed(t, SHAPE_LOWER), t, gramians[stored]);
    }
    assert_alike(gramians[1], gramians[0]);
    call_end(&frame, SS_OK);
    ss_system_destroy(system);
    sample_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sweep_and_two_levels_equal_stored_columns),
        cmocka_unit_test(streamed_columns_give_the_gramian_of_stored_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
