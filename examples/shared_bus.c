/* Three inverted pendulums on one bus, which carries one reading and one command in each slot. The
 * cycles and their gains are made once. The loop then allocates nothing. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <sparsched.h>

enum { M = 3, N = 2 * M, PERIOD = 6, STEPS = 200000 };

static const double SLOT = 0.02;          /* seconds */
static const double GUST = 0.01;          /* on each state at each step, rms */
static const double SENSOR_NOISE = 0.005; /* radians, rms */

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

/* The best cycle of one device in each slot, and its gains. */
static ss_feedback *design(const char *title, const ss_system *system, double cost,
                           ss_workspace *ws) {
    ss_options *options = NULL;
    ss_schedule *cycle = NULL;
    ss_feedback *gains = NULL;
    double v[N * N] = {0};
    for (size_t i = 0; i < N; i++)
        v[i * N + i] = GUST * GUST;
    CHECK(ss_options_create(&options));
    CHECK(ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST));
    CHECK(ss_options_set_horizon(options, PERIOD));
    CHECK(ss_options_set_costs(options, M, (double[M]){cost, cost, cost}));
    CHECK(ss_options_set_process_noise(options, N, v));
    CHECK(ss_schedule_optimize(system, 1, options, ws, &cycle));
    CHECK(ss_feedback_create(system, cycle, ws, &gains));
    printf("%s", title);
    for (size_t step = 0; step < PERIOD; step++)
        printf(" %zu", ss_schedule_step(cycle, step, NULL)[0]);
    printf("\n");
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    return gains;
}

/* Returns the mean squared error of the filter's prediction. */
static double run(const ss_feedback *filter, const ss_feedback *regulator, ss_workspace *ws) {
    double x[N] = {0};
    double moved[N];
    double predicted[N] = {0};
    double estimate[N];
    double readings[M];
    double u[M];
    double error = 0;
    double swing = 0;
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t j = 0; j < M; j++)
            readings[j] = x[2 * j] + noise(SENSOR_NOISE); /* only the slot's own is read */
        CHECK(ss_feedback_estimate(filter, step, predicted, readings, ws, estimate));
        CHECK(ss_feedback_input(regulator, step, estimate, ws, u));
        CHECK(ss_feedback_predict(regulator, step, estimate, u, ws, predicted));

        /* The plant's own part. */
        CHECK(ss_feedback_predict(regulator, step, x, u, ws, moved));
        for (size_t i = 0; i < N; i++) {
            x[i] = moved[i] + noise(GUST);
            error += pow(x[i] - predicted[i], 2) / STEPS;
            swing += i % 2 ? 0 : x[i] * x[i] / (M * STEPS);
        }
    }
    printf("the angles stay at %.3f radians rms over %d slots\n", sqrt(swing), STEPS);
    return error;
}

int main(void) {
    static const double lengths[M] = {0.1, 0.5, 2};
    double a[N * N] = {0};
    double b[N * M] = {0};
    double c[M * N] = {0};
    for (size_t j = 0; j < M; j++) {
        a[2 * j * N + 2 * j + 1] = 1;
        a[(2 * j + 1) * N + 2 * j] = 9.81 / lengths[j];
        b[(2 * j + 1) * M + j] = 1 / lengths[j];
        c[j * N + 2 * j] = 1;
    }
    ss_workspace *ws = NULL;
    ss_system *actuators = NULL;
    ss_system *sensors = NULL;
    CHECK(ss_workspace_create(&ws));
    CHECK(ss_system_create_continuous_from_arrays(N, M, a, b, SS_ROW_MAJOR, SLOT, ws, &actuators));
    CHECK(ss_system_create_continuous_sensors_from_arrays(N, M, a, c, SS_ROW_MAJOR, SLOT, ws,
                                                          &sensors));
    ss_feedback *filter = design("readings:", sensors, SENSOR_NOISE * SENSOR_NOISE, ws);
    ss_feedback *regulator = design("commands:", actuators, 0.01, ws);
    double error = run(filter, regulator, ws);
    double promised = ss_feedback_cost(filter);
    printf("the filter's squared error is %.4f, and was to be %.4f\n", error, promised);
    ss_feedback_destroy(filter);
    ss_feedback_destroy(regulator);
    ss_system_destroy(actuators);
    ss_system_destroy(sensors);
    ss_workspace_destroy(ws);
    return fabs(error / promised - 1) < 0.05 ? EXIT_SUCCESS : EXIT_FAILURE;
}
