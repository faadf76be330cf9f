/* Sparse tracking: the u with at most s non-zeros that minimises |C (A x + B u) - reference|^2 +
 * sum cost u^2. */
#ifndef SS_CONTROL_TRACKER_H
#define SS_CONTROL_TRACKER_H

#include "planner/one_step.h"
#include "runtime/loop_state.h"

/* A call makes at most this many swaps for each actuator that it may choose. */
enum { TRACKER_SWAPS = 4 };

typedef struct tracking {
    const kernels *kernel;
    plant system;        /* a copy of the plant */
    size_t step;         /* the one that comes next */
    size_t *limit;       /* at each step */
    unsigned char *mask; /* NULL allows all */
    double *costs;       /* of each actuator's square */
    /* For each B, what gives each column, with its cost, length 1; 0 if it is zero. */
    double *scale;
    size_t count;          /* of chosen actuators */
    size_t *chosen, *best; /* the actuators now chosen, and the best set so far */
    size_t changes;        /* in this call */
    size_t *resting;       /* until which change each column that has moved is left where it is */
    double behind;         /* how much more the chosen miss than the best */
    matrix table;   /* each chosen one's share in the fit of every column, and last of the target */
    matrix inverse; /* of their Gram matrix */
    double *left, *overlap; /* each column's square, and product with the target, past that fit */
    double *gram, *along;   /* one column's products with all, and with the chosen */
    double *target;         /* what the inputs are to add to the outputs */
    double *output, *state; /* scratch, for a product with C */
    double *coasting;       /* A x, for the last x */
    matrix t, block;        /* the triangle and the columns of the final least-squares fit */
    one_step limited;       /* its plan is NULL if there are no limits */
} tracking;

/* The arrays go to `home`, whose state tells whether that worked. */
void tracker_prepare(const kernels *kernel, const plant *system, const request *asked, arena *home,
                     tracking *out);

/* Then gives it the limits of this request, if it has any. */
ss_status tracker_add_limits(context *ctx, const request *asked, arena *home, tracking *tool);

/* How a loop decides by it. The tool must stay where it is. */
loop_decider tracker_decider(tracking *tool);

#endif
