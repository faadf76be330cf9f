/* The command line. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include "exit_code.h"
#include "read/option_list.h"

typedef enum output_format {
    FORMAT_CHART,
    FORMAT_JSON,
    FORMAT_CSV,
    FORMAT_SVG,
    FORMAT_C,
    FORMAT_MAT,
    FORMAT_XLSX,
    FORMAT_FMU
} output_format;

enum { MOST_REPEATS = 256 };

/* The arguments of a flag that may be given many times. */
typedef struct repeated {
    const char *texts[MOST_REPEATS];
    size_t count;
} repeated;

/* What the sources of an adjacency matrix's edges are. */
typedef enum edge_sources { SOURCES_UNSAID, SOURCES_COLUMNS, SOURCES_ROWS } edge_sources;

/* A number that is 0 and a path that is NULL were not given. */
typedef struct settings {
    /* For each of the library's options: its argument, and the value of one that is no array. */
    const char *text[MOST_OPTIONS];
    double number[MOST_OPTIONS];
    /* The command's own: */
    const char *a, *b, *x0, *xf, *start, *evaluate, *output;
    const char *outputs, *targets, *mass, *names;
    const char *limits, *bands, *reference, *disturbance, *actuators;
    const char *hold, *bus_sensors, *measured, *sensor_noise, *sparsities, *horizons;
    const char *constraint_table, *true_plant, *load, *step_length, *start_time;
    repeated groups, quotas, always, members, constraints, forecasts, fails, decimals;
    int date_order, repeated_times; /* 0, or 1 more than the place of the word */
    bool interpolate, state_space;
    bool simulates_cycle; /* --simulate runs a cycle, and not the planner */
    size_t sparsity, simulate, delay;
    bool has_delay; /* which may be 0, in place of a saved one */
    uint64_t seed;
    double period;
    int method, format, decimal, numbering, graph_form, aggregate; /* values of their enums */
    int edges_from, json_keys, step_axis;
    const char *edge_columns;
    bool graph, sensors, time_varying, check, quiet, help, version;
    bool for_transition, normalize, directed, plan, single, failures, importance;
    bool no_failures, aggregate_is_default;
    char **words; /* the whole command line, which ends with NULL */
} settings;

/* Whether the planner does the job, and not a scheduler. */
static inline bool settings_plans(const settings *asked) {
    return asked->plan || (asked->simulate > 0 && !asked->simulates_cycle);
}

static inline bool settings_exports(const settings *asked) {
    return asked->format == FORMAT_C || asked->format == FORMAT_FMU;
}

/* A MAT file has the fields of the JSON. */
static inline bool settings_writes_json(const settings *asked) {
    return asked->format == FORMAT_JSON || asked->format == FORMAT_MAT;
}

static inline bool settings_sweeps(const settings *asked) {
    return asked->sparsities || asked->horizons;
}

static inline bool settings_has_ensemble(const settings *asked) {
    return asked->members.count > 0 || asked->failures;
}

/* The argument of one of the library's options, which is "" for a switch; NULL if it was not given.
 */
static inline const char *settings_text(const settings *asked, const char *name) {
    return asked->text[option_place(name)];
}

/* 0 if it was not given. */
static inline double settings_number(const settings *asked, const char *name) {
    return asked->number[option_place(name)];
}

/* Each list ends with NULL, and is in the order of its enum. */
extern const char *const METHOD_NAMES[];
extern const char *const FORMAT_NAMES[];
extern const char *const AGGREGATE_NAMES[];
extern const char *const DECIMAL_NAMES[];
#define METRIC_NAMES (option_at(option_place("metric"))->words)

/* The place of a word in such a list, or -1. */
int settings_find_name(const char *const *names, const char *word);

enum { FLAG_NAME_SIZE = 32 };

/* Writes the flag that sets an option, with its dashes, and returns it. */
const char *settings_flag(const char *option, char name[FLAG_NAME_SIZE]);

/* Whether the command takes the option as a flag of its own name. */
bool settings_has_flag(const ss_option *option);

/* The decimal_mark that --decimal FILE=MARK gives the file with this path, or 0. */
int settings_decimal_of(const settings *asked, const char *path, size_t length);

/* Settles what the flags imply: the format, the metric, and what --simulate runs. */
bool settings_complete(settings *asked, failure *why);

bool settings_parse(int argc, char **argv, settings *out, failure *why);

/* Refuses flags that do not go together. What the library's options combine with, it decides
 * itself.
 */
bool settings_check(const settings *asked, failure *why);

/* Hands the library the options that need no file. */
bool settings_apply(const settings *asked, ss_options *options, failure *why);

#endif
