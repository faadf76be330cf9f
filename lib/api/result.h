/* Between a schedule handle, in the user's units and order of steps, and a selection. */
#ifndef SS_API_RESULT_H
#define SS_API_RESULT_H

#include "api/call.h"

/* The handle of a problem's best schedule. */
ss_status result_pack(const problem *work, ss_schedule **out);

/* The handle of a set of columns as it is, whatever the rules. */
ss_status result_evaluate(context *ctx, const plant *model, const request *asked,
                          const selection *set, ss_schedule **out);

/* The columns and the weighted selection that a schedule has on a system of its size. */
ss_status result_unpack(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        column_source *source, selection *set);

/* The selection alone. */
ss_status result_selection(context *ctx, const ss_system *system, const ss_schedule *schedule,
                           selection *set);

#endif
