/* The header of an export, which is also its manual. */
#ifndef SS_EXPORT_EXPORT_HEADER_H
#define SS_EXPORT_EXPORT_HEADER_H

#include "control/own_loop.h"
#include "export/printer.h"

/* The sizes of the arrays that a loop takes, beside its time and z. */
typedef struct loop_sizes {
    memory_pools kept, scratch; /* what it remembers between steps, and needs within one */
} loop_sizes;

loop_sizes export_sizes(const loop_model *model);

/* Whether a cycle serves this actuator or, after those, this sensor. */
bool export_serves(const loop_model *model, size_t step, size_t device);

/* The costs are a cycle's, with its exact gains and as they are written. */
ss_status export_header(printer *out, const own_loop *source, double exact_cost, double cost);

#endif
