/* Builds a chain of masses between springs, schedules two of its six thrusters at a time, and
 * brings it to rest from a pluck. The last lines come from simulating the inputs. */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>

#include <sparsched.h>

enum { MASSES = 6, STATES = 2 * MASSES, STEPS = 12, AT_ONCE = 2 };

static const double STIFFNESS = 4;  /* N/m, to each neighbour or wall */
static const double DAMPING = 0.05; /* N s/m */
static const double PERIOD = 0.3;   /* s */

/* The states are the positions and then the velocities. */
static void build_chain(double a[STATES][STATES], double b[STATES][MASSES]) {
    for (int i = 0; i < MASSES; i++) {
        double kilograms = 1 + 0.2 * i;
        a[i][MASSES + i] = 1;
        a[MASSES + i][i] = -2 * STIFFNESS / kilograms;
        a[MASSES + i][MASSES + i] = -DAMPING / kilograms;
        if (i > 0)
            a[MASSES + i][i - 1] = STIFFNESS / kilograms;
        if (i + 1 < MASSES)
            a[MASSES + i][i + 1] = STIFFNESS / kilograms;
        b[MASSES + i][i] = 1 / kilograms;
    }
}

static void simulate(const ss_system *system, double x[STATES], double force[STEPS][MASSES]) {
    double a[STATES][STATES];
    double b[STATES][MASSES];
    ss_system_matrices(system, 0, SS_ROW_MAJOR, NULL, &a[0][0], &b[0][0]);
    printf("\nstep   force on each mass, N (. is off)            furthest from rest\n");
    for (int k = 0; k < STEPS; k++) {
        double next[STATES] = {0};
        double furthest = 0;
        for (int i = 0; i < STATES; i++)
            for (int j = 0; j < STATES; j++)
                next[i] += a[i][j] * x[j] + (j < MASSES ? b[i][j] * force[k][j] : 0);
        for (int i = 0; i < STATES; i++)
            x[i] = next[i];
        printf("%4d ", k);
        for (int j = 0; j < MASSES; j++) {
            furthest = fmax(furthest, fabs(x[j]));
            if (force[k][j] != 0)
                printf("%7.3f", force[k][j]);
            else
                printf("%7s", ".");
        }
        printf("    %.3g m\n", furthest);
    }
}

int main(void) {
    double a[STATES][STATES] = {{0}};
    double b[STATES][MASSES] = {{0}};
    double plucked[STATES] = {0, 0, 0.1};
    double rest[STATES] = {0};
    double force[STEPS][MASSES];
    double full = 0;
    ss_workspace *ws = NULL;
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    build_chain(a, b);
    bool done =
        ss_workspace_create(&ws) == SS_OK &&
        ss_system_create_continuous_from_arrays(STATES, MASSES, &a[0][0], &b[0][0], SS_ROW_MAJOR,
                                                PERIOD, ws, &system) == SS_OK &&
        ss_fully_actuated_energy(system, NULL, ws, &full) == SS_OK &&
        ss_schedule_optimize(system, AT_ONCE, NULL, ws, &schedule) == SS_OK &&
        ss_steering_create(system, schedule, ws, &steering) == SS_OK &&
        ss_steering_solve(steering, plucked, rest, ws, &force[0][0], NULL, NULL) == SS_OK;
    if (done) {
        printf("%d masses on springs, %d thrusters at a time, %d steps of %g s\n", MASSES, AT_ONCE,
               STEPS, PERIOD);
        printf("energy %.4g: %.2f times that of all thrusters, and within %.1f%% of the optimum\n",
               ss_schedule_energy(schedule), ss_schedule_energy(schedule) / full,
               100 * ss_schedule_gap(schedule));
        simulate(system, plucked, force);
    } else {
        printf("failed: %s\n", ss_workspace_message(ws));
    }
    ss_steering_destroy(steering);
    ss_schedule_destroy(schedule);
    ss_system_destroy(system);
    ss_workspace_destroy(ws);
    return !done;
}
