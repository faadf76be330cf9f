/* NumPy's .npz: a zip archive of .npy files, or one sparse matrix as SciPy's save_npz writes it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats.h"
#include "packed.h"

static bool read_array(const source *file, zip_t *archive, const char *name, matrix *out) {
    source member;
    bool read = packed_read_member(file, archive, name, &member) && npy_parse(&member, out);
    free(member.bytes);
    return read;
}

/* Whether a member of the archive is an array with no entries. */
static bool is_empty(const source *file, zip_t *archive, const char *name) {
    enum { HEADER_START = 10, SMALL_BYTES = 400 };
    zip_stat_t status;
    source member = {0};
    bool empty = zip_stat(archive, name, 0, &status) == 0 && status.size > HEADER_START &&
                 status.size < SMALL_BYTES && packed_read_member(file, archive, name, &member) &&
                 strstr(member.bytes + HEADER_START, "(0,)");
    free(member.bytes);
    return empty;
}

static bool has(zip_t *archive, const char *name) {
    return zip_name_locate(archive, name, 0) >= 0;
}

static size_t index_at(const matrix *m, size_t i) {
    return i < m->rows * m->columns && m->values[i] >= 0 && m->values[i] < 1e15
               ? (size_t)m->values[i]
               : SIZE_MAX;
}

enum { SHAPE, DATA, LINES, INDICES, PARTS };

/* Makes a list of entries from SciPy's arrays. `form` is 'o' for COO, 'c' for CSC, and otherwise
 * CSR. */
static bool assemble(const source *file, const matrix parts[PARTS], char form, matrix *out) {
    bool vector = parts[SHAPE].rows == 1; /* which is read as a column */
    if (parts[SHAPE].rows > 2)
        return source_fail(file, 0, "the sparse array has %zu dimensions, and a matrix has two",
                           parts[SHAPE].rows);
    if (!matrix_begin_list(file, 0, index_at(&parts[SHAPE], 0),
                           vector ? 1 : index_at(&parts[SHAPE], 1), out))
        return false;
    for (size_t e = 0, line = 0; e < parts[DATA].rows; e++) {
        while (form != 'o' && e >= index_at(&parts[LINES], line + 1))
            line++;
        size_t first = form == 'o' ? index_at(&parts[LINES], e) : line;
        size_t second = index_at(&parts[INDICES], e);
        bool turned = form == 'c' || vector;
        size_t column = turned ? first : second;
        if (!matrix_add(file, 0, 0, turned ? second : first, vector ? 0 : column,
                        parts[DATA].values[e], out))
            return false;
    }
    return true;
}

/* The format is a string, whose letters may each be followed by NULs. */
static bool read_sparse(const source *file, zip_t *archive, matrix *out) {
    source name;
    char letters[4] = "";
    bool read = packed_read_member(file, archive, "format.npy", &name);
    for (size_t at = name.size, left = 3; read && at-- > 0 && left > 0;)
        if (name.bytes[at])
            letters[--left] = name.bytes[at];
    free(name.bytes);
    bool listed = strcmp(letters, "coo") == 0;
    if (read && !listed && strcmp(letters, "csr") != 0 && strcmp(letters, "csc") != 0)
        return source_fail(file, 0,
                           "holds a sparse matrix in a form that is not read; save its tocsr()");
    const char *names[] = {"shape.npy", "data.npy", listed ? "row.npy" : "indptr.npy",
                           listed ? "col.npy" : "indices.npy"};
    matrix parts[PARTS] = {{0}};
    if (listed && !has(archive, "row.npy"))
        names[LINES] = names[INDICES] = "coords.npy";
    size_t wanted = is_empty(file, archive, "data.npy") ? 1 : PARTS;
    for (size_t i = 0; read && i < wanted; i++)
        read = read_array(file, archive, names[i], &parts[i]);
    if (read && names[LINES] == names[INDICES] && parts[SHAPE].rows != 1 && wanted > 1)
        read = source_fail(file, 0,
                           "holds a sparse array in a form that is not read; save its tocsr()");
    read = read && assemble(file, parts, letters[2], out);
    for (size_t i = 0; i < PARTS; i++)
        matrix_free(&parts[i]);
    return read;
}

/* Only a small member can be a scalar, and only that is unpacked to be listed. */
static variable_kind kind_of(const source *file, zip_t *archive, const char *name) {
    enum { SMALL_BYTES = 400 };
    zip_stat_t status;
    failure ignored;
    matrix m = {0};
    if (zip_stat(archive, name, 0, &status) != 0 || status.size > SMALL_BYTES)
        return VARIABLE_MATRIX;
    bool read = read_array(&(source){file->path, .why = &ignored}, archive, name, &m);
    variable_kind kind = VARIABLE_OTHER;
    if (read)
        kind = m.rows * m.columns == 1 ? VARIABLE_SCALAR : VARIABLE_MATRIX;
    matrix_free(&m);
    return kind;
}

/* Lists the archive's arrays, and reads the one that is wanted. */
bool npz_scan(const source *file, catalog *list) {
    zip_t *archive = packed_open_zip(file);
    if (!archive)
        return false;
    bool sparse =
        has(archive, "format.npy") && has(archive, "shape.npy") && has(archive, "data.npy");
    bool read = !sparse || !catalog_offer(list, "matrix", VARIABLE_MATRIX, 0, 0) ||
                read_sparse(file, archive, list->out);
    bool any = sparse;
    for (zip_int64_t i = 0; !sparse && read && i < zip_get_num_entries(archive, 0); i++) {
        const char *member = zip_get_name(archive, (zip_uint64_t)i, 0);
        size_t length = member ? strlen(member) : 0;
        char name[CATALOG_NAME_SIZE];
        if (length <= 4 || strcmp(member + length - 4, ".npy") != 0)
            continue;
        any = true;
        (void)snprintf(name, sizeof name, "%.*s", (int)(length - 4), member);
        if (catalog_offer(list, name, kind_of(file, archive, member), 0, 0))
            read = read_array(file, archive, member, list->out);
    }
    zip_discard(archive);
    return read &&
           (any ||
            source_fail(file, 0,
                        "is a zip archive, and neither .npz nor .xlsx; unpack it with unzip"));
}
