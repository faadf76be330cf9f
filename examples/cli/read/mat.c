/* MAT files, v4 to v7.3, through libmatio: dense or sparse variables of any numeric class, and the
 * fields of structs. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "mat_check.h"

static bool has_signature(const source *file) {
    return source_starts_with(file, "MATLAB 5.0 MAT-file", 19) ||
           source_starts_with(file, "MATLAB 7.3 MAT-file", 19) ||
           (file->size >= 128 && (memcmp(file->bytes + 124, "\0\1IM", 4) == 0 ||
                                  memcmp(file->bytes + 124, "\1\0MI", 4) == 0));
}

/* Version 4 has no signature, but a small type code in the first four bytes. */
bool mat_matches(const source *file) {
    const char *dot = strrchr(file->path, '.');
    return has_signature(file) || mat_check_v4(file, NULL) ||
           (dot && strcasecmp(dot, ".mat") == 0 && file->size >= 4 && memchr(file->bytes, 0, 4));
}

static bool is_hdf5(const source *file) {
    return source_starts_with(file, "MATLAB 7.3", 10);
}

static bool check(const source *file, catalog *entries) {
    return is_hdf5(file) ||
           ((has_signature(file) ? mat_check_v5 : mat_check_v4)(file, entries) && !entries->failed);
}

#ifndef HAVE_MATIO

/* Checks the file's structure, and then reads it with libmatio, which needs it on the disk. */
bool mat_scan(const source *file, bool on_disk, catalog *list) {
    (void)on_disk;
    return check(file, list) &&
           source_fail(file, 0, "is a MAT file, and this sparsched was built without libmatio");
}

#else

#include <matio.h>

static bool complained; /* libmatio's log takes no argument to say this in */

/* NOLINTNEXTLINE(readability-non-const-parameter): libmatio fixes the signature */
static void note_complaint(int level, char *message) {
    (void)message;
    complained |= level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL;
}

static bool is_numeric(const matvar_t *item) {
    return item->class_type >= MAT_C_SPARSE && item->class_type <= MAT_C_UINT64 &&
           item->rank >= 2 && item->dims;
}

/* One entry of an array of any numeric type, as a double. */
static double value_at(enum matio_types type, const void *data, size_t index) {
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[index];
    case MAT_T_SINGLE:
        return ((const float *)data)[index];
    case MAT_T_INT8:
        return ((const mat_int8_t *)data)[index];
    case MAT_T_UINT8:
        return ((const mat_uint8_t *)data)[index];
    case MAT_T_INT16:
        return ((const mat_int16_t *)data)[index];
    case MAT_T_UINT16:
        return ((const mat_uint16_t *)data)[index];
    case MAT_T_INT32:
        return ((const mat_int32_t *)data)[index];
    case MAT_T_UINT32:
        return ((const mat_uint32_t *)data)[index];
    case MAT_T_INT64:
        return (double)((const mat_int64_t *)data)[index];
    case MAT_T_UINT64:
        return (double)((const mat_uint64_t *)data)[index];
    default:
        return NAN;
    }
}

static bool damaged(const source *file, const char *name) {
    return source_fail(
        file, 0,
        "%s is damaged or cut short. Octave 7 writes a sparse logical so; save double() of one",
        name);
}

static bool check_value(const source *file, const char *name, const matvar_t *item, double value) {
    if (item->isLogical && value != 0 && value != 1)
        return source_fail(
            file, 0, "%s is logical, and holds %g, which is neither 0 nor 1; save double() of it",
            name, value);
    return isfinite(value) ||
           source_fail(file, 0, "%s holds an entry that is not a finite number", name);
}

/* Copies a sparse variable as a list, and checks its indices, which a damaged file can have
 * wrong. */
