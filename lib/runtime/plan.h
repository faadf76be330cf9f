/* SPDX-License-Identifier: 0BSD */
/* The planner: which actuators act at each step of a horizon, and with what inputs.
 *
 * With e the state less the reference, a plan costs the sum of e^T Q e over steps 1 to K - 1, the
 * terminal weight's form at step K, and the sum of cost u^2 + price |u|. For a given choice of
 * actuators that is least squares in a box (box.h). Its variables are the K m inputs, and then for
 * each step and band the point of the band that is nearest to the output. */
#ifndef SS_RUNTIME_PLAN_H
#define SS_RUNTIME_PLAN_H

#include "box.h"
#include "rule_moves.h"

/* What does not change from one sample to the next. Matrices are stored row after row. */
typedef struct plan_model {
    size_t states, actuators, steps;
    /* The user's states. With hold or delay, the others are the commands of past steps, newest
     * first. */
    size_t own_states;
    size_t period;      /* after which every table below has come round again */
    size_t plant_count; /* of pairs A and B, which repeat */
    const real *a;
    const real *b_transposed; /* a row for each actuator */
    const real *q;
    size_t terminal_count; /* of terminal weights, by the time at which a plan ends */
    const real *terminal;
    const real *costs, *prices, *lower, *upper; /* for each actuator */
    const real *couplings;                      /* a full R without its diagonal, or NULL */
    const unsigned char *holds;                 /* for each actuator, or NULL: see plan_hold.h */

    size_t bands;
    const real *band_rows; /* each band's row of C */
    const real *band_lower, *band_upper, *band_weights;

    size_t exact;           /* the outputs that must end on the reference */
    const real *exact_rows; /* their rows of C */

    rule_set rules;
    step_table start; /* a schedule that is always a candidate */
    bool start_repeats;

    /* The work that a search may do, in multiply-adds: from nothing, from the last plan, and on
     * trying every choice. A solve may also take `reserve` for each of its other parts. */
    work_count cold_work, warm_work, proof_work, reserve;
    uint32_t seed;
} plan_model;

/* The arguments of one solve. The last two have a row like x for each step, and may be NULL. */
typedef struct plan_target {
    const real *x, *reference, *disturbance;
} plan_target;

/* How a miss of the exact end is weighed: see plan_end.c. */
typedef enum end_measure { END_BY_EFFORT, END_BY_DISTANCE } end_measure;

enum { PLAN_MOST_TOGGLES = 4 };

/* The choices that a step of the search turns on or off. */
typedef struct plan_change {
    size_t count;
    size_t toggles[PLAN_MOST_TOGGLES];
} plan_change;

typedef struct plan_solver {
    const plan_model *model;
    size_t choices; /* steps times actuators */
    rule_set
        rules; /* the model's, at the time of the plan's first step and after what was applied */
    rule_history *past;
    bool advanced; /* the kept plan is the last one, moved on by a step */
    /* Each solve, and each round of its anneal, seeds the generator afresh. So where rounding
     * changes one decision, as it does between float and double, the later ones are still drawn
     * alike. */
    uint32_t solves, random;
    plan_target target;
    real *past_commands;

    box_problem box;
    bool hessian_holds; /* for this time, and for `measure` */
    end_measure measure;
    box_point current, trial;
    real refreshed_cost; /* at the last simulation; the rounding since is in proportion to it */
    real *commands, *command_hessian; /* with hold: see plan_hold.h */

    /* The best plan so far, which between solves is the last one. */
    real best_cost, *best_values;
    unsigned char *best_modes;
    bool proved; /* no plan is better */

    real *path;  /* the states at steps 0 to K */
    real *error; /* these three are scratch, of n each */
    real *costate, *spare;

    real *end_rows;   /* the weighted miss of the end, by each input */
    real *end_factor; /* from a miss to a weighted miss */
    real *end_offset; /* added to the miss, in place of a Lagrange multiplier */
    real *end_miss, *end_weighted;
    real limit_factor; /* after a miss, how much further the limits would have to reach; or 0 */

    plan_change last_change;
    size_t scored[2];               /* the steps that were last scored, */
    real *projections, *curvatures; /* and these for their actuators */
    real *losses;                   /* for each choice that is on, what dropping it last cost */
    unsigned char *wanted;          /* scratch, for modes */
    unsigned char *spare_modes;
    size_t *branches; /* the choices that the proof has decided, in order */
} plan_solver;

/* Whether the rules offer, and whether they require, this place in the table of steps by actuators.
 */
static inline bool plan_offers(const plan_solver *plan, size_t choice) {
    return rule_set_offers(&plan->rules, choice / plan->rules.actuators,
                           choice % plan->rules.actuators);
}

static inline bool plan_requires(const plan_solver *plan, size_t choice) {
    return rule_set_requires(&plan->rules, choice / plan->rules.actuators,
                             choice % plan->rules.actuators);
}

typedef enum plan_outcome {
    PLAN_DONE,
    PLAN_OUT_OF_REACH,
    PLAN_OVERFLOW,
    PLAN_NONE_ALLOWED
} plan_outcome;

/* Lays the state's arrays out in the block, which must be zeroed and aligned for any type. With no
 * memory in the block, it only counts the bytes. Follow it with plan_reset(). */
void plan_take(memory_block *block, const plan_model *model, plan_solver *plan);

/* Forgets the plan, and sets the time of the next one. */
void plan_reset_at(plan_solver *plan, size_t time);

static inline void plan_reset(plan_solver *plan) {
    plan_reset_at(plan, 0);
}

/* Leaves the inputs in plan->best_values, the states in plan->path, and the cost in *cost. After an
 * overflow, or if no plan was found that keeps the rules, the plan is forgotten, and the time is
 * kept. */
plan_outcome plan_solve(plan_solver *plan, plan_target target, real *cost);

/* What actuator j is to do now. If there is no plan, it rests or holds. */
real plan_first_command(const plan_solver *plan, size_t j);

/* The first step was applied; the rest starts the next solve. */
void plan_advance(plan_solver *plan);

#endif
