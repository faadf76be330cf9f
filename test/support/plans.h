/* Small random plans with every kind of limit, and their optimum by exhaustive search. */
#ifndef TEST_SUPPORT_PLANS_H
#define TEST_SUPPORT_PLANS_H

#include "samples.h"

enum { PLAN_STATES = 3, PLAN_ACTUATORS = 3, PLAN_STEPS = 3 };
enum { PLAN_CHOICES = PLAN_STEPS * PLAN_ACTUATORS, PLAN_PATH = PLAN_STEPS * PLAN_STATES };

typedef struct small_plan {
    sample system;
    size_t sparsity, cap, budgets[PLAN_STEPS];
    unsigned char mask[PLAN_CHOICES];
    double q[PLAN_STATES * PLAN_STATES], terminal[PLAN_STATES * PLAN_STATES];
    double costs[PLAN_ACTUATORS], prices[PLAN_ACTUATORS];
    double lower[PLAN_ACTUATORS], upper[PLAN_ACTUATORS];
    double band_lower[PLAN_STATES], band_upper[PLAN_STATES], band_weights[PLAN_STATES];
    double x[PLAN_STATES], reference[PLAN_PATH], disturbance[PLAN_PATH];
    unsigned char holds[PLAN_ACTUATORS];
    size_t delay;
    double coupling; /* between every two inputs in R, as a correlation */
} small_plan;

/* The caller frees out->system. */
void plan_draw(random_stream *stream, small_plan *out);

/* The same job with each state and each input in other units, up to 10^decades apart. */
void plan_change_units(random_stream *stream, small_plan *job, double decades);

ss_options *plan_options(const small_plan *job);

/* By simulation, in long double. */
double plan_cost_of(const small_plan *job, const double *inputs);

/* Whether the inputs keep the limits, the sparsity, the budgets, the mask and the cap. */
bool plan_is_allowed(const small_plan *job, const double *inputs);

/* Tries every set of choices that `allows` accepts (NULL: all that the job does), and finds each
 * one's inputs by projected coordinate descent. */
typedef bool (*plan_filter)(const unsigned char *on, const void *data);
double plan_optimum(const small_plan *job, plan_filter allows, const void *data);

#endif
