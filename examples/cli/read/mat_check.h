/* Checks a MAT file of version 4 or 5 for damage. libmatio does not: it reads past the end of a
 * short file, and ignores zlib's checksum. */
#ifndef CLI_READ_MAT_CHECK_H
#define CLI_READ_MAT_CHECK_H

#include "formats.h"

/* Lists every top-level entry in order, with its kind; MATLAB's function workspace has no name.
 * `rows` is 1 for one whose numbers do not match its size, which spoils no other. */
bool mat_check_v5(const source *file, catalog *entries);

/* `entries` may be NULL, to ask only whether it is such a file; no failure is set then. */
bool mat_check_v4(const source *file, catalog *entries);

#endif
