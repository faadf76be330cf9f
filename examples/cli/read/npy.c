/* NumPy .npy files, versions 1 to 3: floats, integers or booleans, in either byte and memory order.
 * A vector is read as one column, and the first of three indices is the page. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "formats.h"
#include "text.h"

enum { MAGIC_BYTES = 6, LONGEST_HEADER = 1 << 16 };

/* What the file's header says of its array. */
typedef struct description {
    char kind;                     /* NumPy's letter for the type */
    size_t item;                   /* the bytes of one entry */
    size_t pages, rows, columns;   /* its sizes */
    bool big_endian, column_major; /* the order of the bytes, and of the entries */
} description;

bool npy_matches(const source *file) {
    return file->size >= MAGIC_BYTES && memcmp(file->bytes, "\x93NUMPY", MAGIC_BYTES) == 0;
}

static uint64_t read_bits(const char *bytes, size_t count, bool big_endian) {
    uint64_t bits = 0;
    for (size_t i = 0; i < count; i++)
        bits = bits << 8 | (unsigned char)bytes[big_endian ? i : count - 1 - i];
    return bits;
}

/* What follows `key: ` in the header's dictionary, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

/* Reads the header's tuple of sizes. */
static bool read_shape(const source *file, const char *at, description *out) {
    size_t sizes[3] = {1, 1, 1};
    size_t dimensions = 0;
    if (*at++ != '(')
        return source_fail(file, 0, "the .npy header has no shape");
    for (at += strspn(at, " "); text_is_digit(*at); at += strspn(at, "L, "), dimensions++) {
        char *end = NULL;
        sizes[dimensions % 3] = (size_t)strtoull(at, &end, 10);
        at = end;
    }
    if (*at != ')')
        return source_fail(file, 0, "the .npy header's shape is damaged");
    size_t paged = dimensions == 3;
    out->pages = paged ? sizes[0] : 0;
    out->rows = paged && sizes[0] == 0 ? 0 : sizes[paged];
    out->columns = sizes[paged + 1];
    return dimensions <= 3 ||
           source_fail(file, 0, "the array has %zu dimensions, and a matrix has two", dimensions);
}

/* Reads the header's type, order and shape. */
static bool read_description(const source *file, const char *header, description *out) {
    const char *type = value_of(header, "descr");
    const char *order = value_of(header, "fortran_order");
    if (!*type || !strchr("<>|=", *type) || !type[1] || (*order != 'T' && *order != 'F'))
        return source_fail(file, 0, "the .npy header does not describe a plain array of numbers");
    *out =
        (description){.kind = type[1], .big_endian = *type == '>', .column_major = *order == 'T'};
    out->item = (size_t)strtoul(type + 2, NULL, 10);
    if (out->kind == 'c')
        return source_fail(file, 0, "the array is complex, and must be real");
    bool sized =
        out->item == 2 || out->item == 4 || out->item == 8 || (out->item == 1 && out->kind != 'f');
    if (!sized || !strchr("fiub", out->kind))
        return source_fail(file, 0, "the array's type, %.4s, cannot be read; save it as float64",
                           type);
    return read_shape(file, value_of(header, "shape"), out);
}

static double half_value(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 0 ? ldexp(fraction, -24) : ldexp(fraction + 1024, exponent - 25);
    if (exponent == 31)
        size = INFINITY;
    return bits & 0x8000 ? -size : size;
}

/* One entry, of any of the types that are read, as a double. */
static double value_at(const char *bytes, const description *type) {
    uint64_t bits = read_bits(bytes, type->item, type->big_endian);
    if (type->kind == 'f' && type->item == 8) {
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    if (type->kind == 'f' && type->item == 4) {
        uint32_t low = (uint32_t)bits;
        float value = 0;
        memcpy(&value, &low, sizeof value);
        return value;
    }
    if (type->kind == 'f')
        return half_value(bits);
    if (type->kind == 'b')
        return bits != 0;
    uint64_t sign = type->item > 0 ? (uint64_t)1 << (8 * type->item - 1) : 0;
    return type->kind == 'i' && bits & sign ? -(double)((~bits & (sign - 1)) + 1) : (double)bits;
}

/* Reads the file's one array. */
bool npy_parse(const source *file, matrix *out) {
    if (!npy_matches(file) || file->size < 12 || file->bytes[MAGIC_BYTES] < 1 ||
        file->bytes[MAGIC_BYTES] > 3)
        return source_fail(file, 0, "is not a .npy file of version 1, 2 or 3");
    size_t start = file->bytes[MAGIC_BYTES] == 1 ? 10 : 12;
    size_t length = (size_t)read_bits(file->bytes + 8, start - 8, false);
    if (length > LONGEST_HEADER || length > file->size - start)
        return source_fail(file, 0, "the .npy header is cut short");
    char *header = source_copy(file->bytes + start, length);
    description type = {0};
    bool described = header ? read_description(file, header, &type) : source_no_memory(file);
    free(header);
    if (!described || !matrix_allocate_pages(file, type.pages, type.rows, type.columns, out))
        return false;
    start += length;
    if (file->size - start != out->rows * type.columns * type.item)
        return source_fail(file, 0, "%zu by %zu values take %zu bytes, and the file has %zu",
                           out->rows, type.columns, out->rows * type.columns * type.item,
                           file->size - start);
    size_t pages = type.pages ? type.pages : 1;
    for (size_t i = 0; i < out->rows && type.rows > 0; i++) {
        for (size_t j = 0; j < type.columns; j++) {
            size_t place = type.column_major
                               ? (j * type.rows + i % type.rows) * pages + i / type.rows
                               : i * type.columns + j;
            out->values[i * type.columns + j] =
                value_at(file->bytes + start + place * type.item, &type);
            if (!isfinite(out->values[i * type.columns + j]))
                return source_fail(file, 0, "entry [%zu, %zu] is not a finite number",
                                   i % type.rows, j);
        }
    }
    return true;
}
