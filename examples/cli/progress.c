/* The progress line, and Ctrl-C. The library's callbacks are here, and they also stop a call when
 * time_limit.c says so. */
#include <math.h>
#include <signal.h>
#include <unistd.h>

#include "session.h"

static const double REDRAW_SECONDS = 0.1;

static volatile sig_atomic_t interrupted;
static double last_drawn;
static bool shown, drawn;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = 1;
}

static void draw_line(double fraction, double objective, double lower_bound) {
    if (!shown || time_now() < last_drawn + REDRAW_SECONDS)
        return;
    last_drawn = time_now();
    drawn = true;
    (void)fprintf(stderr, "\r\033[K%3.0f%%", 100 * fraction);
    if (isfinite(objective))
        (void)fprintf(stderr, "  best %.6g  bound %.6g  (Ctrl-C takes it)", objective, lower_bound);
}

static void clear_line(void) {
    if (drawn)
        (void)fputs("\r\033[K", stderr);
    drawn = false;
}

static int report_call(void *limit, double fraction, double objective, double lower_bound) {
    draw_line(fraction, objective, lower_bound);
    return time_limit_ends_call(limit);
}

static int report_search(void *limit, double fraction, double objective, double lower_bound) {
    draw_line(fraction, objective, lower_bound);
    return interrupted || (isfinite(objective) && time_limit_ends_search(limit));
}

static int report_plan(void *limit, double fraction, double objective, double lower_bound) {
    draw_line(fraction, objective, lower_bound);
    return interrupted || time_limit_ends_call(limit);
}

void progress_watch(session *run) {
    shown = !run->asked.quiet && isatty(STDERR_FILENO);
    last_drawn = time_now();
    ss_workspace_set_progress(run->ws, shown || isfinite(run->limit.end) ? report_call : NULL,
                              &run->limit);
}

void progress_finish(session *run) {
    run->limit.lifted = true;
    clear_line();
}

/* The handler serves once, so a second Ctrl-C ends the program. */
void progress_begin(session *run, later_work next) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    interrupted = 0; /* one that ended an earlier search is not meant for this one */
    sigaction(SIGINT, &action, NULL);
    ss_options_set_time_limit(run->options, time_limit_begin_search(&run->limit, next));
    ss_options_set_progress(run->options, report_search, &run->limit);
}

void progress_begin_plan(session *run) {
    progress_begin(run, LATER_NOTHING);
    ss_options_set_time_limit(run->options, INFINITY);
    ss_options_set_progress(run->options, report_plan, &run->limit);
}

void progress_end(session *run) {
    (void)signal(SIGINT, SIG_DFL);
    ss_options_set_progress(run->options, NULL, NULL);
    ss_options_set_time_limit(run->options, INFINITY);
    clear_line();
}
