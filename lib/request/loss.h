/* The request that is left when an actuator is lost. */
#ifndef SS_REQUEST_LOSS_H
#define SS_REQUEST_LOSS_H

#include "request/request.h"

/* Of m choices, `lost` is masked, and released from its group and from the rules that ask for it.
 * The arrays stay in the workspace. */
ss_status loss_of_actuator(context *ctx, const request *asked, size_t m, size_t lost, request *out);

#endif
