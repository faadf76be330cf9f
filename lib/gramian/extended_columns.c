/* The columns are carried back a step at a time, as a column cursor does. Where A is dense and few
 * of an actuator's columns are used, a step's columns leap instead, by one of A, A^2, A^4, ... for
 * each binary digit of their age: O(n^2 log K) for a column, not O(n^2 K) for an actuator. */
#include "gramian/extended_columns.h"

enum { ROW_PIECE = 16, ACTUATORS_AT_ONCE = 32, MOST_POWERS = 12 };

/* Sixteen double-double roundings, magnified. */
static const double EXTENDED_JITTER = 0x1p-100 * EXTENDED_MAGNIFICATION;

void extended_jitter(random_stream *jitter, matrix m) {
    for (size_t i = 0; jitter && i < m.rows; i++) {
        double *high = dense_row(m, i);
        for (size_t j = 0; j < m.width / 2; j++)
            high[m.width / 2 + j] +=
                (fabs(high[j]) * EXTENDED_JITTER + COLUMNS_UNDERFLOW) * random_signed(jitter);
    }
}

/* A product with one of the plant's matrices or, where that is NULL, with a square matrix of
 * double-doubles. */
typedef struct product {
    const kernels *kernel;
    const linear_operator *m;
    operator_direction direction; /* whether it is with m or its transpose */
    matrix power;                 /* a power of A, where that takes m's place */
    matrix x, y;                  /* the factor and the result */
} product;

/* Some rows of y = M x in double-double, where M is a matrix of the plant or a power of A. */
static void apply_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const product *job = data;
    size_t first = piece * ROW_PIECE;
    size_t half = job->x.width / 2;
    matrix part = dense_rows(job->y, first, size_min(ROW_PIECE, job->y.rows - first));
    for (size_t i = 0; i < part.rows; i++) {
        operator_row row =
            job->m ? operator_get_row(job->m, job->direction, first + i)
                   : (operator_row){job->x.rows, NULL, dense_row(job->power, first + i)};
        job->kernel->ddouble_combine(row.count, row.columns, row.values, job->x,
                                     dense_row(part, i));
    }
    if (job->m)
        return;
    strided low = {dense_row(job->power, first) + job->power.width / 2, job->power.ld, 1,
                   SHAPE_FULL};
    job->kernel->multiply_add(low, dense_columns(job->x, 0, half), dense_columns(part, half, half));
    for (size_t i = 0; i < part.rows; i++)
        for (size_t j = 0; j < half; j++)
            ddouble_set(part, i, j,
                        ddouble_sum(dense_row(part, i)[j], dense_row(part, i)[half + j]));
}

static void apply(context *ctx, const linear_operator *m, operator_direction direction, matrix x,
                  matrix y) {
    product job = {ctx->kernel, m, direction, .x = x, .y = y};
    pool_for(&ctx->threads, size_divide_up(y.rows, ROW_PIECE),
             operator_pair_cost(m) * (double)x.width, apply_piece, &job);
}

static void apply_power(context *ctx, matrix power, matrix x, matrix y) {
    product job = {ctx->kernel, .power = power, .x = x, .y = y};
    pool_for(&ctx->threads, size_divide_up(y.rows, ROW_PIECE),
             (double)(y.rows * x.rows) * (double)x.width, apply_piece, &job);
}

/* A column cursor in double-double. It carries the listed actuators first .. last-1, or those rows
 * of C.
 */
typedef struct cursor {
    const column_source *source; /* of the columns */
    const selection *set;        /* those that are wanted */
    random_stream *jitter;       /* perturbs the data, or NULL */
    extended_sink sink;          /* gets each column */
    void *data;                  /* what that is given */
    bool by_rows;                /* it carries the rows of C back, and not the columns of B */
    first_uses uses;             /* the first step of each actuator */
    size_t first, last;          /* the strip that is carried */
    matrix carried, spare;       /* that strip, and room for its next product */
    matrix transposed;           /* scratch */
    matrix gathered;             /* the selected columns, where they come a strip at a time */
    size_t count;                /* of the gathered columns */
} cursor;