static bool copy_sparse(const source *file, const char *name, const matvar_t *item, matrix *out) {
    const mat_sparse_t *sparse = item->data;
    if (!matrix_begin_list(file, 0, item->dims[0], item->dims[1], out))
        return false;
    if (!sparse->jc || sparse->njc != out->columns + 1 || sparse->jc[0] != 0)
        return damaged(file, name);
    for (size_t j = 0; j < out->columns; j++) {
        size_t end = sparse->jc[j + 1];
        if (end < sparse->jc[j] ||
            (end > 0 && (!sparse->ir || !sparse->data || end > sparse->nir || end > sparse->ndata)))
            return damaged(file, name);
        for (size_t e = sparse->jc[j]; e < end; e++) {
            double value = value_at(item->data_type, sparse->data, e);
            if (!check_value(file, name, item, value) ||
                !matrix_add(file, 0, 0, sparse->ir[e], j, value, out))
                return false;
        }
    }
    return true;
}

/* Copies a dense variable of two or three dimensions. */
static bool copy_dense(const source *file, const char *name, const matvar_t *item, matrix *out) {
    if (!matrix_allocate_pages(file, item->rank == 3 ? item->dims[2] : 0, item->dims[0],
                               item->dims[1], out))
        return false;
    if (item->nbytes < out->rows * out->columns * Mat_SizeOf(item->data_type))
        return damaged(file, name);
    for (size_t i = 0; i < out->rows * out->columns; i++)
        if (!check_value(file, name, item,
                         *matrix_cell_by_column(out, i) = value_at(item->data_type, item->data, i)))
            return false;
    return true;
}

/* Refuses a variable that is not a real matrix, or is empty or too large. */
static bool check_kind(const source *file, const char *name, const matvar_t *item) {
    if (!is_numeric(item))
        return source_fail(file, 0, "%s is not a numeric matrix", name);
    if (item->isComplex)
        return source_fail(file, 0, "%s is complex, and must be real", name);
    if (item->rank > 3)
        return source_fail(file, 0, "%s has %d dimensions, and a matrix has two", name, item->rank);
    double entries = (double)item->dims[0] * (double)item->dims[1] *
                     (item->rank == 3 ? (double)item->dims[2] : 1);
    if (entries == 0)
        return source_fail(file, 0, "%s is empty", name);
    return item->class_type == MAT_C_SPARSE || entries <= MATRIX_MOST_ENTRIES ||
           source_fail(file, 0, "%s has %.0f entries, which is too large: the limit is %d", name,
                       entries, MATRIX_MOST_ENTRIES);
}

/* Lists a variable and its fields. Returns the wanted one, if it is among them. */
/* NOLINTNEXTLINE(misc-no-recursion): at most CATALOG_MOST_DEPTH deep */
static const matvar_t *offer(matvar_t *item, const char *name, size_t depth, catalog *list) {
    bool single = item->class_type == MAT_C_STRUCT && item->rank == 2 && item->dims &&
                  item->dims[0] * item->dims[1] == 1;
    bool numeric = item->dims && is_numeric(item);
    bool object = item->class_type == MAT_C_OBJECT || item->class_type == MAT_C_OPAQUE ||
                  (item->class_type == MAT_C_EMPTY && depth == 0);
    variable_kind kind = VARIABLE_OTHER;
    if (numeric)
        kind = VARIABLE_MATRIX;
    else if (single)
        kind = VARIABLE_STRUCT;
    else if (object)
        kind = VARIABLE_OBJECT;
    bool empty = numeric && item->class_type != MAT_C_SPARSE && item->dims[0] * item->dims[1] == 0;
    if (catalog_offer(list, name, empty ? VARIABLE_OTHER : kind, numeric ? item->dims[0] : 0,
                      numeric ? item->dims[1] : 0))
        return item;
    char *const *fields =
        single && depth < CATALOG_MOST_DEPTH ? Mat_VarGetStructFieldnames(item) : NULL;
    for (size_t i = 0; fields && i < Mat_VarGetNumberOfFields(item); i++) {
        char inner[CATALOG_NAME_SIZE];
        matvar_t *field = Mat_VarGetStructFieldByIndex(item, i, 0);
        catalog_join(name, fields[i] ? fields[i] : "", inner);
        const matvar_t *wanted = field ? offer(field, inner, depth + 1, list) : NULL;
        if (wanted)
            return wanted;
    }
    return NULL;
}

/* The header is checked before the data is read, and again after: a version 4 sparse matrix has its
 * size in its data. */
