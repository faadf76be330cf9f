/* What the opaque handles hold. */
#ifndef SS_API_HANDLES_H
#define SS_API_HANDLES_H

#include "control/feedback.h"
#include "control/steering.h"
#include "control/tracker.h"
#include "problem/problem.h"

struct ss_workspace {
    arena pool;
    const kernels *kernel;
    size_t cores; /* for the tests, which want more threads than there are cores */
    size_t peak;  /* over all calls */
    char message[CONTEXT_MESSAGE_SIZE];
};

/* These each live in an arena of their own, which they also hold. */
struct ss_system {
    arena home;
    plant model;
};

struct ss_steering {
    arena home;
    steering_plan tool;
};

struct ss_feedback {
    arena home;
    feedback_law law;
};

struct ss_tracker {
    arena home;
    tracking tool;
};

/* One block. Steps are in the user's order. */
struct ss_schedule {
    allocator hooks;
    size_t bytes;
    size_t n, m, p, horizon;
    size_t *starts; /* of each step in the next two, and their end */
    size_t *actuators;
    double *weights;
    double *costs; /* NULL means 1 */
    prior given;
    double *state_weight, *process_noise; /* NULL means the default */
    size_t rank;
    double energy, error, objective, lower_bound, gap;
    bool optimal, repaired;
    ss_status stop_reason;
};

/* A copy of one of the user's arrays; all zero if it is not set. */
typedef struct option_array {
    void *data;
    size_t rows, columns, bytes;
} option_array;

struct ss_options {
    allocator hooks;
    size_t horizon; /* 0 is unset */
    ss_metric metric;
    tuning tune; /* an effort of 0 is unset */
    size_t cap, threads;
    option_array budgets, mask, costs;
    option_array start; /* a mask of the start's columns */
    option_array tolerances, prior, state_weight, process_noise;
    option_array transitions; /* the ends and then any starts; `columns` is p */
    size_t transition_states;
    double time_limit;
    ss_progress_fn progress;
    void *progress_context;
    char message[CONTEXT_MESSAGE_SIZE];
};

#endif
