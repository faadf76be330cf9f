/* Three inverted pendulums on one bus, which carries two frames in each slot: readings or commands.
 * A motor that gets no frame keeps its last torque. The cycle and its controller are made once, and
 * the loop then allocates nothing. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sparsched.h>

enum { M = 3, N = 2 * M, FRAMES = 2, PERIOD = 8, STEPS = 400000 };

static const double SLOT = 0.02;          /* seconds */
static const double GUST = 0.01;          /* on each state at each step, rms */
static const double SENSOR_NOISE = 0.005; /* radians, rms */
static const double TORQUE_COST = 0.01;

#define CHECK(call)                                                                                \
    do {                                                                                           \
        if ((call) != SS_OK) {                                                                     \
            (void)fprintf(stderr, "%s: %s\n", #call, ss_workspace_message(ws));                    \
            exit(EXIT_FAILURE);                                                                    \
        }                                                                                          \
    } while (0)

/* Uniform, with this root mean square. */
static double noise(double rms) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return rms * sqrt(3) * ((double)(state >> 11) * 0x1p-52 - 1);
}

/* The pendulums, with a motor that holds and an angle sensor on each. */
static ss_system *make_system(ss_workspace *ws) {
    static const double lengths[M] = {0.1, 0.5, 2};
    double a[N * N] = {0};
    double b[N * M] = {0};
    double c[M * N] = {0};
    double variances[M * M] = {0};
    for (size_t j = 0; j < M; j++) {
        a[2 * j * N + 2 * j + 1] = 1;
        a[(2 * j + 1) * N + 2 * j] = 9.81 / lengths[j];
        b[(2 * j + 1) * M + j] = 1 / lengths[j];
        c[j * N + 2 * j] = 1;
        variances[j * M + j] = SENSOR_NOISE * SENSOR_NOISE;
    }

    ss_system *plant = NULL;
    ss_system *held = NULL;
    ss_system *bus = NULL;
    CHECK(ss_system_create_continuous_from_arrays(N, M, a, b, SS_ROW_MAJOR, SLOT, ws, &plant));
    CHECK(ss_system_create_with_hold(plant, NULL, 0, ws, &held));
    CHECK(ss_system_create_with_sensors_from_arrays(held, M, c, SS_ROW_MAJOR, variances, ws, &bus));
    ss_system_destroy(plant);
    ss_system_destroy(held);
    return bus;
}

static ss_schedule *design(const ss_system *bus, ss_workspace *ws) {
    ss_options *options = NULL;
    ss_schedule *cycle = NULL;
    double v[N * N] = {0};
    for (size_t i = 0; i < N; i++)
        v[i * N + i] = GUST * GUST;
    CHECK(ss_options_create(&options));
    CHECK(ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST));
    CHECK(ss_options_set_horizon(options, PERIOD));
    CHECK(ss_options_set_costs(options, M, (double[M]){TORQUE_COST, TORQUE_COST, TORQUE_COST}));
    CHECK(ss_options_set_process_noise(options, N, v));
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

/* Runs the controller on hardware that gets only the cycle's frames, and returns the mean cost. */
static double run(const ss_system *bus, const ss_schedule *cycle, ss_controller *controller,
                  ss_workspace *ws) {
    double path[2 * N] = {0}; /* this state and the next */
    double x[N] = {0};
    double torques[M] = {0};
    double cost = 0;
    for (size_t step = 0, count = 0; step < STEPS; step++) {
        const size_t *served = ss_schedule_step(cycle, step % PERIOD, &count);
        double angles[M];
        double u[M];
        for (size_t j = 0; j < M; j++)
            angles[j] = x[2 * j] + noise(SENSOR_NOISE); /* only this slot's are read */
        CHECK(ss_controller_step(controller, angles, NULL, NULL, ws, u));

        for (size_t i = 0; i < count && served[i] < M; i++)
            torques[served[i]] = u[served[i]];
        CHECK(ss_system_simulate(bus, 1, x, torques, ws, path));
        for (size_t i = 0; i < N; i++) {
            cost += x[i] * x[i] + (i < M ? TORQUE_COST * torques[i] * torques[i] : 0);
            x[i] = path[N + i] + noise(GUST);
        }
    }
    return cost / STEPS;
}

int main(void) {
    ss_workspace *ws = NULL;
    ss_controller *controller = NULL;
    CHECK(ss_workspace_create(&ws));
    ss_system *bus = make_system(ws);
    ss_schedule *cycle = design(bus, ws);
    CHECK(ss_controller_create(bus, cycle, ws, &controller));

    double cost = run(bus, cycle, controller, ws);
    double promised = ss_schedule_objective(cycle);
    printf("over %d slots the mean cost is %.4f, and was to be %.4f\n", STEPS, cost, promised);
    ss_controller_destroy(controller);
    ss_schedule_destroy(cycle);
    ss_system_destroy(bus);
    ss_workspace_destroy(ws);
    return fabs(cost / promised - 1) < 0.05 ? EXIT_SUCCESS : EXIT_FAILURE;
}
