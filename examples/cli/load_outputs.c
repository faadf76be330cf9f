/* What matters at the last step: --outputs, --targets, or those of the plan to evaluate. */
#include <stdlib.h>
#include <string.h>

#include "build_system.h"
#include "read/delimited.h"
#include "read/grid.h"

/* Of rows with several cells, the first that is not a number is the word. */
static bool take_words(const source *file, const grid *table, matrix *out) {
    bool across = table->row_count == 1;
    size_t count = across ? table->rows->count : table->row_count;
    if (count == 0)
        return source_fail(file, 0, "holds no names or numbers");
    *out = (matrix){.rows = count, .columns = 1, .row_labels = calloc(count, sizeof(char *))};
    for (size_t i = 0; i < count; i++) {
        const cell *word = across ? table->cells + i : grid_cells(table, i);
        for (size_t left = across ? 1 : table->rows[i].count;
             left > 1 && (word->numeric || word->length == 0); left--)
            word++;
        if (!out->row_labels || !(out->row_labels[i] = grid_label(word->text, word->length)))
            return source_no_memory(file);
    }
    return true;
}

bool load_words(session *run, const char *argument, matrix *out) {
    source file = session_source(run, argument);
    grid table = {0};
    bool is_file = strcmp(argument, "-") == 0 || path_exists(argument);
    if (!is_file) {
        file.bytes = strdup(argument);
        file.size = strlen(argument);
    }
    bool read = (is_file ? source_load(argument, &file, &run->why) && gzip_unpack(&file)
                         : file.bytes || source_no_memory(&file)) &&
                text_decode(&file);
    if (read && file.bytes) {
        if (json_matches(&file)) /* a list of strings */
            for (char *at = file.bytes; (at = strpbrk(at, "[]\n"));)
                *at = ' ';
        const char *mark = strpbrk(file.bytes, ",;\t");
        const char *end = file.bytes + strcspn(file.bytes, "\n");
        bool one_line = is_file && !end[strspn(end, "\n")];
        expectation expect = {.delimiter = one_line ? ' ' : ','};
        if (mark)
            expect.delimiter = *mark;
        read = delimited_cut(&file, expect, &table) && take_words(&file, &table, out);
    }
    grid_free(&table);
    free(file.bytes);
    return read;
}

/* Makes a row of the identity for each state that is named. */
static bool pick_states(session *run, const char *flag, char **words, size_t count, matrix *out) {
    source file = session_source(run, flag);
    size_t *states = calloc(count, sizeof *states);
    char **names = calloc(count, sizeof *names);
    bool read = matrix_begin_list(&file, 0, count, run->n, out);
    out->row_labels = names;
    read = read && (states && names ? names_find(&file, &run->states, words, count, states)
                                    : source_no_memory(&file));
    for (size_t i = 0; read && states && names && i < count; i++) {
        char spare[NAMES_NUMBERED_SIZE];
        read = matrix_add(&file, 0, 0, i, states[i], 1, out) &&
               ((names[i] = strdup(names_get(&run->states, states[i], spare))) ||
                source_no_memory(&file));
        for (size_t j = 0; read && j < i; j++)
            read = states[j] != states[i] ||
                   source_fail(&file, 0, "the state \"%s\" is there twice", names[i]);
    }
    free(states);
    return read;
}

bool load_state_rows(session *run, const char *flag, const char *argument, matrix *out) {
    static const char *const headings[] = {"target", "targets", "name", "state", "node", NULL};
    matrix words = {0};
    size_t place = 0;
    source file = session_source(run, flag);
    bool read = load_words(run, argument, &words) && words.row_labels;
    size_t header = read && words.rows > 1 &&
                    settings_find_name(headings, words.row_labels[0]) >= 0 &&
                    !names_find(&file, &run->states, words.row_labels, 1, &place);
    read = read && pick_states(run, flag, words.row_labels + header, words.rows - header, out);
    matrix_free(&words);
    return read;
}

bool fit_rows_of_states(session *run, const char *path, bool lenient, matrix *c) {
    source file = session_source(run, path);
    if (c->columns == 1 && c->rows == run->n && run->n > 1)
        matrix_turn(c);
    if (!names_align(&file, &run->states, false, 0, c->columns, lenient, c))
        return false;
    if (c->columns != run->n)
        return source_fail(&file, 0, "C is %zu by %zu, and must have %zu columns to match A",
                           c->rows, c->columns, run->n);
    return true;
}

/* Puts C's columns in the states' order, and names the outputs. */
static bool fit_outputs(session *run, const char *path) {
    source file = session_source(run, path);
    matrix *c = &run->c;
    if (!fit_rows_of_states(run, path, !run->asked.outputs, c))
        return false;
    run->p = run->asked.sensors ? run->n : c->rows; /* sensors must still see the whole state */
    run->outputs = (name_list){c->rows, NULL, 'y', "output"};
    if (!matrix_make_list(&file, c) || !names_adopt(&file, c->row_labels, &run->outputs))
        return false;
    matrix_tidy(c);
    return true;
}

exit_code load_outputs(session *run) {
    const settings *asked = &run->asked;
    const char *path = asked->outputs ? asked->outputs : asked->targets;
    if (!path)
        path = session_saved_from(run);
    if (asked->outputs) {
        expectation expect = {.name = "C", .columns = run->n, .keep_sparse = true};
        STEP(session_input(session_read(run, path, expect, &run->c, NULL)));
    } else if (asked->targets) {
        STEP(session_input(load_state_rows(run, "--targets", asked->targets, &run->c)));
    } else if (run->plan.outputs.rows) {
        run->c = run->plan.outputs;
        run->plan.outputs = (matrix){0};
    } else {
        return EXIT_DONE;
    }
    STEP(session_input(fit_outputs(run, path)));
    return build_outputs(run);
}
