/* Everything one run of the command holds. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include <stdio.h>

#include "settings.h"

typedef struct session {
    settings asked;
    failure why;
    ss_workspace *ws;
    ss_options *options;
    ss_system *system;
    size_t n, m;
    ss_metric metric;
    char **names; /* of the actuators; printable UTF-8 */
    matrix costs, x0, xf;
    /* The result: */
    ss_schedule *schedule;
    size_t sparsity;
    double full_energy; /* NaN if it is beyond double precision */
    double *inputs;     /* horizon by m; NULL unless steering */
    double input_energy, residual;
} session;

#define STEP(call)                                                                                 \
    do {                                                                                           \
        exit_code stepped = (call);                                                                \
        if (stepped != EXIT_DONE)                                                                  \
            return stepped;                                                                        \
    } while (0)

static inline exit_code session_check(session *run, ss_status status) {
    return exit_code_for(status, ss_workspace_message(run->ws), &run->why);
}

static inline exit_code session_no_memory(session *run) {
    return exit_code_for(SS_ERROR_NO_MEMORY, "", &run->why);
}

static inline const char *session_device(const session *run) {
    return run->asked.sensors ? "sensor" : "actuator";
}

/* Reads A and B into the system, and names the actuators. */
exit_code load_system(session *run);

/* Reads the budgets, the mask, the costs, the states and the start into the options. */
exit_code load_options(session *run);

/* Reads and evaluates a saved schedule. `adopt` takes over its costs and metric, where the command
 * line gives none. */
exit_code load_schedule(session *run, const char *path, bool adopt, ss_schedule **out);

/* Shows progress on a terminal and lets Ctrl-C stop the call, until progress_end(). */
void progress_begin(session *run);
void progress_end(session *run);

/* --check. It writes its findings even when the system has no schedule. */
exit_code check_system(session *run, FILE *out);

#endif
