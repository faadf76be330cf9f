/* Walks the elements of a MAT file, as MathWorks' "MAT-File Format" lays them out. */
#include "mat_check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "packed.h"

enum { HEADER_BYTES = 128, TAG_BYTES = 8, MOST_NESTING = 64, V4_HEADER_BYTES = 20 };
enum { TYPE_MATRIX = 14, TYPE_COMPRESSED = 15 };
enum {
    CLASS_CELL = 1,
    CLASS_STRUCT,
    CLASS_OBJECT,
    CLASS_CHAR,
    CLASS_SPARSE,
    CLASS_DOUBLE,
    CLASS_UINT64 = 15,
    CLASS_OPAQUE = 17
};
enum { FLAG_COMPLEX = 0x800 };

typedef struct bytes {
    const char *at;  /* what is still to be read */
    size_t size;     /* what is still to be read */
    bool big_endian; /* the file's byte order */
} bytes;

static size_t word(bytes data, size_t index) {
    size_t value = 0;
    for (size_t i = 0; i < 4 && 4 * index + 4 <= data.size; i++)
        value = value << 8 | (unsigned char)data.at[4 * index + (data.big_endian ? i : 3 - i)];
    return value;
}

static void skip(bytes *data, size_t count) {
    count = count < data->size ? count : data->size;
    data->at += count;
    data->size -= count;
}

/* Takes the next element off the front. Its type, or 0 if it does not fit. */
static size_t next_element(bytes *data, bytes *body) {
    size_t tag = word(*data, 0);
    bool small = tag >> 16 != 0;
    *body = (bytes){data->at, 0, data->big_endian};
    if (data->size < TAG_BYTES)
        return 0;
    size_t size = small ? tag >> 16 : word(*data, 1);
    if (size > (small ? 4 : data->size - TAG_BYTES))
        return 0;
    *body = (bytes){data->at + (small ? 4 : TAG_BYTES), size, data->big_endian};
    size_t padded = tag == TYPE_COMPRESSED ? size : (size + 7) / 8 * 8;
    skip(data, TAG_BYTES + (small ? 0 : padded));
    return tag & 0xFFFF;
}

/* How many numbers the next element holds, or SIZE_MAX. */
static size_t next_count(bytes *data, bytes *body) {
    static const size_t widths[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    size_t type = next_element(data, body);
    return type < TYPE_MATRIX && widths[type] && body->size % widths[type] == 0
               ? body->size / widths[type]
               : SIZE_MAX;
}

/* Whether an array has as many numbers as its dimensions call for. */
static bool numbers_are_whole(bytes data, size_t flags, bytes dimensions) {
    bytes body;
    double wanted = 1;
    for (size_t i = 0; i < dimensions.size / 4; i++)
        wanted *= (double)word(dimensions, i);
    if ((flags & 0xFF) == CLASS_SPARSE) {
        size_t rows = next_count(&data, &body);
        if (next_count(&data, &body) != word(dimensions, 1) + 1 || rows == SIZE_MAX ||
            word(body, word(dimensions, 1)) > rows)
            return false;
        size_t entries = word(body, word(dimensions, 1));
        /* MATLAB tags a sparse logical's bytes as doubles. */
        return entries == 0 || (next_element(&data, &body) != 0 && body.size >= entries);
    }
    for (int part = 0; part < (flags & FLAG_COMPLEX ? 2 : 1) && wanted > 0; part++)
        if ((double)next_count(&data, &body) != wanted)
            return false;
    return data.size == 0 || wanted == 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_NESTING deep */
static bool check_matrix(bytes data, size_t depth, variable *found, bool *malformed) {
    bytes flags;
    bytes dimensions = {0};
    bytes body;
    *found = (variable){.kind = VARIABLE_OTHER};
    if (data.size == 0)
        return true;
    if (!next_element(&data, &flags) || depth == MOST_NESTING)
        return false;
    size_t class = word(flags, 0) & 0xFF;
    if ((class != CLASS_OPAQUE && !next_element(&data, &dimensions)) || !next_element(&data, &body))
        return false;
    (void)snprintf(found->name, sizeof found->name, "%.*s", (int)body.size, body.at);
    bool numeric = class >= CLASS_SPARSE && class <= CLASS_UINT64;
    found->kind = VARIABLE_OTHER;
    if (numeric)
        found->kind = VARIABLE_MATRIX;
    else if (class == CLASS_STRUCT)
        found->kind = VARIABLE_STRUCT;
    else if (class == CLASS_OBJECT)
        found->kind = VARIABLE_OBJECT;
    if (class == CLASS_OPAQUE && next_element(&data, &body) && next_element(&data, &body) &&
        !(body.size == 6 && memcmp(body.at, "string", 6) == 0))
        found->kind = VARIABLE_OBJECT;
    *malformed |= numeric && !numbers_are_whole(data, word(flags, 0), dimensions);
    while (class == CLASS_STRUCT && data.size > 0) {
        variable field;
        size_t type = next_element(&data, &body);
        if (type == 0 || (type == TYPE_MATRIX && !check_matrix(body, depth + 1, &field, malformed)))
            return false;
    }
    return class >= CLASS_CELL && class <= CLASS_OPAQUE;
}

static bool damaged(const source *file) {
    return source_fail(file, 0, "is a MAT file that is damaged or cut short");
}

bool mat_check_v5(const source *file, catalog *entries) {
    if (file->size < HEADER_BYTES ||
        (memcmp(file->bytes + 126, "IM", 2) != 0 && memcmp(file->bytes + 126, "MI", 2) != 0))
        return damaged(file);
    for (bytes data = {file->bytes + HEADER_BYTES, file->size - HEADER_BYTES,
                       file->bytes[126] == 'M'};
         data.size > 0;) {
        bytes body;
        source plain = {0};
        variable found;
        bool malformed = false;
        size_t type = next_element(&data, &body);
        if (type == TYPE_COMPRESSED && !packed_inflate(file, body.at, body.size, &plain)) {
            free(plain.bytes);
            return false;
        }
        if (type == TYPE_COMPRESSED)
            type = next_element(&(bytes){plain.bytes, plain.size, data.big_endian}, &body);
        bool whole = type == TYPE_MATRIX && check_matrix(body, 0, &found, &malformed);
        free(plain.bytes);
        if (!whole)
            return damaged(file);
        catalog_offer(entries, found.name, found.kind, malformed, 0);
    }
    return true;
}

bool mat_check_v4(const source *file, catalog *entries) {
    static const size_t widths[] = {8, 4, 4, 2, 2, 1};
    bytes data = {file->bytes, file->size, false};
    data.big_endian = word(data, 0) >= 1000;
    do {
        size_t type = word(data, 0) - (data.big_endian ? 1000 : 0);
        size_t name = word(data, 4);
        if (data.size < V4_HEADER_BYTES || type >= 60 || type % 10 > 2 || word(data, 3) > 1 ||
            name == 0)
            return entries && damaged(file);
        size_t width = widths[type / 10] * (1 + word(data, 3));
        double size = (double)(V4_HEADER_BYTES + name) +
                      (double)word(data, 1) * (double)word(data, 2) * (double)width;
        if (size > (double)data.size || data.at[V4_HEADER_BYTES + name - 1] != '\0')
            return entries && damaged(file);
        if (entries)
            catalog_offer(entries, data.at + V4_HEADER_BYTES,
                          type % 10 == 1 ? VARIABLE_OTHER : VARIABLE_MATRIX, 0, 0);
        skip(&data, (size_t)size);
    } while (data.size > 0);
    return true;
}
