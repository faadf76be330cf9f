/* The command line. */
#ifndef CLI_SETTINGS_H
#define CLI_SETTINGS_H

#include <sparsched.h>

#include "exit_code.h"

typedef enum output_format { FORMAT_CHART, FORMAT_JSON, FORMAT_CSV, FORMAT_SVG } output_format;

/* A number that is 0 and a path that is NULL were not given. */
typedef struct settings {
    const char *a, *b, *budgets, *mask, *costs, *x0, *xf, *start, *evaluate, *output;
    const char *outputs, *targets, *tolerance, *prior, *mass, *names, *state_weight, *process_noise;
    size_t sparsity, horizon, cap, threads;
    uint64_t seed;
    double period, effort, gap, epsilon, divisor, time_limit;
    int method, metric, format, decimal, numbering,
        graph_form; /* values of their enums; -1 if not given */
    bool fixed_support, graph, sensors, time_varying, check, quiet, help, version;
    bool for_transition, normalize, directed, weighted;
} settings;

/* Each list ends with NULL, and is in the order of its enum. */
extern const char *const METHOD_NAMES[];
extern const char *const METRIC_NAMES[];

extern const char *const FORMAT_NAMES[];

/* The place of a word in such a list, or -1. */
int settings_find_name(const char *const *names, const char *word);

/* Reads the command line. Of what was not given, only the metric is left at -1. */
bool settings_parse(int argc, char **argv, settings *out, failure *why);

/* Why the settings do not go together, or NULL. */
const char *settings_conflict(const settings *asked);

/* Hands the library those that need no file. */
bool settings_apply(const settings *asked, ss_options *options, failure *why);

#endif
