/* Finds either library's functions by name. */
#include "released.h"

#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The function of that name in `library`, with the header's type. */
#define CALL(name) (__extension__(__typeof__(name) *) dlsym(library, #name))

static void *open_library(release which) {
    if (which == THIS_BUILD)
        return dlopen(NULL, RTLD_NOW);
    const char *path = getenv(which == RELEASE_0_1 ? "SPARSCHED_0_1" : "SPARSCHED_0_2");
    return path ? dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND) : NULL;
}

bool released_is_there(release which) {
    if (!open_library(which))
        puts("skipped: there is no build of the release to compare with");
    return open_library(which) != NULL;
}

typedef struct watch {
    report *result;
    double start, last, objective;
    size_t wanted, found;
} watch;

static int listen(void *user, double fraction, double objective, double bound) {
    watch *clock = user;
    double now = timing_now();
    (void)fraction;
    (void)bound;
    if (objective < clock->objective && clock->found++ == 0) {
        clock->result->first_seconds = now - clock->start;
        clock->result->first_energy = objective;
    }
    clock->objective = objective;
    clock->result->longest_silence = fmax(clock->result->longest_silence, now - clock->last);
    clock->last = now;
    return clock->wanted > 0 && clock->found >= clock->wanted;
}

report released_run(errand job, release which) {
    void *library = open_library(which);
    report result = {.first_seconds = INFINITY};
    watch clock = {.result = &result, .objective = INFINITY, .wanted = job.schedules};
    ss_workspace *ws = NULL;
    ss_options *options = NULL;
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    CALL(ss_workspace_create)(&ws);
    CALL(ss_options_create)(&options);
    CALL(ss_system_create_from_arrays)
    (job.plant.n, job.plant.m, job.plant.a, job.plant.b, SS_ROW_MAJOR, NULL, &system);
    if (job.horizon > 0)
        CALL(ss_options_set_horizon)(options, job.horizon);
    if (job.cycle)
        CALL(ss_options_set_metric)(options, SS_METRIC_QUADRATIC_COST);
    if (job.epsilon > 0)
        CALL(ss_options_set_epsilon)(options, job.epsilon, 10);
    if (job.time_limit > 0) {
        CALL(ss_options_set_time_limit)(options, job.time_limit);
        CALL(ss_options_set_progress)(options, listen, &clock);
    }
    clock.start = clock.last = timing_now();
    CALL(ss_schedule_by_method)(system, job.method, job.sparsity, options, ws, &schedule);
    result.seconds = timing_now() - clock.start;
    result.longest_silence = fmax(result.longest_silence, timing_now() - clock.last);
    result.energy = schedule ? CALL(ss_schedule_energy)(schedule) : INFINITY;
    result.objective = CALL(ss_schedule_objective)(schedule);
    result.gap = CALL(ss_schedule_gap)(schedule);
    result.bytes = (double)CALL(ss_workspace_peak)(ws);
    CALL(ss_schedule_destroy)(schedule);
    CALL(ss_system_destroy)(system);
    CALL(ss_options_destroy)(options);
    CALL(ss_workspace_destroy)(ws);
    return result;
}
