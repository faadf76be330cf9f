/* Three tanks in a row, a pump on each, and power for one pump at a time. */
#include <stdio.h>

#include <sparsched.h>

int main(void) {
    const double a[] = {0.8, 0.2, 0.0, 0.2, 0.6, 0.2, 0.0, 0.2, 0.7};
    const double b[] = {1.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 1.0};
    ss_workspace *ws = NULL;
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;

    ss_status status = ss_workspace_create(&ws);
    if (status == SS_OK)
        status = ss_system_create_from_arrays(3, 3, a, b, SS_ROW_MAJOR, ws, &system);
    if (status == SS_OK)
        status = ss_schedule_optimize(system, 1, NULL, ws, &schedule);
    if (status == SS_OK) {
        for (size_t k = 0; k < ss_schedule_horizon(schedule); k++)
            printf("step %zu: pump %zu\n", k, ss_schedule_step(schedule, k, NULL)[0]);
        printf("energy %.4g, within %.1f%% of the optimum\n", ss_schedule_energy(schedule),
               100 * ss_schedule_gap(schedule));
    } else {
        printf("%s: %s\n", ss_status_string(status), ss_workspace_message(ws));
    }
    ss_schedule_destroy(schedule);
    ss_system_destroy(system);
    ss_workspace_destroy(ws);
    return status != SS_OK;
}
