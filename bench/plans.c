/* The planner: the reference plans from cold, its closed loops, and how its time grows. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "timing.h"

enum { STARTS = 5 };

/* A reference model with its limits, weights and first states. */
typedef struct limited_model {
    sample plant;
    ss_system *system;
    double *limits, *weights, *starts;
} limited_model;

static bool open_model(const char *name, limited_model *out) {
    if (!timing_model(name, &out->plant))
        return false;
    out->system = sample_system(out->plant);
    out->limits = shared_numbers(name, "limits.csv", 2 * out->plant.m);
    out->weights = shared_numbers(name, "weights.csv", out->plant.n);
    out->starts = shared_numbers(name, "starts.csv", STARTS * out->plant.n);
    return true;
}

static void close_model(limited_model *model) {
    free(model->limits);
    free(model->weights);
    free(model->starts);
    ss_system_destroy(model->system);
    sample_free(&model->plant);
}

/* The terminal weight is Q if `ends_with_q`, and otherwise the default. */
static ss_planner *make_planner(const limited_model *model, const shared_case *row, double effort,
                                bool ends_with_q) {
    size_t n = model->plant.n;
    size_t m = model->plant.m;
    double *q = must_allocate(n * n + 3 * m, sizeof *q);
    double *lower = q + n * n;
    ss_options *options = timing_options(row->horizon, 0);
    ss_planner *planner = NULL;
    for (size_t i = 0; i < n; i++)
        q[i * n + i] = model->weights[i];
    for (size_t j = 0; j < m; j++) {
        lower[j] = model->limits[2 * j];
        lower[m + j] = model->limits[2 * j + 1];
        lower[2 * m + j] = row->cost;
    }
    ss_options_set_state_weight(options, n, q);
    ss_options_set_terminal_weight(options, n, ends_with_q ? q : NULL);
    ss_options_set_input_limits(options, m, lower, lower + m);
    ss_options_set_costs(options, m, lower + 2 * m);
    ss_options_set_effort(options, effort);
    if (ss_planner_create(model->system, row->sparsity, options, NULL, &planner) != SS_OK)
        exit(EXIT_FAILURE);
    ss_options_destroy(options);
    free(q);
    return planner;
}

static double timed_solve(ss_planner *planner, const double *x, double *inputs, double *cost) {
    double begun = timing_now();
    if (ss_planner_solve(planner, x, NULL, NULL, NULL, inputs, cost) != SS_OK)
        exit(EXIT_FAILURE);
    return timing_now() - begun;
}

void bench_plans(void) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("plans", cases);
    double logarithm = 0;
    printf("%-12s %8s %10s %8s %9s %12s\n", "model", "choices", "over best", "worst", "ms",
           "proved gap %");
    for (size_t first = 0; first < count; first += STARTS) {
        limited_model model;
        if (!open_model(cases[first].model, &model))
            return;
        ss_planner *planner = make_planner(&model, &cases[first], 1, true);
        double *inputs = must_allocate(cases[first].horizon * model.plant.m, sizeof *inputs);
        double sums[3] = {0};
        double worst = 0;
        for (const shared_case *row = cases + first; row < cases + first + STARTS; row++) {
            double cost = 0;
            double bound = 0;
            ss_planner_reset(planner);
            sums[0] +=
                timed_solve(planner, model.starts + row->start * model.plant.n, inputs, &cost);
            ss_planner_bound(planner, NULL, &bound);
            sums[1] += log(cost / row->best_known);
            sums[2] += log(cost / bound);
            worst = fmax(worst, cost / row->best_known);
            if (bound > row->best_known * (1 + 1e-6))
                printf("the bound is above the best known plan, and so is wrong\n");
        }
        logarithm += sums[1] / (double)count;
        printf("%-12s %8zu %10.4f %8.4f %9.2f %12.1f\n", cases[first].model,
               cases[first].horizon * model.plant.m, exp(sums[1] / STARTS), worst,
               1e3 * sums[0] / STARTS, 100 * expm1(sums[2] / STARTS));
        free(inputs);
        ss_planner_destroy(planner);
        close_model(&model);
    }
    if (count > 0)
        printf("geometric mean over the best known: %.4f (at most 1.015: %s)\n", exp(logarithm),
               timing_verdict(exp(logarithm) <= 1.015));
}

