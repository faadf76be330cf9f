/* The Gramian's factors in double-double arithmetic (about 32 digits), from the columns' products
 * onwards, for schedules too ill-conditioned for double precision to give six digits. */
#ifndef SS_GRAMIAN_EXTENDED_PRECISION_H
#define SS_GRAMIAN_EXTENDED_PRECISION_H

#include "gramian/extended_columns.h"

/* Gives T and G = T^-T rounded to doubles, which stay in the workspace. T's states are in pivot
 * order and G's in the plant's, so G is not triangular. *regular is false if T is singular. A
 * jittered run jitters the input of every product and reflection. About 20 times the cost of
 * factor_build(). */
ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool jittered, matrix *t, matrix *g, bool *regular);

#endif
