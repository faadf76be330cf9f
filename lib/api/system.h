/* The last step of making a system handle. */
#ifndef SS_API_SYSTEM_H
#define SS_API_SYSTEM_H

#include "api/call.h"

/* Puts a plant that was built in `home` into a handle, or clears `home` if anything has failed. */
ss_status system_finish(context *ctx, arena *home, plant *model, ss_status status, ss_system **out);

#endif
