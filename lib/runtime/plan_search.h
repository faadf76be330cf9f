/* SPDX-License-Identifier: 0BSD */
/* Improves the table plan->on by local search, in a window that slides along the horizon. */
#ifndef SS_RUNTIME_PLAN_SEARCH_H
#define SS_RUNTIME_PLAN_SEARCH_H

#include "plan_state.h"

/* How one sweep searches. The anneal in each window lets this share of its trials go uphill at
 * first, and none at its end. With a share of 0, it only descends. */
typedef struct sweep_settings {
    real uphill_share; /* how far uphill the anneal may go */
    work_count work;   /* the multiply-adds that it may use */
    uint32_t seed;     /* of its random choices */
} sweep_settings;

/* The steps after each window are taken to respond as they did in the solver's last solve of the
 * whole horizon, which may have been for another table. The result keeps the rules, but must be
 * solved to see whether it is better. */
RUNTIME void plan_sweep(plan_state *plan, sweep_settings settings);

#endif
