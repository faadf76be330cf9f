/* SPDX-License-Identifier: 0BSD */
/* A step's least-squares problem has a column for each input that is not pinned, and then one for
 * each state. Its rows are a triangle, of the inputs' own weights and the root of Q, and a block:
 * the next step's S times the dynamics, and the rows that have a weight. The reflections clear the
 * block, column by column, into the triangle. */
#include "recursion.h"

/* The block's rows are padded to a multiple of this, so that the compiler can use vectors. */
enum { LANES = 4 };

/* A column that has shrunk to this many roundings of its length has nothing left. */
static const real LOST_ROUNDINGS = 100;

/* Where one step's arrays are, and their sizes. */
typedef struct step_factor {
    size_t n, m;                  /* the numbers of states and of actuators */
    size_t inputs, rows;          /* those in lq->columns and lq->rows */
    size_t columns, height;       /* of the block */
    size_t first_term;            /* the place of the step's terms */
    const real *matrix;           /* the step's dynamics and rows */
    real *triangle, *reflections; /* the step's parts of those arrays of the recursion */
    real *top, *rest;             /* the right sides of the triangle's rows, and of the others */
    real *linear;                 /* what the forces add to the first */
} step_factor;

static size_t padded(size_t count) {
    return (count + LANES - 1) / LANES * LANES;
}

/* The room that each step has for the rows of its block. The last step has the ends too. */
static size_t block_height(const stage_model *model) {
    return model->states + model->first_row[ROW_END];
}

void recursion_take(memory_pools *pools, const plan_stages *problem, recursion *lq) {
    const stage_model *model = problem->model;
    size_t steps = model->steps;
    size_t width = model->actuators + model->states;
    size_t ends = stages_rows_of(model, ROW_END);
    size_t height = block_height(model);
    real **by_term[] = {&lq->weight, &lq->target, &lq->force, &lq->value, &lq->slope};
    lq->problem = problem;
    for (size_t i = 0; i < sizeof by_term / sizeof *by_term; i++)
        *by_term[i] = memory_reals(pools, stages_terms_before(model, steps));
    lq->least_weight = memory_reals(pools, model->actuators);
    lq->path = memory_reals(pools, (steps + 1) * model->states);
    lq->stale = memory_bytes(pools, steps);
    lq->triangles = memory_reals(pools, steps * triangle_size(width));
    lq->reflections = memory_reals(pools, (steps * (height + 2) + ends) * width);
    lq->anchor_weights = memory_reals(pools, steps * model->actuators);
    lq->right_sides = memory_reals(pools, steps * (width + height) + ends);
    lq->linear = memory_reals(pools, steps * width);
    lq->block = memory_reals(pools, (height + ends) * padded(width));
    lq->point = memory_reals(pools, width);
    lq->top = memory_reals(pools, padded(width));
    lq->rest = memory_reals(pools, height + ends);
    lq->first_state = memory_reals(pools, model->states);
    lq->columns = memory_counts(pools, width);
    lq->rows = memory_counts(pools, model->first_row[ROW_KINDS]);
}

void recursion_begin(recursion *lq) {
    const stage_model *model = lq->problem->model;
    memset(lq->stale, 1, model->steps);
    memcpy(lq->path, lq->problem->first_state, model->states * sizeof(real));
}

/* Whatever its number of inputs, a step's S, s and p come last in its arrays, where these find
 * them.
 */
static const real *root_at(const recursion *lq, size_t step) {
    const stage_model *model = lq->problem->model;
    if (step == model->steps)
        return stages_weight_root(lq->problem, step);
    return lq->triangles + (step + 1) * triangle_size(model->actuators + model->states) -
           triangle_size(model->states);
}

static real *offset_at(const recursion *lq, size_t step) {
    const stage_model *model = lq->problem->model;
    return lq->right_sides + step * (model->actuators + model->states + block_height(model)) +
           model->actuators;
}

static real *linear_at(const recursion *lq, size_t step) {
    const stage_model *model = lq->problem->model;
    return lq->linear + step * (model->actuators + model->states) + model->actuators;
}

