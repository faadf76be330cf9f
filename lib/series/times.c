/* Reads a column of times as a whole, since one row can settle what another leaves open. */
#include <math.h>

#include "series/series.h"
#include "series/time_text.h"

static const double DAY = 86400;

/* Clock times that go on for days are taken to be this near to each other, in the mean. */
static const double WIDEST_SPACING = 6 * 3600;

static bool is_on_calendar(int year, int month, int day) {
    static const int lengths[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return year >= 1 && month >= 1 && month <= 12 && day >= 1 &&
           day <= lengths[month - 1] + (month == 2 && is_leap);
}

/* Years count from March, so that a leap day comes last. */
static int days_since_1970(int year, int month, int day) {
    year -= month <= 2;
    int before_month = (153 * ((month + 9) % 12) + 2) / 5;
    return 365 * year + year / 4 - year / 100 + year / 400 + before_month + day - 719469;
}

/* Whether the month comes first, in the dates that leave that open. */
static ss_status find_order(context *ctx, const spelled_time *all, const char *const *texts,
                            size_t count, unsigned how, bool *month_first) {
    bool fits[2] = {!(how & SS_SERIES_MONTH_FIRST), !(how & SS_SERIES_DAY_FIRST)};
    bool is_one_day = true;
    size_t open = count;
    for (size_t i = 0; i < count; i++) {
        is_one_day &= all[i].day == all->day && all[i].month == all->month;
        if (!all[i].may_swap)
            continue;
        fits[0] &= is_on_calendar(all[i].year, all[i].month, all[i].day);
        fits[1] &= is_on_calendar(all[i].year, all[i].day, all[i].month);
        open = open == count && all[i].day != all[i].month ? i : open;
    }
    *month_first = (how & SS_SERIES_MONTH_FIRST) || (fits[1] && !fits[0]);
    if (open == count || !fits[0] || !fits[1])
        return SS_OK;
    if (!is_one_day)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "\"%.40s\" may have the day or the month first",
                    texts[open]);
    context_warn(ctx, "\"%.40s\" is read with the day first, but may have the month first",
                 texts[open]);
    return SS_OK;
}

/* The time from one clock time on to the next, which may be past midnight. */
static double clock_gap(double from, double to) {
    return fmod(to - from + 2 * DAY, DAY);
}

/* Clock times go forwards through midnight, or backwards. Rows in no order are taken as those of
 * one day. */
static void unroll_clock(context *ctx, double *seconds, size_t count) {
    double forwards = 0;
    double backwards = 0;
    bool repeats = false;
    for (size_t i = 1; i < count; i++) {
        forwards += clock_gap(seconds[i - 1], seconds[i]);
        backwards += clock_gap(seconds[i], seconds[i - 1]);
        repeats |= i > 1 && clock_gap(*seconds, seconds[i]) == 0;
    }
    bool goes_back = forwards > DAY && backwards < forwards &&
                     (backwards < DAY || !repeats || 2 * backwards < forwards);
    if (!repeats && fmin(forwards, backwards) > fmax(DAY, WIDEST_SPACING * (double)(count - 1))) {
        context_warn(ctx, "the clock times are in no order, so they are taken to be of one day; "
                          "add dates if they are not");
        return;
    }
    for (size_t done = 1; done < count; done++) {
        size_t i = goes_back ? count - 1 - done : done;
        double earlier = seconds[goes_back ? i + 1 : i - 1];
        seconds[i] = earlier + clock_gap(fmod(earlier, DAY), seconds[i]);
    }
}

/* Reads every text, and refuses a mix of dates with other times, or of times with and without a
 * zone. */
static ss_status read_each(context *ctx, size_t count, const char *const *texts, spelled_time *all,
                           ss_time_kind *kind) {
    for (size_t i = 0; i < count; i++) {
        if (!texts[i] || !time_text_read(texts[i], &all[i]))
            return FAIL(ctx, SS_ERROR_ARGUMENT, "\"%.40s\" is no date or time that is known",
                        texts[i] ? texts[i] : "");
        if ((all[i].kind == SS_TIME_DATE) != (all->kind == SS_TIME_DATE))
            return FAIL(ctx, SS_ERROR_ARGUMENT, "only one of \"%.40s\" and \"%.40s\" has a date",
                        texts[0], texts[i]);
        if (isnan(all[i].offset) != isnan(all->offset))
            return FAIL(ctx, SS_ERROR_ARGUMENT,
                        "only one of \"%.40s\" and \"%.40s\" has a time zone", texts[0], texts[i]);
        *kind = i == 0 || all[i].kind == SS_TIME_ELAPSED ? all[i].kind : *kind;
    }
    return SS_OK;
}

/* Turns a column of texts into seconds. Dates count from 1970 in UTC, and clock times run on
 * past midnight. */
ss_status series_read_times(context *ctx, size_t count, const char *const *texts, unsigned how,
                            double *seconds, ss_time_kind *kind, double *offset) {
    spelled_time *all = TAKE(ctx, spelled_time, count);
    bool month_first = false;
    size_t earliest = 0;
    TRY(context_memory(ctx));
    TRY(read_each(ctx, count, texts, all, kind));
    TRY(find_order(ctx, all, texts, count, how, &month_first));
    for (size_t i = 0; i < count; i++) {
        bool swaps = month_first && all[i].may_swap;
        int month = swaps ? all[i].day : all[i].month;
        int day = swaps ? all[i].month : all[i].day;
        seconds[i] = all[i].seconds;
        if (*kind != SS_TIME_DATE)
            continue;
        if (!is_on_calendar(all[i].year, month, day))
            return FAIL(ctx, SS_ERROR_ARGUMENT,
                        "\"%.40s\" is not on the calendar, as day %d of month %d", texts[i], day,
                        month);
        seconds[i] += DAY * days_since_1970(all[i].year, month, day) -
                      (isnan(all[i].offset) ? 0 : all[i].offset);
        earliest = seconds[i] < seconds[earliest] ? i : earliest;
    }
    if (*kind == SS_TIME_CLOCK)
        unroll_clock(ctx, seconds, count);
    *offset = *kind == SS_TIME_DATE ? all[earliest].offset : NAN;
    return SS_OK;
}
