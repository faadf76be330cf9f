/* -o loop.c or -o loop.fmu: the controller or the planner as C, or as a unit for a simulation tool.
 */
#include <stdlib.h>

#include "write.h"

/* Rounding that raises the cost by more than this share is worth a warning. */
static const double NOTABLE_RISE = 0.01;

/* There is a page for each file of an export, and one for the command line that made it. */
enum { ORIGIN = SS_EXPORT_UNIT + 1, PAGES };

static int take_text(void *user, ss_export_file file, const char *text, size_t length) {
    return fwrite(text, 1, length, ((text_page *)user)[file].stream) != length;
}

/* Says what rounding the gains to float does to the cost, and warns if that is notable. */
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

/* What belongs to one run is not part of a controller. */
static void warn_of_what_is_left_out(session *run) {
    const settings *asked = &run->asked;
    if (asked->simulate || asked->x0 || asked->xf || asked->reference || asked->disturbance)
        session_warn(run,
                     "exported code gets its state, reference and disturbance at each sample, so "
                     "those that were given are not in it%s",
                     asked->simulate ? ", and nothing was simulated" : "");
    if (asked->true_plant || asked->load || asked->fails.count > 0)
        session_warn(
            run,
            "--true-plant, --load and --fail belong to a simulation, and are not in exported code");
    if (asked->forecasts.count > 0)
        session_warn(run, "exported code gets its forecasts while it runs, so those that were "
                          "given are not in it");
}

/* Calls the export that fits: of a controller or a planner, as C or as a unit. */
static ss_status call_export(session *run, const char *name, const char **labels, text_page *pages,
                             double *cost) {
    bool is_unit = run->asked.format == FORMAT_FMU;
    const char *origin = pages[ORIGIN].text;
    if (run->controller)
        return (is_unit ? ss_controller_export_fmu
                        : ss_controller_export)(run->controller, name, run->asked.single, labels,
                                                origin, take_text, pages, run->ws, cost);
    return (is_unit ? ss_planner_export_fmu : ss_planner_export)(
        run->planner, name, run->asked.single, labels, origin, take_text, pages, run->ws);
}

/* `path` is a copy of the output's. */
static exit_code export_to(session *run, char *path, const char **labels, text_page *pages) {
    const settings *asked = &run->asked;
    char *ending = strrchr(path, '.');
    double cost = 0;
    emit(pages[ORIGIN].stream, "sparsched");
    for (char **word = asked->words + 1; *word; word++)
        emit(pages[ORIGIN].stream, strpbrk(*word, " <>*") ? " '%s'" : " %s", *word);
    if (!page_finish(&pages[ORIGIN]))
        return session_no_memory(run);

    *ending = '\0';
    ss_status status = call_export(run, path_file_name(path), labels, pages, &cost);
    for (size_t i = 0; i < ORIGIN; i++)
        if (status == SS_ERROR_CANCELLED || !page_finish(&pages[i]))
            return session_no_memory(run);
    STEP(session_check(run, status));
    if (run->schedule && asked->single)
        report_rounding(run, cost);
    if (asked->format == FORMAT_FMU)
        return write_file(run, asked->output, pages[SS_EXPORT_UNIT].text,
                          pages[SS_EXPORT_UNIT].size);
    memcpy(ending, ".h", sizeof ".h");
    STEP(write_file(run, path, pages[SS_EXPORT_HEADER].text, pages[SS_EXPORT_HEADER].size));
    return write_file(run, asked->output, pages[SS_EXPORT_SOURCE].text,
                      pages[SS_EXPORT_SOURCE].size);
}

exit_code write_export(session *run) {
    text_page pages[PAGES] = {{0}};
    char *path = strdup(run->asked.output);
    const char **labels = session_labels(run, &run->devices);
    bool held = true;
    warn_of_what_is_left_out(run);
    for (size_t i = 0; i < PAGES; i++)
        held &= page_open(&pages[i]);

    exit_code code =
        held && path && labels ? export_to(run, path, labels, pages) : session_no_memory(run);
    for (size_t i = 0; i < PAGES; i++)
        page_free(&pages[i]);
    free(path);
    free(labels);
    return code;
}
