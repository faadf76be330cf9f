/* What the entry points that need a cycle's gains share. */
#ifndef SS_API_FEEDBACK_H
#define SS_API_FEEDBACK_H

#include "api/call.h"

/* A cycle with its best feedback. */
typedef struct solved_cycle {
    selection set;       /* who acts at each step */
    riccati_model model; /* the plant, weights and noise */
    closed_loop loop;    /* the Riccati solution and the gains */
} solved_cycle;

/* Solves the periodic Riccati equations along a schedule, with the weights that it remembers.
 * Refuses one that no gains make stable. The arrays stay in the workspace. */
ss_status cycle_solve(context *ctx, const ss_system *system, const ss_schedule *schedule,
                      solved_cycle *out);

#endif
