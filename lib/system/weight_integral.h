/* The integral of a quadratic cost along a continuous plant's motion over one sample. */
#ifndef SS_SYSTEM_WEIGHT_INTEGRAL_H
#define SS_SYSTEM_WEIGHT_INTEGRAL_H

#include "base/dense.h"

/* Replaces the symmetric W by G(period), where G(t) is the integral of exp(M^T s) W exp(M s) up to
 * t, and writes the integral of G itself to `twice`. M is destroyed. Only its first `states`
 * columns set the length of a step, since the others are inputs, which do not move. */
ss_status weight_integral(context *ctx, matrix m, size_t states, double period, matrix w,
                          matrix twice);

#endif
