/* The lower bound that counts directions, which is the strong one at low sparsity. */
#ifndef SS_SCHEDULERS_SPECTRAL_H
#define SS_SCHEDULERS_SPECTRAL_H

#include "schedulers/job.h"

/* Raises the job's bound. */
ss_status spectral_bound(job *work, double allowance);

#endif
