/* The readers. One of a single matrix parses it. One of a file of variables scans it: it lists them
 * all in the catalog, and reads the one that is wanted. */
#ifndef CLI_READ_FORMATS_H
#define CLI_READ_FORMATS_H

#include "matrix.h"

enum { CATALOG_NAME_SIZE = 160, CATALOG_MOST_DEPTH = 4 };

typedef enum variable_kind {
    VARIABLE_MATRIX,
    VARIABLE_SCALAR,
    VARIABLE_STRUCT,
    VARIABLE_OBJECT,
    VARIABLE_OTHER
} variable_kind;

/* One variable of a file that has several. */
typedef struct variable {
    char name[CATALOG_NAME_SIZE]; /* a struct's field is "struct.field" */
    variable_kind kind;           /* what it holds */
    size_t rows, columns;         /* 0 if they cannot be told without reading it */
} variable;

/* The variables of a file, and the one that is to be read. */
typedef struct catalog {
    const source *file;
    variable *items;        /* those listed so far */
    size_t count, capacity; /* how many there are, and have room */
    const char *wanted;     /* NULL only lists */
    expectation expect;     /* what the wanted one should be like */
    matrix *out;            /* gets the wanted one */
    bool failed;            /* the file's failure says why */
} catalog;

/* Lists a variable, and tells whether to read it now. A matrix of one entry is listed as a scalar.
 */
bool catalog_offer(catalog *list, const char *name, variable_kind kind, size_t rows,
                   size_t columns);
void catalog_join(const char *parent, const char *field, char name[CATALOG_NAME_SIZE]);

/* Of decoded text. */
bool market_matches(const source *file);
bool market_parse(const source *file, matrix *out);
bool table_parse(const source *file, expectation expect, matrix *out);
bool edges_or_table_parse(const source *file, expectation expect, matrix *out);
bool octave_matches(const source *file);
bool octave_scan(const source *file, catalog *list);
bool json_matches(const source *file);
bool json_scan(const source *file, catalog *list);

bool npy_matches(const source *file);
bool npy_parse(const source *file, matrix *out);
bool npz_scan(const source *file, catalog *list);
bool xlsx_matches(const source *file);
bool xlsx_scan(const source *file, catalog *list);
bool mat_matches(const source *file);
bool mat_scan(const source *file, bool on_disk, catalog *list);

/* Replaces a gzipped file by what it holds, and leaves any other alone. */
bool gzip_unpack(source *file);

/* What a format that is known and not read is, and how to convert it; NULL for any other. */
const char *foreign_format(const source *file);

#endif