/* Also lists the step's columns and rows. */
static step_factor factor_at(recursion *lq, size_t step) {
    const stage_model *model = lq->problem->model;
    step_factor at;
    at.n = model->states;
    at.m = model->actuators;
    at.first_term = step * stages_stride(model);
    at.inputs = at.rows = 0;
    const real *weight = lq->weight + at.first_term;
    for (size_t j = 0; j < at.m; j++) {
        lq->columns[at.inputs] = j;
        at.inputs += weight[j] < PINNED;
    }
    for (size_t row = 0, rows = stages_rows_at(model, step); row < rows; row++) {
        lq->rows[at.rows] = row;
        at.rows += weight[at.m + row] > 0;
    }
    at.columns = at.inputs + at.n;
    at.height = at.n + at.rows;
    at.matrix = stages_matrix(lq->problem, step);
    at.triangle =
        lq->triangles + (step + 1) * triangle_size(at.m + at.n) - triangle_size(at.columns);
    at.reflections = lq->reflections + step * (block_height(model) + 2) * (at.m + at.n);
    at.top = offset_at(lq, step) - at.inputs;
    at.rest = at.top + at.columns;
    at.linear = linear_at(lq, step) - at.inputs;
    return at;
}

/* The row of the step's matrix that is this row of its block. */
static const real *matrix_row(const recursion *lq, const step_factor *at, size_t i) {
    return at->matrix + (i < at->n ? i : at->n + lq->rows[i - at->n]) * (at->m + at->n);
}

/* ---- Factoring ---- */

/* sum += the rows of a strip of the block, each times its share. */
RUNTIME_INLINE void add_rows(const real *restrict strip, size_t stride, size_t count,
                             const real *restrict shares, real *restrict sum, size_t width) {
    for (size_t i = 0; i < count; i++, strip += stride)
        for (size_t lane = 0; lane < width; lane++)
            sum[lane] += shares[i] * strip[lane];
}

/* Multiplies a strip of the block's first n rows by the triangle S, in place. */
RUNTIME_INLINE void weigh_strip(const real *root, size_t n, real *strip, size_t stride,
                                size_t width) {
    for (size_t i = 0; i < n; i++) {
        real sum[2 * LANES] = {0};
        add_rows(strip + i * stride, stride, n - i, root + triangle_row(n, i) + i, sum, width);
        memcpy(strip + i * stride, sum, width * sizeof(real));
    }
}

/* Reflects a strip of the block, and the part of the triangle's row that is above it. */
RUNTIME_INLINE void reflect_strip(const real *restrict reflection, size_t height,
                                  real *restrict top, real *restrict strip, size_t stride,
                                  size_t width) {
    real sum[2 * LANES] = {0};
    for (size_t lane = 0; lane < width; lane++)
        sum[lane] = reflection[1] * top[lane];
    add_rows(strip, stride, height, reflection + 2, sum, width);
    for (size_t lane = 0; lane < width; lane++) {
        sum[lane] *= reflection[0];
        top[lane] -= reflection[1] * sum[lane];
    }
    for (size_t i = 0; i < height; i++, strip += stride)
        for (size_t lane = 0; lane < width; lane++)
            strip[lane] -= reflection[2 + i] * sum[lane];
}

/* Stacks the step's dynamics, times the root of the next cost to go, on its weighted rows. */
static void fill_block(recursion *lq, size_t step, const step_factor *at) {
    size_t stride = padded(at->columns);
    for (size_t i = 0; i < at->height; i++) {
        const real *from = matrix_row(lq, at, i);
        real *to = lq->block + i * stride;
        real scale =
            i < at->n ? 1 : real_root(lq->weight[at->first_term + at->m + lq->rows[i - at->n]]);
        for (size_t lane = 1; lane <= LANES; lane++)
            to[stride - lane] = 0;
        for (size_t c = 0; c < at->inputs; c++)
            to[c] = scale * from[lq->columns[c]];
        for (size_t c = 0; c < at->n; c++)
            to[at->inputs + c] = scale * from[at->m + c];
    }
    const real *root = root_at(lq, step + 1);
    size_t c = 0;
    for (; c + 2 * (size_t)LANES <= stride; c += 2 * (size_t)LANES)
        weigh_strip(root, at->n, lq->block + c, stride, 2 * (size_t)LANES);
    if (c < stride)
        weigh_strip(root, at->n, lq->block + c, stride, LANES);
}

