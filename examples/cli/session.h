/* Everything one run of the command holds, and its steps. */
#ifndef CLI_SESSION_H
#define CLI_SESSION_H

#include <stdio.h>

#include "exit_code.h"
#include "read/document.h"
#include "read/names.h"
#include "read/saved.h"
#include "settings.h"
#include "time_limit.h"
#include "trajectory_data.h"

enum { MOST_DOCUMENTS = 40, MOST_WARNINGS = 16 };

/* The files that have been read, each once, since standard input cannot be read again. */
typedef struct open_files {
    document items[MOST_DOCUMENTS];
    size_t count; /* how many are in use */
} open_files;

/* What --sparsities and --horizons make. Its points go by sparsity, and then by horizon. */
typedef struct sweep {
    size_t sparsity_count, horizon_count; /* the lengths of the two lists */
    size_t *sparsities, *horizons;        /* as they were given */
    ss_schedule **schedules;              /* for each point, or NULL if it has none */
    char *reasons;                        /* the message of each point that has none */
} sweep;

/* The objective without one actuator. */
typedef struct loss {
    size_t actuator;                /* the one that is lost */
    double as_it_stands, replanned; /* with the same schedule, and with a new one */
} loss;

typedef struct session {
    settings asked;    /* the command line */
    open_files *files; /* those that have been read */
    bool trial;        /* of a remedy, which says nothing */
    bool is_member;    /* of an ensemble, after the first, so that its notes would only repeat */
    failure why;       /* the cause of a failure */
    char *warnings[MOST_WARNINGS]; /* those said so far, for the JSON */
    size_t warning_count;          /* how many there are */
    ss_workspace *ws;              /* the library's workspace, */
    ss_options *options;           /* options */
    ss_system *system;             /* and system */
    size_t n, m, p;                /* the numbers of states, actuators and outputs */
    name_list states, outputs;     /* their names */
    /* What a schedule chooses among. With sensors on the bus, m and `actuators` count those too,
     * after the true actuators, which `drives` lists alone. */
    name_list actuators, drives;
    name_list devices;     /* the actuators and then any sensors, whether or not those take slots */
    name_list constraints; /* their names */
    series tables[SERIES_KINDS]; /* the references, disturbances and forecasts */
    timeline times;              /* when the steps are */
    saved_hardware hardware;     /* hold, delay and sensors */
    char unused_c[400];          /* how --outputs would name the C in A's file, or "" */
    saved plan;                  /* the schedule to evaluate, or that a plan starts from */
    /* What the schedule is judged by; each has no rows if it is not given. */
    ss_metric metric;
    matrix c;                    /* a list, sorted by rows */
    matrix option[MOST_OPTIONS]; /* a single value is 1 by 1 */
    matrix x0, xf;
    matrix loads; /* a column of the actuators' table, for --quota */
    bool loads_used;
    /* The result: */
    ss_schedule *schedule;
    ss_status refusal; /* if there is none */
    size_t sparsity;
    char *broken_rules; /* of a schedule that was evaluated, with "; " between them; or NULL */
    double full_energy; /* NaN if it is beyond double precision */
    double *inputs;     /* horizon by m; NULL unless steering */
    double *energies;   /* of each actuator */
    double *path;       /* of the outputs, horizon + 1 by p */
    double input_energy, residual;
    ss_controller *controller; /* of a loop, or of a stable cycle whose gains are to be written */
    ss_feedback *filter;       /* the gains of sensors alone */
    ss_planner *planner;       /* of a single plan */
    double stated_period;      /* of a discrete model whose file gives one */
    double *state_space; /* for --state-space, [A B; C D] of each step and then of the period */
    double *variances;   /* of the filter's error: horizon by n before the readings, and after */
    double *scratch;     /* for a step's gains, or A and B */
    double full_cost, round_robin_cost; /* NaN if there is none to compare with */
    trajectory plan_made;
    sweep swept;
    loss *losses; /* for --importance, from the greatest; otherwise NULL */
    time_limit limit;
    char out_of_reach[1000]; /* why the inputs miss their end, or "" */
} session;

