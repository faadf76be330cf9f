/* What the cost of a repeated schedule depends on: the plant, Q, V and the costs. For sensors the
 * plant is the dual, in which Q and V change places. */
#ifndef SS_RICCATI_MODEL_H
#define SS_RICCATI_MODEL_H

#include "request/request.h"
#include "system/selection.h"

typedef struct riccati_model {
    const plant *system;
    double *gain; /* of each actuator: 1 / sqrt(cost) */
    matrix q, v;
    double *price; /* of each state: see state_prices.h */
    /* What has been added to the diagonal of a singular Q. Without it the best feedback would leave
     * alone a mode that Q does not see, even one that grows. */
    double *added;
    /* A variance for every state, which shows the modes that a singular V leaves at rest. It is all
     * zeros if V is not singular. */
    double *probe_noise;
    double
        background; /* a squared weight at which an actuator does little but keep the cost finite */
} riccati_model;

/* Refuses a Q or V that is not positive semidefinite. Its arrays stay in the workspace. */
ss_status riccati_model_create(context *ctx, const plant *system, const request *asked,
                               riccati_model *out);

/* Writes Q as the user gave it, or its default, with nothing added. */
void riccati_own_weight(context *ctx, const plant *system, const request *asked, matrix q);

#endif
