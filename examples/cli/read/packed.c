/* Unpacks gzip, zlib and zip data. */
#include "packed.h"

#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>

#include "cell_counter.h"
#include "formats.h"

enum { EITHER_HEADER = 32, CHUNK = 1 << 16 };

/* With `to` NULL it only counts, so that data which is too large is refused without being held. */
static bool inflate_into(const source *file, const char *bytes, size_t size, char *to,
                         size_t *total) {
    unsigned char chunk[CHUNK];
    z_stream stream = {.next_in = (const Bytef *)bytes, .avail_in = (uInt)size};
    size_t room = *total;
    cell_counter counter = {0};
    int status = inflateInit2(&stream, MAX_WBITS + EITHER_HEADER);
    for (*total = 0; status == Z_OK && *total <= SOURCE_MOST_BYTES;) {
        uInt offered = to ? (uInt)(room + 1 - *total) : CHUNK;
        stream.next_out = to ? (Bytef *)to + *total : chunk;
        stream.avail_out = offered;
        status = inflate(&stream, Z_NO_FLUSH);
        *total += offered - stream.avail_out;
        if (!to &&
            !cell_counter_add(file, (const char *)chunk, offered - stream.avail_out, &counter)) {
            inflateEnd(&stream);
            return false;
        }
        /* gzip files may be joined end to end. */
        if (status == Z_STREAM_END && stream.avail_in > 1 && *stream.next_in == 0x1F)
            status = inflateReset(&stream);
    }
    while (stream.avail_in > 0 && stream.next_in[stream.avail_in - 1] == 0)
        stream.avail_in--; /* padding */
    bool whole = status == Z_STREAM_END && stream.avail_in == 0;
    inflateEnd(&stream);
    if (status == Z_MEM_ERROR)
        return source_no_memory(file);
    if (*total > SOURCE_MOST_BYTES)
        return source_too_large(file);
    return whole ||
           source_fail(file, 0, "is damaged or cut short: its compressed data fails its check");
}

bool packed_inflate(const source *file, const char *bytes, size_t size, source *out) {
    *out = (source){.path = file->path, .why = file->why};
    if (!inflate_into(file, bytes, size, NULL, &out->size))
        return false;
    out->bytes = calloc(out->size + 1, 1);
    return out->bytes ? inflate_into(file, bytes, size, out->bytes, &out->size)
                      : source_no_memory(file);
}

bool gzip_unpack(source *file) {
    source plain;
    if (!source_starts_with(file, "\x1f\x8b", 2))
        return true;
    bool unpacked = packed_inflate(file, file->bytes, file->size, &plain);
    free(unpacked ? file->bytes : plain.bytes);
    if (unpacked)
        *file = plain;
    return unpacked;
}

zip_t *packed_open_zip(const source *file) {
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *bytes = zip_source_buffer_create(file->bytes, file->size, 0, &error);
    zip_t *archive = bytes ? zip_open_from_source(bytes, ZIP_RDONLY, &error) : NULL;
    if (!archive) {
        source_fail(file, 0, "is a zip archive that is damaged or cut short (%s)",
                    zip_error_strerror(&error));
        zip_source_free(bytes);
    }
    zip_error_fini(&error);
    return archive;
}

bool packed_read_member(const source *file, zip_t *archive, const char *name, source *out) {
    zip_stat_t status;
    *out = (source){.path = file->path, .why = file->why};
    if (zip_stat(archive, name, 0, &status) != 0 &&
        zip_stat(archive, name, ZIP_FL_NOCASE, &status) != 0)
        return source_fail(file, 0, "is damaged: it has no part %s", name);
    if (status.size > SOURCE_MOST_BYTES)
        return source_too_large(file);
    out->size = (size_t)status.size;
    out->bytes = calloc(out->size + 1, 1);
    if (!out->bytes)
        return source_no_memory(file);
    char past = 0; /* reading on to the end is what checks the sum */
    zip_file_t *member = zip_fopen_index(archive, status.index, 0);
    bool read = member && zip_fread(member, out->bytes, out->size) == (zip_int64_t)out->size &&
                zip_fread(member, &past, 1) == 0;
    if (member)
        zip_fclose(member);
    return read || source_fail(file, 0, "is damaged: its part %s fails its check", name);
}
