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
    const char *name[MOST_REMEDIES]; /* of the setting to change */
    double value[MOST_REMEDIES];     /* to give it */
} remedy_list;

struct ss_workspace {
    arena pool;              /* the scratch memory */
    const kernels *kernel;   /* the form of the hot loops that suits this processor */
    size_t cores;            /* for the tests, which want more threads than there are cores */
    size_t peak;             /* over all calls */
    remedy_list remedies;    /* for the last refusal */
    ss_progress_fn progress; /* the callback of every call, or NULL */
    void *progress_context;  /* what that is given */
    char message[CONTEXT_MESSAGE_SIZE], warning[CONTEXT_MESSAGE_SIZE]; /* of the last call */
};

/* These each live in an arena of their own, which they also hold. */
struct ss_system {
    arena home;  /* the memory that it owns, as in each handle below */
    plant model; /* the matrices */
};

struct ss_steering {
    arena home;
    steering_plan tool; /* the factored columns of the schedule */
};

struct ss_feedback {
    arena home;
    feedback_law law; /* the gains */
};

struct ss_controller {
    arena home;
    own_loop *loop;      /* what runs at each sample */
    ss_planner *planner; /* which holds the loop, or NULL for a cycle */
    /* Of a cycle: */
    law_weights weights;
    double cost;
};

struct ss_tracker {
    arena home;
    tracking tool; /* chooses the inputs of a step */
    own_loop loop; /* which decides by that tool */
};

struct ss_planner {
    arena home;
    bool is_owned;             /* by a controller, in whose arena it lives */
    own_loop loop;             /* the plan's tables, and what is remembered between samples */
    double effort, time_limit; /* as in the options */
    ss_progress_fn progress;   /* the options' callback, or NULL */
    void *progress_context;    /* what that is given */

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
    allocator hooks;         /* the allocator that it came from */
    size_t bytes;            /* of its one block */
    size_t n, m, p, horizon; /* the numbers of states, actuators, outputs and steps */
    size_t *starts;          /* of each step in the next two, and their end */
    size_t *actuators;       /* those that act, step after step */
    double *weights;         /* of each of those */
    request judged_by;       /* the options that it remembers, for steering and feedback */
    size_t member_count;     /* of an ensemble, or 0 */
    double *members;         /* the objectives of an ensemble's members */
    size_t rank;             /* of its Gramian */
    figures is;              /* its objective, bound, gap and energy */
    double error;            /* the relative rounding error of those */
    bool optimal;            /* it is proved so */
    bool repaired;           /* it came from the objective's repair */
    ss_status stop_reason;   /* why the search ended early, or SS_OK */
};

struct ss_options {
    allocator hooks;                    /* the allocator of its arrays */
    request given;                      /* its horizon and sparsity are not filled in */
    ss_progress_fn progress;            /* the callback, or NULL */
    void *progress_context;             /* what that is given */
    char message[CONTEXT_MESSAGE_SIZE]; /* of the last setter that failed */
};

#endif
