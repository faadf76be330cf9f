/* Divides a mass matrix out of E x' = A x + B u. */
#ifndef SS_SYSTEM_MASS_MATRIX_H
#define SS_SYSTEM_MASS_MATRIX_H

#include "base/dense.h"

/* Replaces `sides`, which is [A B], by E^-1 [A B]. Each entry is right to its last digit, and one
 * that is only the rounding of the data becomes zero. *rounding is the typical relative change in
 * an entry that the rounding of the data causes. *regular is false if E is singular. O(n^3). */
ss_status mass_divide(context *ctx, matrix e, matrix sides, bool *regular, double *rounding);

#endif
