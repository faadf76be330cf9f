/* The zero-order hold of a continuous-time system. */
#ifndef SS_SYSTEM_ZERO_ORDER_HOLD_H
#define SS_SYSTEM_ZERO_ORDER_HOLD_H

#include "base/dense.h"

/* Replaces A by exp(A period), and B by the integral of exp(A t) B over the period. */
ss_status hold_sample(context *ctx, matrix a, matrix b, double period);

#endif
