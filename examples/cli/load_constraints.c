/* --constraint and --constraints, which fill in the library's matrices of constraints. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "read/blanks.h"
#include "session.h"

enum { STATES, INPUTS, LOWER, UPPER, WEIGHTS, PARTS };
static const char *const PART_NAMES[PARTS] = {"constraint_states", "constraint_inputs",
                                              "constraint_lower", "constraint_upper",
                                              "constraint_weights"};

static matrix *part_of(session *run, size_t part) {
    return &run->option[option_place(PART_NAMES[part])];
}

/* Takes room for so many constraints in each of their options, unless a flag gives that option
 * too. */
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

/* Room to read a constraint into. */
typedef struct reader {
    const char **labels; /* of the states, the actuators and the outputs */
    double *row;         /* as ss_constraint_read() writes it */
    size_t width;        /* of its part that is the states and the inputs */
} reader;

static bool read_text(session *run, const source *file, reader *in, const char *text) {
    return ss_constraint_read(run->system, in->labels, text, run->ws, in->row) == SS_OK ||
           source_fail(file, 0, "%s", ss_workspace_message(run->ws));
}

/* Adds `factor` times the row that was read to constraint i. */
static void add_row(session *run, const reader *in, double factor, size_t i) {
    for (size_t l = 0; l < run->n; l++)
        part_of(run, STATES)->values[i * run->n + l] += factor * in->row[l];
    for (size_t j = 0; j < run->drives.count; j++)
        part_of(run, INPUTS)->values[i * run->drives.count + j] += factor * in->row[run->n + j];
}

/* The same for a name or a sum, such as a-2*b. */
static bool add_sum(session *run, const source *file, reader *in, const char *sum, double factor,
                    size_t i) {
    char text[1000];
    (void)snprintf(text, sizeof text, "%s <= 0", sum);
    if (!read_text(run, file, in, text))
        return false;
    add_row(run, in, factor, i);
    return (in->row[in->width] == -INFINITY && in->row[in->width + 1] == 0) ||
           source_fail(file, 0, "\"%s\" is not a name, or a sum such as a-2*b", sum);
}

/* `ends` has the lower end, the upper and the weight. */
static bool end_row(session *run, const source *file, size_t i, const double *ends,
                    const char *name, size_t length) {
    for (size_t part = LOWER; part < PARTS; part++)
        part_of(run, part)->values[i] = ends[part - LOWER];
    if (!(run->constraints.names[i] = grid_label(name, length)))
        return source_no_memory(file);
    return ends[0] <= ends[1] ||
           source_fail(file, 0, "the ends of \"%s\" cross: the lower is %g and the upper %g",
                       run->constraints.names[i], ends[0], ends[1]);
}

/* Without columns for the states and the actuators, the row's label is the sum that it is about. */
static bool take_table_row(session *run, const source *file, reader *in, const matrix *table,
                           size_t r, size_t i) {
    double ends[] = {-INFINITY, INFINITY, INFINITY};
    const char *label = table->row_labels ? table->row_labels[r] : "";
    bool has_terms = false;
    for (size_t column = 0; column < table->columns; column++) {
        const char *heading = table->column_labels[column];
        double value = table->values[r * table->columns + column];
        int side = strchr(heading, '_') && !strstr(heading, "limit")
                       ? 0
                       : blanks_side_of((cell){heading, (uint32_t)strlen(heading), false});
        bool is_weight = strcasecmp(heading, "weight") == 0;
        if (side != 0 || is_weight)
            ends[is_weight ? 2 : side > 0] = value;
        else if (!(fabs(value) < DBL_MAX))
            return source_fail(file, 0,
                               "row %zu gives \"%s\" an infinite factor; only the ends and the "
                               "weight may be infinite",
                               r + 1, heading);
        else if (!add_sum(run, file, in, heading, value, i))
            return false;
        has_terms |= side == 0 && !is_weight;
    }
    return (has_terms || add_sum(run, file, in, label, 1, i)) &&
           end_row(run, file, i, ends, label, strlen(label));
}

/* Reads each --constraint, and then each row of the table. */
static bool load_all(session *run, reader *in, const matrix *table) {
    const repeated *typed = &run->asked.constraints;
    source flag = session_source(run, "--constraint");
    source file = session_source(run, run->asked.constraint_table);
    if (table->rows > 0 && !table->column_labels)
        return source_fail(&file, 0,
                           "needs headings: lower, upper, weight, and the names of any states, "
                           "outputs or actuators");
    if (!in->labels || !in->row)
        return source_no_memory(&flag);
    bool read = take_parts(run, &flag, typed->count + table->rows);
    for (size_t i = 0; read && i < typed->count; i++) {
        const char *text = typed->texts[i];
        size_t name = text[strcspn(text, ":<>=")] == ':' ? strcspn(text, ":") : strlen(text);
        read = read_text(run, &flag, in, text) &&
               end_row(run, &flag, i, in->row + in->width, text, name);
        add_row(run, in, 1, i);
    }
    for (size_t r = 0; read && r < table->rows; r++)
        read = take_table_row(run, &file, in, table, r, typed->count + r);
    return read;
}

bool load_constraints(session *run) {
    const char *path = run->asked.constraint_table;
    expectation expect = {.name = "constraints", .unlimited = true, .row_each = true, .blank = "0"};
    matrix table = {0};
    if (!path && run->asked.constraints.count == 0)
        return true;
    size_t width = run->n + run->drives.count;
    reader in = {session_labels(run, &run->drives), calloc(width + 3, sizeof(double)), width};
    bool read =
        (!path || session_read(run, path, expect, &table, NULL)) && load_all(run, &in, &table);
    matrix_free(&table);
    free(in.labels);
    free(in.row);
    return read;
}
