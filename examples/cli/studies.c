/* --sparsities, --horizons and --importance. */
#include <math.h>
#include <stdlib.h>

#include "read/text.h"
#include "session.h"

enum { MOST_LISTED = 1000 };

/* Reads numbers and ranges, as in 1,2,4-8. */
static bool read_list(session *run, const char *flag, const char *text, size_t *values,
                      size_t *count) {
    for (const char *at = text; text_is_digit(*at); at++) {
        char *end = NULL;
        size_t first = strtoul(at, &end, 10);
        size_t last = strchr("-:", *end) && *end && text_is_digit(end[1])
                          ? strtoul(end + 1, &end, 10)
                          : first;
        if (first == 0 || last < first || last - first >= MOST_LISTED - *count ||
            (*end && *end != ','))
            break;
        for (size_t past = 0; past <= last - first; past++)
            values[(*count)++] = first + past;
        if (!*end)
            return true;
        at = end;
    }
    return failure_set(&run->why,
                       "%s needs up to %d whole numbers from 1, as in 1,2,4-8, not \"%s\"", flag,
                       MOST_LISTED, text);
}

exit_code study_sweep(session *run) {
    const settings *asked = &run->asked;
    sweep *all = &run->swept;
    all->sparsities = calloc((size_t)2 * MOST_LISTED, sizeof(size_t));
    if (!all->sparsities)
        return session_no_memory(run);
    all->horizons = all->sparsities + MOST_LISTED;
    if ((asked->sparsities && !read_list(run, "--sparsities", asked->sparsities, all->sparsities,
                                         &all->sparsity_count)) ||
        (asked->horizons &&
         !read_list(run, "--horizons", asked->horizons, all->horizons, &all->horizon_count)))
        return EXIT_USAGE;
    if (!asked->sparsities)
        all->sparsities[all->sparsity_count++] = asked->sparsity ? asked->sparsity : run->m;
    all->horizon_count += !asked->horizons; /* of 0, which is the options' own */

    size_t count = all->sparsity_count * all->horizon_count;
    all->schedules = calloc(count + 1, sizeof(void *));
    all->reasons = calloc(count + 1, SS_REASON_SIZE);
    if (!all->schedules || !all->reasons)
        return session_no_memory(run);
    progress_begin(run, LATER_NOTHING);
    ss_status status =
        ss_schedule_sweep(run->system, all->sparsity_count, all->sparsities, all->horizon_count,
                          all->horizons, run->options, run->ws, all->schedules, NULL, all->reasons);
    progress_end(run);
    for (size_t point = 0; point < count; point++)
        if (all->schedules[point])
            all->horizons[point % all->horizon_count] = ss_schedule_horizon(all->schedules[point]);
    return session_check(run, status);
}

static int by_greater_loss(const void *x, const void *y) {
    const loss *a = x;
    const loss *b = y;
    if (a->replanned != b->replanned)
        return a->replanned < b->replanned ? 1 : -1;
    if (a->as_it_stands != b->as_it_stands)
        return a->as_it_stands < b->as_it_stands ? 1 : -1;
    return a->actuator > b->actuator ? 1 : -1;
}

exit_code study_importance(session *run) {
    size_t sparsity = run->plan.sparsity > run->sparsity ? run->plan.sparsity : run->sparsity;
    if (run->asked.sparsity)
        sparsity = run->asked.sparsity;
    if (sparsity == 0)
        sparsity = 1;
    double *both = calloc(2 * run->m, sizeof *both);
    run->losses = calloc(run->m, sizeof *run->losses);
    progress_begin(run, LATER_NOTHING);
    exit_code code =
        both && run->losses
            ? session_check(run, ss_schedule_importance(run->schedule, run->system, sparsity,
                                                        run->options, run->ws, both, both + run->m))
            : session_no_memory(run);
    progress_end(run);
    if (code == EXIT_DONE && both && run->losses) {
        for (size_t j = 0; j < run->m; j++)
            run->losses[j] = (loss){j, both[j], both[run->m + j]};
        qsort(run->losses, run->m, sizeof *run->losses, by_greater_loss);
    }
    free(both);
    return code;
}

void study_free(session *run) {
    sweep *all = &run->swept;
    for (size_t point = 0; all->schedules && point < all->sparsity_count * all->horizon_count;
         point++)
        ss_schedule_destroy(all->schedules[point]);
    free(all->sparsities);
    free(all->schedules);
    free(all->reasons);
    free(run->losses);
}
