/* What an objective says of one schedule. */
#ifndef SS_PROBLEM_VERDICT_H
#define SS_PROBLEM_VERDICT_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* The relative error up to which a value can be trusted. */
#define VERDICT_TRUSTED 1e-6

typedef struct verdict {
    size_t rank; /* of the Gramian W */
    /* The schedule does its job (it is controllable, or its loop is stable), and its value can be
     * trusted. Otherwise the numbers below are infinite. */
    bool sound;
    double energy; /* Tr(W^-1), in the columns' scale */
    double value;  /* of the objective: positive, and to be made small */
    double error;  /* relative, of both */
    double share;  /* the rounding in double precision, over W's weakest direction */
} verdict;

static inline verdict verdict_unsound(size_t rank) {
    return (verdict){
        .rank = rank, .energy = INFINITY, .value = INFINITY, .error = INFINITY, .share = INFINITY};
}

#endif
