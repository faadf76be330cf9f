/* SPDX-License-Identifier: 0BSD */
/* A plan's problem, step by step.
 *
 * At step k the state z and the inputs u give the next state, and the values of some rows:
 *
 *   (next z, rows) = matrix (u, z) + what is known in advance.
 *
 * z is the user's state and then, under hold, delay or moves, the commands of past steps, newest
 * first. A "term" is an input or a row of one step, and each term has a range. An input must stay
 * in its range, and pays cost (u - reference)^2 + price |u|. A row pays a weight times the square
 * of how far it is outside. A hard row is one whose weight is raised until it is inside.
 *
 * Who is on changes nothing but the ranges. An actuator that rests has an input of 0 to 0, or, if
 * it holds its value, a move of 0 to 0. */
#ifndef SS_RUNTIME_STAGES_H
#define SS_RUNTIME_STAGES_H

#include "work.h"

/* The entries of a table of steps by actuators. The range of an open choice covers both others. */
enum { CHOICE_OFF = 0, CHOICE_ON = 1, CHOICE_OPEN = 2 };

/* The kinds of row, in the order in which a step has them. */
typedef enum row_kind {
    ROW_MOVE,       /* an actuator's u(k) - u(k-1); there is one for each, or none */
    ROW_CONSTRAINT, /* any combination of states and inputs */
    ROW_BAND,       /* an output's error after the step */
    ROW_SQUARE,     /* one that always pays, for a full R or the cost of a move */
    ROW_END,        /* an output's error that must be 0, which only the last step has */
    ROW_KINDS
} row_kind;

/* What a plan takes for each step of its horizon. */
typedef enum forecast_kind {
    /* A column for each actuator: */
    FORECAST_FUEL,
    FORECAST_LOWER_LIMITS,
    FORECAST_UPPER_LIMITS,
    FORECAST_INPUT_REFERENCE,
    FORECAST_MASK,
    /* A column for each constraint: */
    FORECAST_CONSTRAINT_LOWER,
    FORECAST_CONSTRAINT_UPPER,
    FORECAST_KINDS
} forecast_kind;

/* What does not change from one sample to the next. Matrices are stored row after row, and a
 * triangle has only the entries from its diagonal on. An end that is absent is -REAL_MAX or
 * REAL_MAX. */
typedef struct stage_model {
    size_t states, own_states;       /* the length of z, and of the user's part of it */
    size_t actuators, steps;         /* m and K */
    size_t first_row[ROW_KINDS + 1]; /* of each kind, and then the number of rows */

    size_t plant_count;  /* of matrices, which take turns in time */
    const real *matrix;  /* a row for each state and then for each row; a column for u and for z */
    const real *on_next; /* for each row, its coefficients on the user's state after the step */

    const real *q_root;         /* the triangle whose square is Q */
    size_t terminal_count;      /* of terminal weights, by the time at which a plan ends */
    const real *terminal_roots; /* a triangle for each */

    const real *costs;          /* of each input's square; 0 under a full R */
    const real *start_costs;    /* or NULL */
    const real *rates;          /* the largest move of each actuator, if there are moves */
    const unsigned char *holds; /* 1 for each that keeps its value while it rests, or NULL */
    const real *band_lower, *band_upper; /* the ends of each band, about the reference */
    const real *row_weights;             /* REAL_MAX for a hard row */
    size_t weight_rows; /* the first squares, which are a full R and follow the reference */

    /* Sizes that tolerances and weights are measured by, so that units do not matter: */
    const real *curvatures; /* what a unit of each input costs, with its effects */
    const real *effects;    /* for each row, how far a unit of each input moves it */
} stage_model;

typedef struct range {
    real lower, upper;
} range;

/* The problem of one solve. */
typedef struct plan_stages {
    const stage_model *model; /* the constant tables */
    size_t time;              /* of the first step */

    /* These belong to the caller. Tables have a row for each step. */
    const real *first_state;     /* z(0) */
    const real *reference;       /* the user's states after each step */
    const real *disturbance;     /* what each step adds to them */
    const unsigned char *was_on; /* 1 for each actuator that was on before the first step */
    const real *forecast[FORECAST_KINDS];
    const unsigned char *available; /* 0 where the mask makes an actuator rest */
    real stretch; /* the limits' ends that are away from 0 reach this many times as far */

    const unsigned char *on; /* the table that was last chosen */
    real *lower, *upper;     /* each term's range, less the part of its value that is known */
    real *lowest, *highest;  /* what each actuator's command can ever be, on or not */
} plan_stages;

