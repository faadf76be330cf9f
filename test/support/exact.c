/* The oracles in MPFR and in modular arithmetic. */
#include <math.h>
#include <stdlib.h>

#include <mpfr.h>
#include <string.h>

#include "oracle.h"

enum { BITS = 700 };

static mpfr_t *numbers(size_t count, mpfr_prec_t bits) {
    mpfr_t *x = must_allocate(count, sizeof *x);
    for (size_t i = 0; i < count; i++) {
        mpfr_init2(x[i], bits);
        mpfr_set_zero(x[i], 1);
    }
    return x;
}

static void release(mpfr_t *x, size_t count) {
    for (size_t i = 0; i < count; i++)
        mpfr_clear(x[i]);
    free(x);
}

/* to = A from, or its transpose, for n by n matrices. */
static void multiply(const double *a, mpfr_t *from, mpfr_t *to, size_t n, mpfr_t term) {
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            mpfr_set_zero(to[j * n + i], 1);
        for (size_t k = 0; k < n; k++) {
            for (size_t j = 0; j < n && a[i * n + k] != 0; j++) {
                mpfr_mul_d(term, from[k * n + j], a[i * n + k], MPFR_RNDN);
                mpfr_add(to[j * n + i], to[j * n + i], term, MPFR_RNDN);
            }
        }
    }
}

static void add_input(const scenario *p, size_t step, size_t j, double weight, mpfr_t *w,
                      mpfr_t term) {
    size_t n = p->system.n;
    const double *b = sample_b(p->system, step) + j;
    mpfr_t scaled;
    mpfr_init2(scaled, mpfr_get_prec(term));
    for (size_t i = 0; i < n; i++) {
        mpfr_set_d(scaled, b[i * p->system.m], MPFR_RNDN);
        mpfr_mul_d(scaled, scaled, weight, MPFR_RNDN);
        mpfr_mul_d(scaled, scaled, weight, MPFR_RNDN);
        mpfr_div_d(scaled, scaled, p->costs ? p->costs[j] : 1, MPFR_RNDN);
        for (size_t k = 0; k <= i && b[i * p->system.m] != 0; k++) {
            mpfr_mul_d(term, scaled, b[k * p->system.m], MPFR_RNDN);
            mpfr_add(w[i * n + k], w[i * n + k], term, MPFR_RNDN);
            mpfr_set(w[k * n + i], w[i * n + k], MPFR_RNDN);
        }
    }
    mpfr_clear(scaled);
}

/* Gauss-Jordan in place. A pivot that has lost most of the bits is a zero. */
static bool invert(mpfr_t *w, mpfr_t *diagonal, size_t n, mpfr_t term) {
    for (size_t k = 0; k < n; k++)
        mpfr_div_2ui(diagonal[k], w[k * n + k], (unsigned long)mpfr_get_prec(term) - 100,
                     MPFR_RNDN);
    for (size_t k = 0; k < n; k++) {
        if (mpfr_cmp(w[k * n + k], diagonal[k]) <= 0)
            return false;
        mpfr_ui_div(w[k * n + k], 1, w[k * n + k], MPFR_RNDN);
        for (size_t j = 0; j < n; j++)
            if (j != k)
                mpfr_mul(w[k * n + j], w[k * n + j], w[k * n + k], MPFR_RNDN);
        for (size_t i = 0; i < n; i++) {
            if (i == k)
                continue;
            mpfr_neg(term, w[i * n + k], MPFR_RNDN);
            mpfr_set_zero(w[i * n + k], 1);
            for (size_t j = 0; j < n; j++)
                mpfr_fma(w[i * n + j], term, w[k * n + j], w[i * n + j], MPFR_RNDN);
        }
    }
    return true;
}

/* W(k+1) = A W(k) A^T + the step's inputs. */
static double energy_in(const scenario *p, const double *weights, mpfr_prec_t bits) {
    size_t n = p->system.n;
    mpfr_t *w = numbers(2 * n * n + 1, bits);
    mpfr_t *spare = w + n * n;
    mpfr_ptr term = w[2 * n * n];
    for (size_t step = 0; step < p->horizon; step++) {
        multiply(sample_a(p->system, step), w, spare, n, term);
        multiply(sample_a(p->system, step), spare, w, n, term);
        for (size_t j = 0; j < p->system.m; j++)
            if (weights[step * p->system.m + j] != 0)
                add_input(p, step, j, weights[step * p->system.m + j], w, term);
    }
    double energy = invert(w, spare, n, term) ? 0 : INFINITY;
    for (size_t i = 0; i < n && isfinite(energy); i++)
        energy += mpfr_get_d(w[i * n + i], MPFR_RNDN);
    release(w, 2 * n * n + 1);
    return energy;
}

/* What looks singular gets a second look. */
double oracle_precise_energy(const scenario *p, const double *weights) {
    double energy = energy_in(p, weights, BITS);
    return isinf(energy) ? energy_in(p, weights, (mpfr_prec_t)4 * BITS) : energy;
}

/* A column, modulo the prime. `v` has room for two. */
static void modular_column(const scenario *p, size_t c, int64_t prime, int64_t *v) {
    size_t n = p->system.n;
    size_t m = p->system.m;
    for (size_t i = 0; i < n; i++)
        v[i] = (int64_t)fmod(sample_b(p->system, c / m)[i * m + c % m], (double)prime);
    for (size_t step = c / m + 1; step < p->horizon; step++) {
        memcpy(v + n, v, n * sizeof *v);
        for (size_t i = 0; i < n; i++) {
            v[i] = 0;
            for (size_t k = 0; k < n; k++)
                v[i] = (v[i] + (int64_t)fmod(sample_a(p->system, step)[i * n + k], (double)prime) *
                                   v[n + k]) %
                       prime;
        }
    }
}

static size_t modular_rank(const scenario *p, const double *weights, int64_t prime) {
    size_t n = p->system.n;
    int64_t *pivots = must_allocate((n + 2) * n, sizeof *pivots);
    int64_t *v = pivots + n * n;
    size_t rank = 0;
    for (size_t c = 0; c < p->horizon * p->system.m && rank < n; c++) {
        if (weights[c] == 0)
            continue;
        modular_column(p, c, prime, v);
        for (size_t k = 0; k < n; k++) {
            int64_t *row = pivots + k * n;
            int64_t lead = v[k];
            bool fresh = lead != 0 && row[k] == 0;
            for (size_t i = n; lead != 0 && i-- > k;) {
                if (fresh)
                    row[i] = v[i];
                v[i] = fresh ? 0 : (v[i] * row[k] - row[i] * lead) % prime;
            }
            rank += fresh;
        }
    }
    free(pivots);
    return rank;
}

/* A rank modulo a prime is never too high, and too low only
 * if the prime divides every minor, which three primes of 31 bits are most unlikely all to do. */
size_t oracle_exact_rank(const scenario *p, const double *weights) {
    static const int64_t primes[] = {2147483647, 2147483629, 2147483587};
    size_t rank = 0;
    for (size_t i = 0; i < 3 && rank < p->system.n; i++) {
        size_t found = modular_rank(p, weights, primes[i]);
        rank = found > rank ? found : rank;
    }
    return rank;
}
