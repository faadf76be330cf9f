/* Matroid intersection: the most columns that are both linearly independent and within the budget.
 * A controllable schedule exists exactly when that is all the rank which the prior leaves to them.
 */
#ifndef SS_MATROID_INTERSECTION_H
#define SS_MATROID_INTERSECTION_H

#include "rules/budget.h"
#include "system/columns.h"

/* Keeps what it can of `seed`, which may be NULL, and writes the columns to `basis`. */
ss_status intersection_find(context *ctx, const column_source *source, const budget *rules,
                            const selection *seed, selection *basis);

#endif
