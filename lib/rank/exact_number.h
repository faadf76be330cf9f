/* A number that knows whether it is really zero. A double is a fraction with a power of two below,
 * so its residue modulo a prime follows exact arithmetic, and is 0 (but for one chance in 4e9) only
 * when the exact result is. Beside it run the value, in double-double, and twins from jittered
 * data: a result that they do not share hinges on how the data was rounded. */
#ifndef SS_RANK_EXACT_NUMBER_H
#define SS_RANK_EXACT_NUMBER_H

#include "base/double_double.h"
#include "base/random.h"
#include "system/columns.h"

#define EXACT_PRIME UINT64_C(4294967291)

/* A result is trusted if both of its jittered copies agree with it to this share. */
#define EXACT_AGREEMENT 1e-4

enum { EXACT_VALUES = 4 };

typedef struct exact_number {
    uint64_t residue;             /* modulo the prime */
    ddouble values[EXACT_VALUES]; /* the value, two twins, and one from data that is moved much
                                     further */
} exact_number;

static inline uint64_t exact_power(uint64_t base, uint64_t exponent) {
    uint64_t power = 1;
    for (; exponent > 0; exponent /= 2, base = base * base % EXACT_PRIME)
        power = exponent % 2 ? power * base % EXACT_PRIME : power;
    return power;
}

/* `rounding` is the relative uncertainty of an x that has many digits. */
static inline exact_number exact_of(double x, double rounding, random_stream *stream) {
    int exponent = 0;
    uint64_t digits = (uint64_t)ldexp(frexp(fabs(x), &exponent), 53) % EXACT_PRIME;
    exponent -= 53;
    uint64_t scale = exponent < 0 ? exact_power((EXACT_PRIME + 1) / 2, (uint64_t)-exponent)
                                  : exact_power(2, (uint64_t)exponent);
    exact_number out = {.residue = (x < 0 ? EXACT_PRIME - digits : digits) * scale % EXACT_PRIME};
    double jitter = ddouble_has_few_digits(x) ? 0 : x * rounding;
    static const double sizes[EXACT_VALUES] = {0, 1, 1, 0x1p24};
    for (size_t i = 0; i < EXACT_VALUES; i++)
        out.values[i] = ddouble_sum(x, sizes[i] * jitter * random_signed(stream));
    return out;
}

/* *sum += x y. What cancels exactly leaves no rounding behind. */
static inline void exact_add_product(exact_number *sum, const exact_number *x,
                                     const exact_number *y) {
    if (x->residue == 0 || y->residue == 0)
        return;
    sum->residue = (sum->residue + x->residue * y->residue) % EXACT_PRIME;
    for (size_t i = 0; i < EXACT_VALUES; i++)
        sum->values[i] =
            sum->residue == 0
                ? (ddouble){0, 0}
                : ddouble_add(sum->values[i], ddouble_multiply(x->values[i], y->values[i]));
}

/* -1 / x, for an x that is not zero. */
static inline exact_number exact_negative_reciprocal(const exact_number *x) {
    exact_number out = {.residue = EXACT_PRIME - exact_power(x->residue, EXACT_PRIME - 2)};
    for (size_t i = 0; i < EXACT_VALUES; i++)
        out.values[i] = ddouble_negate(ddouble_reciprocal(x->values[i]));
    return out;
}

/* Whether the value is near zero only by a coincidence of the plant's exact entries. Such a value
 * grows when the entries are perturbed. One that was merely lost to cancellation does not. */
static inline bool exact_is_moved_by_data(const exact_number *x) {
    return fabs(x->values[3].high) >
           100 * (fabs(x->values[0].high) + fabs(x->values[1].high) + fabs(x->values[2].high));
}

/* Whether the number is nonzero in a way that does not depend on rounding. If its value has left
 * the range of doubles, the exact residue decides alone. */
static inline bool exact_is_firm(const exact_number *x) {
    for (size_t i = 1; i + 1 < EXACT_VALUES; i++)
        if (fabs(x->values[i].high - x->values[0].high) > EXACT_AGREEMENT * fabs(x->values[0].high))
            return false;
    return x->residue != 0;
}

#endif
