/* The verdict on a selection: its rank, its energy and how far that can be trusted. Every schedule
 * that leaves the library has been through here. */
#ifndef SS_GRAMIAN_JUDGE_H
#define SS_GRAMIAN_JUDGE_H

#include "problem/verdict.h"
#include "system/columns.h"

/* Reads a metric off the factors T and G, of which G need not be triangular: sets the verdict's
 * value, and adds to its error what that reading loses. */
typedef struct verdict_reader {
    ss_status (*read)(context *ctx, const void *data, matrix t, matrix g, verdict *found);
    const void *data; /* what that is given */
    bool double_only; /* a rank that double precision cannot settle is unsound */
    double rival; /* a value that is surely above this need not have all its digits; 0 is none */
} verdict_reader;

/* In double precision where the noise allows, O(n^2) for each column. Otherwise the rank is decided
 * after equilibrating, and the energy is computed in double-double. With an empty reader, the value
 * is the energy. */
ss_status verdict_on(context *ctx, const column_source *source, const selection *set,
                     verdict_reader reader, verdict *out);

/* An energy in the user's units. */
double verdict_unscaled(const column_source *source, double energy);

#endif
