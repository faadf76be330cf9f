/* Keeps a subspace in echelon form, and takes it through the plant. */
#include "rank/exact_rank.h"

#include <string.h>

#include "rank/exact_number.h"

/* Past this many entries, the bases would be the most memory that a problem needs. */
static const double MOST_ENTRIES = 2.5e4;

/* Vector i is -1 at pivot[i], and 0 at the pivots before it. */
typedef struct echelon {
    size_t length, size;   /* of a vector, and of the basis */
    exact_number *vectors; /* the basis, one after another */
    size_t *pivot;         /* the place of each one's leading entry */
} echelon;

typedef struct elimination {
    context *ctx;
    const plant *system;              /* the plant */
    echelon now, next;                /* the subspace so far, and after this step */
    exact_number *entries;            /* those of `converted`, row by row */
    const linear_operator *converted; /* the matrix that was last made exact */
    exact_number *vector, *inputs;    /* the last product, and random inputs for B */
    random_stream stream;             /* draws those, and the jitter */
    exact_rank *out;                  /* the result */
} elimination;

static echelon echelon_take(context *ctx, size_t n) {
    return (echelon){n, 0, TAKE(ctx, exact_number, n * n), TAKE(ctx, size_t, n)};
}

static double stored_entries(const plant *system) {
    size_t most = system->c ? system->c->entries : 0;
    for (size_t pair = 0; pair < plant_pairs(system); pair++)
        most = size_max(most, size_max(system->a[pair].entries, system->b[pair].entries));
    return (double)most;
}

/* `vectors` is how many will be multiplied and reduced. Leaves out->known false if too many. */
static ss_status begin(context *ctx, const plant *system, double vectors, double work,
                       exact_rank *out, elimination *run) {
    double n = (double)system->n;
    double entries = stored_entries(system);
    *out = (exact_rank){.certain = true};
    out->known = fmax(n * n, fmax(entries, (double)system->m)) <= MOST_ENTRIES &&
                 (context_counting(ctx) || vectors * (n * n + entries) <= work);
    if (!out->known)
        return context_memory(ctx);
    *run = (elimination){ctx, system, .stream = {1}, .out = out};
    run->now = echelon_take(ctx, system->n);
    run->next = echelon_take(ctx, system->n);
    run->entries = TAKE(ctx, exact_number, (size_t)entries);
    run->vector = TAKE(ctx, exact_number, system->n);
    run->inputs = TAKE(ctx, exact_number, system->m);
    return context_memory(ctx);
}

/* run->vector = m x. Each matrix is jittered the same way whenever it is converted. */
static void multiply(elimination *run, const linear_operator *m, const exact_number *x) {
    random_stream stream = {m->entries + m->side[SIDE_FORWARD].columns};
    exact_number *entry = run->entries;
    for (size_t i = 0; i < m->side[SIDE_FORWARD].rows; i++) {
        operator_row row = operator_get_row(m, SIDE_FORWARD, i);
        run->vector[i] = (exact_number){0};
        for (size_t e = 0; e < row.count; e++, entry++) {
            if (run->converted != m) {
                *entry = exact_of(row.values[e], run->system->rounding, &stream);
                run->out->rounded |= !ddouble_has_few_digits(row.values[e]);
            }
            exact_add_product(&run->vector[i], entry, &x[operator_row_column(row, e)]);
        }
    }
    run->converted = m;
}

/* Adds run->vector to the space, unless what is left of it outside is zero, or is seen to hinge on
 * rounding. */
static void insert(elimination *run, echelon *space) {
    exact_number *x = run->vector;
    size_t n = space->length;
    size_t pivot = n;
    for (size_t i = 0; i < space->size; i++) {
        exact_number weight = x[space->pivot[i]];
        for (size_t j = 0; j < n && weight.residue != 0; j++)
            exact_add_product(&x[j], &weight, &space->vectors[i * n + j]);
    }
    for (size_t j = 0; j < n; j++)
        if (exact_is_firm(&x[j]) &&
            (pivot == n || fabs(x[j].values[0].high) > fabs(x[pivot].values[0].high)))
            pivot = j;
    bool hinges = false;
    size_t unresolved = n;
    for (size_t j = 0; j < n && pivot == n; j++) {
        hinges |= exact_is_moved_by_data(&x[j]);
        unresolved = x[j].residue != 0 ? j : unresolved;
    }
    run->out->certain &= !hinges;
    pivot = pivot < n || hinges ? pivot : unresolved;
    if (pivot == n)
        return;
    exact_number scale = exact_negative_reciprocal(&x[pivot]);
    exact_number *kept = memset(space->vectors + space->size * n, 0, n * sizeof *kept);
    for (size_t j = 0; j < n; j++)
        exact_add_product(&kept[j], &scale, &x[j]);
    space->pivot[space->size++] = pivot;
}

