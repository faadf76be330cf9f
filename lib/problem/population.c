/* Collects the starts of the local searches. */
#include "problem/population.h"

#include "problem/effort.h"

void population_create(const problem *work, population *out) {
    *out = (population){.count = work->best.score.sound, .repaired = {work->best.repaired}};
    for (size_t i = 0; i < POPULATION_MOST; i++)
        out->members[i] = rules_have_weights(&work->rules)
                              ? selection_take_weighted(work->ctx, &work->best.set)
                              : selection_take_like(work->ctx, &work->best.set);
    if (context_memory(work->ctx) == SS_OK)
        selection_copy(&work->best.set, &out->members[0]);
}

selection *population_next(population *starts) {
    selection_clear(&starts->members[starts->count]);
    return &starts->members[starts->count];
}

ss_status population_admit(problem *work, population *starts, bool repaired) {
    const selection *set = &starts->members[starts->count];
    for (size_t i = 0; i < starts->count; i++)
        if (selection_equal(set, &starts->members[i]))
            return SS_OK;
    verdict found;
    TRY(problem_offer(work, set, repaired, &found));
    bool hopeless = work->goal.large && found.value > HOPELESS_START * work->best.score.value;
    starts->repaired[starts->count] = repaired;
    starts->count += found.sound && !hopeless;
    return SS_OK;
}
