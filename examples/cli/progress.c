/* The progress line, and Ctrl-C. The library's callbacks are here, and they also stop a call when
 * time_limit.c says so. */
#include <math.h>

#include "session.h"

static const double REDRAW_SECONDS = 0.1;

static double last_drawn;
static bool shown, drawn;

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
    return interrupt_was_caught() || (isfinite(objective) && time_limit_ends_search(limit));
}

static int report_plan(void *limit, double fraction, double objective, double lower_bound) {
    draw_line(fraction, objective, lower_bound);
    return interrupt_was_caught() || time_limit_ends_call(limit);
}

void progress_watch(session *run) {
    shown = !run->asked.quiet && platform_has_terminal();
    last_drawn = time_now();
    ss_workspace_set_progress(run->ws, shown || isfinite(run->limit.end) ? report_call : NULL,
                              &run->limit);
}

void progress_finish(session *run) {
    run->limit.lifted = true;
    clear_line();
}

void progress_begin(session *run, later_work next) {
    interrupt_catch();
    ss_options_set_time_limit(run->options, time_limit_begin_search(&run->limit, next));
    ss_options_set_progress(run->options, report_search, &run->limit);
}

void progress_begin_plan(session *run) {
    progress_begin(run, LATER_NOTHING);
    ss_options_set_time_limit(run->options, INFINITY);
    ss_options_set_progress(run->options, report_plan, &run->limit);
}

void progress_end(session *run) {
    interrupt_release();
    ss_options_set_progress(run->options, NULL, NULL);
    ss_options_set_time_limit(run->options, INFINITY);
    clear_line();
}
