/* A file of any format, which is told from its contents, and the choice among its variables. */
#ifndef CLI_READ_DOCUMENT_H
#define CLI_READ_DOCUMENT_H

#include "formats.h"

typedef enum file_format {
    FILE_MARKET,
    FILE_TABLE,
    FILE_NPY,
    FILE_OCTAVE,
    FILE_JSON,
    FILE_NPZ,
    FILE_XLSX,
    FILE_MAT
} file_format;

typedef struct document {
    source file;          /* its bytes */
    char *path;           /* a copy of its name */
    file_format kind;     /* its format */
    bool on_disk;         /* as it is in memory */
    decimal_mark decimal; /* what the user has said of this file alone */
    bool in_blocks;       /* its A, B and C are parts of one matrix */
    catalog variables;    /* empty for a format of one matrix */
} document;

/* The length of the path in "path:name", unless the colon is part of a file's own name. */
size_t document_path_length(const char *argument);

/* Of that much of the argument. It needs closing even on failure. */
bool document_open(const char *argument, document *out, failure *why);

/* The same for `doc->file`, which is in memory. */
bool document_inspect(document *doc);
void document_close(document *doc);

static inline bool document_has_variables(const document *doc) {
    return doc->kind >= FILE_OCTAVE;
}

/* The variable that the user named (which may be NULL), or else the one that plays this role, such
 * as "A". NULL, after a failure that lists the candidates, if it cannot be told. */
const variable *document_choose(const document *doc, const char *named, const char *role);

/* By its exact name, or NULL. */
const variable *document_find(const document *doc, const char *name);

/* Lists A, B and C if the file holds them as one matrix; and cuts one of them from that. */
void blocks_offer(document *doc);
bool blocks_cut(const source *file, const matrix *whole, double states, char block, matrix *out);

/* The variable that plays another role beside `a`, as sys.B does beside sys.A and Bd beside Ad;
 * NULL if there is none. */
const variable *document_companion(const document *doc, const variable *a, char role);

/* Lists the variables that could play that role though their names do not settle it. */
bool document_candidates(const document *doc, const variable *a, char role, char *list,
                         size_t size);

/* `chosen` is NULL for a format of one matrix. */
bool document_read(const document *doc, const variable *chosen, expectation expect, matrix *out);

/* Chooses and reads, by the name in "path:name" or else the expectation's. *chosen may be wanted.
 */
bool document_take(const document *doc, const char *argument, expectation expect, matrix *out,
                   const variable **chosen);

/* All of the above, for one matrix from a path, or from bytes that it may replace. */
bool matrix_read(const char *argument, expectation expect, matrix *out, failure *why);
bool matrix_parse(source *file, expectation expect, matrix *out);

#endif