/* Starts again at the last step, with the columns of B or the rows of C that are to be carried. */
static void restart(cursor *at) {
    const column_source *source = at->source;
    at->count = 0;
    if (at->by_rows) {
        columns_start_strip(source->system, at->first, at->last - at->first, at->carried);
        return;
    }
    dense_zero(at->carried);
    for (size_t i = at->first; i < at->last; i++) {
        size_t j = at->uses.actuators[i];
        operator_row b = operator_get_row(source->system->b, SIDE_TRANSPOSED, j);
        for (size_t e = 0; e < b.count; e++)
            ddouble_set(at->carried, operator_row_column(b, e), i - at->first,
                        ddouble_multiply((ddouble){b.values[e], 0}, (ddouble){source->gain[j], 0}));
    }
}

/* Hands these rows to the sink. They may hold doubles or double-doubles. */
static ss_status give_rows(context *ctx, const cursor *at, matrix rows) {
    for (size_t i = 0; i < rows.rows; i++) {
        matrix into;
        TRY(at->sink(ctx, at->data, &into));
        dense_zero(into);
        dense_copy(dense_rows(rows, i, 1), into);
    }
    return SS_OK;
}

/* Hands over this step's selected columns, or the part of them that is being carried. */
static ss_status give_step(context *ctx, cursor *at, size_t step) {
    const column_source *source = at->source;
    for (size_t place = at->by_rows ? 0 : at->first; place < (at->by_rows ? source->m : at->last);
         place++) {
        size_t j = at->by_rows ? place : at->uses.actuators[place];
        size_t index = step * source->m + j;
        matrix into;
        if (!at->set->on[index])
            continue;
        if (at->gathered.rows > 0)
            into = dense_rows(at->gathered, at->count++, 1);
        else
            TRY(at->sink(ctx, at->data, &into));
        ddouble weight = {selection_weight(at->set, index) * (at->by_rows ? source->gain[j] : 1),
                          0};
        for (size_t i = at->by_rows ? at->first : 0; i < (at->by_rows ? at->last : source->n); i++)
            ddouble_set(into, 0, i,
                        ddouble_multiply(
                            weight, at->by_rows ? ddouble_get(at->transposed, j, i - at->first)
                                                : ddouble_get(at->carried, i, place - at->first)));
    }
    return SS_OK;
}

/* Makes the columns by one product with A for each step, `together` of them at a time. */
static ss_status by_steps(context *ctx, cursor *at, size_t together) {
    const plant *system = at->source->system;
    size_t all = at->by_rows ? at->source->n : at->uses.count;
    for (; at->first < all && at->uses.count > 0; at->first = at->last) {
        at->last = size_min(at->first + together, all);
        restart(at);
        size_t earliest = at->uses.step[at->uses.actuators[at->by_rows ? 0 : at->first]];
        for (size_t step = at->source->horizon; step-- > earliest;) {
            TRY(context_poll(ctx));
            extended_jitter(at->jitter, at->carried);
            if (at->by_rows)
                apply(ctx, plant_b(system, step), SIDE_TRANSPOSED, at->carried, at->transposed);
            TRY(give_step(ctx, at, step));
            apply(ctx, plant_a(system, step), at->by_rows ? SIDE_TRANSPOSED : SIDE_FORWARD,
                  at->carried, at->spare);
            dense_swap(&at->carried, &at->spare);
        }
    }
    return give_rows(ctx, at, at->gathered);
}

/* How many powers the leaps need, or 0 if they would not halve the work. On average an actuator is
 * carried through half the steps, and an age has half its digits set. A source that sweeps is one
 * whose A is sparse, or whose user has no memory to spare. */
static size_t powers_that_pay(const context *ctx, const column_source *source, size_t columns) {
    size_t horizon = source->horizon;
    size_t padding = horizon;
    size_t powers = 0;
    /* A dry run must also count the memory of leaps, which a smaller selection may use. */
    if (context_counting(ctx)) {
        columns = size_min(columns, source->m);
        horizon = size_min(horizon, (size_t)1 << MOST_POWERS);
        padding = 0;
    }
    while ((horizon - 1) >> powers > 0)
        powers++;
    if (source->route == ROUTE_SWEEP || columns_by_rows(source->system) || powers > MOST_POWERS)
        return 0;
    double n = (double)source->n;
    double stepping = (double)size_min(columns, source->m) * (double)horizon / 2 *
                      (double)source->system->a->entries;
    double leaping = (double)powers * (n + (double)(columns + padding) / 2) * n * n;
    return stepping < 2 * leaping ? 0 : powers;
}

