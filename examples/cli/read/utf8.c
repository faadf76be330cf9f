/* Reads and writes the bytes of one character, and cleans text for messages. */
#include "utf8.h"

#include <stdbool.h>
#include <string.h>

size_t utf8_read(const unsigned char *at, size_t left, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    /* By the high half of the first byte. */
    static const unsigned char lengths[] = {1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 2, 2, 3, 4};
    size_t length = lengths[*at >> 4];
    if (length == 0 || length > left || *at >= 0xF8)
        return 0;
    *code = length == 1 ? *at : *at & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t utf8_write(uint32_t code, char *to) {
    static const unsigned lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    size_t length = 1U + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        to[i] = (char)(0x80 | (code & 0x3F));
    to[0] = (char)(lead[length] | code);
    return length;
}

void utf8_make_printable(char *text) {
    char *to = text;
    for (size_t left = strlen(text); left > 0;) {
        uint32_t code = 0;
        size_t length = utf8_read((const unsigned char *)text, left, &code);
        bool control = code < 0x20 || (code >= 0x7F && code < 0xA0) || (code | 1) == 0xFFFF;
        bool direction = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
        if (length == 0 || control || direction) {
            *to++ = code == '\n' || code == '\t' ? ' ' : '?';
        } else {
            memmove(to, text, length);
            to += length;
        }
        text += length ? length : 1;
        left -= length ? length : 1;
    }
    *to = '\0';
}