static bool read_wanted(const source *file, mat_t *mat, const char *top, const matvar_t *header,
                        catalog *list) {
    if (!check_kind(file, list->wanted, header))
        return false;
    complained = false;
    matvar_t *whole = Mat_VarRead(mat, top);
    const matvar_t *item = whole ? offer(whole, top, 0, list) : NULL;
    /* A field that libmatio cannot read says nothing of the others, which have been checked. */
    bool read = false;
    if (!item || !item->data || (complained && item == whole))
        read = damaged(file, list->wanted);
    else if (check_kind(file, list->wanted, item))
        read = (item->class_type == MAT_C_SPARSE ? copy_sparse : copy_dense)(file, list->wanted,
                                                                             item, list->out);
    Mat_VarFree(whole);
    return read;
}

/* Where the entries are known, a NULL from libmatio is a failure to read one, and not the end. */
static bool scan(const source *file, mat_t *mat, const catalog *entries, catalog *list) {
    bool read = true;
    for (size_t i = 0;
         read && (is_hdf5(file) || i < entries->count) && !(list->out && list->out->rows); i++) {
        const variable *entry = is_hdf5(file) ? NULL : &entries->items[i];
        complained = false;
        matvar_t *item = Mat_VarReadNextInfo(mat);
        if (!item && !entry)
            return !complained || damaged(file, "the file");
        if (entry && (entry->kind >= VARIABLE_OBJECT || !*entry->name)) {
            if (*entry->name)
                catalog_offer(list, entry->name, entry->kind, 0, 0);
        } else if (item && item->name) {
            const matvar_t *wanted = offer(item, item->name, 0, list);
            read = !wanted ||
                   (entry && entry->rows ? damaged(file, entry->name)
                                         : read_wanted(file, mat, item->name, wanted, list));
        } else {
            read = damaged(file, entry ? entry->name : "a variable");
        }
        Mat_VarFree(item);
    }
    return read;
}

/* libmatio reads only from a path. */
static bool write_copy(const source *file, char *path, size_t size) {
    FILE *copy = path_open_temporary(path, size);
    bool written = copy && fwrite(file->bytes, 1, file->size, copy) == file->size;
    return (copy && fclose(copy) == 0 && written) ||
           source_fail(file, 0, "cannot be copied to %s to be read", path);
}

/* libmatio reads a variable's class only from a string that is marked as ASCII and terminated, and
 * Julia marks it as UTF-8 and padded. The marks are the byte after 0x13, which begins HDF5's type
 * of a string. Returns a copy of the file without them, or NULL if it has none. */
static char *with_ascii_classes(const source *file) {
    static const char name[] = "MATLAB_class\0\0\0\0\x13";
    enum { MARK = sizeof name - 1 };
    char *copy = NULL;
    for (size_t at = 0; is_hdf5(file) && file->size < SOURCE_MOST_BYTES && at + MARK < file->size;
         at++) {
        if (file->bytes[at] != 'M' || memcmp(file->bytes + at, name, MARK) != 0 ||
            file->bytes[at + MARK] == 0)
            continue;
        if (!copy && (copy = malloc(file->size)))
            memcpy(copy, file->bytes, file->size);
        if (copy)
            copy[at + MARK] = 0;
    }
    return copy;
}

bool mat_scan(const source *file, bool on_disk, catalog *list) {
    catalog entries = {.file = file};
    char copy[4096] = "";
    source mended = {file->path, with_ascii_classes(file), file->size, file->why};
    on_disk &= !mended.bytes;
    bool read = check(file, &entries) &&
                (on_disk || write_copy(mended.bytes ? &mended : file, copy, sizeof copy));
    free(mended.bytes);
    Mat_LogInitFunc("sparsched", note_complaint);
    const char *path = on_disk ? file->path : copy;
    mat_t *mat = read ? Mat_Open(path, MAT_ACC_RDONLY) : NULL;
    read = read && (mat ? scan(file, mat, &entries, list)
                        : source_fail(file, 0, "is a MAT file that is damaged or cut short"));
    if (mat)
        Mat_Close(mat);
    if (*copy)
        (void)remove(copy);
    free(entries.items);
    return read;
}

#endif
