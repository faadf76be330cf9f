/* Small random jobs with any mix of the features, for comparing with exhaustive search. */
#ifndef TEST_SUPPORT_MIXES_H
#define TEST_SUPPORT_MIXES_H

#include "oracle.h"

enum { MIX_STEPS = 4, MIX_ACTUATORS = 3, MIX_STATES = 4, MIX_MOVES = 5 };

/* A scenario, and the arrays that it points into. */
typedef struct mix {
    scenario job;
    size_t budgets[MIX_STEPS];
    unsigned char mask[MIX_STEPS * MIX_ACTUATORS];
    double costs[MIX_ACTUATORS], c[MIX_STATES * MIX_STATES], tolerances[MIX_STATES];
    double starts[MIX_MOVES * MIX_STATES], ends[MIX_MOVES * MIX_STATES];
} mix;

/* The states' units spread over this many decades either way. The caller frees out->job.system. */
void mix_draw(random_stream *stream, double decades, mix *out);

#endif
