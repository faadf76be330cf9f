/* The command line. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include <sparsched.h>

#include "read/matrix.h"

typedef enum exit_code {
    EXIT_DONE = 0,
    EXIT_TROUBLE = 1, /* memory, or the output */
    EXIT_USAGE = 2,
    EXIT_BAD_INPUT = 3,
    EXIT_NO_SCHEDULE = 4,
    EXIT_INTERRUPTED = 130
} exit_code;

typedef enum output_format { FORMAT_CHART, FORMAT_JSON, FORMAT_CSV, FORMAT_SVG } output_format;

/* A number that is 0 and a path that is NULL were not given. */
typedef struct settings {
    const char *a, *b, *budgets, *mask, *costs, *x0, *xf, *start, *evaluate, *output;
    size_t sparsity, horizon;
    double period;
    ss_method method;
    ss_metric metric;
    output_format format;
    decimal_mark decimal;
    bool metric_given, graph, sensors, time_varying, check, quiet;
    bool has_own_limits; /* budgets or a cap, which may stand in for a sparsity */
    bool answered;       /* --help or --version has been served */
} settings;

/* Each list ends with NULL, and is in the order of its enum. */
extern const char *const METHOD_NAMES[];
extern const char *const METRIC_NAMES[];

/* Options that need no file go straight into `options`. */
bool settings_parse(int argc, char **argv, settings *out, ss_options *options, failure *why);

/* The exit code for a status of the library, whose message it keeps. */
exit_code settings_exit_for(ss_status status, const char *message, failure *why);

#endif