/* Copies a column of the block, and returns its squared length. */
static real take_column(const recursion *lq, const step_factor *at, size_t c, real *column) {
    size_t stride = padded(at->columns);
    for (size_t i = 0; i < at->height; i++)
        column[i] = lq->block[i * stride + c];
    return real_dot(column, column, at->height);
}

/* Clears column c of the block into lq->top, which is that row of the triangle. */
static void clear_column(recursion *lq, const step_factor *at, size_t c, real squares) {
    real *reflection = at->reflections + c * (at->height + 2);
    size_t stride = padded(at->columns);
    real diagonal = lq->top[c];
    reflection[0] = reflection[1] = 0;
    if (squares < REAL_MIN / REAL_EPSILON)
        return;

    real length = real_root(diagonal * diagonal + squares);
    length = diagonal < 0 ? -length : length;
    reflection[1] = diagonal + length;
    reflection[0] = 1 / (length * reflection[1]);
    size_t first = (c + 1) / LANES * LANES;
    for (; first + 2 * (size_t)LANES <= stride; first += 2 * (size_t)LANES)
        reflect_strip(reflection, at->height, lq->top + first, lq->block + first, stride,
                      2 * (size_t)LANES);
    if (first < stride && c + 1 < at->columns)
        reflect_strip(reflection, at->height, lq->top + first, lq->block + first, stride, LANES);
    lq->top[c] = -length;
}

/* Reduces that block to a triangle by Householder reflections. The triangle holds the step's
 * gains and the root of its cost to go. */
static void factor_step(recursion *lq, size_t step) {
    step_factor at = factor_at(lq, step);
    real *anchor_weights = lq->anchor_weights + step * at.m;
    fill_block(lq, step, &at);
    for (size_t c = 0; c < at.inputs; c++) {
        real lost = LOST_ROUNDINGS * REAL_EPSILON;
        anchor_weights[c] =
            lq->least_weight[lq->columns[c]] + lost * lost * take_column(lq, &at, c, lq->rest);
    }

    for (size_t c = 0; c < at.columns; c++) {
        real squares = take_column(lq, &at, c, at.reflections + c * (at.height + 2) + 2);
        memset(lq->top, 0, padded(at.columns) * sizeof(real));
        if (c < at.inputs) {
            real own = lq->weight[at.first_term + lq->columns[c]];
            anchor_weights[c] = own + squares < anchor_weights[c] ? anchor_weights[c] : 0;
            lq->top[c] = real_root(own + anchor_weights[c]);
        } else {
            size_t i = c - at.inputs;
            memcpy(lq->top + c, lq->problem->model->q_root + triangle_row(at.n, i) + i,
                   (at.n - i) * sizeof(real));
        }
        clear_column(lq, &at, c, squares);
        memcpy(at.triangle + triangle_row(at.columns, c) + c, lq->top + c,
               (at.columns - c) * sizeof(real));
    }
    lq->work->done +=
        (at.height + 8) * at.columns * (at.columns + 12) + at.n * at.n * (at.columns + 4) / 2 + 100;
}

FOR_WIDE_VECTORS static void factor_step_wide(recursion *lq, size_t step) {
    factor_step(lq, step);
}

/* ---- Solving ---- */

/* Applies the step's reflection for column c to a vector, of which `top` is the triangle's part. */
static void reflect(const step_factor *at, size_t c, real *top, real *rest) {
    const real *reflection = at->reflections + c * (at->height + 2);
    real along =
        reflection[0] * (reflection[1] * top[c] + real_dot(reflection + 2, rest, at->height));
    top[c] -= along * reflection[1];
    real_add(rest, reflection + 2, at->height, -along);
}

/* out = the triangle times x. They may be the same array. */
static void multiply_triangle(const real *triangle, size_t n, const real *x, real *out) {
    for (size_t i = 0; i < n; i++)
        out[i] = real_dot(triangle + triangle_row(n, i) + i, x + i, n - i);
}

