/* The text is cut into numbers and words. Numbers beside a colon are the clock's, and the others
 * the date's. Any word that is not known makes it no time at all, so that a label such as "day 3"
 * is left alone. */
#include "series/time_text.h"

#include <math.h>
#include <string.h>

enum { MOST_NUMBERS = 10, LONGEST_WORD = 24, MINUTE = 60, HOUR = 3600, DAY = 86400 };

/* In English, German, French, Spanish, Italian, Dutch and Portuguese. A word is a month if it
 * begins as one of these does, and the first that fits counts. */
static const char *const MONTHS[12] = {" jan ene gen jän",
                                       " feb fév fev",
                                       " mar mär mrz mrt maa",
                                       " apr avr abr",
                                       " may mai mag mei",
                                       " jun juin giu",
                                       " jul juil lug",
                                       " aug aoû aou ago",
                                       " sep set",
                                       " oct okt ott out",
                                       " nov",
                                       " dec dez déc dic"};

/* Days of the week, and words that only join the parts. */
static const char IDLE_WORDS[] = " t at um uhr de of à st nd rd th mon tue wed thu fri sat sun "
                                 "monday tuesday wednesday thursday friday saturday "
                                 "sunday mo di mi do fr sa so montag dienstag mittwoch donnerstag "
                                 "freitag samstag sonntag 年 月 日 년 월 일 秒 ";

/* A unit of time. */
typedef struct measure {
    const char *words; /* its spellings */
    double seconds;    /* its length */
} measure;

static const measure UNITS[] = {{" ms ", 1e-3},
                                {" s sec secs second seconds ", 1},
                                {" m min mins minute minutes 分 ", MINUTE},
                                {" h hr hrs hour hours 時 时 ", HOUR},
                                {" d day days ", DAY},
                                {" w week weeks ", 7 * DAY},
                                {NULL, 0}};

static const measure ZONES[] = {{" z utc gmt wet ", 0},
                                {" cet mez west ", HOUR},
                                {" cest mesz eet ", 2 * HOUR},
                                {" eest ", 3 * HOUR},
                                {" jst kst ", 9 * HOUR},
                                {" edt ", -4 * HOUR},
                                {" est cdt ", -5 * HOUR},
                                {" mdt ", -6 * HOUR},
                                {" pdt ", -7 * HOUR},
                                {" pst ", -8 * HOUR},
                                {NULL, 0}};

/* A number in the text. */
typedef struct number {
    double value;
    int digits;         /* with which it was written */
    char before, after; /* the characters that touch it */
    double unit;        /* in seconds, if a word gives one; otherwise 0 */
} number;

/* What a text has been cut into. */
typedef struct parts {
    number numbers[MOST_NUMBERS];
    size_t count;   /* of the numbers */
    int month;      /* from a word, or 0 */
    char half;      /* 'a' or 'p' on a clock of twelve hours, or 0 */
    bool has_clock; /* some are beside a colon */
    double offset;  /* from UTC, in seconds, or NaN */
} parts;

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (unsigned char)c >= 0x80;
}

/* `word` has a space at each end. */
static double look_up(const measure *table, const char *word) {
    while (table->words && !strstr(table->words, word))
        table++;
    return table->words ? table->seconds : NAN;
}

static int month_of(const char *word) {
    for (int month = 0; month < 12; month++)
        for (const char *known = MONTHS[month]; *known; known += 1 + strcspn(known + 1, " "))
            if (strncmp(word, known, 1 + strcspn(known + 1, " ")) == 0)
                return month + 1;
    return 0;
}

/* Reads a unit, am or pm, a time zone, a month or a word that says nothing. False for any other. */
static bool take_word(const char **at, parts *found) {
    char word[LONGEST_WORD + 3] = " ";
    size_t length = 1;
    for (; length <= LONGEST_WORD &&
           (is_letter(**at) || (length == 2 && **at == '.' && ((*at)[1] | ' ') == 'm'));
         ++*at)
        if (**at != '.')
            word[length++] = (char)(**at >= 'A' && **at <= 'Z' ? **at | ' ' : **at);
    word[length] = ' ';
    number *last = found->count > 0 ? &found->numbers[found->count - 1] : NULL;
    if (last && last->unit == 0 && !isnan(look_up(UNITS, word)))
        last->unit = look_up(UNITS, word);
    else if (strstr(" am pm ", word))
        found->half = word[1];
    else if (!isnan(look_up(ZONES, word)))
        found->offset = look_up(ZONES, word);
    else if (found->month == 0 && month_of(word) > 0)
        found->month = month_of(word);
    else
        return strstr(IDLE_WORDS, word) || (!last && strstr(" p pt ", word));
    return true;
}

static double take_digits(const char **at, int *digits) {
    double value = 0;
    for (*digits = 0; is_digit(**at); ++*at, ++*digits)
        value = 10 * value + (**at - '0');
    return value;
}

/* A fraction belongs to the seconds of a clock, or to the first number if a unit follows it. */
static bool take_number(const char **at, char before, parts *found) {
    if (found->count == MOST_NUMBERS)
        return false;
    number *own = &found->numbers[found->count++];
    own->before = before;
    own->value = take_digits(at, &own->digits);
    if ((**at == '.' || **at == ',') && is_digit((*at)[1])) {
        const char *ahead = *at + 1;
        int places = 0;
        double fraction = take_digits(&ahead, &places);
        bool of_seconds = before == ':' && found->count > 2 && own[-1].before == ':';
        if (of_seconds || (found->count == 1 && is_letter(ahead[*ahead == ' ']))) {
            own->value += fraction / pow(10, places);
            *at = ahead;
        }
    }
    own->after = **at;
    found->has_clock |= before == ':' || (before == 'T' && own->digits >= 4);
    return own->digits <= 14;
}

