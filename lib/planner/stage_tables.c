/* An input's effect on a row is the length of the row's response to it over the last steps of the
 * horizon. It serves only as a natural size, so it need not be exact. */
#include "planner/stage_tables.h"

#include <math.h>

/* An effect is followed for so many steps, or longer while the row shows none at all. Feedback
 * would undo an unstable plant's growth, so that is taken out. Over a few steps it cannot be told
 * from a change of units, and so an effect is also not followed once its square has grown this
 * much. */
enum { EFFECT_STEPS = 32, STEPS_THAT_SHOW_GROWTH = 4 };
static const double EFFECT_GROWTH = 1e6;

/* What is left of a diagonal entry is rounding if it is below this share of the entry. */
static const double NO_PIVOT = 1e-14;

ss_status stage_tables_take(arena *home, const size_t rows[ROW_KINDS], stage_model *model,
                            stage_tables *out) {
    size_t n = model->states;
    size_t m = model->actuators;
    for (size_t kind = 0; kind < ROW_KINDS; kind++)
        model->first_row[kind + 1] = model->first_row[kind] + rows[kind];
    size_t all = model->first_row[ROW_KINDS];
    *out = (stage_tables){.model = model};
    model->matrix = out->matrix =
        arena_take(home, model->plant_count * (n + all), (m + n) * sizeof(double));
    model->on_next = out->on_next = arena_take(home, all, model->own_states * sizeof(double));
    model->q_root = out->q_root = arena_take(home, triangle_size(n), sizeof(double));
    model->terminal_roots = out->terminal_roots =
        arena_take(home, model->terminal_count, triangle_size(n) * sizeof(double));
    model->costs = out->costs = arena_take(home, m, sizeof(double));
    model->band_lower = out->band_lower = arena_take(home, rows[ROW_BAND], sizeof(double));
    model->band_upper = out->band_upper = arena_take(home, rows[ROW_BAND], sizeof(double));
    model->row_weights = out->row_weights = arena_take(home, all, sizeof(double));
    model->curvatures = out->curvatures = arena_take(home, m, sizeof(double));
    model->effects = out->effects = arena_take(home, all, m * sizeof(double));
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    for (size_t row = 0; row < all; row++)
        out->row_weights[row] = REAL_MAX;
    return SS_OK;
}

double *stage_tables_row(const stage_tables *tables, size_t pair, size_t i) {
    const stage_model *model = tables->model;
    return tables->matrix + (pair * (model->states + model->first_row[ROW_KINDS]) + i) *
                                (model->actuators + model->states);
}

/* Adds a row to a triangle's square by Givens rotations, which clear the row. */
static void absorb_row(double *triangle, size_t side, double *row, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double *into = triangle + triangle_row(side, i);
        if (row[i] == 0)
            continue;
        double length = hypot(into[i], row[i]);
        double cosine = into[i] / length;
        double sine = row[i] / length;
        for (size_t column = i; column < count; column++) {
            double above = into[column];
            into[column] = cosine * above + sine * row[column];
            row[column] = cosine * row[column] - sine * above;
        }
    }
}

/* Cholesky's method on the largest pivot that is left. No entry of a row may exceed the root of its
 * diagonal, which holds anyway unless rounding has spoilt the matrix. */
ss_status stage_tables_root(context *ctx, matrix symmetric, size_t side, double *triangle) {
    size_t n = symmetric.rows;
    arena_mark mark = context_mark(ctx);
    matrix left = dense_take(ctx, n, n);
    double *row = TAKE(ctx, double, n);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < n; i++)
        memcpy(dense_row(left, i), dense_row(symmetric, i), n * sizeof(double));
    for (size_t rank = 0; rank < n; rank++) {
        size_t pivot = n;
        for (size_t i = 0; i < n; i++) {
            double own = dense_row(left, i)[i];
            if (own > 0 && own > NO_PIVOT * dense_row(symmetric, i)[i] &&
                (pivot == n || own > dense_row(left, pivot)[pivot]))
                pivot = i;
        }
        if (pivot == n)
            break;
        double scale = 1 / sqrt(dense_row(left, pivot)[pivot]);
        for (size_t i = 0; i < n; i++) {
            double most =
                sqrt(fmax(dense_row(left, i)[i], 0) + NO_PIVOT * fabs(dense_row(symmetric, i)[i]));
            row[i] = real_clamp(scale * dense_row(left, pivot)[i], -most, most);
        }
        for (size_t i = 0; i < n; i++)
            if (row[i] != 0)
                dense_add(dense_row(left, i), row, n, -row[i]);
        dense_row(left, pivot)[pivot] = 0;
        absorb_row(triangle, side, row, n);
    }
    return context_release(ctx, mark, SS_OK);
}

/* ---- Effects ---- */

/* The rows whose responses are followed back from the last step: the model's own, and then those of
 * the roots of Q and of the terminal weight. */
typedef struct responses {
    matrix now, before; /* each row's coefficients on (u, z) at a step */
    matrix dynamics;    /* of the step at hand */
    matrix squares,
        firsts; /* for each row and input: the sum of the squared effects, and the first */
} responses;

/* Takes each row's coefficients back through one step's dynamics. */
static void step_back(context *ctx, const stage_tables *tables, size_t step, responses *own) {
    const stage_model *model = tables->model;
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): there is at least one plant */
    size_t place = step % model->plant_count;
    for (size_t i = 0; i < model->states; i++)
        memcpy(dense_row(own->dynamics, i), stage_tables_row(tables, place, i),
               (model->actuators + model->states) * sizeof(double));
    dense_multiply(ctx, (strided){own->now.data + model->actuators, own->now.ld, 1, SHAPE_FULL},
                   own->dynamics, own->before);
    dense_swap(&own->now, &own->before);
}

