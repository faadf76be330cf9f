/* Times as people spell them, against the C library's calendar, and resampling by hand. */
#include <stdio.h>
#include <time.h>

#include "jobs.h"

TEST(every_spelling_of_an_evening_is_the_same_time) {
    const char *texts[] = {"2026-01-13 22:30",
                           "2026-01-13T22:30:00.000",
                           "2026-01-13T23:30:00+01:00",
                           "2026-01-13 17:30:00-0500",
                           "20260113T223000Z",
                           "20260113 2230",
                           "13.01.2026;22:30",
                           "13.1.26 22.30",
                           "13/01/2026 22:30",
                           "1/13/2026 10:30:00 PM",
                           "2026/1/13 22:30",
                           "13-Jan-2026 22:30:00",
                           "Jan 13, 2026 10:30 p.m.",
                           "Tue, 13 Jan 2026 22:30:00 GMT",
                           "13. Januar 2026, 23:30 Uhr MEZ",
                           "13 janv. 2026 22h30",
                           "13 de enero de 2026 22:30",
                           "2026年1月13日 22時30分",
                           "22:30 13-01-2026",
                           "Tue Jan 13 22:30:00 2026",
                           "13-01-2026\",\"22:30"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        double seconds = NAN;
        if (ss_series_times(1, texts + i, 0, NULL, &seconds, NULL, NULL) != SS_OK ||
            seconds != 1768343400)
            fail_msg("%s is read as %.0f", texts[i], seconds);
    }
}

TEST(dates_agree_with_the_c_librarys_calendar) {
    random_stream stream = {411};
    for (size_t trial = 0; trial < 2000; trial++) {
        time_t when = (time_t)(random_unit(&stream) * 2e9);
        struct tm fields;
        char text[40];
        double seconds = NAN;
        (void)strftime(text, sizeof text, trial % 2 ? "%d.%m.%Y %H:%M:%S" : "%b %d %Y %I:%M:%S %p",
                       gmtime_r(&when, &fields));
        assert_int_equal(ss_series_times(1, &(const char *){text}, 0, NULL, &seconds, NULL, NULL),
                         SS_OK);
        assert_true(seconds == (double)when);
    }
}

#define TEXTS(...) COUNT(((const char *[]){__VA_ARGS__})), ((const char *[]){__VA_ARGS__})

TEST(a_column_settles_what_a_row_leaves_open_or_says_that_it_cannot) {
    ss_workspace *ws = check_workspace();
    double t[4];
    ss_time_kind kind = SS_TIME_DATE;
    assert_int_equal(ss_series_times(TEXTS("01/12/2026", "01/13/2026"), 0, ws, t, NULL, NULL),
                     SS_OK);
    assert_true(t[1] - t[0] == 86400);
    assert_int_equal(ss_series_times(TEXTS("01/02/2026", "01/03/2026"), 0, ws, t, NULL, NULL),
                     SS_ERROR_UNSUPPORTED);
    assert_int_equal(
        ss_series_times(TEXTS("01/02/2026", "01/03/2026"), SS_SERIES_DAY_FIRST, ws, t, NULL, NULL),
        SS_OK);
    assert_true(t[1] - t[0] == 28 * 86400);
    assert_int_equal(ss_series_times(TEXTS("23:00", "24:00", "1:00"), 0, ws, t, &kind, NULL),
                     SS_OK);
    assert_true(kind == SS_TIME_CLOCK && t[1] == 24 * 3600 && t[2] == 25 * 3600);
    assert_int_equal(ss_series_times(TEXTS("1 am", "12 am", "11 pm"), 0, ws, t, NULL, NULL), SS_OK);
    assert_true(t[0] == 25 * 3600 && t[2] == 23 * 3600);
    assert_int_equal(ss_series_times(TEXTS("30min", "1,5 h", "1 days 02:00:00", "PT1H30M"), 0, ws,
                                     t, &kind, NULL),
                     SS_OK);
    assert_true(kind == SS_TIME_ELAPSED && t[0] == 1800 && t[1] == 5400 && t[2] == 26 * 3600 &&
                t[3] == 5400);
    const char *no_times[] = {"day 0",      "Z0",    "12",    "1-2",   "hall", "",
                              "2026-02-30", "25:61", "1.2.3", "March", "-5 h"};
    for (size_t i = 0; i < COUNT(no_times); i++)
        if (ss_series_times(1, no_times + i, 0, ws, t, NULL, NULL) != SS_ERROR_ARGUMENT)
            fail_msg("%s is read as a time", no_times[i]);
    ss_workspace_destroy(ws);
}

static void assert_steps(size_t rows, const double *times, const double *values, double step,
                         unsigned how, const double *wanted) {
    double out[4];
    assert_int_equal(ss_series_resample(rows, 1, times, values, 0, step, how, 4, NULL, out), SS_OK);
    for (size_t k = 0; k < 4; k++)
        assert_true(out[k] == wanted[k] || fabs(out[k] - wanted[k]) < 1e-12);
}

TEST(rows_hold_or_are_interpolated_and_finer_ones_are_averaged) {
    assert_steps(3, ARRAY(0.3, 0, 0.15), ARRAY(7, 1, 4), 0.1, 0, ARRAY(1, 1, 4, 7));
    assert_steps(2, ARRAY(1, 3), ARRAY(2, 6), 1, SS_SERIES_INTERPOLATE, ARRAY(2, 2, 4, 6));
    assert_steps(4, ARRAY(0, 20, 40, 60), ARRAY(3, 6, 9, 0), 30, 0, ARRAY(4, 8, 0, 0));
    assert_steps(4, ARRAY(0, 20, 40, 60), ARRAY(1, 1, 0, 1), 30, SS_SERIES_SWITCHES,
                 ARRAY(1, 0, 1, 1));
    assert_steps(4, ARRAY(0, 20, 40, 60), ARRAY(INFINITY, 6, 9, INFINITY), 30, 0,
                 ARRAY(6, 8, INFINITY, INFINITY));
    assert_steps(3, ARRAY(1, 0, 1), ARRAY(2, 0, 4), 1, SS_SERIES_KEEP_FIRST, ARRAY(0, 2, 2, 2));
    assert_steps(3, ARRAY(1, 0, 1), ARRAY(2, 0, 4), 1, SS_SERIES_KEEP_MEAN, ARRAY(0, 3, 3, 3));
    assert_int_equal(
        ss_series_resample(2, 1, ARRAY(1, 1), ARRAY(2, 4), 0, 1, 0, 1, NULL, &(double){0}),
        SS_ERROR_UNSUPPORTED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_of_an_evening_is_the_same_time),
        cmocka_unit_test(dates_agree_with_the_c_librarys_calendar),
        cmocka_unit_test(a_column_settles_what_a_row_leaves_open_or_says_that_it_cannot),
        cmocka_unit_test(rows_hold_or_are_interpolated_and_finer_ones_are_averaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
