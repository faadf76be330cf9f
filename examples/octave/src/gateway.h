/* The compiled half of the Octave package, on the MEX interface alone:
 *
 *   result = gateway(task, system, options, arguments)
 *
 * With no argument it gives the version, and with one the table of options.
 *
 * The functions in inst/ check and shape what the user gives; this half checks only that each array
 * has the type and the length that the library will use. No result depends on an earlier call. */
#ifndef OCTAVE_GATEWAY_H
#define OCTAVE_GATEWAY_H

#include <stdbool.h>

#include <mex.h>
#include <sparsched.h>

/* One call, and the handles that it must destroy before it returns or raises. */
typedef struct job {
    ss_workspace *ws;
    ss_system *whole, *part; /* the system so far, and the one that is being made from it */
    ss_system **members;     /* the plants of an ensemble */
    size_t member_count;     /* the plants of an ensemble */
    ss_system *truth;        /* a simulation's plant */
    ss_simulation *simulation;
    ss_controller *controller;
    bool keeps_controller; /* it belongs to running.c, which keeps it for the next call */
    ss_options *options;
    ss_schedule *schedule;
    ss_steering *steering;
    ss_feedback *feedback;
    ss_tracker *tracker;
    ss_planner *planner;
    const ss_system *system; /* the one that the task works on */
    size_t n, m, p;          /* m counts the sensors on the bus too */
    bool sensors;            /* it is a system of sensors alone */
    const mxArray *progress; /* the user's function, or NULL */
    double next_report;      /* the time from which that is called again */
    mxArray *result;         /* a struct */
} job;

/* These raise, and so do not return, where something is wrong. */
void job_fail(job *run, ss_status status, const char *message);
void job_check(job *run, ss_status status);
const double *job_doubles(job *run, const mxArray *array, size_t count);

/* The word that ends a status's identifier, such as "outOfReach". */
const char *status_word(ss_status status);

/* NULL if the field is absent or empty. */
const mxArray *field_of(const mxArray *record, const char *name);
double field_number(const mxArray *record, const char *name);
size_t field_count(const mxArray *record, const char *name);

/* The text of each of a cell's first `count` entries, or NULL where there is none. */
const char **texts_of(const mxArray *cell, size_t count);
const char *text_of(const mxArray *value);

/* The library's table of options, as a struct array. */
mxArray *list_options(void);

void read_system(job *run, const mxArray *given);
void read_options(job *run, const mxArray *given);

/* Evaluates a table of weights, with a column for each step. */
void read_schedule(job *run, const mxArray *table);

/* Stops the library on Ctrl-C, and calls the user's function. */
int job_report(void *data, double fraction, double objective, double bound);

/* These add a field to the result. A matrix is zeros, to be filled in. */
void put(job *run, const char *name, mxArray *value);
void put_number(job *run, const char *name, double value);
double *put_matrix(job *run, const char *name, size_t rows, size_t columns);

/* Raises a failure, unless the call still gave a result. Then its message becomes the field "miss",
 * and its identifier "miss_kind". True if there was no failure. */
bool put_reached(job *run, ss_status status);

/* Gives a planner each field of the struct, which has a column for each step. */
void give_forecasts(job *run, ss_planner *planner, const mxArray *forecasts);

/* Adds the last plan's "inputs", "states" and "on" to the result. */
void put_plan(job *run, const ss_planner *planner, size_t actuators);

void make_plan(job *run, const mxArray *given);
void read_constraints(job *run, const mxArray *given);
void steady_states(job *run, const mxArray *given);
void find_blocked(job *run);

/* Adds a schedule's steps and figures to the result. */
void describe(job *run);

/* That of the schedule if there is one, and otherwise a predictive controller. */
void create_controller(job *run, const mxArray *given);
void describe_controller(job *run, const mxArray *given);
void state_space(job *run, const mxArray *given);
void simulate(job *run, const mxArray *given);

/* Looks among the last few controllers for the one with the arguments' "key". */
bool find_kept_controller(job *run, const mxArray *given);

/* Goes on from the arguments' "state" by one sample, or tells it what was "applied". */
void run_sample(job *run, const mxArray *given);

/* These two need no system. */
void read_times(job *run, const mxArray *given);
void resample(job *run, const mxArray *given);

void filter_error(job *run);
void export_code(job *run, const mxArray *given);
void make_sweep(job *run, const mxArray *given);
void find_importance(job *run, const mxArray *given);

/* Fills in the result. `given` is the task's own struct of arguments. */
void run_task(job *run, const char *task, const mxArray *given);

#endif
