/* What the cost of a repeated schedule depends on: the plant, its weights and its noise. For
 * sensors the plant is the dual, in which Q and V change places. With hold or delay it is the
 * extended plant of system/hardware.h. */
#ifndef SS_RICCATI_MODEL_H
#define SS_RICCATI_MODEL_H

#include "request/request.h"
#include "system/selection.h"

typedef struct riccati_model {
    const plant *system; /* extended, if the user's has hold or delay */
    const plant *given;  /* the user's plant */
    /* Each input is measured in this unit: 1 / sqrt(cost), or for a coupled one a unit that also
     * allows for its effect on the state. */
    double *gain;
    matrix q, v; /* the weight on the state, and the covariance of its noise */
    /* Unless the inputs are "coupled", R is I in those units and there is no cross term. */
    bool coupled;
    matrix r, cross;     /* R, and a row of N^T for each input */
    double *added_input; /* what has been added to the diagonal of a singular R */
    bool loses_frames;   /* some command or reading may be lost */
    /* Each input's q / (1 - q), for its chance q of loss; NULL if none is lost. */
    double *loss_odds;
    double constant;              /* the part of the cost that no feedback changes */
    struct riccati_model *filter; /* of the sensors on the bus, or NULL */
    double *price;                /* of each state: see state_prices.h */
    /* What has been added to the diagonal of a singular Q. Without it the best feedback would leave
     * alone a mode that Q does not see, even one that grows. */
    double *added;
    /* A variance for every state, which shows the modes that a singular V leaves at rest. It is all
     * zeros if V is not singular. */
    double *probe_noise;
    /* A squared weight at which an actuator does little but keep the cost finite. */
    double background;
} riccati_model;

/* Refuses a weight or a noise that is not positive semidefinite. Its arrays stay in the workspace.
 */
ss_status riccati_model_create(context *ctx, const plant *system, const request *asked,
                               riccati_model *out);

/* What one unit of an input's mean is as a command, in the user's units. */
static inline double riccati_command_unit(const riccati_model *model, size_t j) {
    return model->gain[j] * (model->loss_odds ? 1 + model->loss_odds[j] : 1);
}

/* The most that a unit of each input costs in the states after one step, at these prices. */
void riccati_effects(const plant *system, const double *price, double *effects);

#endif
