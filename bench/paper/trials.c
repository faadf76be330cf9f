/* The trial loop. */
#include "trials.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct progress {
    const experiment *plan;
    double *energies;
    ss_status *statuses;
    atomic_size_t next, done;
} progress;

static void run_trial(progress *state, size_t trial, ss_options *options, ss_workspace *ws) {
    const experiment *plan = state->plan;
    random_stream stream = {plan->n * 1000003 + trial};
    sample s = sample_network(&stream, GRAPH_ERDOS_RENYI, plan->n, plan->m);
    for (size_t i = 0; plan->gaussian && i < s.n * s.m; i++)
        s.b[i] = sample_normal(&stream);
    ss_system *system = sample_system(s);
    ss_schedule *schedule = NULL;
    ss_status status = SS_OK;
    for (size_t c = 0; c < plan->count; c++) {
        const contender *who = &plan->contenders[c];
        if (!who->is_bound) {
            ss_schedule_destroy(schedule);
            ss_options_set_fixed_support(options, who->fixed_support);
            ss_options_set_weighted(options, who->weighted);
            ss_options_set_seed(options, random_bits(&stream));
            status =
                ss_schedule_by_method(system, who->method, who->sparsity, options, ws, &schedule);
        }
        double energy =
            who->is_bound ? ss_schedule_lower_bound(schedule) : ss_schedule_energy(schedule);
        state->energies[c * plan->trials + trial] = status == SS_OK ? energy : INFINITY;
        state->statuses[c * plan->trials + trial] = status;
    }
    ss_schedule_destroy(schedule);
    ss_system_destroy(system);
    sample_free(&s);
}

static void *work(void *data) {
    progress *state = data;
    size_t trials = state->plan->trials;
    ss_options *options = NULL;
    ss_workspace *ws = NULL;
    if (ss_options_create(&options) != SS_OK || ss_workspace_create(&ws) != SS_OK)
        abort();
    ss_options_set_effort(options, state->plan->effort);
    for (size_t trial = state->next++; trial < trials; trial = state->next++) {
        run_trial(state, trial, options, ws);
        size_t done = ++state->done;
        bool terminal = isatty(STDERR_FILENO);
        if (terminal || done == trials || done % (trials / 10 + 1) == 0)
            (void)fprintf(stderr, "%s, n = %zu: %zu of %zu trials%c", state->plan->title,
                          state->plan->n, done, trials, terminal && done < trials ? '\r' : '\n');
    }
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    return NULL;
}

static int ascending(const void *x, const void *y) {
    return (*(const double *)x > *(const double *)y) - (*(const double *)x < *(const double *)y);
}

double *trials_run(const experiment *plan, FILE *log) {
    progress state = {.plan = plan};
    state.energies = must_allocate(plan->count * plan->trials, sizeof(double));
    state.statuses = must_allocate(plan->count * plan->trials, sizeof(ss_status));
    pthread_t threads[SS_MAX_THREADS];
    long started = 0;
    while (started + 1 < sysconf(_SC_NPROCESSORS_ONLN) && started < SS_MAX_THREADS &&
           pthread_create(&threads[started], NULL, work, &state) == 0)
        started++;
    work(&state);
    while (started > 0)
        pthread_join(threads[--started], NULL);
    for (size_t c = 0; c < plan->count; c++) {
        double *row = state.energies + c * plan->trials;
        for (size_t trial = 0; trial < plan->trials; trial++)
            (void)fprintf(log, "%s,%zu,%zu,%s,%zu,%.9g,%s\n", plan->title, plan->n,
                          plan->contenders[c].sparsity, plan->contenders[c].name, trial, row[trial],
                          ss_status_string(state.statuses[c * plan->trials + trial]));
        qsort(row, plan->trials, sizeof *row, ascending);
    }
    free(state.statuses);
    return state.energies;
}

summary trials_summarise(const experiment *plan, const double *energies, size_t row) {
    const double *sorted = energies + row * plan->trials;
    summary result = {.median = (sorted[plan->trials / 2] + sorted[(plan->trials - 1) / 2]) / 2};
    for (size_t trial = 0; trial < plan->trials; trial++) {
        if (isinf(sorted[trial]))
            result.failed++;
        else
            result.mean += sorted[trial];
    }
    result.mean /= (double)(plan->trials - result.failed);
    return result;
}
