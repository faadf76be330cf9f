/* What the opaque handles hold. */
#ifndef SS_API_HANDLES_H
#define SS_API_HANDLES_H

#include "control/law.h"
#include "control/own_loop.h"
#include "control/steering.h"
#include "control/tracker.h"
#include "problem/problem.h"

enum { MOST_REMEDIES = 5 };

/* The changes that were tried after a refusal, and worked. */
typedef struct remedy_list {
    size_t count;
    const char *name[MOST_REMEDIES];
    double value[MOST_REMEDIES];
} remedy_list;

struct ss_workspace {
    arena pool;
    const kernels *kernel;
    size_t cores; /* for the tests, which want more threads than there are cores */
    size_t peak;  /* over all calls */
    remedy_list remedies;
    ss_progress_fn progress;
    void *progress_context;
    char message[CONTEXT_MESSAGE_SIZE], warning[CONTEXT_MESSAGE_SIZE];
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

struct ss_controller {
    arena home;
    own_loop *loop;
    ss_planner *planner; /* which holds the loop, or NULL for a cycle */
    /* Of a cycle: */
    law_weights weights;
    double cost;
};

struct ss_tracker {
    arena home;
    tracking tool;
    own_loop loop; /* which decides by that tool */
};

struct ss_planner {
    arena home;
    bool is_owned; /* by a controller, in whose arena it lives */
    own_loop loop;
    double effort, time_limit;
    ss_progress_fn progress;
    void *progress_context;

    /* Of the last solve: */
    bool has_plan; /* false if there was none, or the planner has moved on */
    plan_result result;
    ss_status stop_reason;
    double work, replay_error;
    double *states, *inputs;
    unsigned char *picks;
    memory_pools when_solved; /* what the loop remembered just after it */
    double *scratch;
};

/* One block. Steps are in the user's order. */
struct ss_schedule {
    allocator hooks;
    size_t bytes;
    size_t n, m, p, horizon;
    size_t *starts; /* of each step in the next two, and their end */
    size_t *actuators;
    double *weights;
    request judged_by; /* the options that it remembers, for steering and feedback */
    size_t member_count;
    double *members; /* the objectives of an ensemble's members */
    size_t rank;
    figures is;
    double error;
    bool optimal, repaired;
    ss_status stop_reason;
};

struct ss_options {
    allocator hooks;
    request given; /* its horizon and sparsity are not filled in */
    ss_progress_fn progress;
    void *progress_context;
    char message[CONTEXT_MESSAGE_SIZE];
};

#endif
