/* --constraint and --constraints, which fill in the library's matrices of constraints. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "constraint_text.h"
#include "read/blanks.h"

enum { STATES, INPUTS, LOWER, UPPER, WEIGHTS, PARTS };
static const char *const PART_NAMES[PARTS] = {"constraint_states", "constraint_inputs",
                                              "constraint_lower", "constraint_upper",
                                              "constraint_weights"};

static matrix *part_of(session *run, size_t part) {
    return &run->option[option_place(PART_NAMES[part])];
}

static bool take_parts(session *run, const source *file, size_t count) {
    const size_t widths[PARTS] = {run->n, run->drives.count, 1, 1, 1};
    for (size_t part = 0; part < PARTS; part++) {
        if (settings_text(&run->asked, PART_NAMES[part]))
            return source_fail(file, 0, "gives %s, which is given twice", PART_NAMES[part]);
        if (!matrix_allocate(file, 0, count, widths[part], part_of(run, part)))
            return false;
    }
    run->constraints = (name_list){count, calloc(count, sizeof(char *)), 'c', "constraint"};
    return run->constraints.names || source_no_memory(file);
}

static constraint_row begin_row(session *run, size_t i) {
    return (constraint_row){part_of(run, STATES)->values + i * run->n,
                            part_of(run, INPUTS)->values + i * run->drives.count, -INFINITY,
                            INFINITY, INFINITY};
}

static bool end_row(session *run, const source *file, size_t i, constraint_row row,
                    const char *name, size_t length) {
    part_of(run, LOWER)->values[i] = row.lower;
    part_of(run, UPPER)->values[i] = row.upper;
    part_of(run, WEIGHTS)->values[i] = row.weight;
    if (!(run->constraints.names[i] = grid_label(name, length)))
        return source_no_memory(file);
    return row.lower <= row.upper ||
           source_fail(file, 0, "the ends of \"%s\" cross: the lower is %g and the upper %g",
                       run->constraints.names[i], row.lower, row.upper);
}

/* Without columns for the states and the actuators, the row's label is the sum that it is about. */
static bool take_table_row(session *run, const source *file, const matrix *table, size_t r,
                           size_t i) {
    constraint_row row = begin_row(run, i);
    const char *label = table->row_labels ? table->row_labels[r] : "";
    bool has_terms = false;
    for (size_t column = 0; column < table->columns; column++) {
        const char *heading = table->column_labels[column];
        double value = table->values[r * table->columns + column];
        int side = strchr(heading, '_') && !strstr(heading, "limit")
                       ? 0
                       : blanks_side_of((cell){heading, (uint32_t)strlen(heading), false});
        bool is_weight = strcasecmp(heading, "weight") == 0;
        if (side != 0)
            *(side < 0 ? &row.lower : &row.upper) = value;
        else if (is_weight)
            row.weight = value;
        else if (!constraint_text_add(run, file, heading, value, &row))
            return false;
        has_terms |= side == 0 && !is_weight;
    }
    return (has_terms || constraint_text_add(run, file, label, 1, &row)) &&
           end_row(run, file, i, row, label, strlen(label));
}

static bool load_all(session *run, const matrix *table) {
    const repeated *typed = &run->asked.constraints;
    source flag = session_source(run, "--constraint");
    source file = session_source(run, run->asked.constraint_table);
    if (table->rows > 0 && !table->column_labels)
        return source_fail(&file, 0,
                           "needs headings: lower, upper, weight, and the names of any states, "
                           "outputs or actuators");
    bool read = take_parts(run, &flag, typed->count + table->rows);
    for (size_t i = 0; read && i < typed->count; i++) {
        const char *text = typed->texts[i];
        constraint_row row = begin_row(run, i);
        size_t name = 0;
        read = constraint_text_read(run, &flag, text, &row, &name) &&
               end_row(run, &flag, i, row, text, name ? name : strlen(text));
    }
    for (size_t r = 0; read && r < table->rows; r++)
        read = take_table_row(run, &file, table, r, typed->count + r);
    return read;
}

bool load_constraints(session *run) {
    const char *path = run->asked.constraint_table;
    expectation expect = {.name = "constraints", .unlimited = true, .row_each = true, .blank = "0"};
    matrix table = {0};
    if (!path && run->asked.constraints.count == 0)
        return true;
    bool read = (!path || session_read(run, path, expect, &table, NULL)) && load_all(run, &table);
    matrix_free(&table);
    return read;
}
