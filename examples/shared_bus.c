/* Three inverted pendulums on one bus, which carries two frames in each slot: readings or commands.
 * A motor that gets no frame keeps its last torque, and one frame in twenty is lost. The cycle is
 * designed for those losses, and a simulation checks the cost that the design states. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sparsched.h>

enum { M = 3, N = 2 * M, FRAMES = 2, PERIOD = 8, STEPS = 400000 };

static const double SLOT = 0.02;          /* seconds */
static const double GUST = 0.01;          /* on each state at each step, rms */
static const double SENSOR_NOISE = 0.005; /* radians, rms */
static const double TORQUE_COST = 0.01;

/* The chance of loss, for each motor and then each sensor. */
static const double LOSS[2 * M] = {0.05, 0.05, 0.05, 0.05, 0.05, 0.05};

#define CHECK(call)                                                                                \
    do {                                                                                           \
        if ((call) != SS_OK) {                                                                     \
            (void)fprintf(stderr, "%s: %s\n", #call, ss_workspace_message(ws));                    \
            exit(EXIT_FAILURE);                                                                    \
        }                                                                                          \
    } while (0)

/* Writes the covariance of so many independent values, each of this root mean square. */
static const double *independent(size_t count, double rms, double *covariance) {
    for (size_t i = 0; i < count * count; i++)
        covariance[i] = i % (count + 1) == 0 ? rms * rms : 0;
    return covariance;
}

/* The pendulums, with a motor that holds and an angle sensor on each. */
static ss_system *make_system(ss_workspace *ws) {
    static const double lengths[M] = {0.1, 0.5, 2};
    double a[N * N] = {0};
    double b[N * M] = {0};
    double c[M * N] = {0};
    double variances[M * M];
    for (size_t j = 0; j < M; j++) {
        a[2 * j * N + 2 * j + 1] = 1;
        a[(2 * j + 1) * N + 2 * j] = 9.81 / lengths[j];
        b[(2 * j + 1) * M + j] = 1 / lengths[j];
        c[j * N + 2 * j] = 1;
    }

    ss_system *plant = NULL;
    ss_system *held = NULL;
    ss_system *bus = NULL;
    CHECK(ss_system_create_continuous_from_arrays(N, M, a, b, SS_ROW_MAJOR, SLOT, ws, &plant));
    CHECK(ss_system_create_with_hold(plant, NULL, 0, ws, &held));
    CHECK(ss_system_create_with_sensors_from_arrays(
        held, M, c, SS_ROW_MAJOR, independent(M, SENSOR_NOISE, variances), ws, &bus));
    ss_system_destroy(plant);
    ss_system_destroy(held);
    return bus;
}

static ss_schedule *design(const ss_system *bus, ss_workspace *ws) {
    ss_options *options = NULL;
    ss_schedule *cycle = NULL;
    double v[N * N];
    CHECK(ss_options_create(&options));
    CHECK(ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST));
    CHECK(ss_options_set_horizon(options, PERIOD));
    CHECK(ss_options_set_costs(options, M, (double[M]){TORQUE_COST, TORQUE_COST, TORQUE_COST}));
    CHECK(ss_options_set_process_noise(options, N, independent(N, GUST, v)));
    CHECK(ss_options_set_loss(options, sizeof LOSS / sizeof *LOSS, LOSS));
    CHECK(ss_schedule_optimize(bus, FRAMES, options, ws, &cycle));
    ss_options_destroy(options);

    for (size_t step = 0, count = 0; step < PERIOD; step++) {
        const size_t *served = ss_schedule_step(cycle, step, &count);
        printf("slot %zu:", step);
        for (size_t i = 0; i < count; i++)
            printf(" %s %zu", served[i] < M ? "motor" : "angle", served[i] % M);
        printf("\n");
    }
    return cycle;
}

/* The mean cost of a long run, under the noise and the losses. */
static double simulate(ss_controller *controller, ss_workspace *ws) {
    ss_simulation *run = NULL;
    double v[N * N];
    CHECK(ss_simulation_create(NULL, STEPS, ws, &run));
    CHECK(ss_simulation_set(run, "process_noise", N, N, independent(N, GUST, v), ws));
    CHECK(ss_simulation_set(run, "sensor_noise", M, M, independent(M, SENSOR_NOISE, v), ws));
    CHECK(ss_simulation_set(run, "loss", 1, sizeof LOSS / sizeof *LOSS, LOSS, ws));
    CHECK(ss_simulation_run(run, controller, NULL, ws));
    double cost = *ss_simulation_result(run, "cost", NULL, NULL);
    ss_simulation_destroy(run);
    return cost;
}

int main(void) {
    ss_workspace *ws = NULL;
    ss_controller *controller = NULL;
    CHECK(ss_workspace_create(&ws));
    ss_system *bus = make_system(ws);
    ss_schedule *cycle = design(bus, ws);
    CHECK(ss_controller_create(bus, cycle, ws, &controller));

    double cost = simulate(controller, ws);
    double promised = ss_schedule_objective(cycle);
    printf("over %d slots the mean cost is %.4f, and was to be %.4f\n", STEPS, cost, promised);
    ss_controller_destroy(controller);
    ss_schedule_destroy(cycle);
    ss_system_destroy(bus);
    ss_workspace_destroy(ws);
    return fabs(cost / promised - 1) < 0.05 ? EXIT_SUCCESS : EXIT_FAILURE;
}
