/* MAT files, v4 to v7.3, through libmatio: one variable, dense or sparse, of any numeric class. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "matrix.h"

/* Version 4 has no signature, but a small type code in the first four bytes. */
bool mat_matches(const char *path) {
    struct stat status;
    char head[20] = {0};
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    size_t size = fread(head, 1, sizeof head, stream);
    (void)fclose(stream);
    const char *dot = strrchr(path, '.');
    return memcmp(head, "MATLAB 5.0 MAT-file", 19) == 0 ||
           memcmp(head, "MATLAB 7.3 MAT-file", 19) == 0 ||
           (dot && strcasecmp(dot, ".mat") == 0 && size == sizeof head &&
            (memchr(head, 0, 4) || memcmp(head, "MATLAB ", 7) == 0));
}

#ifndef HAVE_MATIO

bool mat_has(const char *path, const char *name) {
    (void)path;
    (void)name;
    return false;
}

bool mat_read(const source *file, expectation expect, matrix *out) {
    (void)expect;
    (void)out;
    return source_fail(file, 0, "is a MAT file, and this sparsched was built without libmatio");
}

#else

#include <matio.h>

enum { NAME_SIZE = 128, LIST_SIZE = 200 };

typedef struct contents {
    char chosen[NAME_SIZE]; /* the wanted name, in whatever case the file has it */
    char only[NAME_SIZE];   /* the last numeric variable */
    size_t numeric;
    char list[LIST_SIZE];
} contents;

/* NOLINTNEXTLINE(readability-non-const-parameter): libmatio fixes the signature */
static void ignore_log(int level, char *message) {
    (void)level;
    (void)message;
}

static mat_t *open_quietly(const char *path) {
    Mat_LogInitFunc("sparsched", ignore_log);
    return Mat_Open(path, MAT_ACC_RDONLY);
}

static bool is_numeric(const matvar_t *variable) {
    return variable->class_type >= MAT_C_SPARSE && variable->class_type <= MAT_C_UINT64;
}

static contents survey(mat_t *mat, const char *name) {
    contents found = {0};
    for (matvar_t *variable = NULL; (variable = Mat_VarReadNextInfo(mat)); Mat_VarFree(variable)) {
        if (!variable->name)
            continue;
        size_t used = strlen(found.list);
        (void)snprintf(found.list + used, LIST_SIZE - used, "%s%s", used ? ", " : "",
                       variable->name);
        if (strcmp(variable->name, name) == 0 ||
            (strcasecmp(variable->name, name) == 0 && !*found.chosen))
            (void)snprintf(found.chosen, NAME_SIZE, "%s", variable->name);
        if (is_numeric(variable)) {
            (void)snprintf(found.only, NAME_SIZE, "%s", variable->name);
            found.numeric++;
        }
    }
    return found;
}

bool mat_has(const char *path, const char *name) {
    mat_t *mat = open_quietly(path);
    bool found = mat && *survey(mat, name).chosen;
    if (mat)
        Mat_Close(mat);
    return found;
}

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

static bool copy_sparse(const matvar_t *variable, matrix *out) {
    const mat_sparse_t *sparse = variable->data;
    if (!sparse->jc || sparse->njc != out->columns + 1)
        return false;
    for (size_t j = 0; j < out->columns; j++) {
        for (size_t e = sparse->jc[j]; e < sparse->jc[j + 1]; e++) {
            if (!sparse->ir || !sparse->data || e >= sparse->nir || e >= sparse->ndata ||
                sparse->ir[e] >= out->rows)
                return false;
            out->values[sparse->ir[e] * out->columns + j] =
                value_at(variable->data_type, sparse->data, e);
        }
    }
    return true;
}

static bool copy_dense(const matvar_t *variable, matrix *out) {
    if (variable->nbytes < out->rows * out->columns * Mat_SizeOf(variable->data_type))
        return false;
    for (size_t i = 0; i < out->rows; i++)
        for (size_t j = 0; j < out->columns; j++)
            out->values[i * out->columns + j] =
                value_at(variable->data_type, variable->data, j * out->rows + i);
    return true;
}

static bool check_kind(const source *file, const matvar_t *variable) {
    if (!is_numeric(variable))
        return source_fail(file, 0, "%s is not a numeric matrix", variable->name);
    if (variable->isComplex)
        return source_fail(file, 0, "%s is complex, and must be real", variable->name);
    if (variable->rank != 2 || !variable->dims)
        return source_fail(file, 0, "%s has %d dimensions, and a matrix has two", variable->name,
                           variable->rank);
    return variable->dims[1] == 0 || variable->dims[0] <= MATRIX_MOST_ENTRIES / variable->dims[1] ||
           source_fail(file, 0, "%s is %zu by %zu, which is too large: the limit is %d entries",
                       variable->name, variable->dims[0], variable->dims[1], MATRIX_MOST_ENTRIES);
}

static bool copy_variable(const source *file, const matvar_t *variable, matrix *out) {
    if (!check_kind(file, variable) ||
        !matrix_allocate(file, 0, variable->dims[0], variable->dims[1], out))
        return false;
    if (!variable->data ||
        !(variable->class_type == MAT_C_SPARSE ? copy_sparse : copy_dense)(variable, out))
        return source_fail(file, 0, "%s is damaged or cut short", variable->name);
    for (size_t i = 0; i < out->rows * out->columns; i++)
        if (!isfinite(out->values[i]))
            return source_fail(file, 0, "%s(%zu, %zu) is not a finite number", variable->name,
                               i / out->columns + 1, i % out->columns + 1);
    return true;
}

/* The header is checked before the data is read, and again after: a version 4 sparse matrix has its
 * size in its data. */
static bool read_variable(const source *file, mat_t *mat, const matvar_t *header, matrix *out) {
    if (!check_kind(file, header))
        return false;
    matvar_t *variable = Mat_VarRead(mat, header->name);
    bool read = variable && variable->name
                    ? copy_variable(file, variable, out)
                    : source_fail(file, 0, "%s is damaged or cut short", header->name);
    Mat_VarFree(variable);
    return read;
}

bool mat_read(const source *file, expectation expect, matrix *out) {
    mat_t *mat = open_quietly(file->path);
    if (!mat)
        return source_fail(file, 0, "is a damaged MAT file");
    contents found = survey(mat, expect.name ? expect.name : "");
    const char *name =
        !*found.chosen && found.numeric == 1 && !expect.exact_name ? found.only : found.chosen;
    matvar_t *variable = *name ? Mat_VarReadInfo(mat, name) : NULL;
    bool read =
        variable && variable->name
            ? read_variable(file, mat, variable, out)
            : source_fail(file, 0, "has no variable %s; it holds %s. Choose one as FILE:NAME",
                          expect.name ? expect.name : "to take",
                          *found.list ? found.list : "none that can be read");
    Mat_VarFree(variable);
    Mat_Close(mat);
    return read;
}

#endif