typedef struct loop_figures {
    double cost, cold, warm, worst; /* the last three are seconds */
} loop_figures;

/* Noise of a twentieth of the first state, entry by entry, keeps the actuators at work. The cold
 * time is that of a second planner, reset before it solves from each of the same states. */
static void run_loop(const limited_model *model, const shared_case *row, double effort,
                     loop_figures *sums) {
    enum { STEPS = 40 };
    size_t n = model->plant.n;
    size_t m = model->plant.m;
    const double *x0 = model->starts + row->start * n;
    random_stream stream = {row->start};
    ss_planner *planner = make_planner(model, row, effort, false);
    ss_planner *cold = effort == 1 ? make_planner(model, row, 1, false) : NULL;
    double *x = must_allocate(2 * n + row->horizon * m, sizeof *x);
    double *inputs = x + 2 * n;
    memcpy(x, x0, n * sizeof *x);
    for (size_t step = 0; step < STEPS; step++) {
        ss_planner_reset(cold);
        sums->cold += cold && step > 0 ? timed_solve(cold, x, inputs, NULL) : 0;
        double seconds = timed_solve(planner, x, inputs, NULL);
        sums->warm += step > 0 ? seconds : 0;
        sums->worst = fmax(sums->worst, step > 0 ? seconds : 0);
        ss_planner_advance(planner);
        sample_simulate(model->plant, 1, x, inputs, x + n);
        for (size_t i = 0; i < n; i++) {
            x[i] = x[n + i] + x0[i] / 20 * sample_normal(&stream);
            sums->cost += model->weights[i] * x[i] * x[i];
        }
        for (size_t j = 0; j < m; j++)
            sums->cost += row->cost * inputs[j] * inputs[j];
    }
    free(x);
    ss_planner_destroy(planner);
    ss_planner_destroy(cold);
}

void bench_loops(void) {
    enum { WARM_SOLVES = 39 * STARTS };
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("plans", cases);
    printf("%-12s %8s %8s %14s %10s %15s\n", "model", "cold ms", "warm ms", "worst warm ms",
           "warm/cold", "cost/effort 30");
    for (size_t first = 0; first < count; first += STARTS) {
        const char *name = cases[first].model;
        limited_model model;
        loop_figures own = {0};
        loop_figures high = {0};
        if ((strcmp(name, "spacecraft") != 0 && strcmp(name, "building") != 0) ||
            !open_model(name, &model))
            continue;
        for (const shared_case *row = cases + first; row < cases + first + STARTS; row++) {
            run_loop(&model, row, 1, &own);
            run_loop(&model, row, 30, &high);
        }
        printf("%-12s %8.2f %8.2f %14.2f %10.3f %15.4f (at most 0.2 and 1.01: %s)\n", name,
               1e3 * own.cold / WARM_SOLVES, 1e3 * own.warm / WARM_SOLVES, 1e3 * own.worst,
               own.warm / own.cold, own.cost / high.cost,
               timing_verdict(own.warm <= own.cold / 5 && own.cost <= 1.01 * high.cost));
        close_model(&model);
    }
}

/* The mean cost of the cycle's gains, on the noise that the planner's loop met. */
static double cost_of_gains(sample plant, const ss_feedback *gains, size_t steps,
                            const double *states, const double *inputs) {
    size_t n = plant.n;
    double *x = must_allocate(3 * n + plant.m, sizeof *x);
    double *u = x + 3 * n;
    double cost = 0;
    for (size_t step = 0; step < steps; step++) {
        ss_feedback_input(gains, step, x, NULL, u);
        sample_simulate(plant, 1, x, u, x + n);
        sample_simulate(plant, 1, states + step * n, inputs + step * plant.m, x + 2 * n);
        for (size_t i = 0; i < n; i++) {
            x[i] = x[n + i] + states[(step + 1) * n + i] - x[2 * n + i];
            cost += x[i] * x[i];
        }
        for (size_t j = 0; j < plant.m; j++)
            cost += u[j] * u[j];
    }
    free(x);
    return cost / (double)steps;
}

