/* Decodes text files, and keeps what is shown of them plain. */
#include "text.h"

#include <stdlib.h>
#include <string.h>

enum { INVALID = 0xFFFD, BYTE_ORDER_MARK = 0xFEFF, END_OF_FILE = 0x1A };

/* A place in the file's bytes. */
typedef struct decoder {
    const unsigned char *at, *end; /* what is still to be read */
    size_t unit;                   /* bytes in a code unit */
    bool big_endian;               /* the order of a unit's bytes */
} decoder;

/* Reads one code unit of UTF-16 or UTF-32. */
static uint32_t read_unit(decoder *in) {
    uint32_t unit = 0;
    if ((size_t)(in->end - in->at) < in->unit) {
        in->at = in->end;
        return INVALID;
    }
    for (size_t i = 0; i < in->unit; i++)
        unit = unit << 8 | in->at[in->big_endian ? i : in->unit - 1 - i];
    in->at += in->unit;
    return unit;
}

/* Decodes the next character. What is not valid becomes the replacement character. */
static uint32_t next_code(decoder *in) {
    uint32_t code = 0;
    if (in->unit == 1) {
        size_t length = utf8_read(in->at, (size_t)(in->end - in->at), &code);
        /* Windows-1252 is Latin-1 but for its punctuation, which only labels would hold. */
        if (length == 0)
            code = *in->at >= 0xA0 ? *in->at : INVALID;
        in->at += length ? length : 1;
        return code;
    }
    code = read_unit(in);
    if (in->unit == 2 && code >= 0xD800 && code < 0xDC00) {
        decoder ahead = *in;
        uint32_t low = read_unit(&ahead);
        if (low >= 0xDC00 && low <= 0xDFFF) {
            *in = ahead;
            return 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
        }
    }
    return code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? INVALID : code;
}

/* By the byte-order mark or, without one, by where the zeros of the first character are. */
static decoder detect(const source *file) {
    const unsigned char *b = (const unsigned char *)file->bytes;
    decoder in = {b, b + file->size, 1, false};
    if (file->size >= 4 && b[2] == 0 && b[3] == 0 && b[0] != 0 && (b[1] == 0 || b[1] == 0xFE))
        in.unit = 4;
    else if (file->size >= 4 && b[0] == 0 && b[1] == 0)
        in = (decoder){b, in.end, 4, true};
    else if (file->size >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || b[1] == 0))
        in.unit = 2;
    else if (file->size >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || b[0] == 0))
        in = (decoder){b, in.end, 2, true};
    return in;
}

/* 0 drops the character. */
static uint32_t simplify(uint32_t code) {
    if (code == '\r' || code == '\f' || code == 0x85 || code == 0x2028 || code == 0x2029)
        return '\n';
    if (code == 0xA0 || code == 0x202F || code == 0x3000 || (code >= 0x2000 && code <= 0x200A))
        return ' ';
    if (code == 0x2212)
        return '-';
    return code == BYTE_ORDER_MARK || code == 0x200B || code == END_OF_FILE ? 0 : code;
}

bool text_decode(source *file) {
    decoder in = detect(file);
    size_t plain = 0;
    while (plain < file->size && ((in.at[plain] >= ' ' && in.at[plain] < 0x7F) ||
                                  in.at[plain] == '\n' || in.at[plain] == '\t'))
        plain++;
    if (plain == file->size)
        return true;
    char *text = malloc(3 * file->size + 1);
    if (!text)
        return source_no_memory(file);
    size_t size = 0;
    size_t line = 1;
    for (uint32_t before = 0; in.at < in.end;) {
        uint32_t code = next_code(&in);
        if (code == 0) {
            free(text);
            return source_fail(file, line,
                               "holds binary data, and is in no format that sparsched reads; see "
                               "sparsched --help");
        }
        uint32_t simple = code == '\n' && before == '\r' ? 0 : simplify(code);
        if (simple != 0)
            size += utf8_write(simple, text + size);
        line += simple == '\n';
        before = code;
    }
    text[size] = '\0';
    free(file->bytes);
    file->bytes = text;
    file->size = size;
    return true;
}

size_t text_stem(const char *text, size_t length, const char *marks) {
    size_t stem = 0;
    while (stem < length && (stem == 0 || !strchr(marks, text[stem])))
        stem++;
    while (stem > 0 && text_is_space(text[stem - 1]))
        stem--;
    return stem;
}