/* Adds one step's effects. Says whether some row has shown none so far, but still may. */
static bool add_effects(const stage_model *model, responses *own) {
    size_t m = model->actuators;
    bool waiting = false;
    for (size_t row = 0; row < own->now.rows; row++) {
        double *squares = dense_row(own->squares, row);
        double *firsts = dense_row(own->firsts, row);
        const double *now = dense_row(own->now, row);
        for (size_t j = 0; j < m; j++) {
            if (squares[j] <= EFFECT_GROWTH * firsts[j] && isfinite(now[j]))
                squares[j] += now[j] * now[j];
            firsts[j] = firsts[j] > 0 ? firsts[j] : squares[j];
        }
        waiting |= dense_largest(squares, m) == 0 && dense_largest(now + m, model->states) > 0;
    }
    return waiting;
}

/* Starts at the last step, with the plan's rows and those of the roots of Q and of the terminal
 * weight. */
static void begin_responses(context *ctx, const stage_tables *tables, responses *own) {
    const stage_model *model = tables->model;
    size_t n = model->states;
    size_t m = model->actuators;
    size_t rows = model->first_row[ROW_KINDS];
    size_t last = model->steps - 1;
    const double *terminal =
        tables->terminal_roots + model->steps % model->terminal_count * triangle_size(n);
    for (size_t i = 0; i < n; i++) {
        memcpy(dense_row(own->now, rows + i) + m + i, tables->q_root + triangle_row(n, i) + i,
               (n - i) * sizeof(double));
        memcpy(dense_row(own->now, rows + n + i) + m + i, terminal + triangle_row(n, i) + i,
               (n - i) * sizeof(double));
    }
    step_back(ctx, tables, last, own);
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): there is at least one plant */
    size_t place = last % model->plant_count;
    for (size_t row = 0; row < rows; row++)
        memcpy(dense_row(own->now, row), stage_tables_row(tables, place, n + row),
               (m + n) * sizeof(double));
}

/* How many times the responses grow in a step, by the later half of the steps; 1 if they do not. */
static double measure_growth(context *ctx, const stage_tables *tables, responses *own) {
    const stage_model *model = tables->model;
    size_t steps = size_min(model->steps, EFFECT_STEPS);
    size_t half = steps / 2;
    double logarithm = 0;
    if (steps < STEPS_THAT_SHOW_GROWTH)
        return 1;
    for (size_t i = 0; i < model->states; i++)
        dense_row(own->now, 0)[model->actuators + i] = 1 + 1 / (double)(i + 1);
    responses one = {
        dense_rows(own->now, 0, 1), dense_rows(own->before, 0, 1), own->dynamics, {0}, {0}};
    for (size_t back = 0; back < steps; back++) {
        step_back(ctx, tables, model->steps - 1 - back, &one);
        double length = dense_length(one.now.data + model->actuators, model->states);
        if (!(length > 0 && isfinite(length)))
            break;
        dense_scale(one.now.data, one.now.width, 1 / length);
        logarithm += back >= half ? log(length) : 0;
    }
    dense_zero(own->now);
    return exp(fmax(logarithm, 0) / (double)(steps - half));
}

/* Fills in how far a unit of each input moves each row, and what it costs in all. */
static ss_status measure_effects(context *ctx, const stage_tables *tables) {
    const stage_model *model = tables->model;
    size_t m = model->actuators;
    size_t rows = model->first_row[ROW_KINDS];
    size_t count = rows + 2 * model->states;
    responses own = {.now = dense_take(ctx, count, m + model->states)};
    own.before = dense_take(ctx, count, m + model->states);
    own.dynamics = dense_take(ctx, model->states, m + model->states);
    own.squares = dense_take(ctx, count, m);
    own.firsts = dense_take(ctx, count, m);
    TRY(context_memory(ctx));

    double growth = measure_growth(ctx, tables, &own);
    begin_responses(ctx, tables, &own);
    for (size_t back = 1;; back++) {
        bool waiting = add_effects(model, &own);
        bool may_show = back < model->states + model->plant_count;
        if (back == model->steps || (back >= EFFECT_STEPS && !(waiting && may_show)))
            break;
        step_back(ctx, tables, model->steps - 1 - back, &own);
        dense_scale(own.now.data, own.now.rows * own.now.ld, 1 / growth);
    }
    for (size_t j = 0; j < m; j++) {
        tables->curvatures[j] = tables->costs[j];
        for (size_t row = 0; row < count; row++) {
            double square = dense_row(own.squares, row)[j];
            double weight = row < rows ? tables->row_weights[row] : 1;
            tables->curvatures[j] += weight < REAL_MAX ? weight * square : 0;
            if (row < rows)
                tables->effects[row * m + j] = sqrt(square);
        }
    }
    return SS_OK;
}

ss_status stage_tables_finish(context *ctx, const stage_tables *tables) {
    const stage_model *model = tables->model;
    size_t own = model->own_states;
    for (size_t pair = 0; pair < model->plant_count; pair++)
        for (size_t row = 0; row < model->first_row[ROW_KINDS]; row++)
            for (size_t i = 0; i < own; i++)
                if (tables->on_next[row * own + i] != 0)
                    dense_add(stage_tables_row(tables, pair, model->states + row),
                              stage_tables_row(tables, pair, i), model->actuators + model->states,
                              tables->on_next[row * own + i]);
    arena_mark mark = context_mark(ctx);
    TRY(context_release(ctx, mark, measure_effects(ctx, tables)));
    if (isfinite(dense_largest(tables->curvatures, model->actuators)))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the cost of a unit input overflows double precision; rescale the inputs or the "
                "weights");
}
