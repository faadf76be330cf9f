/* The search for the best schedule, and the bound on it. */
#ifndef SS_SCHEDULERS_OPTIMIZE_H
#define SS_SCHEDULERS_OPTIMIZE_H

#include "schedulers/job.h"

ss_status optimize_schedule(job *work);

/* Only raises the job's bound. */
ss_status optimize_bound(job *work);

#endif
