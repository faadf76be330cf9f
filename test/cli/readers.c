/* The command's file readers: files as people save them give the clean file's matrix, and bad ones
 * a message with the line and the cause. */
#include <stdio.h>
#include <unistd.h>

#include "check.h"
#include "read/saved.h"

#ifdef HAVE_MATIO
#include <matio.h>
#endif

static const double WANTED[] = {0.5, -1.25, 1e-3, 1250};

static bool parse(const void *bytes, size_t size, expectation expect, matrix *m, failure *why) {
    source file = {"f", memcpy(must_allocate(size + 1, 1), bytes, size), size, why};
    bool read = matrix_parse(&file, expect, m);
    free(file.bytes);
    return read;
}

static void assert_reads(const void *bytes, size_t size, size_t rows, size_t columns,
                         const double *wanted) {
    matrix m;
    failure why;
    if (!parse(bytes, size, (expectation){.square = rows == columns, .rows = rows}, &m, &why))
        fail_msg("%s: %s", (const char *)bytes, why.text);
    if (m.rows != rows || m.columns != columns)
        fail_msg("%s: read as %zu by %zu", (const char *)bytes, m.rows, m.columns);
    for (size_t i = 0; i < rows * columns; i++)
        assert_close(m.values[i], wanted[i], 0);
    matrix_free(&m);
}

static void assert_text(const char *text, size_t rows, size_t columns, const double *wanted) {
    assert_reads(text, strlen(text), rows, columns, wanted);
}

TEST(ordinary_text_gives_the_clean_matrix) {
    static const char *const files[] = {
        "0.5,-1.25\n0.001,1250",
        "\357\273\2770.5,-1.25\r\n0.001,1250\r\n\x1A",
        "0.5\t-1.25\r0.001\t1250\r",
        "   .5\t\t-1.25D0\n\n  1.0d-3\t\t+1.25E+03  \n",
        "0,5;-1,25\n0,001;1250\n",
        "0,5 -1,25\n1e-3 1250\n",
        "sep=;\n0,5;\342\210\2221,25;\n;;\n0,001;1.250,0;\n",
        "\"0.5\",\"-1.25\"\n\"0.001\",\"1,250.0\"\n",
        "\"0,5\",\"-1,25\"\n\"0,001\",\"1250\"\n",
        "Plant 7, at 20 C\n\nx,y\n# first\n0.5, -1.25 # note\n% second\n0.001, 1250\nBy: the lab\n",
        "Model 3\n  left right\nfirst state 0.5 -1.25\nsecond state 1e-3 1250\n",
        ",a,b\na,0.5,-1.25\nb,0.001,1250\nTotal,0.501,1248.75\n",
        ",0,1\n0,0.5,-1.25\n1,0.001,1250\n",
        "0,1\n0.5,-1.25\n0.001,1250\n",
        "\"\",\"V1\",\"V2\"\n\"1\",0.5,-1.25\n\"2\",0.001,1250\n",
        "\"V1\" \"V2\"\n\"1\" 0.5 -1.25\n\"2\" 0.001 1250\n",
        ",,,\n,,0.5,-1.25\n,,0.001,1250\n",
        "\"flow,\nin\",caf\xE9\n0.5,-1.25\n0.001,1250\n",
        "%%MatrixMarket matrix array real general\n% c\n2 2\n0.5\n1D-3\n-1.25\n1250\n",
        ("% by hand\n%%matrixmarket MATRIX Coordinate Real General\r\n\r\n2 2 5\r\n2 2 1000\r\n"
         "1 1 .5\r\n1 2 -1.25\r\n2 1 1e-3\r\n2 2 250"),
    };
    for (size_t i = 0; i < COUNT(files); i++)
        assert_text(files[i], 2, 2, WANTED);
    assert_text("gain\n0.5\n-1.25\n0.001\n", 3, 1, WANTED);
    assert_text("0,5;\n-1,25;\n", 2, 1, WANTED);
    assert_text("1,0\n0,1\n", 2, 2, (double[]){1, 0, 0, 1});
    assert_text("0,1\n1,0\n", 2, 2, (double[]){0, 1, 1, 0});
}

TEST(utf16_and_utf32_in_either_byte_order) {
    const char *text = "0.5\t-1.25\r\n0.001\t1250\r\n";
    for (size_t form = 0; form < 8; form++) {
        size_t unit = form & 1 ? 4 : 2;
        unsigned char bytes[128] = {0};
        size_t size = 0;
        for (size_t i = form & 4 ? 0 : 1; i <= strlen(text); i++, size += unit) {
            unsigned code = i == 0 ? 0xFEFF : (unsigned char)text[i - 1];
            bytes[size + (form & 2 ? unit - 1 : 0)] = code & 0xFF;
            bytes[size + (form & 2 ? unit - 2 : 1)] = (unsigned char)(code >> 8);
        }
        assert_reads(bytes, size, 2, 2, WANTED);
    }
}

