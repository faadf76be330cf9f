/* One sample of a loop. All that the loop remembers comes in the arguments and goes back in the
 * result, so a loop is a plain value. The last few controllers are kept, only to save designing
 * them again at each sample. */
#include "gateway.h"

#include <stdio.h>
#include <string.h>

enum { MOST_KEPT = 8, KEY_SIZE = 64 };

/* A controller that is kept from one call to the next. */
typedef struct kept_controller {
    char key[KEY_SIZE]; /* the name that sparsched_controller gave its loop */
    ss_controller *controller;
    size_t states, actuators, readings; /* its sizes */
} kept_controller;

/* The one that was used last comes first. */
static kept_controller kept[MOST_KEPT];

static void forget_all(void) {
    for (size_t i = 0; i < MOST_KEPT; i++)
        ss_controller_destroy(kept[i].controller);
    memset(kept, 0, sizeof kept);
}

static void move_to_front(size_t place) {
    kept_controller moved = kept[place];
    memmove(kept + 1, kept, place * sizeof *kept);
    kept[0] = moved;
}

bool find_kept_controller(job *run, const mxArray *given) {
    const char *key = text_of(field_of(given, "key"));
    for (size_t i = 0; key && i < MOST_KEPT && kept[i].controller; i++)
        if (strcmp(kept[i].key, key) == 0) {
            move_to_front(i);
            run->controller = kept[0].controller;
            run->keeps_controller = true;
            run->n = kept[0].states;
            return true;
        }
    return false;
}

/* Makes a loop's controller, and keeps it in place of the one that was used longest ago. */
static void create_and_keep(job *run, const mxArray *given) {
    const char *key = text_of(field_of(given, "key"));
    size_t sensors = ss_system_sensors(run->system);
    create_controller(run, given);
    move_to_front(MOST_KEPT - 1);
    ss_controller_destroy(kept[0].controller);
    kept[0] = (kept_controller){"", run->controller, run->n, ss_system_actuators(run->system),
                                sensors ? sensors : run->n};
    (void)snprintf(kept[0].key, KEY_SIZE, "%s", key ? key : "");
    run->keeps_controller = true;
    mexAtExit(forget_all);
}

/* The reference and the disturbance have a column for each step to come. */
static void step(job *run, const mxArray *given) {
    ss_planner *planner = ss_controller_planner(run->controller);
    const mxArray *reference = field_of(given, "reference");
    size_t steps = reference ? mxGetN(reference) : 0;
    job_check(
        run, ss_controller_set_prediction(
                 run->controller, job_doubles(run, field_of(given, "predicted"), run->n), run->ws));
    if (planner)
        give_forecasts(run, planner, field_of(given, "forecasts"));
    ss_status status = ss_controller_preview(
        run->controller, job_doubles(run, field_of(given, "measured"), kept[0].readings), steps,
        job_doubles(run, reference, steps * run->n),
        job_doubles(run, field_of(given, "disturbance"), steps * run->n), run->ws,
        put_matrix(run, "u", kept[0].actuators, 1));
    put_reached(run, status);
    if (planner && status != SS_ERROR_NOT_FINITE)
        put_plan(run, planner, kept[0].actuators);
    job_check(run, ss_controller_estimate(run->controller, run->ws,
                                          put_matrix(run, "estimate", run->n, 1)));
}

void run_sample(job *run, const mxArray *given) {
    const mxArray *state = field_of(given, "state");
    const mxArray *applied = field_of(given, "applied");
    size_t length = state ? mxGetNumberOfElements(state) : 0;
    if (!run->controller)
        create_and_keep(run, given);
    if (state)
        job_check(run, ss_controller_restore(run->controller, length,
                                             job_doubles(run, state, length), run->ws));
    else
        job_check(run, ss_controller_reset(run->controller, NULL, run->ws));
    if (applied)
        put_reached(run,
                    ss_controller_applied(run->controller,
                                          job_doubles(run, applied, kept[0].actuators), run->ws));
    else
        step(run, given);
    job_check(run, ss_controller_prediction(run->controller, run->ws,
                                            put_matrix(run, "predicted", run->n, 1)));
    length = ss_controller_save(run->controller, 0, NULL);
    ss_controller_save(run->controller, length, put_matrix(run, "state", length, 1));
}
