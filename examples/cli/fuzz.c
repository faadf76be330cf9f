/* The libFuzzer harness for the readers, all but libmatio itself, and the matching of names. The
 * last byte chooses the reader and what it is told to expect. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <sparsched.h>

#include "read/names.h"
#include "read/saved.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition) {
    if (!condition)
        abort();
}

static void require_printable(const char *text) {
    for (; *text; text++)
        require((unsigned char)*text >= ' ' && *text != 0x7F);
}

/* Reads the bytes as a matrix, and checks that whatever is accepted is finite and printable. */
static bool fuzz_matrix(source *file, unsigned choice) {
    expectation expect = {.square = choice & 1U,
                          .rows = choice & 2U ? 3 : 0,
                          .decimal = (decimal_mark)(choice / 4 % 3),
                          .name = "A",
                          .graph = choice & 16U,
                          .vector = choice & 32U,
                          .unlimited = choice & 2U,
                          .row_each = choice & 2U,
                          .stacked = choice & 64U,
                          .edge_columns = choice % 7 == 0 ? "1,0,2" : NULL,
                          .keys = (frame_keys)(choice % 3),
                          .axis = (step_axis)(choice / 2 % 3)};
    matrix m;
    if (!matrix_parse(file, expect, &m))
        return false;
    require(m.rows > 0 && m.columns > 0);
    for (size_t i = 0; i < m.rows * m.columns; i++)
        require(isfinite(m.values[i]));
    for (size_t i = 0; m.row_labels && i < m.rows; i++)
        require_printable(m.row_labels[i]);
    for (size_t j = 0; m.column_labels && j < m.columns; j++)
        require_printable(m.column_labels[j]);
    name_list states = {m.rows, m.row_labels, 'x', "state"};
    (void)names_align(file, &states, false, 0, m.columns, choice & 1U, &m);
    matrix_free(&m);
    return true;
}

/* A table with a row for each time, and then its times, as far as the rows of some steps. */
static bool fuzz_series(source *file, unsigned choice) {
    enum { STEPS = 3 };
    expectation expect = {.name = "reference",
                          .series = true,
                          .columns = 1 + choice % 3,
                          .blank = choice & 4U ? "0" : NULL};
    matrix m;
    if (!matrix_parse(file, expect, &m))
        return false;
    double *times = calloc(m.rows + STEPS * m.columns, sizeof *times);
    unsigned how = choice & 8U ? SS_SERIES_DAY_FIRST | SS_SERIES_INTERPOLATE : SS_SERIES_KEEP_MEAN;
    if (times && m.timed &&
        ss_series_times(m.rows, (const char *const *)m.row_labels, how, NULL, times, NULL, NULL) ==
            SS_OK) {
        for (size_t row = 0; row < m.rows; row++)
            require(isfinite(times[row]));
        (void)ss_series_resample(m.rows, m.columns, times, m.values, *times, 900, how, STEPS, NULL,
                                 times + m.rows);
    }
    free(times);
    matrix_free(&m);
    return true;
}

static bool fuzz_schedule(source *file) {
    saved schedule;
    bool read = saved_parse(file, 3, &schedule);
    for (size_t i = 0; read && i < schedule.weights.count; i++)
        require(schedule.weights.entries[i].column < schedule.weights.columns);
    saved_free(&schedule);
    return read;
}

/* Tries one input. A refusal must name the file, in printable text. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    failure why = {0};
    source file = {"input", calloc(size, 1), size - 1, &why};
    if (!file.bytes)
        return 0;
    memcpy(file.bytes, data, size - 1);
    bool as_schedule = data[size - 1] >= 224 || (data[0] == '{' && data[size - 1] == '\n');
    bool read = false;
    if (as_schedule)
        read = fuzz_schedule(&file);
    else if (data[size - 1] >= 160 || strstr(file.bytes, ":00"))
        read = fuzz_series(&file, data[size - 1]);
    else
        read = fuzz_matrix(&file, data[size - 1]);
    require(read || strncmp(why.text, "input:", 6) == 0);
    require_printable(why.text);
    free(file.bytes);
    return 0;
}
