/* Compressed data, through zlib and libzip. Its checksums and its size are checked. */
#ifndef CLI_READ_PACKED_H
#define CLI_READ_PACKED_H

#include <zip.h>

#include "source.h"

/* Unpacks zlib or gzip data, which must fill `size` bytes, into new memory with a NUL after it. */
bool packed_inflate(const source *file, const char *bytes, size_t size, source *out);

/* NULL after a failure. zip_discard() closes it. */
zip_t *packed_open_zip(const source *file);

/* Unpacks one member. out->bytes needs freeing even on failure. */
bool packed_read_member(const source *file, zip_t *archive, const char *name, source *out);

#endif
