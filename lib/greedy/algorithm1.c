/* Chooses epsilon. Too large a value costs orders of magnitude of energy, and the best one ranges
 * over twenty, so it is taken from the system: the first is a share of the Gramian's typical
 * eigenvalue (its harmonic mean) at this sparsity, and the last is below its least eigenvalue. */
#include "greedy/algorithm1.h"

#include <math.h>

enum { MOST_GIVEN_PASSES = 100, MOST_OWN_PASSES = 16, MOST_REPEATS = 2 };

static const double FIRST_SHARE = 0.3;
static const double OWN_DIVISOR = 30;

/* Once epsilon times the energy is below this, a smaller one picks much the same. */
static const double NEGLIGIBLE = 0.1;

/* An epsilon this far below the full Gramian's eigenvalues is below the square of rounding. */
static const double FUTILE = 1e-40;

double algorithm1_clamp_epsilon(double epsilon) {
    return fmin(fmax(epsilon, 1e-150), 1e150);
}

ss_status algorithm1_run(problem *work, algorithm1_pass pass, void *data, selection *set) {
    context *ctx = work->ctx;
    bool given = work->tune.epsilon > 0;
    double share = (double)work->rules.slots / (double)work->rules.allowed.total;
    double epsilon = given ? problem_scaled_epsilon(work, work->tune.epsilon)
                           : FIRST_SHARE * share * (double)work->source.n / work->full.energy;
    double least_energy = INFINITY;
    double start = work->stage_start;
    double end = start + work->stage_share;
    arena_mark mark = context_mark(ctx);
    selection before = selection_take_like(ctx, set);
    TRY(context_memory(ctx));
    verdict found = verdict_unsound(0);
    epsilon = algorithm1_clamp_epsilon(epsilon);
    for (size_t round = 0, repeats = 0; round < (given ? MOST_GIVEN_PASSES : MOST_OWN_PASSES);
         round++) {
        double next = start + (end - start) * (given ? 0.9 : 0.4);
        problem_stage(work, start, next);
        start = next;
        selection_clear(set);
        ss_status status = pass(data, epsilon, set);
        bool same = round > 0 && selection_equal(set, &before);
        if (status == SS_OK && !same)
            status = problem_offer(work, set, false, &found);
        TRY(problem_salvage(work, set, status));
        repeats = same && !found.sound ? repeats + 1 : 0;
        least_energy = fmin(least_energy, found.energy);
        if (given ? found.sound || epsilon * work->full.energy < FUTILE
                  : epsilon * least_energy < NEGLIGIBLE || repeats > MOST_REPEATS)
            break;
        selection_copy(set, &before);
        epsilon = algorithm1_clamp_epsilon(epsilon / (given ? work->tune.divisor : OWN_DIVISOR));
    }
    problem_stage(work, start, end);
    return context_release(ctx, mark, SS_OK);
}
