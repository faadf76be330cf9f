/* The Gramian, which is never formed. It is held as an upper triangular T with T^T T = W, or as the
 * lower triangular G = T^-T, which has G^T G = W^-1 and can take a column in or out in O(n^2). */
#ifndef SS_MODEL_FACTOR_H
#define SS_MODEL_FACTOR_H

#include "base/decompose.h"
#include "model/columns.h"

/* Collects rows and folds them into T a block at a time, by Householder QR. */
typedef struct absorber {
    panel t, pending;
    size_t count;
} absorber;

absorber factor_absorber(context *ctx, panel t);
/* The next row, whose first n values the caller fills in. */
double *factor_next_row(context *ctx, absorber *into);
void factor_flush(context *ctx, absorber *into);
void factor_absorb_rows(context *ctx, absorber *into, panel rows);
/* The selected columns of one step, weighted. */
void factor_absorb_step(context *ctx, absorber *into, panel block, const selection *set,
                        size_t step);

/* T of a selection. O(n^2) for each column. */
ss_status factor_build(context *ctx, const column_source *source, const selection *set, panel t);

/* factor_build(), or O(n^3 log K) by doubling where the selection is everything and that pays. */
ss_status factor_build_quickly(context *ctx, const column_source *source, const selection *set,
                               panel t);

/* G from T; false if T is singular. O(n^3 / 6). */
bool factor_invert(context *ctx, panel t, panel g);

rotation factor_rotation(context *ctx, size_t n);

/* With turn->along = G r on entry, makes G that of W + sign r r^T and sets u to the old W^-1 r.
 * Returns 1 + sign r^T W^-1 r; if that is not positive, G is left alone. */
double factor_update(context *ctx, panel g, const rotation *turn, double sign, double *u);

/* Makes G that of W - shift I, which must be positive definite. The scratch is two n by n panels.
 */
bool factor_shift(context *ctx, panel g, double shift, panel scratch[2]);

/* A metric as an energy-like value: positive, and divided by c when W is multiplied by c. For
 * SS_METRIC_LOG_DET that is det(W)^(-1/n). `scratch` comes from factor_value_scratch(). */
panel factor_value_scratch(context *ctx, ss_metric metric, size_t n);
double factor_value(context *ctx, ss_metric metric, panel t, panel g, panel scratch);

/* log |det T|, which is half of log det W. */
double factor_log_volume(panel t);

#endif
