/* What a loop remembers, as a list of doubles that any language can keep. */
#ifndef SS_CONTROL_SAVED_STATE_H
#define SS_CONTROL_SAVED_STATE_H

#include "control/own_loop.h"

size_t saved_state_length(const own_loop *own);

/* Writes all that the loop remembers as a list of numbers. */
void saved_state_write(const own_loop *own, double *values);

/* Refuses, and changes nothing, unless the values are as they were written by a loop of the same
 * kind and sizes. */
ss_status saved_state_read(context *ctx, own_loop *own, size_t count, const double *values);

#endif