/* out = minus the weighted reference of z(step). */
static void weigh_reference(const plan_stages *problem, size_t step, real *out) {
    const stage_model *model = problem->model;
    bool any = false;
    memset(out, 0, model->states * sizeof(real));
    for (size_t i = 0; step > 0 && i < model->states; i++) {
        out[i] = -stages_reference(problem, step, i);
        any |= out[i] != 0;
    }
    if (any)
        multiply_triangle(stages_weight_root(problem, step), model->states, out, out);
}

/* What a pass works from, beside the targets and the forces. */
typedef enum pass_kind {
    PASS_WHOLE,
    PASS_CHANGE,
    PASS_IN_RANGE,
    PASS_IN_RANGE_WITH_MOVES
} pass_kind;

/* Writes the right sides of the step's rows, as they are before the reflections. */
static void fill_right_sides(recursion *lq, size_t step, const step_factor *at, pass_kind kind) {
    const plan_stages *problem = lq->problem;
    const real *target = lq->target + at->first_term;
    const real *weight = lq->weight + at->first_term;
    size_t own = problem->model->own_states;
    bool moved = kind == PASS_WHOLE;
    memset(at->rest, 0, at->height * sizeof(real));
    if (kind == PASS_WHOLE)
        memcpy(at->rest, problem->disturbance + step * own, own * sizeof(real));
    for (size_t j = 0; j < at->m; j++) {
        if (weight[j] < PINNED || target[j] == 0)
            continue;
        for (size_t i = 0; i < at->height; i++)
            at->rest[i] += matrix_row(lq, at, i)[j] * target[j];
        moved = true;
    }
    if (moved)
        multiply_triangle(root_at(lq, step + 1), at->n, at->rest, at->rest);
    for (size_t i = 0; i < at->rows; i++) {
        size_t place = at->m + lq->rows[i];
        at->rest[at->n + i] = real_root(weight[place]) * (at->rest[at->n + i] - target[place]);
    }

    memset(at->top, 0, at->columns * sizeof(real));
    for (size_t c = 0; c < at->inputs; c++) {
        size_t j = lq->columns[c];
        real added = lq->anchor_weights[step * at->m + c];
        real pull = weight[j] * target[j] +
                    (added > 0 && kind == PASS_WHOLE ? added * lq->anchor[at->first_term + j] : 0);
        lq->anchored |= added > 0;
        at->top[c] = pull == 0 ? 0 : -pull / real_root(weight[j] + added);
    }
    if (kind == PASS_WHOLE)
        weigh_reference(problem, step, at->top + at->inputs);
}

/* Adds to lq->point the slopes in u and z, over the first `width` of them, of forces on the next
 * state and on the rows. Either may be NULL. */
static void pull_back(recursion *lq, size_t step, const step_factor *at, const real *on_next,
                      const real *on_rows, size_t width) {
    size_t rows = stages_rows_at(lq->problem->model, step);
    for (size_t i = 0; on_next && i < at->n; i++)
        if (on_next[i] != 0)
            real_add(lq->point, at->matrix + i * (at->m + at->n), width, on_next[i]);
    for (size_t i = 0; on_rows && i < rows; i++)
        if (on_rows[i] != 0)
            real_add(lq->point, at->matrix + (at->n + i) * (at->m + at->n), width, on_rows[i]);
}

/* Takes s and p back through a step. Unless `has_tail`, those of the next step are taken as 0. */
static void step_back(recursion *lq, size_t step, pass_kind kind, bool has_tail) {
    step_factor at = factor_at(lq, step);
    bool is_last = step + 1 == lq->problem->model->steps;
    fill_right_sides(lq, step, &at, kind);
    if (has_tail && is_last)
        weigh_reference(lq->problem, step + 1, lq->rest);
    if (has_tail)
        real_add(at.rest, is_last ? lq->rest : offset_at(lq, step + 1), at.n, 1);
    for (size_t c = 0; c < at.columns; c++)
        reflect(&at, c, at.top, at.rest);

    memcpy(lq->point, lq->force + at.first_term, at.m * sizeof(real));
    memset(lq->point + at.m, 0, at.n * sizeof(real));
    pull_back(lq, step, &at, has_tail && !is_last ? linear_at(lq, step + 1) : NULL,
              lq->force + at.first_term + at.m, at.m + at.n);
    for (size_t c = 0; c < at.inputs; c++)
        at.linear[c] = lq->point[lq->columns[c]];
    memcpy(at.linear + at.inputs, lq->point + at.m, at.n * sizeof(real));
    for (size_t c = 0; c < at.inputs; c++) {
        const real *row = at.triangle + triangle_row(at.columns, c);
        if (at.linear[c] == 0)
            continue;
        at.linear[c] /= row[c];
        real_add(at.linear + c + 1, row + c + 1, at.columns - c - 1, -at.linear[c]);
    }
    lq->work->done += 3 * (at.height + 20) * (at.columns + 4);
}