RUNTIME_INLINE size_t stages_rows_of(const stage_model *model, row_kind kind) {
    return model->first_row[kind + 1] - model->first_row[kind];
}

/* The terms of one step, but for the ends. Those of step k begin at k times this. */
RUNTIME_INLINE size_t stages_stride(const stage_model *model) {
    return model->actuators + model->first_row[ROW_END];
}

RUNTIME_INLINE size_t stages_rows_at(const stage_model *model, size_t step) {
    return model->first_row[step + 1 < model->steps ? ROW_END : ROW_KINDS];
}

/* The number of terms before this step, which may be K. */
RUNTIME_INLINE size_t stages_terms_before(const stage_model *model, size_t step) {
    return step * stages_stride(model) + (step < model->steps ? 0 : stages_rows_of(model, ROW_END));
}

RUNTIME_INLINE const real *stages_matrix(const plan_stages *problem, size_t step) {
    const stage_model *model = problem->model;
    size_t size =
        (model->states + model->first_row[ROW_KINDS]) * (model->actuators + model->states);
    return model->matrix +
           (model->plant_count > 1 ? (problem->time + step) % model->plant_count * size : 0);
}

/* The triangle whose square weighs the error of z(step), for a step from 1 to K. */
RUNTIME_INLINE const real *stages_weight_root(const plan_stages *problem, size_t step) {
    const stage_model *model = problem->model;
    if (step < model->steps)
        return model->q_root;
    return model->terminal_roots +
           (problem->time + step) % model->terminal_count * triangle_size(model->states);
}

/* A forecast for an actuator. */
RUNTIME_INLINE real stages_forecast(const plan_stages *problem, forecast_kind kind, size_t step,
                                    size_t j) {
    return problem->forecast[kind][step * problem->model->actuators + j];
}

/* Entry i of the reference for z(step), for a step from 1 to K. Past commands follow the inputs'.
 */
RUNTIME_INLINE real stages_reference(const plan_stages *problem, size_t step, size_t i) {
    size_t own = problem->model->own_states;
    return i < own ? problem->reference[(step - 1) * own + i]
                   : stages_forecast(problem, FORECAST_INPUT_REFERENCE, step - 1,
                                     (i - own) % problem->model->actuators);
}

/* The price of a term, which is at this place among those of its step. */
RUNTIME_INLINE real stages_price(const plan_stages *problem, size_t step, size_t place) {
    return place < problem->model->actuators ? stages_forecast(problem, FORECAST_FUEL, step, place)
                                             : 0;
}

RUNTIME_INLINE bool stages_holds(const stage_model *model, size_t j) {
    return model->holds && model->holds[j];
}

/* The place of the term that is 0 while an actuator rests: its move if it holds, or else its input.
 */
RUNTIME_INLINE size_t stages_switch(const stage_model *model, size_t j) {
    return stages_holds(model, j) ? model->actuators + j : j;
}

RUNTIME void stages_take(memory_pools *pools, const stage_model *model, plan_stages *problem);

/* Once the caller's fields are set, works out the ranges that do not depend on who is on. */
RUNTIME void stages_begin(plan_stages *problem);

/* The limits of an actuator that is on at this step. */
RUNTIME range stages_limits(const plan_stages *problem, size_t step, size_t j);

/* How far from 0 those limits keep it. */
RUNTIME real stages_least_level(const plan_stages *problem, size_t step, size_t j);

/* The range of an actuator's input, and of its move, under a table of who is on. */
RUNTIME range stages_input_range(const plan_stages *problem, const unsigned char *on, size_t step,
                                 size_t j);
RUNTIME range stages_move_range(const plan_stages *problem, const unsigned char *on, size_t step,
                                size_t j);

/* Gives the steps from `first` to before `last` the ranges of this table, which must stay. */
RUNTIME void stages_choose(plan_stages *problem, const unsigned char *on, size_t first,
                           size_t last);

/* What actuator j's starts cost over those steps. With open choices, it is the least they can. */
RUNTIME real stages_start_cost(const plan_stages *problem, const unsigned char *on, size_t first,
                               size_t last, size_t j);

/* The weighted square of the error of z(step), for a step from 1 to K. `error` is scratch. */
RUNTIME real stages_state_cost(const plan_stages *problem, size_t step, const real *z, real *error);

/* What a step's inputs and soft rows cost at these values of its terms. */
RUNTIME real stages_term_cost(const plan_stages *problem, size_t step, const real *values);

#endif
