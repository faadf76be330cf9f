/* The zero-order hold of a continuous-time system. */
#ifndef SS_SYSTEM_ZERO_ORDER_HOLD_H
#define SS_SYSTEM_ZERO_ORDER_HOLD_H

#include "system/plant.h"

/* Replaces A by exp(A period), and B by the integral of exp(A t) B over the period. Entries that
 * are all rounding, as where the period aliases a mode, become zero. */
ss_status hold_sample(context *ctx, matrix a, matrix b, double period);

/* A continuous plant sampled at another period, in the workspace. */
ss_status hold_resample(context *ctx, const plant *system, double period, plant *out);

/* No less than the memory that that takes. */
double hold_resample_bytes(const plant *system);

#endif
