/* A rendezvous in the orbital plane, on six thrusters that push one way and are not exact pairs.
 * Only two may fire in a step of 5 s, and a valve that opens gives at least a tenth of its thrust.
 *
 * The chaser must stay in a corridor that narrows toward the port, and keep a speed limit.
 *
 * First one plan takes it from 60 m away to rest at the port. Then predictive control flies the
 * same approach with thrusters that are a few percent off their model. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sparsched.h>

/* The state is the place (radial, along the track), the yaw, and their rates. */
enum { STATES = 6, THRUSTERS = 6, AT_ONCE = 2, HORIZON = 36, FLIGHT = 70 };
static const char *const NAMES[2 * STATES + THRUSTERS] = {"radial",       "along", "yaw",
                                                          "radial_speed", "speed", "yaw_rate"};

/* The loop keeps a margin to the limit of 0.5 m/s, since its thrusters may be stronger than it
 * knows. */
static const double SPEED_LIMIT = 0.5;
static const char *const CONSTRAINTS[] = {"radial + 0.4*along <= 1", "radial - 0.4*along >= -1",
                                          "|speed| <= 0.48", "|yaw| <= 0.15 ~1e5"};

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

/* The Clohessy-Wiltshire equations, for a yaw that stays small. The thrusters are stronger and
 * weaker in turn, by the share `error`. */
static ss_system *make_chaser(double error, ss_workspace *ws) {
    double a[STATES][STATES] = {[0][3] = 1, [1][4] = 1, [2][5] = 1};
    double b[STATES][THRUSTERS] = {{0}};
    ss_system *chaser = NULL;
    a[3][0] = 3 * ORBIT_RATE * ORBIT_RATE;
    a[3][4] = 2 * ORBIT_RATE;
    a[4][3] = -2 * ORBIT_RATE;
    for (size_t j = 0; j < THRUSTERS; j++)
        for (size_t axis = 0; axis < 3; axis++)
            b[3 + axis][j] =
                (j % 2 ? 1 - error : 1 + error) * MOUNTS[j][axis] / (axis < 2 ? MASS : INERTIA);
    check(ss_system_create_continuous_from_arrays(STATES, THRUSTERS, a[0], b[0], SS_ROW_MAJOR,
                                                  PERIOD, ws, &chaser),
          ss_workspace_message(ws));
    return chaser;
}

/* With `exact`, a plan must end at the port. */
static ss_options *make_options(const ss_system *chaser, int exact, ss_workspace *ws) {
    const double weights[STATES] = {0.1, 0.1, 100, 2, 2, 100};
    const double no_miss[STATES] = {0};
    double q[STATES][STATES] = {{0}};
    double least[THRUSTERS];
    double most[THRUSTERS];
    double prices[THRUSTERS];
    double costs[THRUSTERS];
    ss_options *options = NULL;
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
    check(ss_options_set_tolerances(options, STATES, exact ? no_miss : NULL), why);
    for (size_t i = 0; i < sizeof CONSTRAINTS / sizeof *CONSTRAINTS; i++) {
        double row[STATES + THRUSTERS + 3];
        const double *ends = row + STATES + THRUSTERS; /* and then the weight */
        check(ss_constraint_read(chaser, NAMES, CONSTRAINTS[i], ws, row), ss_workspace_message(ws));
        check(ss_options_add_constraint(options, STATES, THRUSTERS, row, NULL, ends[0], ends[1],
                                        ends[2]),
              why);
    }
    return options;
}

/* Prints the figures of a flight, and says whether it kept the rules and ends this near the port.
 */
static int report(const char *title, size_t steps, const double *states, const double *inputs,
                  double near) {
    const double *end = states + steps * STATES;
    double impulse = 0;
    double fastest = 0;
    double outside = -INFINITY;
    for (size_t i = 0; i < steps * THRUSTERS; i++)
        impulse += inputs[i] * PERIOD;
    for (const double *x = states; x <= end; x += STATES) {
        fastest = fmax(fastest, fabs(x[4]));
        outside = fmax(outside, fabs(x[0]) + 0.4 * x[1] - 1);
    }
    printf("%s: %.0f N s, at most %.3f m/s and %.2f m outside the corridor, ends %.2g m from the "
           "port\n",
           title, impulse, fastest, fmax(outside, 0), hypot(end[0], end[1]));
    return hypot(end[0], end[1]) < near && fastest <= SPEED_LIMIT && outside < 0.1;
}

static int plan_once(const ss_system *chaser, ss_workspace *ws) {
    const char *why = ss_workspace_message(ws);
    ss_options *options = make_options(chaser, 1, ws);
    ss_planner *planner = NULL;
    double states[HORIZON + 1][STATES];
    double inputs[HORIZON][THRUSTERS];
    check(ss_planner_create(chaser, AT_ONCE, options, ws, &planner), why);
    check(ss_planner_solve(planner, START, NULL, NULL, ws, inputs[0], NULL), why);
    check(ss_planner_states(planner, ws, states[0]), why);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    return report("one plan", HORIZON, states[0], inputs[0], 1e-6);
}

static int fly(const ss_system *chaser, ss_workspace *ws) {
    const char *why = ss_workspace_message(ws);
    ss_options *options = make_options(chaser, 0, ws);
    ss_system *truth = make_chaser(0.03, ws);
    ss_controller *controller = NULL;
    ss_simulation *flight = NULL;
    check(ss_controller_create_predictive(chaser, AT_ONCE, options, ws, &controller), why);
    check(ss_simulation_create(truth, FLIGHT, ws, &flight), why);
    check(ss_simulation_set(flight, "x0", 1, STATES, START, ws), why);
    check(ss_simulation_run(flight, controller, NULL, ws), why);
    int arrived =
        report("in closed loop", FLIGHT, ss_simulation_result(flight, "states", NULL, NULL),
               ss_simulation_result(flight, "inputs", NULL, NULL), 1);
    ss_simulation_destroy(flight);
    ss_controller_destroy(controller);
    ss_system_destroy(truth);
    ss_options_destroy(options);
    return arrived;
}

int main(void) {
    ss_workspace *ws = NULL;
    check(ss_workspace_create(&ws), "");
    ss_system *chaser = make_chaser(0, ws);
    int arrived = plan_once(chaser, ws) && fly(chaser, ws);
    ss_system_destroy(chaser);
    ss_workspace_destroy(ws);
    return arrived ? EXIT_SUCCESS : EXIT_FAILURE;
}