/* The planner's mean cost under noise of covariance I, over that of the greedy's cycle. */
static double over_the_cycle(sample plant, const shared_case *row) {
    enum { STEPS = 4000 };
    size_t n = plant.n;
    ss_system *system = sample_system(plant);
    ss_options *options = timing_options(row->horizon, 0);
    ss_schedule *cycle = NULL;
    ss_planner *planner = NULL;
    ss_feedback *gains = NULL;
    double *noise = must_allocate(n * n, sizeof *noise);
    double *states = must_allocate(STEPS + 1, n * sizeof *states);
    double *inputs = must_allocate(STEPS, plant.m * sizeof *inputs);
    double cost = NAN;
    for (size_t i = 0; i < n; i++)
        noise[i * n + i] = 1;
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    ss_options_set_process_noise(options, n, noise);
    ss_schedule_greedy(system, row->sparsity, options, NULL, &cycle);
    ss_feedback_create(system, cycle, NULL, &gains);
    ss_options_set_start(options, cycle);
    ss_options_set_horizon(options, 1);
    ss_planner_create(system, row->sparsity, options, NULL, &planner);
    ss_planner_simulate(planner, STEPS, states, NULL, NULL, options, NULL, states, inputs, &cost);
    cost /= cost_of_gains(plant, gains, STEPS, states, inputs);
    free(noise);
    free(states);
    free(inputs);
    ss_planner_destroy(planner);
    ss_feedback_destroy(gains);
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return cost;
}

void bench_from_cycles(void) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("feedback", cases);
    double logarithm = 0;
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        sample plant;
        if (!timing_model(cases[i].model, &plant))
            return;
        double ratio = over_the_cycle(plant, &cases[i]);
        printf("%-14s %.4f\n", cases[i].model, ratio);
        logarithm += log(ratio) / (double)count;
        worst = fmax(worst, ratio);
        sample_free(&plant);
    }
    if (count > 0)
        printf("geometric mean: %.4f (at most 0.82: %s); worst: %.4f (at most 1: %s)\n",
               exp(logarithm), timing_verdict(exp(logarithm) <= 0.82), worst,
               timing_verdict(worst <= 1));
}

void bench_horizons(void) {
    static const size_t horizons[] = {10, 30, 100};
    limited_model model;
    double first = 0;
    if (!open_model("masses6", &model))
        return;
    printf("%8s %8s %10s %9s %9s %12s\n", "horizon", "choices", "create ms", "cold ms", "warm ms",
           "cold/first");
    for (size_t i = 0; i < sizeof horizons / sizeof *horizons; i++) {
        shared_case row = {.horizon = horizons[i], .sparsity = 2, .cost = 1};
        size_t n = model.plant.n;
        double *states = must_allocate(row.horizon + 1, n * sizeof *states);
        double *inputs = must_allocate(row.horizon, model.plant.m * sizeof *inputs);
        double begun = timing_now();
        ss_planner *planner = make_planner(&model, &row, 1, true);
        double made = timing_now() - begun;
        double cold = timed_solve(planner, model.starts, inputs, NULL);
        ss_planner_states(planner, NULL, states);
        ss_planner_advance(planner);
        double warm = timed_solve(planner, states + n, inputs, NULL);
        first = i == 0 ? cold : first;
        printf("%8zu %8zu %10.2f %9.2f %9.2f %12.0f\n", row.horizon, row.horizon * model.plant.m,
               1e3 * made, 1e3 * cold, 1e3 * warm, cold / first);
        free(states);
        free(inputs);
        ss_planner_destroy(planner);
    }
    close_model(&model);
}
