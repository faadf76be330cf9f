/* What the entry points that need a cycle's gains share. */
#ifndef SS_API_FEEDBACK_H
#define SS_API_FEEDBACK_H

#include "api/call.h"

typedef struct solved_cycle {
    selection set;
    riccati_model model;
    closed_loop loop;
} solved_cycle;

/* Solves the periodic Riccati equations along a schedule, with the weights that it remembers.
 * Refuses one that no gains make stable. The arrays stay in the workspace. */
ss_status cycle_solve(context *ctx, const ss_system *system, const ss_schedule *schedule,
                      solved_cycle *out);

#endif
