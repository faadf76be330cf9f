/* The matrices of a system. A system of sensors is held as its dual, (A^T, C^T), whose steps run
 * backwards in time; everything below the API works on that dual. */
#ifndef SS_SYSTEM_PLANT_H
#define SS_SYSTEM_PLANT_H

#include "base/linear_operator.h"

typedef struct plant {
    size_t n, m;                 /* the numbers of states and of actuators */
    size_t p;                    /* outputs; n where there is no C */
    size_t steps;                /* of a time-varying system; 0 when A and B are fixed */
    bool sensors;                /* it is the dual of a system of sensors */
    linear_operator *a, *b;      /* one of each, or one for each step */
    linear_operator *c;          /* NULL: the outputs are the states */
    linear_operator *continuous; /* A and then B before they were sampled, or NULL */
    double period;               /* of the sampling, or 0 */
    bool derived;                /* A and B were computed, by sampling or from a mass matrix */
    size_t reachable; /* the most rank that columns can have; the rounding in that adds none */
    double rounding;  /* the relative uncertainty of the entries of A and B */
    double *strength; /* each actuator's largest entry of B */
    linear_operator *targets; /* for sensors, the outputs to estimate; NULL is the whole state */

    /* Hardware between the controller and the plant: see hardware.h. */
    unsigned char *holds;   /* for each actuator; NULL if none holds its value */
    size_t delay;           /* the steps before a command acts */
    struct plant *extended; /* with the commands on their way as states; NULL if there are none */
    struct plant *filter;   /* the sensors that share the bus, or NULL */
    double *sensor_noise;   /* their covariance */

    /* An ensemble has its members here. Its own matrices are the first one's, and serve only for
     * sizes and for conditions that every member must meet. */
    struct plant *members;
    size_t member_count;
    bool failures;          /* each member counts once for each actuator, with that one dead */
    ss_aggregate aggregate; /* whether the mean or the worst case counts */
} plant;

static inline size_t plant_bus_sensors(const plant *system) {
    return system->filter ? system->filter->m : 0;
}

/* What a schedule chooses among at each step: the actuators, and then the sensors on their bus. */
static inline size_t plant_choices(const plant *system) {
    return system->m + plant_bus_sensors(system);
}

/* Whether it has hold, delay or sensors on its bus, which only a closed loop can describe. */
static inline bool plant_has_hardware(const plant *system) {
    return system->extended || system->filter;
}

static inline size_t plant_pairs(const plant *system) {
    return system->steps ? system->steps : 1;
}

static inline const linear_operator *plant_a(const plant *system, size_t step) {
    return &system->a[system->steps ? step : 0];
}

static inline const linear_operator *plant_b(const plant *system, size_t step) {
    return &system->b[system->steps ? step : 0];
}

/* Turns the user's step into the plant's, and back. */
static inline size_t plant_order(bool sensors, size_t horizon, size_t step) {
    return sensors ? horizon - 1 - step : step;
}

/* The words that messages use. */
static inline const char *plant_device(const plant *system) {
    if (system->sensors)
        return "sensor";
    return system->filter ? "device" : "actuator";
}

static inline const char *plant_property(const plant *system) {
    return system->sensors ? "observable" : "controllable";
}

static inline const char *plant_target(const plant *system) {
    return system->c ? "output" : "state";
}

/* Takes the tables of a plant whose sizes are set; plant_set() then fills each pair. The state of
 * `pool` tells whether these worked. */
void plant_begin(arena *pool, plant *system);
void plant_set(arena *pool, plant *system, size_t pair, operator_source a, operator_source b);
void plant_set_continuous(arena *pool, plant *system, operator_source a, operator_source b);
void plant_set_outputs(arena *pool, plant *system, operator_source c);
void plant_clone(arena *pool, const plant *from, plant *out);

/* The plant as the user gave it: before sampling, if it was sampled. It shares the matrices. */
plant plant_as_given(const plant *system);

/* next = A x + B u, forwards in the user's time, also for sensors. `inputs` may be NULL. */
void plant_next(const plant *system, size_t step, const double *state, const double *inputs,
                double *next);

/* The same in place. `spare` has n values. */
void plant_advance(const plant *system, size_t step, const double *inputs, double *state,
                   double *spare);

/* Writes row i of C over n zeros. */
void plant_output_row(const plant *system, size_t i, double *row);

/* y = C x. */
void plant_outputs(const plant *system, const double *state, double *outputs);

#endif