/* Clamps input j to its range and, in a pass that keeps the moves, to its rate first. */
static real in_range(const plan_stages *problem, size_t step, size_t j, const real *z, real u,
                     pass_kind kind) {
    const stage_model *model = problem->model;
    size_t term = step * stages_stride(model) + j;
    if (kind == PASS_IN_RANGE_WITH_MOVES && stages_rows_of(model, ROW_MOVE) > 0) {
        real before = z[model->own_states + j];
        real most = problem->upper[term + model->actuators];
        u = real_is_limit(most) ? real_clamp(u, before - most, before + most) : u;
    }
    return real_clamp(u, problem->lower[term], problem->upper[term]);
}

/* Finds the step's inputs from its state, and then its rows and the next state. */
static void step_forward(recursion *lq, size_t step, const step_factor *at, pass_kind kind) {
    const plan_stages *problem = lq->problem;
    size_t own = problem->model->own_states;
    size_t width = at->m + at->n;
    real *z = lq->path + step * at->n;
    real *value = lq->value + at->first_term;
    memcpy(lq->point, lq->target + at->first_term, at->m * sizeof(real));
    memcpy(lq->point + at->m, z, at->n * sizeof(real));
    memcpy(lq->top + at->inputs, z, at->n * sizeof(real));
    for (size_t c = at->inputs; c-- > 0;) {
        const real *row = at->triangle + triangle_row(at->columns, c);
        real u = -(at->top[c] + at->linear[c] +
                   real_dot(row + c + 1, lq->top + c + 1, at->columns - c - 1)) /
                 row[c];
        u = kind >= PASS_IN_RANGE ? in_range(problem, step, lq->columns[c], z, u, kind) : u;
        lq->point[lq->columns[c]] = lq->top[c] = u;
    }
    for (size_t j = 0; j < at->m; j++) {
        if (kind >= PASS_IN_RANGE)
            lq->point[j] = in_range(problem, step, j, z, lq->point[j], kind);
        value[j] = lq->point[j];
    }

    size_t rows = stages_rows_at(problem->model, step);
    for (size_t i = 0; i < at->n; i++)
        z[at->n + i] = real_dot(at->matrix + i * width, lq->point, width) +
                       (kind != PASS_CHANGE && i < own ? problem->disturbance[step * own + i] : 0);
    for (size_t row = 0; row < rows; row++)
        value[at->m + row] = real_dot(at->matrix + (at->n + row) * width, lq->point, width);
    lq->work->done += (at->n + rows + at->inputs + 8) * (width + 8);
}

/* lq->rest comes in as the residual S z + s of this step, and becomes that of the next. On the way
 * the reflections, in reverse, give the residuals of all the step's rows, and those the slopes. */