/* As in +01:00, +0100 or +1. */
static void take_offset(const char **at, parts *found) {
    int digits = 0;
    double sign = *(*at)++ == '-' ? -1 : 1;
    double hours = take_digits(at, &digits);
    double minutes = digits > 2 ? fmod(hours, 100) : 0;
    hours = digits > 2 ? floor(hours / 100) : hours;
    if (**at == ':') {
        ++*at;
        minutes = take_digits(at, &digits);
    }
    found->offset = sign * (hours * HOUR + minutes * MINUTE);
}

/* A minus sign after a clock may also be within a date that follows it. */
static bool begins_offset(const char *at, const parts *found) {
    if (!found->has_clock || !is_digit(at[1]))
        return false;
    const number *last = found->numbers + found->count - 1;
    return *at == '+' || (*at == '-' && (last->before == ':' || last->before == 'T'));
}

/* Cuts the text into its numbers and words. False if it holds anything that no time has. */
static bool cut(const char *text, parts *found) {
    for (const char *at = text; *at;) {
        if (is_digit(*at)) {
            if (!take_number(&at, (char)(at > text ? at[-1] : ' '), found))
                return false;
        } else if (is_letter(*at)) {
            if (!take_word(&at, found))
                return false;
        } else if (begins_offset(at, found)) {
            take_offset(&at, found);
        } else if (!strchr(" \t:./-,;|\"'", *at) || (at == text && *at == '-')) {
            return false;
        } else {
            at++;
        }
    }
    return found->count > 0;
}

/* Spreads a number such as 20260112 over a place for each two of its last digits. Returns `places`.
 */
static size_t spread(number packed, size_t places, double *out) {
    for (size_t i = places; i-- > 0;) {
        out[i] = i > 0 ? fmod(packed.value, 100) : packed.value;
        packed.value = floor(packed.value / 100);
    }
    return places;
}

/* Decides which numbers are the year, the month and the day. False if they make no date. */
static bool settle_date(const parts *found, const number *date, size_t count, spelled_time *out) {
    bool year_first = date[0].digits > 2;
    if (count + (found->month > 0) != 3 || date[0].digits > 4 || date[1].digits > 4 ||
        date[count - 1].digits > 4)
        return false;
    const number *year = year_first ? date : date + count - 1;
    out->year = (int)year->value;
    if (year->digits <= 2)
        out->year += out->year < 70 ? 2000 : 1900;
    out->day = (int)date[year_first ? count - 1 : 0].value;
    out->month = found->month > 0 ? found->month : (int)date[1].value;
    out->may_swap = !year_first && found->month == 0 && date[0].after != '.';
    return year->digits == 2 || year->digits == 4;
}

/* Sorts the numbers into those of the date and those of the clock, and adds up any that have units.
 */
static bool settle(const parts *found, spelled_time *out) {
    number date[3] = {{0}};
    double clock[MOST_NUMBERS + 3] = {0};
    size_t of_date = 0;
    size_t of_clock = 0;
    double length = NAN;
    for (const number *own = found->numbers; own < found->numbers + found->count; own++) {
        bool date_is_whole = of_date + (found->month > 0) == 3;
        bool follows_hours = own > found->numbers && own[-1].unit == HOUR && own->unit == 0;
        if (own->digits == 8 && own == found->numbers && found->count > 1) {
            double fields[3];
            of_date = spread(*own, 3, fields);
            for (size_t i = 0; i < 3; i++)
                date[i] = (number){.value = fields[i], .digits = i > 0 ? 2 : 4};
        } else if (own->unit > 0 || follows_hours) {
            length =
                (isnan(length) ? 0 : length) + own->value * (follows_hours ? MINUTE : own->unit);
        } else if (date_is_whole && of_clock == 0 && (own->digits == 4 || own->digits == 6)) {
            of_clock = spread(*own, (size_t)own->digits / 2, clock);
        } else if (own->before == ':' || own->after == ':' || date_is_whole ||
                   found->count == (size_t)(found->half != 0)) {
            clock[of_clock++] = own->value;
        } else {
            date[of_date++] = *own;
        }
    }
    if (of_clock > 3 || clock[1] >= 60 || clock[2] >= 61 ||
        (found->half && (clock[0] > 12 || of_clock == 0)))
        return false;
    if (found->half)
        clock[0] = fmod(clock[0], 12) + (found->half == 'p' ? 12 : 0);
    out->seconds = clock[0] * HOUR + clock[1] * MINUTE + clock[2] + (isnan(length) ? 0 : length);
    out->offset = found->offset;
    out->kind = isnan(length) && clock[0] <= 24 ? SS_TIME_CLOCK : SS_TIME_ELAPSED;
    if (of_date == 0 && found->month == 0)
        return true;
    out->kind = SS_TIME_DATE;
    return of_date >= 2 && out->seconds <= DAY + 1 && settle_date(found, date, of_date, out);
}

bool time_text_read(const char *text, spelled_time *out) {
    parts found = {.offset = NAN};
    *out = (spelled_time){0};
    return cut(text, &found) && settle(&found, out);
}
