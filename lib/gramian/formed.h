/* T by forming the Gramian, which squares its condition number. That is harmless where the last
 * step alone drives every state, and on a large sparse plant it is several times faster than QR. */
#ifndef SS_GRAMIAN_FORMED_H
#define SS_GRAMIAN_FORMED_H

#include "system/columns.h"

bool formed_is_worth_trying(const column_source *source, const selection *set);

/* O(n K (nnz A + nnz B) + n^3 / 6). *regular is false if this way gives no factor. */
ss_status formed_factor(context *ctx, const column_source *source, const selection *set, matrix t,
                        bool *regular);

/* What a share of noise in the columns (see rounding_share) becomes in that factor. */
static inline double formed_share(double share) {
    return share + share * share / COLUMNS_JITTER;
}

#endif
