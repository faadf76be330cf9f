/* The calendar repeats every 400 years, and years that count from March have their leap day last.
 */
#include "calendar.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Times are kept within some thousands of years, so that their parts fit an int. */
static double in_milliseconds(double seconds) {
    return round(1000 * fmin(fmax(seconds, -6e10), 2.5e11));
}

const char *calendar_length(double seconds, char text[CALENDAR_TEXT_SIZE]) {
    long long total = (long long)fabs(in_milliseconds(seconds));
    int used = snprintf(text, CALENDAR_TEXT_SIZE, "%s%02lld:%02lld:%02lld",
                        seconds < 0 && total > 0 ? "-" : "", total / 3600000, total / 60000 % 60,
                        total / 1000 % 60);
    if (total % 1000 != 0)
        (void)snprintf(text + used, CALENDAR_TEXT_SIZE - (size_t)used, ".%03lld", total % 1000);
    return text;
}

const char *calendar_date(double seconds, char text[CALENDAR_TEXT_SIZE]) {
    enum { DAYS_IN_400_YEARS = 146097, DAYS_FROM_YEAR_0 = 719468 };
    char clock[CALENDAR_TEXT_SIZE];
    double whole_days = floor(in_milliseconds(seconds) / 1000 / CALENDAR_DAY);
    int days = (int)whole_days + DAYS_FROM_YEAR_0;
    int of_era = days % DAYS_IN_400_YEARS;
    int year = (of_era - of_era / 1460 + of_era / 36524 - of_era / 146096) / 365;
    int of_year = of_era - (365 * year + year / 4 - year / 100);
    int from_march = (5 * of_year + 2) / 153;
    calendar_length(in_milliseconds(seconds) / 1000 - whole_days * CALENDAR_DAY, clock);
    (void)snprintf(text, CALENDAR_TEXT_SIZE, "%04d-%02d-%02dT%.12s",
                   year + days / DAYS_IN_400_YEARS * 400 + (from_march >= 10),
                   (from_march + 2) % 12 + 1, of_year - (153 * from_march + 2) / 5 + 1, clock);
    return text;
}
