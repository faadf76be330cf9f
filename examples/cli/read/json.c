/* Walks JSON text. */
#include "json.h"

#include <string.h>

#include "text.h"

enum { DEEPEST = 64 };

void json_fail(json *in, const char *cause) {
    size_t line = 1;
    for (const char *at = in->file->bytes; at < in->at; at++)
        line += *at == '\n';
    if (!in->failed)
        source_fail(in->file, line, "%s", cause);
    in->failed = true;
}

static char peek(json *in) {
    in->at += strspn(in->at, " \t\n");
    return *in->at;
}

static bool consume(json *in, char wanted, const char *cause) {
    if (!in->failed && peek(in) == wanted) {
        in->at++;
        return true;
    }
    json_fail(in, *in->at ? cause : "the JSON is cut short");
    return false;
}

void json_word(json *in, char word[JSON_WORD_SIZE]) {
    size_t length = 0;
    word[0] = '\0';
    if (!consume(in, '"', "a string is expected here"))
        return;
    for (; *in->at && *in->at != '"' && *in->at != '\n'; in->at++) {
        in->at += in->at[0] == '\\' && in->at[1];
        if (length + 1 < JSON_WORD_SIZE)
            word[length++] = *in->at;
    }
    word[length] = '\0';
    if (*in->at != '"')
        json_fail(in, "a string does not end");
    in->at += !in->failed;
}

bool json_next(json *in, char bracket, size_t index, char key[JSON_WORD_SIZE]) {
    if (index == 0)
        consume(in, bracket,
                bracket == '[' ? "a list is expected here" : "an object is expected here");
    if (!in->failed && peek(in) == (bracket == '[' ? ']' : '}')) {
        in->at++;
        return false;
    }
    if (index > 0)
        consume(in, ',', "a comma or a closing bracket is expected here");
    if (bracket == '{') {
        json_word(in, key);
        consume(in, ':', "a colon is expected here");
    }
    return !in->failed;
}

double json_number(json *in) {
    double value = 0;
    peek(in);
    size_t length = strspn(in->at, "+-.0123456789eE");
    if (text_number(in->at, length, '.', &value) != NUMBER_REAL)
        json_fail(in, "a finite number is expected here");
    in->at += in->failed ? 0 : length;
    return in->failed ? 0 : value;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST deep */
static void skip(json *in, size_t depth) {
    static const char *const literals[] = {"true", "false", "null"};
    char word[JSON_WORD_SIZE];
    char first = peek(in);
    for (size_t i = 0; i < 3; i++) {
        if (strncmp(in->at, literals[i], strlen(literals[i])) == 0) {
            in->at += strlen(literals[i]);
            return;
        }
    }
    if (depth > DEEPEST)
        json_fail(in, "the JSON is nested too deeply");
    else if (first == '"')
        json_word(in, word);
    else if (first != '[' && first != '{')
        json_number(in);
    else
        for (size_t i = 0; json_next(in, first, i, word); i++)
            skip(in, depth + 1);
}

void json_skip(json *in) {
    skip(in, 0);
}

void json_end(json *in) {
    if (peek(in) != '\0')
        json_fail(in, "there is more after the JSON has ended");
}
