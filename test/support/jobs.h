/* Short ways to state a planner's or a controller's job, and to simulate it. Each fails the test if
 * the library refuses. */
#ifndef TEST_SUPPORT_JOBS_H
#define TEST_SUPPORT_JOBS_H

#include "check.h"

/* An array, and then for LIST its rows and columns before it. */
#define ARRAY(...) ((const double[]){__VA_ARGS__})
#define LIST(...) COUNT(ARRAY(__VA_ARGS__)), 1, ARRAY(__VA_ARGS__)
#define ROW(...) 1, COUNT(ARRAY(__VA_ARGS__)), ARRAY(__VA_ARGS__)

ss_options *job_over(size_t horizon);
void job_set(ss_options *options, const char *name, size_t rows, size_t columns,
             const double *values);

ss_system *job_plant(size_t n, size_t m, const double *a, const double *b);

/* These destroy the system that they are given. */
ss_system *job_add_outputs(ss_system *system, size_t p, const double *c);
ss_system *job_add_sensors(ss_system *system, size_t q, const double *c, const double *noise);
ss_system *job_add_hold(ss_system *system, const unsigned char *holds, size_t delay);

ss_planner *job_planner(const ss_system *system, size_t sparsity, const ss_options *options);
ss_controller *job_predictive(const ss_system *system, size_t sparsity, const ss_options *options);

/* The controller of the best cycle that is found. It sets the options' metric. */
ss_controller *job_cycle(const ss_system *system, size_t sparsity, ss_options *options);

ss_simulation *job_simulation(const ss_system *truth, size_t steps);
void job_give(ss_simulation *run, const char *name, size_t rows, size_t columns,
              const double *values);

/* Runs it, and returns one of its tables. */
const double *job_run(ss_simulation *run, ss_controller *controller, const char *result);

#endif
