/* Writes a controller as C: a header, and a source that is runtime/ and the controller's tables. */
#ifndef SS_EXPORT_EXPORT_H
#define SS_EXPORT_EXPORT_H

#include "control/law.h"
#include "export/printer.h"

/* Nothing is written if the precision is refused. For a cycle, *cost comes in as the cost of the
 * exact gains, and becomes that of the gains as they are written. A planner has no `weights`. */
ss_status export_controller(printer *out, const own_loop *source, const law_weights *weights,
                            double *cost);

#endif
