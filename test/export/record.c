/* Exports controllers and planners of every variant, in double and in float, and records the
 * library's own noisy run of each for replay.c. Usage: record FOLDER [MODEL], which prints the
 * names of the cases. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "samples.h"

enum { MOST = 64 };

typedef enum rules { LIMITS, BANDS, DUTIES, EXACT_END, CONSTRAINTS } rules;

typedef struct job {
    const char *name;
    size_t masses, horizon, sparsity, delay, sensors;
    rules under;
    bool plans, holds;
    bool offset_free; /* of the first mass; one that plans is then a predictive controller */
    size_t steps;     /* few for a planner, since the emulator is slow in double */
} job;

/* Two have names that could clash with the runtime's own. */
static const job JOBS[] = {
    {"plain", .masses = 6, .horizon = 6, .sparsity = 2},
    {"controller", .holds = true, .masses = 6, .horizon = 6, .sparsity = 3, .delay = 2,
     .sensors = 6},
    {"plan", .plans = true, .masses = 4, .horizon = 9, .sparsity = 1, .under = BANDS, .steps = 25},
    {"held", .plans = true, .holds = true, .masses = 3, .horizon = 4, .sparsity = 1, .delay = 1,
     .steps = 25},
    {"duties", .plans = true, .masses = 3, .horizon = 4, .sparsity = 2, .under = DUTIES,
     .steps = 25},
    {"docking", .plans = true, .masses = 2, .horizon = 8, .sparsity = 1, .under = EXACT_END,
     .steps = 25},
    {"steady", .offset_free = true, .masses = 2, .horizon = 3, .sparsity = 2, .sensors = 2,
     .steps = 60},
    {"predictive", .plans = true, .offset_free = true, .masses = 2, .horizon = 5, .sparsity = 1,
     .sensors = 2, .under = CONSTRAINTS, .steps = 25}};

static const char OVERRIDE[] = {'\xE2', '\x80', '\xAE', ' ', '%', 's', ' ', '$', ' ', '@', 0};
static const char *const LABELS[MOST] = {"a */ b /* c", "a\"b\\", "A B", "a\nb ?\?/", "",
                                         OVERRIDE,      "a_b"};

static ss_workspace *ws;

static void must(ss_status status) {
    if (status == SS_OK)
        return;
    (void)fprintf(stderr, "%s\n", ss_workspace_message(ws));
    exit(EXIT_FAILURE);
}

static FILE *open_file(const char *folder, const char *name, const char *ending) {
    char path[1000];
    (void)snprintf(path, sizeof path, "%s/%s%s", folder, name, ending);
    FILE *file = fopen(path, "w");
    must(file ? SS_OK : SS_ERROR_ARGUMENT);
    return file;
}

static int write_to(void *files, ss_export_file file, const char *text, size_t length) {
    return fwrite(text, 1, length, ((FILE **)files)[file]) != length;
}

static void write_array(FILE *out, const char *name, const double *values, size_t count) {
    (void)fprintf(out, "static const double %s[] = {", name);
    for (size_t i = 0; i < count; i++)
        (void)fprintf(out, "%.17g,", values[i]);
    (void)fprintf(out, "0};\n");
}

static ss_options *options_of(const job *own, sample plant) {
    ss_options *options = NULL;
    double values[5][MOST] = {{0}};
    size_t twos[MOST];
    for (size_t i = 0; i < MOST; i++) {
        values[0][i] = -0.5;
        values[1][i] = own->under == EXACT_END ? INFINITY : 0.3;
        values[2][i] = 0.1;
        twos[i] = 2;
    }
    must(ss_options_create(&options));
    must(ss_options_set_horizon(options, own->horizon));
    must(ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST));
    must(ss_options_set_effort(options, own->plans ? 1 : 0.01));
    must(ss_options_set_input_limits(options, plant.m,
                                     own->plans && own->under != EXACT_END ? values[0] : NULL,
                                     own->plans ? values[1] : NULL));
    must(ss_options_set_offset_free(options, own->offset_free ? 0.1 : 0));
    if (own->under == BANDS) {
        must(ss_options_set_bands(options, plant.n, values[0], values[2], NULL));
        must(ss_options_set_fuel(options, plant.m, values[2]));
    } else if (own->under == DUTIES) {
        must(ss_options_set_dwell(options, plant.m, twos, NULL));
        must(ss_options_add_quota(options, plant.m, (double[]){0.1, 0.2, 0.3}, -INFINITY, 0.4));
    } else if (own->under == CONSTRAINTS) {
        must(ss_options_add_constraint(options, plant.n, plant.m, (double[MOST]){0, 1}, NULL,
                                       -INFINITY, 0.5, 10));
        must(ss_options_set_moves(options, plant.m, values[2], values[1]));
    } else if (own->under == EXACT_END) {
        must(ss_options_set_tolerances(options, plant.n, values[3]));
    }
    return options;
}

