/* A rendezvous in the orbital plane, on six thrusters that push one way and are not exact pairs.
 * Only two may fire in a step of 5 s, and a valve that opens gives at least a tenth of its thrust.
 *
 * First one plan takes the chaser from 60 m away to rest at the port. Then predictive control flies
 * the same approach with thrusters that are a few percent off their model. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sparsched.h>

/* The state is the place (radial, along the track), the yaw, and their rates. */
enum { STATES = 6, THRUSTERS = 6, AT_ONCE = 2, HORIZON = 30, FLIGHT = 70 };

static const double MASS = 200, INERTIA = 60, ORBIT_RATE = 1.1e-3, PERIOD = 5, THRUST = 10;
static const double START[STATES] = {-20, -56, 0.05, 0, 0, 0};

/* For each thruster: its direction, and its lever arm about the centre of mass, in metres. */
static const double MOUNTS[THRUSTERS][3] = {{1, 0, 0.05},  {-1, 0, 0.02}, {0, 1, 0.20},
                                            {0, 1, -0.17}, {0, -1, 0.18}, {0, -1, -0.21}};

static void check(ss_status status, const char *message) {
    if (status == SS_OK)
        return;
    (void)fprintf(stderr, "%s: %s\n", ss_status_string(status), message);
    exit(EXIT_FAILURE);
}

/* The Clohessy-Wiltshire equations, for a yaw that stays small. */
static ss_system *make_chaser(ss_workspace *ws) {
    double a[STATES][STATES] = {[0][3] = 1, [1][4] = 1, [2][5] = 1};
    double b[STATES][THRUSTERS] = {{0}};
    ss_system *chaser = NULL;
    a[3][0] = 3 * ORBIT_RATE * ORBIT_RATE;
    a[3][4] = 2 * ORBIT_RATE;
    a[4][3] = -2 * ORBIT_RATE;
    for (size_t j = 0; j < THRUSTERS; j++)
        for (size_t axis = 0; axis < 3; axis++)
            b[3 + axis][j] = MOUNTS[j][axis] / (axis < 2 ? MASS : INERTIA);
    check(ss_system_create_continuous_from_arrays(STATES, THRUSTERS, a[0], b[0], SS_ROW_MAJOR,
                                                  PERIOD, ws, &chaser),
          ss_workspace_message(ws));
    return chaser;
}

/* With `exact`, a plan must end at the port. The band keeps the yaw within about 10 degrees. */
static ss_planner *make_planner(const ss_system *chaser, int exact, ss_workspace *ws) {
    const double weights[STATES] = {0.1, 0.1, 100, 2, 2, 100};
    const double band_lower[STATES] = {-INFINITY, -INFINITY, -0.15,
                                       -INFINITY, -INFINITY, -INFINITY};
    const double band_upper[STATES] = {INFINITY, INFINITY, 0.15, INFINITY, INFINITY, INFINITY};
    const double band_weights[STATES] = {0, 0, 1e5, 0, 0, 0};
    const double no_miss[STATES] = {0};
    double q[STATES][STATES] = {{0}};
    double least[THRUSTERS];
    double most[THRUSTERS];
    double prices[THRUSTERS];
    double costs[THRUSTERS];
    ss_options *options = NULL;
    ss_planner *planner = NULL;
    for (size_t i = 0; i < STATES; i++)
        q[i][i] = weights[i];
    for (size_t j = 0; j < THRUSTERS; j++) {
        least[j] = THRUST / 10;
        most[j] = THRUST;
        prices[j] = 0.1;
        costs[j] = 0.01;
    }
    check(ss_options_create(&options), "");
    const char *why = ss_options_message(options);
    check(ss_options_set_horizon(options, exact ? HORIZON : HORIZON / 3), why);
    check(ss_options_set_state_weight(options, STATES, q[0]), why);
    check(ss_options_set_input_limits(options, THRUSTERS, least, most), why);
    check(ss_options_set_fuel(options, THRUSTERS, prices), why);
    check(ss_options_set_costs(options, THRUSTERS, costs), why);
    check(ss_options_set_bands(options, STATES, band_lower, band_upper, band_weights), why);
    check(ss_options_set_tolerances(options, STATES, exact ? no_miss : NULL), why);
    check(ss_planner_create(chaser, AT_ONCE, options, ws, &planner), ss_workspace_message(ws));
    ss_options_destroy(options);
    return planner;
}

/* Prints the figures of a flight, and returns its distance from the port. */
static double report(const char *title, size_t steps, const double *states, const double *inputs) {
    const double *end = states + steps * STATES;
    double impulse = 0;
    double swing = 0;
    for (size_t i = 0; i < steps * THRUSTERS; i++)
        impulse += inputs[i] * PERIOD;
    for (size_t step = 0; step <= steps; step++)
        swing = fmax(swing, fabs(states[step * STATES + 2]));
    printf("%s: %.0f N s, yaw within %.1f degrees, ends %.2g m from the port\n", title, impulse,
           swing * 57.3, hypot(end[0], end[1]));
    return hypot(end[0], end[1]);
}

int main(void) {
    static double states[FLIGHT + 1][STATES];
    static double fired[FLIGHT][THRUSTERS];
    double inputs[HORIZON][THRUSTERS];
    ss_workspace *ws = NULL;
    check(ss_workspace_create(&ws), "");
    const char *why = ss_workspace_message(ws);
    ss_system *chaser = make_chaser(ws);

    ss_planner *planner = make_planner(chaser, 1, ws);
    check(ss_planner_solve(planner, START, NULL, NULL, ws, inputs[0], NULL), why);
    check(ss_planner_states(planner, ws, states[0]), why);
    double planned = report("one plan", HORIZON, states[0], inputs[0]);
    ss_planner_destroy(planner);

    planner = make_planner(chaser, 0, ws);
    for (size_t step = 0; step < FLIGHT; step++) {
        check(ss_planner_solve(planner, states[step], NULL, NULL, ws, inputs[0], NULL), why);
        ss_planner_advance(planner);
        for (size_t j = 0; j < THRUSTERS; j++)
            fired[step][j] = inputs[0][j] * (j % 2 ? 0.95 : 1.03);
        double next[2][STATES];
        check(ss_system_simulate(chaser, 1, states[step], fired[step], ws, next[0]), why);
        memcpy(states[step + 1], next[1], sizeof next[1]);
    }
    double flown = report("in closed loop", FLIGHT, states[0], fired[0]);
    ss_planner_destroy(planner);
    ss_system_destroy(chaser);
    ss_workspace_destroy(ws);
    return planned < 1e-6 && flown < 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
