/* The weights of a step's cost, x^T Q x + 2 x^T N u + u^T R u, and the covariance of its noise,
 * from what the user gave. For sensors they are the dual's: Q and V change places, and R is the
 * noise of the readings. */
#ifndef SS_RICCATI_WEIGHTS_H
#define SS_RICCATI_WEIGHTS_H

#include "request/request.h"

typedef struct step_weights {
    matrix joint;    /* [Q N; N^T R]; only Q without the inputs */
    matrix v;        /* the covariance of the noise */
    double constant; /* what the noise costs within a sample, under continuous weights */
} step_weights;

/* The inputs may be left out only if their costs are plain. Its arrays stay in the workspace. */
ss_status weights_create(context *ctx, const plant *system, const request *asked, bool with_inputs,
                         step_weights *out);

/* Writes Q as the user gave it, or its default. Only the first n rows and columns are touched. */
void weights_of_states(context *ctx, const plant *system, const request *asked, matrix q);

/* An entry of R, from the input weight, the costs or the default. */
double weights_of_inputs(const request *asked, size_t i, size_t j);

#endif
