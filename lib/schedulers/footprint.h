/* How much scratch a job can need, worked out from its sizes before it starts. */
#ifndef SS_SCHEDULERS_FOOTPRINT_H
#define SS_SCHEDULERS_FOOTPRINT_H

#include "model/budget.h"

/* Bytes, on the high side and whichever path the job takes; SIZE_MAX if they overflow. */
size_t footprint_bytes(const plant *system, const request *asked, ss_method method,
                       bool fixed_support, size_t threads);

#endif
