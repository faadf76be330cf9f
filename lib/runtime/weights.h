/* SPDX-License-Identifier: 0BSD */
/* The weights that stand for hard rows, and the sizes that tolerances are measured by.
 *
 * A term's natural weight is what it costs to move it by a unit. A hard row weighs many times that,
 * so a breach is as dear in a weak direction as in a strong one, and units do not matter. */
#ifndef SS_RUNTIME_WEIGHTS_H
#define SS_RUNTIME_WEIGHTS_H

#include "pieces.h"
#include "recursion.h"

/* Where not every hard row can be kept, these give way in turn. Those that do then count by the
 * squares of their breaches, in the user's units. Moves never give way. */
typedef enum concession { CONCEDE_NOTHING, CONCEDE_END, CONCEDE_CONSTRAINTS } concession;

typedef struct term_weights {
    recursion *lq;       /* the recursion that they are for */
    concession conceded; /* how far the hard rows have had to give way */
    real *natural;       /* for each input and then each row */
    real *sizes;   /* likewise: the largest input when last measured, and what those do to a row */
    real *of_rows; /* the weight of each row */
    real *row_sizes;  /* scratch, for each row */
    real fuel_needed; /* about what it costs in fuel to bring the hard rows into range */
} term_weights;

/* What the recursion's answer costs over some steps. */
typedef struct path_cost {
    real own; /* as the user defines it, with what follows the steps, but without the starts */
    real conceded, kept; /* the penalties of the hard rows that have given way, and of the others */
    real inputs;         /* the largest of the inputs' squares, each under its natural weight */
} path_cost;

/* The first place where a hard row is outside its range. */
typedef struct breach {
    size_t step, row; /* where it is */
    real amount;      /* 0 if there is none; negative if it is below the range */
} breach;

RUNTIME_INLINE real path_cost_total(path_cost cost) {
    return cost.own + cost.conceded + cost.kept;
}

/* A size for the cost that is not 0 just because its parts cancel. */
RUNTIME_INLINE real path_cost_size(path_cost cost) {
    return real_abs(cost.own) + cost.conceded + cost.kept + cost.inputs;
}

RUNTIME void weights_take(memory_pools *pools, recursion *lq, term_weights *own);

/* Works out the natural weights of a new problem. It spoils the recursion's path. */
RUNTIME void weights_begin(term_weights *own);

/* Gives the rows that are kept `stiffness` times their natural weight, and those that give way
 * `yielding` times. */
RUNTIME void weights_set(term_weights *own, real stiffness, real yielding);

/* Whether the row is hard, and has not given way. */
RUNTIME bool weights_keep(const term_weights *own, size_t row);

/* Tells the recursion that a term is fixed at this value. */
RUNTIME void weights_fix(const term_weights *own, size_t step, size_t place, real value);

/* Tells it that a term is free, and pays weight (value - centre)^2 + 2 force value beside its own
 * cost. */
RUNTIME void weights_free(const term_weights *own, size_t step, size_t place, real weight,
                          real centre, real force);

/* The cost of the last solve over these steps, with the penalties of its hard rows. It also
 * notes the inputs' sizes. */
RUNTIME path_cost weights_measure(const term_weights *own, step_range steps);

/* Over the whole plan, the largest breach of a row that is kept, as a share of the sizes that its
 * value is made of. `first` gets the first breach of any hard row that is above `allowed`. Such a
 * row that is kept gets a natural weight to suit a cost of this size. The path has just been
 * measured. */
RUNTIME real weights_worst_breach(term_weights *own, real allowed, real cost_size, breach *first);

#endif
