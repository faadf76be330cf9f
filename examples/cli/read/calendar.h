/* Writes seconds as a date or a length of time, in ISO 8601's order. Each returns its text. */
#ifndef CLI_READ_CALENDAR_H
#define CLI_READ_CALENDAR_H

enum { CALENDAR_TEXT_SIZE = 64, CALENDAR_DAY = 86400 };

/* As 2026-01-12T22:00:00, for seconds from 1970. Milliseconds follow where there are any. */
const char *calendar_date(double seconds, char text[CALENDAR_TEXT_SIZE]);

/* As 26:30:00. */
const char *calendar_length(double seconds, char text[CALENDAR_TEXT_SIZE]);

#endif
