/* The axis of steps under a picture, with real times where they are known. */
#include <math.h>

#include "../timeline.h"
#include "write.h"

/* The least room for a label, in pixels. */
enum { STEP_ROOM = 30, NUMBER_ROOM = 44, CLOCK_ROOM = 44 };

typedef struct axis {
    FILE *out;                  /* the picture */
    double left, y, step_width; /* in pixels */
    size_t first, last;         /* the steps at its ends */
} axis;

static void write_tick(axis line, double step, const char *text, int length) {
    emit(line.out, "<text x=\"%.1f\" y=\"%g\" text-anchor=\"middle\">%.*s</text>\n",
         line.left + line.step_width * (step - (double)line.first), line.y, length, text);
}

/* Labels the axis with steps, or with times in the unit of the period. */
static void write_numbers(const session *run, axis line, double period) {
    size_t tick =
        (size_t)fmax(1, svg_tick((period > 0 ? NUMBER_ROOM : STEP_ROOM) / line.step_width, 1));
    double start = run->times.scale == TIMES_NUMBERS ? run->times.start : 0;
    for (size_t step = (line.first + tick - 1) / tick * tick; step <= line.last; step += tick) {
        char text[32];
        int length =
            snprintf(text, sizeof text, "%.6g", (start + (double)step) * (period > 0 ? period : 1));
        write_tick(line, (double)step, text, length);
    }
}

/* The shortest round length of time, in seconds, that is at least this long. */
static double round_length(double least) {
    static const double lengths[] = {1,   2,    5,    15,   30,    60,    120,   300,
                                     900, 1800, 3600, 7200, 10800, 14400, 21600, 43200};
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
        if (lengths[i] >= least)
            return lengths[i];
    return CALENDAR_DAY * svg_tick(fmax(1, least / CALENDAR_DAY), 1);
}

/* A date is written at midnight, and a clock time at the other ticks. */
static void write_clock(const timeline *times, axis line) {
    double start = times->start + (isnan(times->offset) ? 0 : times->offset);
    double tick = round_length(CLOCK_ROOM / line.step_width * times->step_seconds);
    double first = ceil((start + (double)line.first * times->step_seconds) / tick);
    for (size_t i = 0;
         (first + (double)i) * tick <= start + (double)line.last * times->step_seconds; i++) {
        char text[CALENDAR_TEXT_SIZE];
        double time = (first + (double)i) * tick;
        double step = (time - start) / times->step_seconds;
        if (times->scale == TIMES_DATES && fmod(time, CALENDAR_DAY) == 0) {
            write_tick(line, step, calendar_date(time, text) + strlen("2026-"),
                       (int)strlen("01-12"));
            continue;
        }
        calendar_length(
            times->scale == TIMES_ELAPSED ? time : time - CALENDAR_DAY * floor(time / CALENDAR_DAY),
            text);
        write_tick(line, step, text, (int)(strlen(text) - (tick >= 60 ? strlen(":00") : 0)));
    }
}

void svg_steps(const session *run, FILE *out, double left, double y, double step_width,
               size_t first, size_t last) {
    axis line = {out, left, y, step_width, first, last};
    char start[CALENDAR_TEXT_SIZE];
    double period = ss_system_period(run->system);
    bool has_clock =
        run->times.scale > TIMES_NUMBERS && (double)last * run->times.step_seconds >= 2;
    if (has_clock)
        write_clock(&run->times, line);
    else
        write_numbers(run, line, period);
    emit(out, "<text x=\"%.1f\" y=\"%g\" text-anchor=\"middle\">%s%s%s%s</text>\n",
         left + step_width * (double)(last - first) / 2, y + 15,
         has_clock || period > 0 ? "time" : "step",
         run->times.scale == TIMES_DATES ? ", from " : "",
         run->times.scale == TIMES_DATES ? timeline_text(run, 0, start) : "",
         first > 0 ? " (all rest before this)" : "");
}
