/* How much scratch a job can need, worked out from its sizes before it starts. */
#ifndef SS_API_FOOTPRINT_H
#define SS_API_FOOTPRINT_H

#include "matroid/budget.h"

/* Bytes, on the high side and whichever path the problem takes; SIZE_MAX if they overflow. */
size_t footprint_bytes(const plant *system, const request *asked, ss_method method,
                       bool fixed_support, size_t threads);

#endif