TEST(matrix_market_symmetries) {
    assert_text("%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3\n", 2, 2,
                (double[]){1, 2, 2, 3});
    assert_text("%%MatrixMarket matrix array real skew-symmetric\n2 2\n2\n", 2, 2,
                (double[]){0, -2, 2, 0});
    assert_text("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 2\n", 2, 2,
                (double[]){0, -2, 2, 0});
    assert_text("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n", 2, 2,
                (double[]){0, 1, 1, 1});
}

TEST(bad_text_names_the_line_and_the_cause) {
    static const char *const files[][2] = {
        {"", "f: holds no numbers"},
        {"1,2\n3\n4,5\n", "f:2: the rows are ragged"},
        {"1,2\n3,4\n5,6,7\n", "f:3: the rows are ragged"},
        {"a,1,2,x,3\n", "f:1: \"x\" is not a number"},
        {"1,2x\n3,4\n5,6\n", "f:1: \"2x\" is not a number"},
        {"1O,2\n3,4\n5,6\n", "f:1: \"1O\" is not a number"},
        {"a,1,(2),3\nb,4,5,(6)\nc,(7),8,9\n", "is not a number"},
        {",-1.25,0\n0.5,2,3\n1,0,4\n", "f:1: a cell is empty"},
        {"1,2,3\n4,,6\n7,8,9\n", "f:2: a cell is empty"},
        {"a,b\n1,\n2,\n", "f:2: the last column has a heading and no values"},
        {"1,2\n#DIV/0!,4\n5,6\n", "f:2: \"#DIV/0!\""},
        {"1 2\n3 NaN\n", "f:2: \"NaN\" is not a finite number"},
        {"1 2\n3 1e999\n", "f:2: \"1e999\" is not a finite"},
        {"1,2\n3,4+2i\n", "f:2: \"4+2i\" is complex"},
        {"(1+0j) (2+1j)\n", "f:1: \"(1+0j)\" is complex"},
        {"0,5;1\n0.5;2\n", "f:2: the decimal marks are mixed"},
        {"0,5;1\n1.250;2\n", "f:2: a point here is ambiguous"},
        {"1,234\t5\n6\t7\n", "f:1: a comma here is ambiguous"},
        {"1,5\n0,05\n", "f:2: this is either two whole numbers"},
        {"PK\3\4", "zip archive"},
        {"%%MatrixMarket matrix array complex general\n", "f:1: the matrix is complex"},
        {"%%MatrixMarket matrix array real general\n2 1\n1\n",
         "f:3: the file ends after 1 of its 2"},
        {"%%MatrixMarket matrix array real general\n1 1\n1\n2\n", "f:4: there are more entries"},
        {"%%MatrixMarket matrix coordinate real general\n2 2 1\n0 1 1\n",
         "f:3: entry (0, 1) is outside"},
        {"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n",
         "f: entry (2, 1) is given on both sides"},
        {"%%MatrixMarket matrix coordinate real general\n999999 999999 0\n",
         "f: a matrix of 999999 by 999999 is too large"},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        matrix m;
        failure why;
        if (parse(files[i][0], strlen(files[i][0]), (expectation){0}, &m, &why))
            fail_msg("this was accepted: %s", files[i][0]);
        assert_says(why.text, files[i][1]);
    }
}

TEST(the_decimal_mark_can_be_given_and_labels_are_kept_plain) {
    matrix m;
    failure why;
    assert_true(parse("1,5\n0,05\n", 9, (expectation){.decimal = DECIMAL_COMMA}, &m, &why));
    assert_true(m.columns == 1 && m.values[0] == 1.5 && m.values[1] == 0.05);
    matrix_free(&m);
    const char *text = ",\"a \"\"b\"\"\",\x1B[31mc\nr\xE9,1,2\n";
    assert_true(parse(text, strlen(text), (expectation){0}, &m, &why));
    assert_string_equal(m.column_labels[0], "a \"b\"");
    assert_string_equal(m.column_labels[1], "?[31mc");
    assert_string_equal(m.row_labels[0], "r\xC3\xA9");
    matrix_free(&m);
}

