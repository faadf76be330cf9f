/* Each remedy is the same command with a flag or two added, run quietly until it has any schedule.
 * A later flag overrides an earlier one, so what is printed can be pasted at the end of the line.
 */
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "session.h"

static const double SECONDS_IN_ALL = 10;
static const double SECONDS_EACH = 3;
static const double PERIOD_FACTORS[] = {0.7, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 10, 100, 1000};

/* A plant this large takes too long to read and try again. */
enum { MOST_STATES = 5000, MOST_STEPS = 20000 };

typedef struct advisor {
    session *run;
    double deadline;
    size_t sparsity; /* of the last trial that worked */

    bool found;
} advisor;

static void add_text(session *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

static void add_text(session *run, const char *format, ...) {
    char more[sizeof run->why.text];
    char cause[sizeof run->why.text];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(more, sizeof more, format, arguments);
    va_end(arguments);
    memcpy(cause, run->why.text, sizeof cause);
    failure_set(&run->why, "%s%s", cause, more);
}

/* The optimizer has a schedule whenever the greedy has. */
static bool works(advisor *help, settings changed) {
    changed.time_limit = fmin(SECONDS_EACH, help->deadline - progress_clock());
    if (help->found || !(changed.time_limit > 0))
        return false;
    if (changed.method == SS_METHOD_OPTIMIZE && !changed.fixed_support)
        changed.method = SS_METHOD_GREEDY;
    changed.weighted = false;
    changed.gap = 1e300;
    session trial = {.asked = changed, .files = help->run->files, .trial = true};
    help->found = session_load(&trial) == EXIT_DONE && session_schedule(&trial) == EXIT_DONE;
    help->sparsity = trial.sparsity;
    session_free(&trial);
    return help->found;
}

#define OFFER(help, changed, ...)                                                                  \
    do {                                                                                           \
        if (works(help, changed))                                                                  \
            add_text((help)->run, ". This was tried, and works if you add: " __VA_ARGS__);         \
    } while (0)

static void try_sparsities(advisor *help) {
    session *run = help->run;
    settings changed = run->asked;
    changed.sparsity = 0;
    if (run->asked.sparsity != 0 && run->asked.sparsity < run->m)
        OFFER(help, changed, "-s %zu", help->sparsity);
    for (size_t s = run->sparsity; s > 0 && s < run->m && !help->found;) {
        changed.sparsity = s = s + 1 + s / 2 < run->m ? s + 1 + s / 2 : run->m;
        OFFER(help, changed, "-s %zu", s);
    }
}

static void try_shortest_horizon(advisor *help) {
    session *run = help->run;
    settings changed = run->asked;
    ss_options_set_time_limit(run->options, SECONDS_EACH);
    if (run->sparsity > 0 && ss_shortest_horizon(run->system, run->sparsity, run->options, run->ws,
                                                 &changed.horizon) == SS_OK)
        OFFER(help, changed, "-k %zu", changed.horizon);
}

static void try_longer_horizons(advisor *help) {
    settings changed = help->run->asked;
    size_t now = changed.horizon ? changed.horizon : help->run->n;
    for (size_t steps = 10; steps <= MOST_STEPS && !changed.mask && !changed.budgets;
         steps = steps % 3 ? 3 * steps : steps / 3 * 10) {
        changed.horizon = steps;
        if (steps > now)
            OFFER(help, changed, "-k %zu", steps);
    }
}

static void try_periods(advisor *help) {
    settings changed = help->run->asked;
    for (size_t i = 0; changed.period > 0 && i < sizeof PERIOD_FACTORS / sizeof *PERIOD_FACTORS;
         i++) {
        char text[32];
        (void)snprintf(text, sizeof text, "%.3g", help->run->asked.period * PERIOD_FACTORS[i]);
        changed.period = strtod(text, NULL);
        OFFER(help, changed, "--period %s", text);
    }
}

static void try_asking_less(advisor *help) {
    static const char *const sizes[] = {"0.01", "1", "1e4"};
    session *run = help->run;
    settings changed = run->asked;
    const char *quote = strpbrk(run->unused_c, " ()&;$") ? "'" : "";
    changed.outputs = run->unused_c;
    if (*run->unused_c)
        OFFER(help, changed, "--outputs %s%s%s", quote, run->unused_c, quote);
    changed = run->asked;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        *(changed.sensors ? &changed.prior : &changed.tolerance) = sizes[i];
        OFFER(help, changed, "%s %s", changed.sensors ? "--prior" : "--tolerance", sizes[i]);
    }
}

void advise(session *run, exit_code code) {
    advisor help = {run, .deadline = progress_clock() + SECONDS_IN_ALL};
    settings changed = run->asked;
    bool refused = code == EXIT_NO_SCHEDULE && run->refusal != SS_ERROR_TIME_LIMIT;
    if (*run->unused_c && !session_is_periodic(run) &&
        (refused || run->refusal == SS_ERROR_TOO_LARGE || run->refusal == SS_ERROR_NO_MEMORY))
        add_text(run, ". The file has a C, which is used only if you ask for it with --outputs");
    if (!refused || run->n > MOST_STATES)
        return;
    changed.method = SS_METHOD_OPTIMIZE;
    if (run->asked.method != SS_METHOD_OPTIMIZE && run->asked.method != SS_METHOD_GREEDY)
        OFFER(&help, changed, "-m optimize");
    if (run->refusal == SS_ERROR_HORIZON_TOO_SHORT)
        try_shortest_horizon(&help);
    if (run->refusal != SS_ERROR_NOT_CONTROLLABLE) {
        try_sparsities(&help);
        try_longer_horizons(&help);
        try_periods(&help);
    }
    /* This one always gets its turn. */
    help.deadline = fmax(help.deadline, progress_clock() + SECONDS_EACH);
    if (!session_is_periodic(run))
        try_asking_less(&help);
}