#define STEP(call)                                                                                 \
    do {                                                                                           \
        exit_code stepped = (call);                                                                \
        if (stepped != EXIT_DONE)                                                                  \
            return stepped;                                                                        \
    } while (0)

static inline exit_code session_input(bool read) {
    return read ? EXIT_DONE : EXIT_BAD_INPUT;
}

/* The command stops some calls for its time limit by cancelling them. */
static inline ss_status session_cause(const session *run, ss_status status) {
    return status == SS_ERROR_CANCELLED && run->limit.ran_out ? SS_ERROR_TIME_LIMIT : status;
}

/* Turns the status of the library's last call into the command's, and passes on its warnings. */
exit_code session_check(session *run, ss_status status);

static inline exit_code session_no_memory(session *run) {
    failure_set(&run->why, "out of memory");
    return EXIT_TROUBLE;
}

static inline const char *session_device(const session *run) {
    if (run->asked.sensors)
        return "sensor";
    return run->m > run->drives.count ? "device" : "actuator";
}

static inline size_t session_most_per_step(const session *run) {
    return run->sparsity < run->m ? run->sparsity : run->m;
}

static inline bool session_is_periodic(const session *run) {
    return run->metric == SS_METRIC_QUADRATIC_COST;
}

static inline bool session_writes_gains(const session *run) {
    return session_is_periodic(run) &&
           (settings_writes_json(&run->asked) || settings_exports(&run->asked));
}

/* The measurements and the reference that a controller takes at each step. */
static inline size_t session_controller_inputs(const session *run) {
    return (run->hardware.sensors.rows > 0 ? run->hardware.sensors.rows : run->n) + run->n;
}

/* One of the library's options; NULL if it is not set. */
static inline const double *session_values(const session *run, const char *name) {
    return run->option[option_place(name)].values;
}

/* Entry i of a list of the library's options, or its neutral entry if it was not given. */
static inline double session_entry(const session *run, const char *name, size_t i) {
    const double *values = session_values(run, name);
    return values ? values[i] : option_at(option_place(name))->neutral;
}

/* The saved schedule that supplies what the command line leaves open, or NULL. */
static inline const char *session_saved_from(const session *run) {
    return settings_plans(&run->asked) ? run->asked.start : run->asked.evaluate;
}

/* The names of what steering aims at. */
static inline const name_list *session_targets(const session *run) {
    return run->c.rows && !run->asked.sensors ? &run->outputs : &run->states;
}

/* For failures that are about this argument. */
static inline source session_source(session *run, const char *argument) {
    return (source){.path = argument, .why = &run->why};
}

