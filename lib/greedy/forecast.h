/* Guesses the greedy's next picks from the keys as they stand. */
#ifndef SS_GREEDY_FORECAST_H
#define SS_GREEDY_FORECAST_H

#include "base/dense.h"
#include "rules/rules.h"

typedef struct current_keys {
    matrix key;          /* a row for each step; negative where there is no candidate */
    const size_t *steps; /* those that are scored, ascending */
    size_t count;        /* of those steps */
    bool in_order;       /* a step must be full before the next is picked from */
} current_keys;

typedef struct forecast {
    const rules *all; /* the caller keeps these two current */
    const selection *set;
    size_t *guessed; /* at each step */
    bool *taken;     /* by actuator, as are its best key at a step with room, and that step */
    double *key;
    size_t *step;
} forecast;

forecast forecast_take(context *ctx, size_t horizon, size_t m);

/* Writes `index` and then the likely picks after it, at most `most` in all. Returns how many. */
size_t forecast_picks(const forecast *tool, current_keys now, size_t index, size_t most,
                      size_t *indices);

#endif
