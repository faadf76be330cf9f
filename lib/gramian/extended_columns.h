/* A selection's columns in double-double, from the plant's own entries. */
#ifndef SS_GRAMIAN_EXTENDED_COLUMNS_H
#define SS_GRAMIAN_EXTENDED_COLUMNS_H

#include "base/double_double.h"
#include "system/columns.h"

/* Rounding leaves whole multiples of a last digit, and two runs often leave the same. A jittered
 * run's jitter is this many times the noise that it stands for, so that it cannot agree by such
 * chance.
 */
#define EXTENDED_MAGNIFICATION 1024.0

/* Jitters the low words, unless `jitter` is NULL. */
void extended_jitter(random_stream *jitter, matrix m);

/* Gives the row, of double-doubles, that the next column is written to. */
typedef ss_status (*extended_sink)(context *ctx, void *data, matrix *row);

/* Hands over the selected columns, weighted, and then the prior's rows. With a `jitter` stream, the
 * input of every product is jittered. */
ss_status extended_columns(context *ctx, const column_source *source, const selection *set,
                           random_stream *jitter, extended_sink sink, void *data);

#endif
