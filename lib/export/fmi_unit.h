/* Writes an export as an FMI 2.0 co-simulation unit: an archive of its header and source, the
 * functions of fmi_calls.c.in, and a description of its ports. */
#ifndef SS_EXPORT_FMI_UNIT_H
#define SS_EXPORT_FMI_UNIT_H

#include "export/export.h"

/* As export_controller(). The printer's names go on with those of the outputs. */
ss_status export_unit(printer *out, const own_loop *source, const law_weights *weights,
                      double *cost);

#endif
