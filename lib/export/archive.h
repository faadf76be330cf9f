/* Packs the files that a printer writes into a ZIP archive, without compression. The archive gives
 * each file's size and checksum before its text. So the files are printed twice: once to measure
 * them, and once to pass them on. */
#ifndef SS_EXPORT_ARCHIVE_H
#define SS_EXPORT_ARCHIVE_H

#include "export/printer.h"

enum { ARCHIVE_FILES = 4, ARCHIVE_NAME_SIZE = PRINTER_LONGEST_NAME + 32 };

typedef struct archive_file {
    char name[ARCHIVE_NAME_SIZE]; /* its path in the archive */
    uint32_t checksum;            /* CRC-32 */
    size_t size;                  /* in bytes */
    size_t start;                 /* in the archive */
} archive_file;

typedef struct archive {
    ss_write_fn write;                 /* gets the archive's bytes */
    void *user;                        /* what that is given */
    archive_file files[ARCHIVE_FILES]; /* what is known of each */
    size_t begun;                      /* how many files have had their headings written */
    size_t written;                    /* bytes so far */
} archive;

/* The printer's write functions for the first time and the second. `user` is the archive. */
int archive_measure(void *user, ss_export_file file, const char *text, size_t length);
int archive_store(void *user, ss_export_file file, const char *text, size_t length);

/* Writes the list of files that ends an archive. False if the write function refuses. */
bool archive_finish(archive *packed);

#endif