static ss_system *system_of(const job *own, sample plant) {
    double c[MOST * MOST] = {0};
    ss_system *bare = sample_system(plant);
    ss_system *held = NULL;
    if (own->offset_free) {
        ss_system *whole = bare;
        must(ss_system_create_with_target_states(whole, 1, (size_t[]){0}, ws, &bare));
        ss_system_destroy(whole);
    }
    must(ss_system_create_with_hold(bare, own->holds ? NULL : (unsigned char[MOST]){0}, own->delay,
                                    ws, &held));
    ss_system_destroy(bare);
    if (own->sensors == 0)
        return held;
    for (size_t i = 0; i < own->sensors; i++)
        c[i * plant.n + i] = 1;
    must(ss_system_create_with_sensors_from_arrays(held, own->sensors, c, SS_ROW_MAJOR, NULL, ws,
                                                   &bare));
    ss_system_destroy(held);
    return bare;
}

/* The same loop as replay.c's. */
static void record(const job *own, sample plant, ss_controller *controller, ss_planner *planner,
                   FILE *out) {
    random_stream stream = {28};
    size_t n = plant.n;
    size_t steps = own->steps ? own->steps : 200;
    double *noise = must_allocate(steps * n, sizeof *noise);
    double *commands = must_allocate((steps + own->horizon) * plant.m, sizeof *commands);
    double x[MOST] = {1};
    double known[2][MOST * MOST] = {{0}};
    double cost = 0;
    for (size_t k = 0; k < own->horizon; k++) {
        known[0][k * n] = own->under == EXACT_END ? 0 : 0.25;
        known[1][k * n + n - 1] = 0.0625;
    }
    for (size_t k = 0; k < steps; k++) {
        double *u = commands + k * plant.m;
        double measured[MOST];
        memcpy(measured, x, sizeof x);
        measured[0] = controller && k % 7 == 3 ? NAN : x[0];
        must(controller ? ss_controller_step(controller, measured, known[0], known[1], ws, u)
                        : ss_planner_solve(planner, x, known[0], known[1], ws, u, NULL));
        ss_planner_advance(planner);
        const double *acting = k >= own->delay ? u - own->delay * plant.m : (double[MOST]){0};
        memcpy(measured, x, sizeof x);
        for (size_t i = 0; i < n; i++) {
            x[i] = noise[k * n + i] = known[1][i] + 0.1 * sample_normal(&stream);
            for (size_t j = 0; j < n + plant.m; j++)
                x[i] += j < n ? plant.a[i * n + j] * measured[j]
                              : plant.b[i * plant.m + j - n] * acting[j - n];
            cost += (x[i] - known[0][i]) * (x[i] - known[0][i]) + (i < plant.m ? u[i] * u[i] : 0);
        }
    }
    (void)fprintf(out,
                  "#define N %zu\n#define M %zu\n#define STEPS %zu\n#define DELAY %zu\n#define "
                  "PLANS %d\n#define COST %.17g\n",
                  n, plant.m, steps, own->delay, planner != NULL, cost);
    write_array(out, "A", plant.a, n * n);
    write_array(out, "B", plant.b, n * plant.m);
    write_array(out, "REFERENCE", known[0], n);
    write_array(out, "DISTURBANCE", known[1], n);
    write_array(out, "NOISE", noise, steps * n);
    write_array(out, "COMMANDS", commands, steps * plant.m);
    free(noise);
    free(commands);
}

static void run_job(const job *own, sample plant, const char *folder) {
    ss_system *system = system_of(own, plant);
    ss_options *options = options_of(own, plant);
    ss_schedule *cycle = NULL;
    ss_controller *controller = NULL;
    ss_planner *planner = NULL;
    if (own->plans && own->offset_free) {
        must(ss_controller_create_predictive(system, own->sparsity, options, ws, &controller));
    } else if (own->plans) {
        must(ss_planner_create(system, own->sparsity, options, ws, &planner));
    } else {
        must(ss_schedule_optimize(system, own->sparsity, options, ws, &cycle));
        must(ss_controller_create(system, cycle, ws, &controller));
    }
    FILE *run = open_file(folder, own->name, ".run");
    record(own, plant, controller, planner, run);
    (void)fclose(run);

    for (int single = 0; single <= 1; single++) {
        char name[100];
        (void)snprintf(name, sizeof name, "%s%s", own->name, single ? "_float" : "");
        FILE *files[] = {open_file(folder, name, ".h"), open_file(folder, name, ".c")};
        must(controller
                 ? ss_controller_export(controller, name, single, LABELS, LABELS[0], write_to,
                                        files, ws, NULL)
                 : ss_planner_export(planner, name, single, LABELS, NULL, write_to, files, ws));
        (void)fclose(files[0]);
        (void)fclose(files[1]);
        printf("%s\n", name);
    }
    ss_planner_destroy(planner);
    ss_controller_destroy(controller);
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&plant);
}

int main(int argc, char **argv) {
    random_stream stream = {1};
    sample plant;
    must(argc > 1 ? ss_workspace_create(&ws) : SS_ERROR_ARGUMENT);
    for (size_t i = 0; i < (argc > 2 ? 2 : sizeof JOBS / sizeof *JOBS); i++) {
        if (argc > 2 && !shared_model(argv[2], &plant))
            return EXIT_FAILURE;
        run_job(&JOBS[i], argc > 2 ? plant : sample_spring_chain(&stream, JOBS[i].masses), argv[1]);
    }
    if (argc > 2 && shared_model(argv[2], &plant))
        run_job(&(job){"planner", .plans = true, .horizon = 10, .sparsity = 1}, plant, argv[1]);
    ss_workspace_destroy(ws);
    return EXIT_SUCCESS;
}
