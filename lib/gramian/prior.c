/* Factors the prior, in the columns' scale. */
#include "gramian/prior.h"

#include <math.h>
#include <string.h>

#include "gramian/factor.h"

size_t prior_exact(prior given, size_t p) {
    size_t exact = given.covariance ? 0 : p;
    for (size_t i = 0; given.tolerances && i < p; i++)
        exact -= given.tolerances[i] > 0;
    return exact;
}

/* With P = R^T R, the rows of R^-T have the Gramian P^-1. */
static ss_status invert_covariance(context *ctx, const double *covariance, matrix t) {
    size_t n = t.rows;
    arena_mark mark = context_mark(ctx);
    matrix g = dense_take(ctx, n, n);
    qr_accumulator into = factor_accumulator(ctx, t);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < n; i++)
        memcpy(dense_row(t, i), covariance + i * n, n * sizeof(double));
    dense_symmetrise(t);
    if (!decompose_cholesky(ctx, t, g.data) || !factor_invert(ctx, t, g))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the prior covariance is not positive definite; give a state that is known a "
                    "small variance, not 0");
    dense_zero(t);
    factor_absorb_rows(ctx, &into, g);
    return context_release(ctx, mark, SS_OK);
}

ss_status prior_add(context *ctx, prior given, column_source *source) {
    size_t n = source->n;
    source->exact = prior_exact(given, n);
    if (source->exact == n)
        return context_memory(ctx);
    source->tolerances = given.tolerances;
    source->prior = dense_take(ctx, n, n);
    if (given.covariance)
        NEEDS(ctx, invert_covariance(ctx, given.covariance, source->prior));
    TRY(context_memory(ctx));
    if (given.covariance)
        TRY(invert_covariance(ctx, given.covariance, source->prior));
    for (size_t i = 0; i < n; i++) {
        double *row = dense_row(source->prior, i);
        if (given.tolerances)
            row[i] = given.tolerances[i];
        for (size_t j = i; j < n; j++)
            row[j] = ldexp(row[j], -source->exponent);
    }
    return SS_OK;
}
