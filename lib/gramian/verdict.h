/* The verdict on a selection: its rank, its energy and how far that can be trusted. Every schedule
 * that leaves the library has been through here. */
#ifndef SS_GRAMIAN_VERDICT_H
#define SS_GRAMIAN_VERDICT_H

#include "system/columns.h"

/* The relative error up to which an energy counts as trustworthy. */
#define VERDICT_TRUSTED 1e-6

typedef struct verdict {
    size_t rank;
    bool sound;    /* rank n, with a trustworthy energy; otherwise the rest is infinite */
    double energy; /* Tr(W^-1), in the columns' scale */
    double value;  /* the metric, as factor_value() gives it */
    double error;  /* relative, of both */
} verdict;

verdict verdict_unsound(size_t rank);

/* In double precision where the noise allows, O(n^2) for each column. Otherwise the rank is decided
 * after equilibrating, and the energy is computed in double-double. */
ss_status verdict_on(context *ctx, const column_source *source, const selection *set,
                     ss_metric metric, verdict *out);

/* An energy-like value in the user's units, and the user's objective for it. */
double verdict_unscaled(const column_source *source, double value);
double verdict_objective(const column_source *source, ss_metric metric, double value);

#endif
