/* Writes a controller or a planner as C: a header, and a source that is runtime/ and its tables. */
#ifndef SS_EXPORT_EXPORT_H
#define SS_EXPORT_EXPORT_H

#include "control/law.h"
#include "export/printer.h"
#include "runtime/plan.h"

/* Nothing is written if the precision is refused. *cost comes in as the cost of the exact gains,
 * and becomes that of the gains as they are written. */
ss_status export_controller(printer *out, const controller_law *law, const law_weights *weights,
                            double *cost);

ss_status export_planner(printer *out, const plan_solver *plan);

#endif
