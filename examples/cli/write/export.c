/* -o loop.c: the controller or the planner as C. */
#include <errno.h>
#include <stdlib.h>

#include "write.h"

/* Rounding that raises the cost by more than this share is worth a warning. */
static const double NOTABLE_RISE = 0.01;

/* Text that grows in memory. */
typedef struct page {
    FILE *stream;
    char *text;
    size_t size;
} page;

enum { ORIGIN = SS_EXPORT_SOURCE + 1, PAGES };

static int take_text(void *user, ss_export_file file, const char *text, size_t length) {
    return fwrite(text, 1, length, ((page *)user)[file].stream) != length;
}

static exit_code save(session *run, const char *path, const page *content) {
    FILE *out = fopen(path, "w");
    bool written = out && fwrite(content->text, 1, content->size, out) == content->size;
    if (out && fclose(out) == 0 && written)
        return EXIT_DONE;
    failure_set(&run->why, "%s: cannot be written: %s", path, strerror(errno));
    return EXIT_TROUBLE;
}

static void report_rounding(session *run, double cost) {
    double exact = ss_controller_cost(run->controller);
    if (cost > exact * (1 + NOTABLE_RISE))
        session_warn(run,
                     "rounding the gains to float raises the cost from %.6g to %.6g; leave out "
                     "--single to keep it",
                     exact, cost);
    else
        (void)fprintf(
            stderr,
            "sparsched: note: in float the loop is stable, and its cost is %.9g (%.9g in double)\n",
            cost, exact);
}

/* `path` is a copy of the source's, and `labels` has room for every name. */
static exit_code export_to(session *run, char *path, const char **labels, page *pages) {
    const settings *asked = &run->asked;
    char *ending = strrchr(path, '.');
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    double cost = 0;
    for (size_t i = 0; i < run->n + run->m; i++) {
        char **names = i < run->n ? run->states.names : run->actuators.names;
        labels[i] = names ? names[i < run->n ? i : i - run->n] : NULL;
    }
    emit(pages[ORIGIN].stream, "sparsched");
    for (char **word = asked->words + 1; *word; word++)
        emit(pages[ORIGIN].stream, strchr(*word, ' ') ? " '%s'" : " %s", *word);
    if (fflush(pages[ORIGIN].stream) != 0)
        return session_no_memory(run);

    *ending = '\0';
    ss_status status =
        run->controller ? ss_controller_export(run->controller, name, asked->single, labels,
                                               pages[ORIGIN].text, take_text, pages, run->ws, &cost)
                        : ss_planner_export(run->plan_made.planner, name, asked->single, labels,
                                            pages[ORIGIN].text, take_text, pages, run->ws);
    if (status == SS_ERROR_CANCELLED || fflush(pages[SS_EXPORT_HEADER].stream) != 0 ||
        fflush(pages[SS_EXPORT_SOURCE].stream) != 0)
        return session_no_memory(run);
    STEP(session_check(run, status));
    if (run->controller && asked->single)
        report_rounding(run, cost);
    memcpy(ending, ".h", sizeof ".h");
    STEP(save(run, path, &pages[SS_EXPORT_HEADER]));
    return save(run, asked->output, &pages[SS_EXPORT_SOURCE]);
}

exit_code write_export(session *run) {
    const settings *asked = &run->asked;
    page pages[PAGES] = {{0}};
    char *path = strdup(asked->output);
    const char **labels = calloc(run->n + run->m, sizeof *labels);
    bool held = path && labels;
    if (asked->simulate || asked->x0 || asked->xf || asked->reference || asked->disturbance)
        session_warn(run,
                     "exported code gets its state, reference and disturbance at each sample, so "
                     "those that were given are not in it%s",
                     asked->simulate ? ", and nothing was simulated" : "");
    for (size_t i = 0; i < PAGES; i++)
        held &= (pages[i].stream = open_memstream(&pages[i].text, &pages[i].size)) != NULL;

    exit_code code =
        held && path && labels ? export_to(run, path, labels, pages) : session_no_memory(run);
    for (size_t i = 0; i < PAGES; i++) {
        if (pages[i].stream)
            (void)fclose(pages[i].stream);
        free(pages[i].text);
    }
    free(path);
    free(labels);
    return code;
}
