/* The records of a ZIP archive. Its numbers have their lowest byte first. */
#include "export/archive.h"

#include <string.h>

/* The numbers that open a file's heading, its entry in the final list, and the end of that list. */
enum { FILE_HEADING = 0x04034B50, LIST_ENTRY = 0x02014B50, LIST_END = 0x06054B50 };

/* Version 2.0 of the format. Every file has its first date, 1980-01-01, so that an export can be
 * repeated bit for bit. */
enum { VERSION = 20, FIRST_DATE = 0x21 };

static const uint32_t CRC_POLYNOMIAL = 0xEDB88320;

/* One record, while it is put together. */
typedef struct record {
    char bytes[64 + ARCHIVE_NAME_SIZE];
    size_t size; /* the bytes so far */
} record;

static void add_number(record *out, size_t bytes, uint64_t value) {
    for (size_t i = 0; i < bytes; i++)
        out->bytes[out->size++] = (char)(value >> 8 * i & 0xFF);
}

static int send(archive *packed, const char *bytes, size_t length) {
    packed->written += length;
    return packed->write(packed->user, SS_EXPORT_UNIT, bytes, length);
}

/* A file's heading, or its entry in the final list, which has a few more fields. */
static int describe(archive *packed, const archive_file *file, bool in_list) {
    record out = {{0}, 0};
    size_t name_length = strlen(file->name);
    add_number(&out, 4, in_list ? LIST_ENTRY : FILE_HEADING);
    add_number(&out, in_list ? 2 : 0, VERSION); /* that made it */
    add_number(&out, 2, VERSION);               /* that can read it */
    add_number(&out, 6, 0);                     /* no flags, no compression, and midnight */
    add_number(&out, 2, FIRST_DATE);
    add_number(&out, 4, file->checksum);
    add_number(&out, 4, file->size); /* packed */
    add_number(&out, 4, file->size); /* unpacked */
    add_number(&out, 2, name_length);
    add_number(&out, 2, 0); /* no extra field */
    if (in_list) {
        add_number(&out, 4, 0); /* no comment, and the first disk */
        add_number(&out, 6, 0); /* no attributes */
        add_number(&out, 4, file->start);
    }
    memcpy(out.bytes + out.size, file->name, name_length);
    return send(packed, out.bytes, out.size + name_length);
}

int archive_measure(void *user, ss_export_file file, const char *text, size_t length) {
    archive_file *measured = &((archive *)user)->files[file];
    uint32_t remainder = ~measured->checksum;
    for (size_t i = 0; i < length; i++) {
        remainder ^= (unsigned char)text[i];
        for (int bit = 0; bit < 8; bit++)
            remainder = remainder >> 1 ^ (remainder & 1 ? CRC_POLYNOMIAL : 0);
    }
    measured->checksum = ~remainder;
    measured->size += length;
    return 0;
}

int archive_store(void *user, ss_export_file file, const char *text, size_t length) {
    archive *packed = user;
    if (packed->begun == (size_t)file) {
        packed->files[packed->begun++].start = packed->written;
        if (describe(packed, &packed->files[file], false) != 0)
            return 1;
    }
    return send(packed, text, length);
}

bool archive_finish(archive *packed) {
    size_t list_start = packed->written;
    record end = {{0}, 0};
    for (size_t i = 0; i < ARCHIVE_FILES; i++)
        if (describe(packed, &packed->files[i], true) != 0)
            return false;
    add_number(&end, 4, LIST_END);
    add_number(&end, 4, 0);             /* the first disk */
    add_number(&end, 2, ARCHIVE_FILES); /* on it */
    add_number(&end, 2, ARCHIVE_FILES); /* in all */
    add_number(&end, 4, packed->written - list_start);
    add_number(&end, 4, list_start);
    add_number(&end, 2, 0); /* no comment */
    return send(packed, end.bytes, end.size) == 0;
}
