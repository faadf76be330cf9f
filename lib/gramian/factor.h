/* The Gramian, which is held as an upper triangular T with T^T T = W, or as the
 * lower triangular G = T^-T, which has G^T G = W^-1 and can take a column in or out in O(n^2). */
#ifndef SS_GRAMIAN_FACTOR_H
#define SS_GRAMIAN_FACTOR_H

#include "base/decompose.h"
#include "system/columns.h"

/* Collects rows and folds them into T a block at a time, by Householder QR. */
typedef struct qr_accumulator {
    matrix t, pending; /* the factor, and the rows that are not yet in it */
    size_t count;      /* of those rows */
} qr_accumulator;

qr_accumulator factor_accumulator(context *ctx, matrix t);
/* The next row, whose first n values the caller fills in. */
double *factor_next_row(context *ctx, qr_accumulator *into);
void factor_flush(context *ctx, qr_accumulator *into);
void factor_absorb_rows(context *ctx, qr_accumulator *into, matrix rows);
/* The same for many rows, with polls between. */
ss_status factor_absorb_polling(context *ctx, qr_accumulator *into, matrix rows);
/* The selected columns of one step, weighted. It may leave off if the call is stopped. */
void factor_absorb_step(context *ctx, qr_accumulator *into, matrix block, const selection *set,
                        size_t step);

/* Makes T that of no columns: the prior's, or zero. */
void factor_start(const column_source *source, matrix t);

/* T of a selection. O(n^2) for each column. */
ss_status factor_build(context *ctx, const column_source *source, const selection *set, matrix t);

/* factor_build(), or O(n^3 log K) by doubling where the selection is all of the first steps and
 * that pays. */
ss_status factor_build_quickly(context *ctx, const column_source *source, const selection *set,
                               matrix t);

/* The number of columns whose QR costs as much as doubling. */
double factor_doubling_cost(const column_source *source);

/* G from T; false if T is singular. O(n^3 / 6). */
bool factor_invert(context *ctx, matrix t, matrix g);
ss_status factor_invert_polling(context *ctx, matrix t, matrix g, bool *regular);

rotation factor_rotation(context *ctx, size_t n);

/* With turn->along = G r on entry, makes G that of W + sign r r^T and sets u to the old W^-1 r.
 * Returns 1 + sign r^T W^-1 r; if that is not positive, G is left alone. */
double factor_update(context *ctx, matrix g, const rotation *turn, double sign, double *u);

/* Makes G that of W - shift I, which must be positive definite. The scratch is two n by n matrices.
 */
bool factor_shift(context *ctx, matrix g, double shift, matrix scratch[2]);

/* log |det T|, which is half of log det W. */
double factor_log_volume(matrix t);

#endif
