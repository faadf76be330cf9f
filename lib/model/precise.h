/* The Gramian's factors in double-double arithmetic (about 32 digits), from the columns' products
 * onwards, for schedules too ill-conditioned for double precision to give six digits. */
#ifndef SS_MODEL_PRECISE_H
#define SS_MODEL_PRECISE_H

#include "model/columns.h"

/* Rounding leaves whole multiples of a last digit, and two runs often leave the same. A shadow's
 * jitter is this many times the noise that it stands for, so that it cannot agree by such chance.
 */
#define PRECISE_MAGNIFICATION 1024.0

/* Writes T and G = T^-T rounded to doubles. T's states are in pivot order and G's in the plant's,
 * so G is not triangular. *regular is false if T is singular. A shadow run jitters the input of
 * every product and reflection. About 20 times the cost of factor_build(). */
ss_status precise_factors(context *ctx, const column_source *source, const selection *set,
                          bool shadow, panel t, panel g, bool *regular);

#endif