/* Says it on standard error, and keeps it for the JSON. */
void session_warn(session *run, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The names of the states, these devices and the outputs, as the library takes them. The caller
 * frees the list. */
const char **session_labels(const session *run, const name_list *devices);

/* NULL after a failure. */
document *session_open(session *run, const char *argument);

/* Adds what the command line says of tables. */
expectation session_expect(const session *run, expectation expect);

/* Reads a matrix from "path" or "path:name". `chosen` may be NULL. */
bool session_read(session *run, const char *argument, expectation expect, matrix *out,
                  const variable **chosen);

/* Passes on what a reader had to assume. */
void session_voice_doubt(session *run);

/* Reads everything into the system and the options. */
exit_code session_load(session *run);

/* The same, up to the system and its outputs. */
exit_code session_load_plant(session *run);

/* Runs the scheduler, at the least sparsity that works if none is given. */
exit_code session_schedule(session *run);
void session_free(session *run);

/* Fails for a schedule that was evaluated and will not do. */
exit_code session_judge_schedule(session *run);

/* The steps of session_load(), in their order. */
exit_code load_system(session *run);
exit_code load_hardware(session *run);
exit_code load_plan(session *run, const char *argument, saved *out);
exit_code load_outputs(session *run);
exit_code load_ensemble(session *run);
exit_code load_options(session *run);

/* Reads an array with these axes from a file or a list of numbers, and fits it to the system. */
bool read_values(session *run, const char *flag, const char *text, const ss_option *shape,
                 matrix *out);

/* Whether the text is numbers between commas, and no file. */
bool is_inline_list(const char *text);

/* Reads those as a column. If `unlimited`, "inf" and "-inf" become the largest numbers. */
bool parse_list(session *run, const char *flag, const char *text, bool unlimited, matrix *out);

/* Fills in an option for each column of a table with a row for each of the axis. */
bool load_columns(session *run, const char *flag, const char *text, ss_axis axis);

/* Fills in the options of --constraint and --constraints, and names the constraints. */
bool load_constraints(session *run);

/* Reads another plant, "A" or "A,B", under the same flags as the first. */
exit_code load_other_plant(session *run, const char *flag, const char *text, ss_system **out);

/* Puts the columns of a table with any number of rows in the order of these names, and checks their
 * number. With `one_for_all`, a single value stands for a whole row. */
bool fit_table(session *run, const char *flag, const char *path, const name_list *columns,
               bool one_for_all, matrix *m);

/* Fills in the options of --group, --always and --quota. */
bool load_named_rules(session *run);

/* Puts an array that came from `path` in the system's order, and checks its size. One value may
 * stand for a whole list, and a list for a diagonal. */
bool fit_values(session *run, const char *flag, const char *path, const ss_option *shape,
                matrix *m);

/* The words of a file or an argument, between commas or on lines of their own, as one column's
 * labels. */
bool load_words(session *run, const char *argument, matrix *out);

/* Puts the columns of a C in the states' order, and checks their number. See names_align() for
 * `lenient`. */
bool fit_rows_of_states(session *run, const char *path, bool lenient, matrix *c);

/* The rows of the identity for the states that an argument lists, with their names as labels. */
bool load_state_rows(session *run, const char *flag, const char *argument, matrix *out);

/* Sets row[j] for each actuator that the text lists. With `weighed`, "3*name" gives a load of 3. */
bool load_listed(session *run, const source *file, const char *text, bool weighed, double *row);

/* The schedule that a saved plan is on this system. */
exit_code load_schedule(session *run, const char *argument, const saved *plan, ss_schedule **out);

/* Computes the inputs from x0 to xf, and warns if they miss. */
exit_code steer(session *run);

/* --plan, or --simulate with the planner. */
exit_code plan_make(session *run);

/* Makes the predictive controller and, unless it is to be exported, runs it. */
exit_code simulate_predictive(session *run);

/* Runs the session's controller. */
exit_code simulate_controller(session *run);

/* Makes --xf a planner's reference, and its end. */
exit_code plan_aim_at_xf(session *run);

/* As session_check(), but an end that is out of reach is only noted. */
exit_code session_check_reach(session *run, ss_status status);

/* Adds to that note a horizon that was tried and reaches the end, after these
 * flags. */
void plan_advise_horizon(session *run, const char *flags);

/* For the quadratic cost: computes the gains, and the costs to compare with. */
exit_code close_loop(session *run);

/* --sparsities or --horizons, and --importance. */
exit_code study_sweep(session *run);
exit_code study_importance(session *run);
void study_free(session *run);

/* After a refusal: adds to the failure a flag that was tried and works, if there is one. */
void advise(session *run, exit_code code);

/* From now on, every call shows its progress on a terminal, and ends at the time limit. */
void progress_watch(session *run);

/* Lifts the time limit, for what must follow once there is a result. */
void progress_finish(session *run);

/* Gives a search the time that is left, and lets Ctrl-C stop it, until progress_end(). */
void progress_begin(session *run, later_work next);

/* The same for a plan with its bound, or a loop, which share the time that is left. */
void progress_begin_plan(session *run);
void progress_end(session *run);

/* --help. False if it cannot be written. */
bool write_help(FILE *out);

/* --check. It writes its findings even when the system has no schedule. */
exit_code check_system(session *run, FILE *out);

#endif