static size_t make_npy(char *bytes, const char *type, const char *order, const char *shape,
                       const void *data, size_t size) {
    int length = sprintf(bytes + 10, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", type,
                         order, shape);
    memcpy(bytes, (char[]){'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, (char)length, 0}, 10);
    memcpy(bytes + 10 + length, data, size);
    return 10 + (size_t)length + size;
}

TEST(npy_in_either_order) {
    char bytes[200];
    matrix m;
    failure why;
    assert_reads(bytes, make_npy(bytes, "<f8", "False", "(2, 2)", WANTED, sizeof WANTED), 2, 2,
                 WANTED);
    assert_reads(bytes, make_npy(bytes, "|i1", "True", "(2, 3)", "\1\2\3\4\5\xFE", 6), 2, 3,
                 (double[]){1, 3, 5, 2, 4, -2});
    assert_reads(bytes, make_npy(bytes, ">f4", "False", "(2,)", "\x3F\0\0\0\xBF\xA0\0\0", 8), 2, 1,
                 WANTED);
    assert_reads(bytes, make_npy(bytes, "<f2", "False", "(1, 2)", "\0\x38\0\xBD", 4), 1, 2, WANTED);
    static const char *const bad[][3] = {{"<c16", "(1, 2)", "complex"},
                                         {"<f8", "(1, 1, 2, 2)", "4 dimensions"},
                                         {"<f8", "(3, 2)", "take 48 bytes"},
                                         {"|O", "(2, 2)", "cannot be read"}};
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_false(parse(bytes,
                           make_npy(bytes, bad[i][0], "False", bad[i][1], WANTED, sizeof WANTED),
                           (expectation){0}, &m, &why));
        assert_says(why.text, bad[i][2]);
    }
}

#ifdef HAVE_MATIO
static void write_variable(mat_t *mat, const char *name, enum matio_classes kind,
                           enum matio_types type, void *data, int flags) {
    matvar_t *variable = Mat_VarCreate(name, kind, type, 2, (size_t[]){2, 2}, data, flags);
    assert_int_equal(Mat_VarWrite(mat, variable, MAT_COMPRESSION_ZLIB), 0);
    Mat_VarFree(variable);
}

static void assert_variable(const char *path, const char *name, const double *wanted) {
    matrix m;
    failure why;
    assert_true(matrix_read(path, (expectation){.name = name}, &m, &why));
    assert_memory_equal(m.values, wanted, 4 * sizeof(double));
    matrix_free(&m);
}
#endif

TEST(mat_files_of_every_version) {
#ifdef HAVE_MATIO
    static const enum mat_ft versions[] = {MAT_FT_MAT4, MAT_FT_MAT5, MAT_FT_MAT73};
    char path[64];
    (void)snprintf(path, sizeof path, "test-%ld.mat", (long)getpid());
    for (size_t i = 0; i < COUNT(versions); i++) {
        double by_column[] = {0.5, 1e-3, -1.25, 1250};
        mat_sparse_t sparse = {2,        (mat_uint32_t[]){1, 0}, 2, (mat_uint32_t[]){0, 1, 2}, 3, 2,
                               by_column};
        mat_t *mat = Mat_CreateVer(path, NULL, versions[i]);
        assert_non_null(mat);
        write_variable(mat, "A", MAT_C_DOUBLE, MAT_T_DOUBLE, by_column, 0);
        write_variable(mat, "b", MAT_C_INT16, MAT_T_INT16, (int16_t[]){1, -2, 3, 4}, 0);
        write_variable(mat, "S", MAT_C_SPARSE, MAT_T_DOUBLE, &sparse, 0);
        write_variable(mat, "Z", MAT_C_DOUBLE, MAT_T_DOUBLE,
                       &(mat_complex_split_t){by_column, by_column}, MAT_F_COMPLEX);
        Mat_Close(mat);
        assert_variable(path, "A", WANTED);
        assert_variable(path, "B", (double[]){1, 3, -2, 4});
        assert_variable(path, "S", (double[]){0, 1e-3, 0.5, 0});
        matrix m;
        failure why;
        assert_false(matrix_read(path, (expectation){.name = "Z"}, &m, &why));
        assert_says(why.text, "Z is complex");
        assert_false(matrix_read(path, (expectation){.name = "C"}, &m, &why));
        assert_says(why.text, "has no variable C; it holds A, ");
    }
    assert_int_equal(remove(path), 0);
#else
    skip();
#endif
}

TEST(saved_schedules_are_checked) {
    static const char *const files[][2] = {
        {"{\"later\": [{\"x\": null}], \"steps\": [{\"actuators\": [1]}, {\"actuators\": []}], "
         "\"version\": 1, \"format\": \"sparsched-schedule\"}",
         ""},
        {"0 1\n0 0\n", ""},
        {"{\"format\": \"sparsched-schedule\",\n\"version\": 2}",
         "f: this format version is newer"},
        {"{\"steps\": [{\"actuators\": [2]}]}", "an actuator that the system does not have"},
        {"{\"actuators\": 5}", "another number of actuators"},
        {"{\"steps\": [", "cut short"},
        {"{}", "\"format\""},
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        failure why = {0};
        source file = {"f", strdup(files[i][0]), strlen(files[i][0]), &why};
        saved schedule;
        assert_int_equal(saved_parse(&file, 2, &schedule), i < 2);
        assert_says(why.text, files[i][1]);
        assert_true(i >= 2 ||
                    (schedule.weights.rows == 2 && schedule.weights.count == 1 &&
                     schedule.weights.entries->row == 0 && schedule.weights.entries->column == 1 &&
                     schedule.weights.entries->value == 1));
        saved_free(&schedule);
        free(file.bytes);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_text_gives_the_clean_matrix),
        cmocka_unit_test(utf16_and_utf32_in_either_byte_order),
        cmocka_unit_test(matrix_market_symmetries),
        cmocka_unit_test(bad_text_names_the_line_and_the_cause),
        cmocka_unit_test(the_decimal_mark_can_be_given_and_labels_are_kept_plain),
        cmocka_unit_test(npy_in_either_order),
        cmocka_unit_test(mat_files_of_every_version),
        cmocka_unit_test(saved_schedules_are_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
