/* The one source of columns: r = C A(K-1) ... A(k+1) b_j(k) gain_j, stored or made on demand.
 *
 * The gains hold the costs, and a power of two that brings B's largest entry near 1 so that the
 * range of doubles is left for A. Energies inside the library are therefore 4^exponent times the
 * user's. A step's columns form a block with a row for each output.
 *
 * Nothing above this module knows whether there is a C: there, n is the length of a column, and a
 * "state" is one of its entries. */
#ifndef SS_SYSTEM_COLUMNS_H
#define SS_SYSTEM_COLUMNS_H

#include "base/random.h"
#include "system/leaps.h"
#include "system/plant.h"
#include "system/selection.h"

/* The relative noise, a few roundings, that each product is taken to put on a state. */
#define COLUMNS_JITTER 0x1p-50

/* The absolute noise that underflow is taken to put there. It matters only if A then magnifies it.
 */
#define COLUMNS_UNDERFLOW 1e-300

/* How a product with all the columns is made. */
typedef enum column_route {
    ROUTE_STORED,    /* by reading them */
    ROUTE_SWEEP,     /* through A and B at every step */
    ROUTE_TWO_LEVELS /* through a power of A, and one matrix product with the last steps' blocks */
} column_route;

typedef struct column_source {
    const plant *system;  /* the plant */
    size_t n, m, horizon; /* the length of a column, and the numbers of actuators and steps */
    size_t width;         /* m, padded */
    double *gain;         /* multiplies each actuator's columns */
    int exponent;         /* the power of two in the gains */
    matrix prior; /* an upper triangular factor of the W that no column is needed for; may have no
                     rows */
    const double *tolerances; /* behind the prior, or NULL */
    size_t exact;             /* the rank that the columns must add to the prior's */
    matrix stored;            /* the blocks, one under another; no rows if they are not kept */
    column_route route;       /* the cheapest way to products with them all */
} column_source;

/* Visits the steps' blocks. Without stored columns, going down a step costs a product with A and
 * going up starts again from the last step. */
typedef struct column_cursor {
    const column_source *source; /* of the columns */
    bool jittered;        /* jitters the states before each product, to show what rounding can do */
    random_stream stream; /* draws the jitter */
    size_t step;          /* the one that it is at */
    size_t first;         /* output, of those that are carried */
    matrix stored, block; /* the source's blocks, and this step's */
    matrix carried, spare;  /* the block itself, or the transposed transition matrix */
    matrix transposed;      /* scratch */
    const leaps *shortcuts; /* may be given, for going down many steps */
} column_cursor;

/* With outputs the columns are always stored. */
ss_status columns_create(context *ctx, const plant *system, size_t horizon, const double *costs,
                         bool may_store, column_source *out);

/* Whether the prior gives this entry its rank. */
static inline bool columns_prior_covers(const column_source *source, size_t i) {
    return source->prior.rows > 0 && (!source->tolerances || source->tolerances[i] > 0);
}

/* Whether C's rows are taken back through A, and not B's columns forward. */
static inline bool columns_by_rows(const plant *system) {
    return system->steps != 0 || system->c;
}

/* How many of those rows are carried at once, so that nothing is of size n by p in a large plant.
 */
size_t columns_strip(const plant *system);

/* Writes rows first .. first+count-1 of C as the first columns of `carried`, and zeros elsewhere.
 */
void columns_start_strip(const plant *system, size_t first, size_t count, matrix carried);

/* Writes gain_j b_j at this step into a column of zeros. */
void columns_start_column(const column_source *source, size_t step, size_t actuator, matrix into,
                          size_t column);

static inline bool columns_are_stored(const column_source *source) {
    return source->stored.rows > 0;
}

static inline matrix columns_block(const column_source *source, size_t step) {
    return dense_rows(source->stored, step * source->n, source->n);
}

/* Makes a cursor. It reads the stored columns where it can, and otherwise carries them back
 * through A. */
ss_status columns_cursor(context *ctx, const column_source *source, bool jittered,
                         column_cursor *out);

/* The block of one step's columns. Going to an earlier step is cheap, and to a later one starts
 * again. */
matrix columns_visit(context *ctx, column_cursor *path, size_t step);

/* Where the caller wants the next column's n values. */
typedef double *(*columns_sink)(context *ctx, void *data);

/* Hands over the selected columns, weighted, of a source that has neither stored columns nor rows
 * of C to carry. An actuator is carried only as far back as it is used, in a strip that fits a
 * cache. */
ss_status columns_stream(context *ctx, const column_source *source, const selection *set,
                         columns_sink sink, void *data);

/* Writes the selected columns, weighted, as rows; the last step's come first. */
ss_status columns_gather(context *ctx, const column_source *source, const selection *set,
                         matrix rows);

#endif
