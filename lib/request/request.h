/* What the user asked for, in the user's units and order of steps. Nothing changes a request once
 * it is made; a search for a better sparsity or horizon makes another. */
#ifndef SS_REQUEST_REQUEST_H
#define SS_REQUEST_REQUEST_H

#include "request/option_table.h"
#include "system/plant.h"

/* All zero if the option is not set. A list has one column. */
typedef struct option_value {
    size_t rows, columns; /* 1 by 1 for a single value */
    union {
        void *entries;  /* of an array */
        uint64_t whole; /* of a switch, a count or a word */
        double real;    /* of a number */
    };
} option_value;

typedef struct request {
    size_t horizon, sparsity;          /* K and s */
    option_value option[OPTION_COUNT]; /* by its place in the table */
} request;

static inline bool request_has(const request *asked, option_id id) {
    return asked->option[id].rows > 0;
}

/* A switch, a count or a word; 0 if it is not set. */
static inline size_t request_count(const request *asked, option_id id) {
    return asked->option[id].whole < SIZE_MAX ? (size_t)asked->option[id].whole : SIZE_MAX;
}

static inline double request_real(const request *asked, option_id id, double unset) {
    return request_has(asked, id) ? asked->option[id].real : unset;
}

/* These three give NULL for an array that is not set. */
static inline const double *request_reals(const request *asked, option_id id) {
    return asked->option[id].entries;
}

static inline const size_t *request_counts(const request *asked, option_id id) {
    return asked->option[id].entries;
}

static inline const unsigned char *request_switches(const request *asked, option_id id) {
    return asked->option[id].entries;
}

static inline ss_metric request_metric(const request *asked) {
    return (ss_metric)asked->option[OPTION_METRIC].whole;
}

static inline uint64_t request_seed(const request *asked) {
    return asked->option[OPTION_SEED].whole;
}

/* SS_FOR_FEEDBACK or SS_FOR_ENERGY, by the metric. */
unsigned request_task(const request *asked);

/* The effort that was set, or its default. */
double request_effort(const request *asked);

/* The same request without the options that say which schedules are allowed. */
request request_without_rules(const request *asked);

/* The same with only the options that say how a schedule is judged, and what is allowed. */
request request_without_tuning(const request *asked);

/* The number of a plan's constraints. */
size_t request_constraints(const request *asked);

/* The length of the first array that has a row for each step, or 0 if none has. */
size_t request_steps_given(const request *asked);

/* Refuses an option that does not apply to this task and kind of system, or that does not go with
 * another. This is the one place where that is decided. */
ss_status request_check_meaning(context *ctx, const plant *system, const request *asked,
                                unsigned task);

/* Its part that refuses hold, delay and a shared bus to a task that cannot describe them. */
ss_status request_check_system(context *ctx, const plant *system, unsigned task);

/* Its part that refuses weights which do not go with the system or with each other. */
ss_status request_check_weights(context *ctx, const plant *system, const request *asked,
                                unsigned task);

/* Its part that refuses a cost of 0 to a task that divides by the costs. */
ss_status request_check_costs(context *ctx, const request *asked, unsigned task);

/* Whether the inputs' cost is a sum of squares with a positive weight on each. */
bool request_has_plain_costs(const request *asked);

/* The same for one option. */
ss_status request_check_option(context *ctx, const plant *system, const request *asked,
                               option_id id, unsigned task);

/* Refuses a method that does not go with the options. */
ss_status request_check_method(context *ctx, const request *asked, ss_method method);

/* Refuses an array whose size is not that of the system and the horizon, and ends that cross. For
 * the planner, tables of steps repeat, and may have any length. */
ss_status request_check_sizes(context *ctx, const plant *system, const request *asked,
                              unsigned task);

#endif
