/* Small random loops with hold, delay, sensors on the bus and general weights, and their costs by
 * methods that share nothing with the library's. */
#ifndef TEST_SUPPORT_LOOPS_H
#define TEST_SUPPORT_LOOPS_H

#include "samples.h"

enum { LOOP_N = 3, LOOP_M = 2, LOOP_Q = 2, LOOP_PERIOD = 3, LOOP_MOST_DELAY = 2 };

typedef struct small_loop {
    sample system;
    size_t sensors, delay; /* 0 or LOOP_Q sensors */
    unsigned char holds[LOOP_M];
    double c[LOOP_Q * LOOP_N], noise[LOOP_Q * LOOP_Q], noise_root[LOOP_Q * LOOP_Q];
    double q[LOOP_N * LOOP_N], r[LOOP_M * LOOP_M], cross[LOOP_N * LOOP_M];
    double v[LOOP_N * LOOP_N],
        v_root[LOOP_N * LOOP_N]; /* V is the root's transpose times the root */
} small_loop;

/* The caller frees out->system. */
void loop_draw(random_stream *stream, small_loop *out);

/* The same loop with each state, input and reading in other units, up to 10^decades apart. */
void loop_change_units(random_stream *stream, small_loop *job, double decades);

ss_system *loop_system(const small_loop *job);
ss_options *loop_options(const small_loop *job);

/* Bit step * choices + j of `pattern` says whether choice j is served at that step. */
ss_schedule *loop_cycle(const small_loop *job, const ss_system *system, unsigned pattern);

/* The plant, behind actuators that take only the commands which the bus carries. */
typedef struct hardware {
    double x[LOOP_N];
    double in_force[LOOP_MOST_DELAY + 1][LOOP_M]; /* newest first */
} hardware;

/* One sample, with this error on the readings. Those that are not served are poisoned. Returns the
 * step's cost. The last three may be NULL. */
double loop_sample(const small_loop *job, unsigned pattern, size_t step, ss_controller *controller,
                   hardware *plant, const double *error, const double *reference,
                   const double *disturbance);

/* The mean cost of that loop, as the energy of its responses to each source of noise. */
double loop_cost_by_responses(const small_loop *job, unsigned pattern, ss_controller *controller);

/* The least mean cost if the state is known, by value iteration in long double. */
double loop_least_cost(const small_loop *job, unsigned pattern);

#endif
