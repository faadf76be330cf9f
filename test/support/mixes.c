/* Draws each feature with its own chance. */
#include "mixes.h"

#include <math.h>

static bool sometimes(random_stream *stream, size_t one_in) {
    return random_below(stream, one_in) == 0;
}

static void draw_normals(random_stream *stream, double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = sample_normal(stream);
}

void mix_draw(random_stream *stream, double decades, mix *out) {
    scenario *p = &out->job;
    size_t n = 2 + random_below(stream, MIX_STATES - 1);
    *p = (scenario){
        sample_gaussian(stream, n, MIX_ACTUATORS, sometimes(stream, 3) ? MIX_STEPS : 0, 1),
        MIX_STEPS, .sparsity = 1 + random_below(stream, 2)};
    sample_change_units(stream, p->system, decades);
    p->fixed_support = sometimes(stream, 6);
    for (size_t i = 0; i < MIX_STEPS; i++)
        out->budgets[i] = p->fixed_support ? 2 * random_below(stream, 3) : random_below(stream, 3);
    for (size_t i = 0; i < sizeof out->mask; i++)
        out->mask[i] = !sometimes(stream, 4);
    for (size_t j = 0; j < MIX_ACTUATORS; j++)
        out->costs[j] = exp(sample_normal(stream));
    bool some_exact = sometimes(stream, 3);
    for (size_t i = 0; i < n; i++)
        out->tolerances[i] =
            some_exact && sometimes(stream, 2) ? 0 : exp(sample_normal(stream) - 1);
    draw_normals(stream, out->c, n * n);
    draw_normals(stream, out->starts, MIX_MOVES * n);
    draw_normals(stream, out->ends, MIX_MOVES * n);
    p->budgets = sometimes(stream, 3) ? out->budgets : NULL;
    p->mask = sometimes(stream, 3) ? out->mask : NULL;
    p->costs = sometimes(stream, 3) ? out->costs : NULL;
    p->cap = !p->fixed_support && sometimes(stream, 4) ? 1 + random_below(stream, 5) : 0;
    p->outputs = sometimes(stream, 2) ? 1 + random_below(stream, n - 1) : 0;
    p->c = out->c;
    p->tolerances = sometimes(stream, 2) ? out->tolerances : NULL;
    p->moves = sometimes(stream, 3) ? 1 + random_below(stream, MIX_MOVES) : 0;
    p->ends = p->moves ? out->ends : NULL;
    p->starts = p->moves && sometimes(stream, 2) ? out->starts : NULL;
    p->metric = p->moves ? SS_METRIC_AVERAGE_ENERGY : (ss_metric)random_below(stream, 4);
}