/* Replaces the space by its image. */
static void carry(elimination *run, const linear_operator *m) {
    echelon from = run->now;
    run->now = run->next;
    run->now.length = m->side[SIDE_FORWARD].rows;
    run->now.size = 0;
    for (size_t i = 0; i < from.size && run->now.size < run->now.length; i++) {
        multiply(run, m, from.vectors + i * from.length);
        insert(run, &run->now);
    }
    run->next = from;
}

/* Adds generic combinations of B's columns; `on` may be NULL for all. */
static void drive(elimination *run, const linear_operator *b, const unsigned char *on,
                  size_t count) {
    size_t m = run->system->m;
    for (size_t i = 0; i < size_min(count, run->system->n) && run->now.size < run->now.length;
         i++) {
        for (size_t j = 0; j < m; j++) {
            double weight = (double)(1 + random_below(&run->stream, (size_t)1 << 31));
            run->inputs[j] = exact_of((!on || on[j]) ? ldexp(weight, -31) : 0, 0, &run->stream);
        }
        multiply(run, b, run->inputs);
        insert(run, &run->now);
    }
}

static void finish(elimination *run) {
    if (run->system->c)
        carry(run, run->system->c);
    run->out->rank = run->now.size;
}

/* One vector for each place that is no pivot, by back substitution. */
static void complement(const echelon *space, double *out) {
    size_t n = space->length;
    for (size_t free = 0; free < n; free++) {
        bool is_pivot = false;
        for (size_t i = 0; i < space->size; i++)
            is_pivot |= space->pivot[i] == free;
        if (is_pivot)
            continue;
        memset(out, 0, n * sizeof *out);
        out[free] = 1;
        for (size_t i = space->size; i-- > 0;) {
            double sum = 0;
            for (size_t j = 0; j < n; j++)
                sum += space->vectors[i * n + j].values[0].high * out[j];
            out[space->pivot[i]] = sum;
        }
        out += n;
    }
}

ss_status exact_reachable(context *ctx, const plant *system, double work, exact_rank *out,
                          double *unreachable) {
    arena_mark mark = context_mark(ctx);
    elimination run;
    TRY(begin(ctx, system, 2 * (double)system->n, work, out, &run));
    if (!out->known)
        return SS_OK;
    drive(&run, system->b, NULL, system->m);
    for (size_t i = 0; i < run.now.size && run.now.size < system->n; i++) {
        TRY(context_poll(ctx));
        multiply(&run, system->a, run.now.vectors + i * system->n);
        insert(&run, &run.now);
    }
    finish(&run);
    if (unreachable)
        complement(&run.now, unreachable);
    return context_release(ctx, mark, SS_OK);
}

ss_status exact_best_rank(context *ctx, const plant *system, const selection *allowed,
                          const size_t *limit, double work, exact_rank *out) {
    arena_mark mark = context_mark(ctx);
    elimination run;
    TRY(begin(ctx, system, (double)allowed->horizon * (double)system->n, work, out, &run));
    if (!out->known)
        return SS_OK;
    for (size_t step = 0; step < allowed->horizon; step++) {
        TRY(context_poll(ctx));
        carry(&run, plant_a(system, step));
        drive(&run, plant_b(system, step), allowed->on + step * system->m, limit[step]);
    }
    finish(&run);
    return context_release(ctx, mark, SS_OK);
}

ss_status exact_rank_of_a(context *ctx, const plant *system, double work, exact_rank *out) {
    size_t n = system->n;
    arena_mark mark = context_mark(ctx);
    elimination run;
    TRY(begin(ctx, system, (double)n, work, out, &run));
    if (!out->known)
        return SS_OK;
    for (; run.now.size < n; run.now.size++)
        run.now.vectors[run.now.size * (n + 1)] = exact_of(1, 0, &run.stream);
    carry(&run, system->a);
    out->rank = run.now.size;
    return context_release(ctx, mark, SS_OK);
}
