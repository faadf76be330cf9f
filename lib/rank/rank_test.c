/* Gram-Schmidt, done twice, with the dual basis kept by Greville's update. */
#include "rank/rank_test.h"

#include <math.h>
#include <string.h>

#include "gramian/numerical_rank.h"

ss_status rank_test_create(context *ctx, size_t n, rank_test *out) {
    *out = (rank_test){.n = n, .orthonormal = dense_take(ctx, n, n)};
    out->duals = dense_take(ctx, n, n);
    matrix vectors = dense_take(ctx, 4, n);
    TRY(context_memory(ctx));
    out->rest = dense_row(vectors, 0);
    out->shares = dense_row(vectors, 1);
    out->overlaps = dense_row(vectors, 2);
    out->known = dense_row(vectors, 3);
    return SS_OK;
}

void rank_test_examine(context *ctx, rank_test *set, const double *vector) {
    matrix basis = dense_rows(set->orthonormal, 0, set->size);
    memcpy(set->rest, vector, set->n * sizeof(double));
    dense_apply(ctx, dense_rows(set->duals, 0, set->size), false, set->rest, set->shares);
    for (int pass = 0; pass < 2; pass++) {
        dense_apply(ctx, basis, false, set->rest, set->overlaps);
        dense_apply_transposed(ctx, basis, false, set->overlaps, set->known);
        for (size_t i = 0; i < set->n; i++)
            set->rest[i] -= set->known[i];
    }
    set->distance = sqrt(dense_dot(set->rest, set->rest, set->n));
    /* Each member's rounding error counts in proportion to its coefficient in the vector. */
    set->noise =
        rounding_floor(set->n, set->n) * sqrt(1 + dense_dot(set->shares, set->shares, set->size));
}

bool rank_test_is_outside(const rank_test *set, double threshold) {
    return set->size < set->n && set->distance > fmax(threshold, set->noise);
}

bool rank_test_can_replace(const rank_test *set, size_t member, double threshold) {
    const double *dual = dense_row(set->duals, member);
    return fabs(set->shares[member]) >
           fmax(threshold, set->noise) * sqrt(dense_dot(dual, dual, set->n));
}

void rank_test_add(context *ctx, rank_test *set) {
    double *direction = dense_row(set->orthonormal, set->size);
    double *dual = dense_row(set->duals, set->size);
    for (size_t i = 0; i < set->n; i++) {
        direction[i] = set->rest[i] / set->distance;
        dual[i] = direction[i] / set->distance;
    }
    ctx->kernel->subtract_outer(dense_rows(set->duals, 0, set->size), set->shares, dual);
    set->size++;
}
