/* Chooses epsilon. Too large a value costs orders of magnitude of energy, and the best one ranges
 * over twenty, so it is taken from the system: the first is a share of the Gramian's typical
 * eigenvalue (its harmonic mean) at this sparsity, and the last is below its least eigenvalue. */
#include "greedy/epsilon_loop.h"

#include <math.h>

enum { MOST_PASSES = 16, MOST_REPEATS = 2 };

static const double FIRST_SHARE = 0.3;
static const double DIVISOR = 30;

/* Once epsilon times the energy is below this, a smaller one picks much the same. */
static const double NEGLIGIBLE = 0.1;

/* On a large problem, no more passes are made once one is this many times worse than the schedule
 * that was known before them. */
static const double HOPELESS = 1.1;

double epsilon_first(const problem *work) {
    double share = (double)rules_slots(&work->rules) / (double)rules_columns(&work->rules)->total;
    return FIRST_SHARE * share * (double)gramian_source(work)->n / work->full.energy;
}

ss_status epsilon_loop(problem *work, greedy_pass pass, selection *set) {
    context *ctx = work->ctx;
    if (request_has(work->asked, OPTION_EPSILON) && !context_counting(ctx))
        return algorithm1_run(work, pass, set);
    arena_mark mark = context_mark(ctx);
    selection before = selection_take_like(ctx, set);
    NEEDS(ctx, pass.fill(pass.data, 1, set));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    double epsilon = epsilon_first(work);
    double rival = work->goal.large ? work->best.score.value : INFINITY;
    if (isfinite(rival))
        epsilon = fmin(epsilon, NEGLIGIBLE * DIVISOR * DIVISOR / work->best.score.energy);
    double least_energy = INFINITY;
    verdict found = verdict_unsound(0);
    for (size_t round = 0, repeats = 0; round < MOST_PASSES; round++) {
        bool same = false;
        epsilon = algorithm1_clamp_epsilon(epsilon);
        TRY(algorithm1_try(work, pass, epsilon, 0.4, set, &before, &found, &same));
        repeats = same && !found.sound ? repeats + 1 : 0;
        least_energy = fmin(least_energy, found.energy);
        if (epsilon * least_energy < NEGLIGIBLE || repeats > MOST_REPEATS ||
            found.value > HOPELESS * rival)
            break;
        epsilon /= DIVISOR;
    }
    return context_release(ctx, mark, SS_OK);
}
