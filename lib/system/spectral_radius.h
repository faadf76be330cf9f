/* The largest magnitude of an eigenvalue. */
#ifndef SS_SYSTEM_SPECTRAL_RADIUS_H
#define SS_SYSTEM_SPECTRAL_RADIUS_H

#include "base/linear_operator.h"

/* O(n^3) for a small matrix, and a few hundred products with a vector for a large one. */
ss_status spectral_radius(context *ctx, const linear_operator *a, double *radius);

#endif