static void narrow(const context *ctx, cursor *at, size_t columns) {
    at->carried.width = at->carried.ld = 2 * context_pad(ctx, columns);
    at->spare.width = at->spare.ld = at->carried.width;
}

static void copy_columns(matrix from, size_t first, size_t count, matrix to, size_t place) {
    for (size_t word = 0; word < 2; word++)
        dense_copy(dense_columns(from, word * from.width / 2 + first, count),
                   dense_columns(to, word * to.width / 2 + place, count));
}

/* A strip at a time, which stays in a cache. *moderate is false if a power is too large to leap by.
 */
static ss_status square_repeatedly(context *ctx, cursor at, const matrix *power, size_t count,
                                   bool *moderate) {
    size_t together = at.carried.width / 2;
    size_t width = power[0].width / 2;
    operator_expand(at.source->system->a, SIDE_FORWARD, power[0].data, power[0].ld);
    for (size_t level = 0; level < count; level++) {
        for (size_t first = 0; level > 0 && first < width; first += together) {
            size_t columns = size_min(together, width - first);
            TRY(context_poll(ctx));
            narrow(ctx, &at, columns);
            copy_columns(power[level - 1], first, columns, at.carried, 0);
            apply_power(ctx, power[level - 1], at.carried, at.spare);
            copy_columns(at.spare, 0, columns, power[level], first);
        }
        extended_jitter(at.jitter, power[level]);
        if (!(dense_largest(power[level].data, power->rows * power->ld) <= LEAPS_LARGEST_ENTRY))
            return SS_OK;
    }
    *moderate = true;
    return SS_OK;
}

/* Makes each step's columns from the powers A, A^2, A^4, ... that the binary digits of its age
 * name. */
static ss_status by_leaps(context *ctx, cursor *at, const matrix *power, size_t together) {
    size_t m = at->source->m;
    for (size_t age = 0; age < at->source->horizon; age++) {
        size_t step = at->source->horizon - 1 - age;
        size_t all = 0;
        for (size_t j = 0; j < m; j++)
            if (at->set->on[step * m + j])
                at->uses.actuators[all++] = j;
        for (at->first = 0; at->first < all; at->first = at->last) {
            at->last = size_min(at->first + together, all);
            narrow(ctx, at, at->last - at->first);
            restart(at);
            for (size_t level = 0; age >> level > 0; level++) {
                if (!(age >> level & 1))
                    continue;
                TRY(context_poll(ctx));
                extended_jitter(at->jitter, at->carried);
                apply_power(ctx, power[level], at->carried, at->spare);
                dense_swap(&at->carried, &at->spare);
            }
            TRY(give_step(ctx, at, step));
        }
    }
    return SS_OK;
}

ss_status extended_columns(context *ctx, const column_source *source, const selection *set,
                           random_stream *jitter, extended_sink sink, void *data) {
    const plant *system = source->system;
    cursor at = {source, set, jitter, sink, data, .by_rows = columns_by_rows(system)};
    size_t together = at.by_rows ? columns_strip(system) : size_min(source->m, ACTUATORS_AT_ONCE);
    bool in_strips = at.by_rows && together < source->n;
    together /= in_strips ? 2 : 1; /* in the memory that the doubles took */
    size_t powers = powers_that_pay(ctx, source, set->total);
    matrix power[MOST_POWERS];
    bool leaping = false;
    arena_mark mark = context_mark(ctx);
    at.carried = ddouble_take(ctx, system->n, together);
    at.spare = ddouble_take(ctx, system->n, together);
    at.transposed = ddouble_take(ctx, at.by_rows ? source->m : 0, together);
    at.gathered = ddouble_take(ctx, in_strips ? set->total : 0, source->n);
    at.uses = selection_first_uses(ctx, set);
    for (size_t level = 0; level < powers; level++)
        power[level] = ddouble_take(ctx, source->n, source->n);
    TRY(context_memory(ctx));
    if (powers > 0)
        TRY(square_repeatedly(ctx, at, power, powers, &leaping));
    TRY(leaping ? by_leaps(ctx, &at, power, together) : by_steps(ctx, &at, together));
    return context_release(ctx, mark, give_rows(ctx, &at, source->prior));
}
