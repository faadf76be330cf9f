/* The weights of a plan on its states: Q, and the terminal weight that stands for all later steps.
 */
#ifndef SS_PLANNER_TERMINAL_H
#define SS_PLANNER_TERMINAL_H

#include "planner/stage_tables.h"
#include "request/request.h"

/* How many terminal weights take turns. */
size_t terminal_count(const plant *system, const request *asked);

/* Writes the roots of Q and of the terminal weights. A weight or tolerances that were given are
 * used. Otherwise it is the Riccati solution of the start, if that is a cycle, or of full
 * actuation. */
ss_status terminal_write_weights(context *ctx, const plant *system, const request *asked,
                                 const stage_tables *tables);

#endif
