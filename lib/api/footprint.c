/* Each term follows one module's arrays, counted in doubles with the widest kernel's padding. Terms
 * that are live together add, and the largest of those that take turns counts. The tests check the
 * sum against the measured peak over many shapes. */
#include "api/footprint.h"

#include <math.h>

#include "optimize/search/anneal.h"
#include "optimize/search/exhaustive.h"
#include "system/columns.h"

/* Alignment and the arrays that do not grow. */
static const double SMALL_CHANGE = 4096;

typedef struct sizes {
    double n, m, horizon, slots, threads;
    double row, square, block, table; /* n padded, and n by n, n by m and K by m arrays */
    double column_cursor, qr_accumulator, selection;
    bool stored;
} sizes;

static sizes sizes_of(const plant *system, const request *asked, size_t threads) {
    sizes s = {.n = (double)system->n, .m = (double)system->m, .horizon = (double)asked->horizon};
    double width = s.m + KERNELS_MAX_LANES;
    s.slots = s.horizon * fmin(s.m, (double)asked->sparsity);
    s.threads = (double)threads;
    s.row = s.n + KERNELS_MAX_LANES;
    s.square = s.n * s.row;
    s.block = s.n * width;
    s.table = s.horizon * width;
    s.column_cursor = system->steps ? 2 * s.square + s.block + s.m * s.row : 2 * s.block;
    s.qr_accumulator = KERNELS_ABSORB_ROWS * s.row;
    s.selection = s.horizon * (s.m / 8 + 1) + 16;
    s.stored = columns_stored_bytes(system, asked->horizon) > 0;
    return s;
}

static double plain_walk(const sizes *s) {
    return s->stored ? 0 : s->column_cursor;
}

static double building(const sizes *s) {
    return 3 * s->square + 4 * s->qr_accumulator + plain_walk(s);
}

static double measuring(const sizes *s) {
    double ranking = s->table + fmax(s->column_cursor + plain_walk(s),
                                     s->square + s->qr_accumulator + s->column_cursor);
    double precise = 2 * s->row * (s->n + fmax(s->n, 64)) + 2 * s->column_cursor;
    return 2 * s->square + 170 * s->row + 8 * s->m + fmax(building(s), fmax(ranking, precise));
}

static double projecting(const sizes *s) {
    double leaping = s->n < 256 ? 0 : 2 * s->square + s->horizon * s->row / 2;
    return leaping + 4 * s->threads * (fmax(2 * s->n, s->m) + 24);
}

static double squaring(const sizes *s) {
    double stored = s->stored ? s->threads * (2.2 * s->block + 12 * (s->m + 8)) : 0;
    return 2 * s->table + s->horizon +
           fmax(stored, 4 * s->table + s->threads * (64 * s->n + 32 * s->m));
}

static double passing(const sizes *s) {
    return 3 * s->table + 9 * s->horizon + 2.2 * s->square + projecting(s) + squaring(s);
}

static double intersecting(const sizes *s) {
    return s->table +
           fmax(2 * s->column_cursor, s->table + 4 * s->horizon + projecting(s) + 2 * s->square);
}

/* A refusal looks at other horizons, and at the staircase. */
static double explaining(const sizes *s, const plant *system, const request *asked) {
    request longest = *asked;
    longest.horizon = size_max(asked->horizon, system->steps ? system->steps : system->n);
    sizes other = sizes_of(system, &longest, (size_t)s->threads);
    double staircase = 4 * s->square + 2 * fmax(s->n, s->m) * (s->row + 1);
    double ranking = other.table + 2 * s->column_cursor + s->square + s->qr_accumulator;
    return fmax(staircase,
                fmax(intersecting(&other), ranking) + 2 * other.selection + other.horizon);
}

static double bounding(const sizes *s) {
    double relaxing = 4 * s->table + 4 * s->square + 170 * s->row +
                      fmax(building(s), squaring(s) + s->selection + 2 * s->table);
    double spectral = 3 * s->square + s->block + s->qr_accumulator + s->selection + plain_walk(s);
    return s->table + fmax(relaxing, spectral + 10 * s->m);
}

static double enumerating(const sizes *s) {
    double items = s->horizon * s->m * (s->row + 5);
    double cap = EXHAUSTIVE_BYTES / sizeof(double);
    return fmin(cap, (s->slots + 1) * s->square) + fmin(2 * cap, items) + s->square +
           s->qr_accumulator + 170 * s->row + 2 * s->selection + fmax(plain_walk(s), measuring(s));
}

static double annealing(const sizes *s) {
    double local_search = s->slots * (s->row + 1) + s->table / 2 + 2 * s->selection +
                          4 * s->square + 2 * s->block + s->qr_accumulator + 240 * s->row +
                          8 * s->m + plain_walk(s) + 512;
    return fmin(s->threads, ANNEAL_MOST_STARTS) * local_search + ANNEAL_MOST_STARTS * s->selection +
           measuring(s);
}

static double supporting(const sizes *s) {
    double depth = fmin(s->horizon, 2 * s->n);
    double piles = fmin(s->m * depth * s->row, 0x1p21 + depth * s->row);
    return s->m * (fmin(s->horizon, s->n) * s->row + 16) + piles + 7 * s->square +
           s->qr_accumulator + 200 * s->row + plain_walk(s) + 3 * s->selection;
}

static double method_scratch(const sizes *s, ss_method method, bool fixed_support) {
    double greedy = fmax(fmax(passing(s) + s->selection, intersecting(s)), measuring(s));
    greedy = 4 * s->selection + fmax(greedy, s->table + fmax(squaring(s), 2 * s->table));
    double searching = fmax(bounding(s), enumerating(s));
    switch (method) {
    case SS_METHOD_GREEDY:
        return greedy;
    case SS_METHOD_TIME_INVARIANT:
        return supporting(s) + measuring(s);
    case SS_METHOD_OPTIMIZE:
        if (fixed_support)
            return supporting(s) + searching;
        return ANNEAL_MOST_STARTS * s->selection + s->table +
               fmax(fmax(greedy, searching), annealing(s));
    case SS_METHOD_RANDOM_WEIGHTED:
    case SS_METHOD_RANDOM_UNWEIGHTED:
        return s->table + s->selection + 2 * s->square +
               fmax(measuring(s), s->table + s->horizon + squaring(s));
    default:
        return s->table + s->selection + 2 * s->square +
               fmax(measuring(s), (s->horizon * s->m + 48 * (s->threads + 1)) * (s->n + 2) +
                                      7 * s->square + s->block + plain_walk(s));
    }
}

size_t footprint_bytes(const plant *system, const request *asked, ss_method method,
                       bool fixed_support, size_t threads) {
    sizes s = sizes_of(system, asked, threads);
    double kept = 4 * s.selection + s.horizon + 8 * s.m + 24 * s.row + SMALL_CHANGE;
    double turns = fmax(method_scratch(&s, method, fixed_support),
                        explaining(&s, system, asked) + s.table + 2 * s.square);
    double bytes = columns_stored_bytes(system, asked->horizon) + (kept + turns) * sizeof(double);
    return bytes < (double)PTRDIFF_MAX ? (size_t)bytes : SIZE_MAX;
}