static void find_slopes(recursion *lq, size_t step, const step_factor *at, bool has_tail) {
    const stage_model *model = lq->problem->model;
    const real *root = root_at(lq, step + 1);
    real *slope = lq->slope + at->first_term;
    size_t rows = stages_rows_at(model, step);
    for (size_t c = 0; c < at->inputs; c++)
        lq->top[c] = -at->linear[c];
    memcpy(lq->top + at->inputs, lq->rest, at->n * sizeof(real));
    memcpy(lq->rest, at->rest, at->height * sizeof(real));
    for (size_t c = at->columns; c-- > 0;)
        reflect(at, c, lq->top, lq->rest);

    real *costate = lq->top;
    memset(costate, 0, at->n * sizeof(real));
    if (has_tail && step + 1 < model->steps)
        memcpy(costate, linear_at(lq, step + 1), at->n * sizeof(real));
    for (size_t i = 0; i < at->n; i++)
        real_add(costate + i, root + triangle_row(at->n, i) + i, at->n - i, lq->rest[i]);
    memcpy(slope + at->m, lq->force + at->first_term + at->m, rows * sizeof(real));
    for (size_t i = 0; i < at->rows; i++)
        slope[at->m + lq->rows[i]] +=
            real_root(lq->weight[at->first_term + at->m + lq->rows[i]]) * lq->rest[at->n + i];
    memset(lq->point, 0, at->m * sizeof(real));
    pull_back(lq, step, at, costate, slope + at->m, at->m);
    memcpy(slope, lq->point, at->m * sizeof(real));
    for (size_t row = 0; row < rows; row++)
        slope[at->m + row] = -slope[at->m + row];
    lq->work->done += 3 * (at->height + 16) * (at->columns + 4);
}

/* Solves the factored steps: backwards for the linear terms, and then forwards in closed loop. */
static void run_passes(recursion *lq, step_range steps, pass_kind kind) {
    size_t n = lq->problem->model->states;
    for (size_t step = steps.last; step-- > steps.first;)
        step_back(lq, step, kind, kind == PASS_WHOLE || step + 1 < steps.last);
    multiply_triangle(root_at(lq, steps.first), n, lq->path + steps.first * n, lq->rest);
    real_add(lq->rest, offset_at(lq, steps.first), n, 1);
    for (size_t step = steps.first; step < steps.last; step++) {
        step_factor at = factor_at(lq, step);
        step_forward(lq, step, &at, kind);
        find_slopes(lq, step, &at, kind == PASS_WHOLE || step + 1 < steps.last);
    }
}

FOR_WIDE_VECTORS static void run_passes_wide(recursion *lq, step_range steps, pass_kind kind) {
    run_passes(lq, steps, kind);
}

void recursion_factor(recursion *lq, step_range steps) {
    for (size_t step = steps.last; step-- > steps.first;) {
        if (!lq->stale[step])
            continue;
        (HAS_WIDE_VECTORS() ? factor_step_wide : factor_step)(lq, step);
        lq->stale[step] = 0;
        if (step > 0)
            lq->stale[step - 1] = 1;
    }
}

void recursion_solve(recursion *lq, step_range steps) {
    recursion_factor(lq, steps);
    lq->anchored = false;
    (HAS_WIDE_VECTORS() ? run_passes_wide : run_passes)(lq, steps, PASS_WHOLE);
}

void recursion_respond(recursion *lq, step_range steps) {
    size_t n = lq->problem->model->states;
    real *state = lq->path + steps.first * n;
    memcpy(lq->first_state, state, n * sizeof(real));
    memset(state, 0, n * sizeof(real));
    (HAS_WIDE_VECTORS() ? run_passes_wide : run_passes)(lq, steps, PASS_CHANGE);
    memcpy(state, lq->first_state, n * sizeof(real));
}

void recursion_keep_ranges(recursion *lq, step_range steps, bool with_moves) {
    for (size_t step = steps.first; step < steps.last; step++) {
        step_factor at = factor_at(lq, step);
        step_forward(lq, step, &at, with_moves ? PASS_IN_RANGE_WITH_MOVES : PASS_IN_RANGE);
    }
}

real recursion_cost_to_go(const recursion *lq, size_t step) {
    const plan_stages *problem = lq->problem;
    size_t n = problem->model->states;
    const real *z = lq->path + step * n;
    const real *root = root_at(lq, step);
    if (step == problem->model->steps)
        return stages_state_cost(problem, step, z, lq->point);
    real cost = 2 * real_dot(linear_at(lq, step), z, n);
    for (size_t i = 0; i < n; i++) {
        real residual =
            real_dot(root + triangle_row(n, i) + i, z + i, n - i) + offset_at(lq, step)[i];
        cost += residual * residual;
    }
    return cost;
}
