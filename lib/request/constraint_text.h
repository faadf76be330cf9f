/* Reads a constraint as it is typed, in the plant's own names: "speed<=0.1", "comfort: 20<=hall<=23
 * ~5" or "|a - 2*b|<=1". */
#ifndef SS_REQUEST_CONSTRAINT_TEXT_H
#define SS_REQUEST_CONSTRAINT_TEXT_H

#include "base/context.h"
#include "system/plant.h"

/* The arguments are those of ss_constraint_read(). */
ss_status constraint_text_read(context *ctx, const plant *system, const char *const *labels,
                               const char *text, double *row);

#endif
