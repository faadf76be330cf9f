/* A lower bound on the least sum of the tables' entries, over all sets of so many actuators.
 *
 * It is the dual of a linear program, in which the tables agree on how often each actuator and each
 * pair is on, and the count is right given that any one is on or off. Any multipliers give a valid
 * bound, so they are improved on a smoothed form of it, and no solver of linear programs is needed.
 */
#ifndef SS_ENERGY_SUPPORT_DUAL_H
#define SS_ENERGY_SUPPORT_DUAL_H

#include "base/lbfgs.h"
#include "energy/support_tables.h"

typedef struct support_dual {
    const support_tables *tables; /* whose sum is bounded */
    size_t size;                  /* of the set */
    selection required, may;      /* the actuators that must be in it, and those that may */
    double ceiling;          /* no entry counts for more than this, which is a schedule's value */
    double *shares;          /* how often each actuator is on, as the last multipliers see it */
    double bound;            /* the best so far under these conditions */
    double smoothing;        /* in units of a table's mean part of the ceiling */
    lbfgs climb;             /* holds the multipliers */
    matrix prices, together; /* scratch, for each pair and on the diagonal for each actuator */
} support_dual;

/* Takes the memory, which stays in the workspace. The caller then sets the conditions. */
void support_dual_take(const support_tables *tables, size_t size, support_dual *out);

/* The work of one step of support_dual_raise(), in multiply-adds. */
double support_dual_work(const support_dual *dual);

/* Forgets the multipliers and the bound. Call it when the tables or the conditions have changed. */
void support_dual_reset(support_dual *dual);

/* Improves the multipliers for so many steps, and with them dual->bound. It stops at the ceiling.
 */
ss_status support_dual_raise(support_dual *dual, double smoothing, size_t steps);

#endif
