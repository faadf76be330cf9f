/* Exports a controller or a planner, as C or as an FMI unit. */
#include "gateway.h"

#include <math.h>
#include <string.h>

enum { FILES = SS_EXPORT_UNIT + 1 };

/* The length of each ss_export_file and, once there is room for them, its bytes. */
typedef struct files {
    size_t length[FILES];
    char *bytes[FILES];
} files;

static int take_bytes(void *user, ss_export_file file, const char *bytes, size_t length) {
    files *all = user;
    if (all->bytes[file])
        memcpy(all->bytes[file] + all->length[file], bytes, length);
    all->length[file] += length;
    return 0;
}

/* Calls the export that fits: of a controller or a planner, as C or as a unit. */
static ss_status export_once(job *run, const mxArray *given, files *all, double *cost) {
    const char **labels = texts_of(field_of(given, "labels"), run->n + run->m + run->p);
    const char *name = text_of(field_of(given, "name"));
    const char *origin = text_of(field_of(given, "origin"));
    int single = field_number(given, "single") != 0;
    bool as_unit = field_number(given, "unit") != 0;
    if (run->controller)
        return (as_unit ? ss_controller_export_fmu : ss_controller_export)(
            run->controller, name, single, labels, origin, take_bytes, all, run->ws, cost);
    return (as_unit ? ss_planner_export_fmu : ss_planner_export)(run->planner, name, single, labels,
                                                                 origin, take_bytes, all, run->ws);
}

/* It exports twice, first for the lengths, since Octave's allocator may not raise through the
 * library. */
void export_code(job *run, const mxArray *given) {
    static const char *const names[FILES] = {"header", "source", "unit"};
    double cost = NAN;
    files all = {.length = {0}};
    if (field_number(given, "planner") != 0)
        job_check(run, ss_planner_create(run->system, field_count(given, "sparsity"), run->options,
                                         run->ws, &run->planner));
    else
        create_controller(run, given);
    job_check(run, export_once(run, given, &all, &cost));
    for (size_t file = 0; file < FILES; file++) {
        mxArray *bytes = mxCreateNumericMatrix(1, (mwSize)all.length[file], mxUINT8_CLASS, mxREAL);
        put(run, names[file], bytes);
        all.bytes[file] = mxGetData(bytes);
        all.length[file] = 0;
    }
    job_check(run, export_once(run, given, &all, &cost));
    put_number(run, "cost", cost);
}
