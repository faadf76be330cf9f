/* The spellings of a number. Each is rewritten as C's and read by strtod in the C locale. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "text.h"

enum { LONGEST = 400, MOST_SHOWN = 40 };

typedef struct spelling {
    const char *at, *end;    /* the text that is still to be read */
    char plain[LONGEST + 2]; /* the number as C spells it */
    size_t length;           /* of that, so far */
} spelling;

static bool next_is(const spelling *s, const char *choices) {
    return s->at < s->end && *s->at != '\0' && strchr(choices, *s->at);
}

static size_t copy_digits(spelling *s) {
    size_t count = 0;
    for (; s->at < s->end && text_is_digit(*s->at); count++)
        s->plain[s->length++] = *s->at++;
    return count;
}

/* Groups must be of three digits, after one to three that do not start with 0. */
static bool copy_whole_part(spelling *s, char mark, size_t *digits) {
    const char *first = s->at;
    *digits = copy_digits(s);
    if (*digits == 0 || *digits > 3 || *first == '0' || !next_is(s, mark == '.' ? ", '" : ". '"))
        return true;
    for (char separator = *s->at; s->at < s->end && *s->at == separator;) {
        s->at++;
        if (copy_digits(s) != 3)
            return false;
    }
    return true;
}

/* Reads as much as is one real number. */
static bool scan(spelling *s, char mark) {
    size_t digits = 0;
    s->length = 0;
    if (next_is(s, "+-"))
        s->plain[s->length++] = *s->at++;
    if (!copy_whole_part(s, mark, &digits))
        return false;
    if (s->at < s->end && *s->at == mark) {
        s->at++;
        s->plain[s->length++] = '.';
        digits += copy_digits(s);
    }
    if (digits > 0 && next_is(s, "eEdD")) {
        s->at++;
        s->plain[s->length++] = 'e';
        if (next_is(s, "+-"))
            s->plain[s->length++] = *s->at++;
        digits = copy_digits(s);
    }
    s->plain[s->length] = '\0';
    return digits > 0;
}

static bool is_not_finite(const char *text, size_t length) {
    static const char *const words[] = {"nan", "inf", "infinity", "na", "n/a", "#n/a", "null"};
    size_t sign = *text == '-' || *text == '+';
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (length == sign + strlen(words[i]) &&
            strncasecmp(text + sign, words[i], length - sign) == 0)
            return true;
    return false;
}

/* "2i", "1+2j" or "(1-2j)", with the first number already scanned. */
static bool ends_as_complex(spelling *s, char mark) {
    while (next_is(s, " "))
        s->at++;
    if (next_is(s, "+-")) {
        for (s->at++; next_is(s, " ");)
            s->at++;
        (void)scan(s, mark);
    }
    if (!next_is(s, "ij"))
        return false;
    s->at++;
    return s->at + next_is(s, ")") == s->end;
}

number_kind text_number(const char *text, size_t length, char mark, double *value) {
    if (length == 0 || length > LONGEST)
        return NUMBER_NONE;
    spelling s;
    s.at = text + (*text == '(');
    s.end = text + length;
    if (!scan(&s, mark))
        return is_not_finite(text, length) ? NUMBER_NOT_FINITE : NUMBER_NONE;
    if (s.at != s.end || *text == '(')
        return ends_as_complex(&s, mark) ? NUMBER_COMPLEX : NUMBER_NONE;
    *value = strtod(s.plain, NULL);
    return isfinite(*value) ? NUMBER_REAL : NUMBER_NOT_FINITE;
}

bool text_refuse_number(const source *file, size_t line, const char *text, size_t length,
                        number_kind kind) {
    if (length == 0)
        return source_fail(file, line, "a cell is empty; write 0 if that is what it means");
    const char *fault = kind == NUMBER_NOT_FINITE ? "not a finite number" : "not a number";
    if (kind == NUMBER_COMPLEX)
        fault = "complex, and the matrix must be real";
    return source_fail(file, line, "\"%.*s\" is %s",
                       (int)(length < MOST_SHOWN ? length : MOST_SHOWN), text, fault);
}
