/* UTF-8, in which the command keeps all text. */
#ifndef CLI_READ_UTF8_H
#define CLI_READ_UTF8_H

#include <stddef.h>
#include <stdint.h>

/* Decodes the character at `at`, where `left` bytes remain. Returns its length, or 0 if the bytes
 * are not valid. */
size_t utf8_read(const unsigned char *at, size_t left, uint32_t *code);

/* Encodes a character in up to four bytes, and returns their number. */
size_t utf8_write(uint32_t code, char *to);

/* Replaces control characters, invalid UTF-8 and direction overrides by '?'. */
void utf8_make_printable(char *text);

#endif
