/* Takes the column most aligned with the residual, and keeps a Gram-Schmidt basis of those taken.
 */
#include "pursuit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static double dot(const double *x, const double *y, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i] * y[i];
    return sum;
}

static double take_away(double *x, const double *unit, size_t n) {
    double along = dot(x, unit, n);
    for (size_t i = 0; i < n; i++)
        x[i] -= along * unit[i];
    return along;
}

/* `u` is scratch here. */
static size_t most_aligned(sample s, const double *residual, const double *squares, double *u) {
    size_t best = 0;
    memset(u, 0, s.m * sizeof *u);
    for (size_t i = 0; i < s.n; i++)
        for (size_t j = 0; j < s.m; j++)
            u[j] += s.b[i * s.m + j] * residual[i];
    for (size_t j = 0; j < s.m; j++)
        best = u[j] * u[j] * squares[best] > u[best] * u[best] * squares[j] ? j : best;
    return best;
}

void pursuit_input(sample s, size_t sparsity, const double *x, const double *reference, double *u) {
    size_t n = s.n;
    double *residual = must_allocate(n + s.m + sparsity * (n + sparsity + 1), sizeof *residual);
    double *squares = residual + n;
    double *basis = squares + s.m;
    double *r = basis + sparsity * n; /* by columns, and then the target's */
    double *fitted = r + sparsity * sparsity;
    size_t *chosen = must_allocate(sparsity, sizeof *chosen);
    for (size_t i = 0; i < n; i++) {
        residual[i] = reference[i] - dot(s.a + i * n, x, n);
        for (size_t j = 0; j < s.m; j++)
            squares[j] += s.b[i * s.m + j] * s.b[i * s.m + j];
    }
    for (size_t k = 0; k < sparsity; k++) {
        double *unit = basis + k * n;
        chosen[k] = most_aligned(s, residual, squares, u);
        for (size_t i = 0; i < n; i++)
            unit[i] = s.b[i * s.m + chosen[k]];
        for (size_t l = 0; l < k; l++)
            r[k * sparsity + l] = take_away(unit, basis + l * n, n);
        r[k * sparsity + k] = sqrt(dot(unit, unit, n));
        for (size_t i = 0; i < n; i++)
            unit[i] /= r[k * sparsity + k];
        fitted[k] = take_away(residual, unit, n);
    }
    memset(u, 0, s.m * sizeof *u);
    for (size_t k = sparsity; k-- > 0;) {
        u[chosen[k]] = fitted[k] / r[k * sparsity + k];
        for (size_t l = 0; l < k; l++)
            fitted[l] -= r[k * sparsity + l] * u[chosen[k]];
    }
    free(residual);
    free(chosen);
}
