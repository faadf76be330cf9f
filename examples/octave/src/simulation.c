/* The simulation of a controller. Its tables have a column for each step. */
#include "gateway.h"

#include <string.h>

/* Copies each of the simulation's tables into the result. */
static void put_results(job *run) {
    static const char *const names[] = {"states", "outputs", "commands", "inputs", "estimates",
                                        "costs",  "cost",    "breaches", "offset"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        size_t steps = 0;
        size_t width = 0;
        const double *values = ss_simulation_result(run->simulation, names[i], &steps, &width);
        double *copy = put_matrix(run, names[i], width, steps);
        if (values && steps * width > 0)
            memcpy(copy, values, steps * width * sizeof *copy);
    }
}

/* Reads the true plant, and then puts the model back in its place. */
static void read_truth(job *run, const mxArray *given) {
    job model = *run;
    run->truth = run->whole;
    run->whole = NULL;
    read_system(run, given);
    model.truth = run->whole;
    *run = model;
}

void simulate(job *run, const mxArray *given) {
    const mxArray *conditions = field_of(given, "conditions");
    create_controller(run, given);
    if (field_of(given, "truth"))
        read_truth(run, field_of(given, "truth"));
    job_check(run, ss_simulation_create(run->truth, field_count(given, "steps"), run->ws,
                                        &run->simulation));
    for (int i = 0; conditions && i < mxGetNumberOfFields(conditions); i++) {
        const mxArray *table = mxGetFieldByNumber(conditions, 0, i);
        const double *values = job_doubles(run, table, table ? mxGetNumberOfElements(table) : 0);
        job_check(run, ss_simulation_set(run->simulation, mxGetFieldNameByNumber(conditions, i),
                                         mxGetN(table), mxGetM(table), values, run->ws));
    }
    ss_status status = ss_simulation_run(run->simulation, run->controller, run->options, run->ws);
    if (!ss_simulation_result(run->simulation, "states", NULL, NULL))
        job_check(run, status);
    put(run, "miss", mxCreateString(ss_workspace_message(run->ws)));
    put(run, "miss_kind", mxCreateString(status_word(status)));
    if (status == SS_ERROR_CANCELLED || status == SS_ERROR_TIME_LIMIT)
        job_check(run, status);
    put_results(run);
}
