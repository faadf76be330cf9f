/* The sweep through A, against stored columns. */
#include "api/call.h"
#include "matrices.h"
#include "system/column_products.h"

#include "check.h"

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
    assert_int_equal(tool.segment < horizon,
                     source->route == ROUTE_TWO_LEVELS ||
                         (source->route == ROUTE_SWEEP && source->n >= 256));
    return out;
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
        sources[0].route = ROUTE_STORED;
        sources[1].route = i == 4 ? ROUTE_TWO_LEVELS : ROUTE_SWEEP;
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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sweep_and_two_levels_equal_stored_columns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
