/* The progress line, and Ctrl-C. */
#include <math.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include "session.h"

static const double REDRAW_SECONDS = 0.1;

/* However long the files took, the library gets this long, or the whole limit if that is less. */
static const double LEAST_SECONDS = 0.2;

static volatile sig_atomic_t interrupted;
static double last_drawn;
static bool shown, drawn;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = 1;
}

double progress_clock(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int report(void *user, double fraction, double objective, double lower_bound) {
    session *run = user; /* NULL in a search, which keeps its own time */
    if (shown && progress_clock() > last_drawn + REDRAW_SECONDS) {
        last_drawn = progress_clock();
        drawn = true;
        (void)fprintf(stderr, "\r\033[K%3.0f%%", 100 * fraction);
        if (isfinite(objective))
            (void)fprintf(stderr, "  best %.6g  bound %.6g  (Ctrl-C takes it)", objective,
                          lower_bound);
    }
    if (run)
        run->out_of_time = progress_clock() > run->deadline;
    return run ? run->out_of_time : interrupted;
}

static void clear_line(void) {
    if (drawn)
        (void)fputs("\r\033[K", stderr);
    drawn = false;
}

void progress_watch(session *run) {
    shown = !run->asked.quiet && isatty(STDERR_FILENO);
    last_drawn = progress_clock();
    run->deadline = fmax(run->deadline, last_drawn + LEAST_SECONDS);
    ss_workspace_set_progress(run->ws, shown || isfinite(run->deadline) ? report : NULL, run);
}

void progress_finish(session *run) {
    run->deadline = INFINITY;
    clear_line();
}

/* The handler serves once, so a second Ctrl-C ends the program. */
void progress_begin(session *run) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    if (isfinite(run->deadline))
        ss_options_set_time_limit(run->options,
                                  fmin(settings_number(&run->asked, "time_limit"),
                                       fmax(run->deadline - progress_clock(), LEAST_SECONDS)));
    ss_options_set_progress(run->options, report, NULL);
}

void progress_end(session *run) {
    (void)signal(SIGINT, SIG_DFL);
    ss_options_set_progress(run->options, NULL, NULL);
    ss_options_set_time_limit(run->options, INFINITY);
    clear_line();
}
