/* Parses and checks the command line. */
#include "settings.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "read/text.h"
#include "usage.h"

const char *const METHOD_NAMES[] = {"optimize",
                                    "greedy",
                                    "time-invariant",
                                    "random-weighted",
                                    "random-unweighted",
                                    "deterministic-weighted",
                                    "deterministic-unweighted",
                                    NULL};
const char *const METRIC_NAMES[] = {"average-energy", "log-det", "worst-energy", "inverse-trace",
                                    NULL};
static const char *const FORMAT_NAMES[] = {"chart", "json", "csv", "svg", NULL};
static const char *const DECIMAL_NAMES[] = {"guess", "point", "comma", NULL};

enum {
    METRIC = 256,
    BUDGETS,
    MASK,
    CAP,
    COSTS,
    FIXED,
    EFFORT,
    GAP,
    SEED,
    START,
    EPSILON,
    DIVISOR,
    TIME_LIMIT,
    THREADS,
    PERIOD,
    GRAPH,
    VARYING,
    SENSORS,
    DECIMAL,
    X0,
    XF,
    CHECK,
    EVALUATE
};

static const struct option OPTIONS[] = {
    {"sparsity", required_argument, NULL, 's'},
    {"horizon", required_argument, NULL, 'k'},
    {"method", required_argument, NULL, 'm'},
    {"metric", required_argument, NULL, METRIC},
    {"budgets", required_argument, NULL, BUDGETS},
    {"mask", required_argument, NULL, MASK},
    {"max-activations", required_argument, NULL, CAP},
    {"costs", required_argument, NULL, COSTS},
    {"fixed-support", no_argument, NULL, FIXED},
    {"effort", required_argument, NULL, EFFORT},
    {"gap", required_argument, NULL, GAP},
    {"seed", required_argument, NULL, SEED},
    {"start", required_argument, NULL, START},
    {"epsilon", required_argument, NULL, EPSILON},
    {"divisor", required_argument, NULL, DIVISOR},
    {"time-limit", required_argument, NULL, TIME_LIMIT},
    {"threads", required_argument, NULL, THREADS},
    {"period", required_argument, NULL, PERIOD},
    {"graph", no_argument, NULL, GRAPH},
    {"time-varying", no_argument, NULL, VARYING},
    {"sensors", no_argument, NULL, SENSORS},
    {"decimal", required_argument, NULL, DECIMAL},
    {"x0", required_argument, NULL, X0},
    {"xf", required_argument, NULL, XF},
    {"check", no_argument, NULL, CHECK},
    {"evaluate", required_argument, NULL, EVALUATE},
    {"format", required_argument, NULL, 'f'},
    {"output", required_argument, NULL, 'o'},
    {"quiet", no_argument, NULL, 'q'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {NULL, 0, NULL, 0},
};

typedef struct parser {
    settings *out;
    ss_options *options;
    failure *why;
    const char *name; /* of the option at hand */
    double epsilon, divisor;
    bool format_given;
} parser;

static bool whole(const parser *p, uint64_t least, uint64_t *value) {
    char *end = NULL;
    errno = 0;
    *value = strtoull(optarg, &end, 10);
    return (text_is_digit(*optarg) && !*end && errno == 0 && *value >= least) ||
           failure_set(p->why, "--%s needs a whole number from %d, not \"%s\"", p->name, (int)least,
                       optarg);
}

static bool count(const parser *p, size_t *value) {
    uint64_t wide = 0;
    bool read = whole(p, 1, &wide);
    *value = wide < SIZE_MAX ? (size_t)wide : SIZE_MAX;
    return read;
}

static bool real(const parser *p, bool positive, double *value) {
    return (!strchr(optarg, ',') &&
            text_number(optarg, strlen(optarg), '.', value) == NUMBER_REAL &&
            (!positive || *value > 0)) ||
           failure_set(p->why, "--%s needs a %snumber, not \"%s\"", p->name,
                       positive ? "positive " : "", optarg);
}

static int find_name(const char *const *names, const char *word) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(names[i], word) == 0)
            return i;
    return -1;
}

static bool one_of(const parser *p, const char *const *names, int *index) {
    char list[200] = "";
    *index = find_name(names, optarg);
    for (size_t i = 0; names[i]; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "",
                       names[i]);
    return *index >= 0 ||
           failure_set(p->why, "--%s is one of %s, not \"%s\"", p->name, list, optarg);
}

static bool accepted(const parser *p, ss_status status) {
    return status == SS_OK ||
           failure_set(p->why, "--%s: %s", p->name, ss_options_message(p->options));
}

static bool take_number(parser *p, int option) {
    size_t size = 0;
    uint64_t seed = 0;
    double value = 0;
    switch (option) {
    case 's':
        return count(p, &p->out->sparsity);
    case 'k':
        return count(p, &p->out->horizon) &&
               accepted(p, ss_options_set_horizon(p->options, p->out->horizon));
    case CAP:
        return count(p, &size) && accepted(p, ss_options_set_max_activations(p->options, size));
    case THREADS:
        return count(p, &size) && accepted(p, ss_options_set_threads(p->options, size));
    case SEED:
        return whole(p, 0, &seed) && accepted(p, ss_options_set_seed(p->options, seed));
    case EFFORT:
        return real(p, true, &value) && accepted(p, ss_options_set_effort(p->options, value));
    case GAP:
        return real(p, false, &value) && accepted(p, ss_options_set_gap(p->options, value));
    case TIME_LIMIT:
        return real(p, true, &value) && accepted(p, ss_options_set_time_limit(p->options, value));
    default:
        return real(p, true,
                    option == EPSILON   ? &p->epsilon
                    : option == DIVISOR ? &p->divisor
                                        : &p->out->period);
    }
}

static bool take_name(parser *p, int option) {
    int index = 0;
    if (!one_of(p,
                option == 'm'      ? METHOD_NAMES
                : option == METRIC ? METRIC_NAMES
                : option == 'f'    ? FORMAT_NAMES
                                   : DECIMAL_NAMES,
                &index))
        return false;
    if (option == 'm')
        p->out->method = (ss_method)index;
    else if (option == METRIC)
        p->out->metric = (ss_metric)index;
    else if (option == 'f')
        p->out->format = (output_format)index;
    else
        p->out->decimal = (decimal_mark)index;
    p->out->metric_given |= option == METRIC;
    p->format_given |= option == 'f';
    return true;
}

static bool take(parser *p, int option) {
    settings *out = p->out;
    out->has_own_limits |= option == BUDGETS || option == CAP;
    const struct {
        int option;
        const char **path;
        bool *flag;
    } plain[] = {{BUDGETS, &out->budgets, NULL},
                 {MASK, &out->mask, NULL},
                 {COSTS, &out->costs, NULL},
                 {X0, &out->x0, NULL},
                 {XF, &out->xf, NULL},
                 {START, &out->start, NULL},
                 {EVALUATE, &out->evaluate, NULL},
                 {'o', &out->output, NULL},
                 {GRAPH, NULL, &out->graph},
                 {VARYING, NULL, &out->time_varying},
                 {SENSORS, NULL, &out->sensors},
                 {CHECK, NULL, &out->check},
                 {'q', NULL, &out->quiet}};
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++) {
        if (plain[i].option != option)
            continue;
        if (plain[i].path)
            *plain[i].path = optarg;
        else
            *plain[i].flag = true;
        return true;
    }
    if (option == FIXED)
        return accepted(p, ss_options_set_fixed_support(p->options, 1));
    bool named = option == 'm' || option == METRIC || option == 'f' || option == DECIMAL;
    return named ? take_name(p, option) : take_number(p, option);
}

static const char *conflict(const parser *p) {
    const settings *s = p->out;
    if (s->time_varying && (s->graph || s->sensors || s->period > 0))
        return "--time-varying does not go with --graph, --sensors or --period";
    if (s->graph && s->period > 0)
        return "--graph gives a discrete system, so it does not go with --period";
    if (s->sensors && (s->x0 || s->xf))
        return "--sensors has no inputs to steer with, so it does not go with --x0 or --xf";
    if (s->check && (s->evaluate || s->x0 || s->xf || s->start))
        return "--check schedules nothing, so it does not go with --evaluate, --start, --x0 or "
               "--xf";
    if (s->check && s->format > FORMAT_JSON)
        return "--check writes a chart or JSON";
    if (s->evaluate && (s->start || s->budgets || s->mask || s->horizon))
        return "--evaluate takes the schedule as it is, so it does not go with --start, --budgets, "
               "--mask or --horizon";
    if (s->start && s->method != SS_METHOD_OPTIMIZE)
        return "--start is for the method optimize";
    return p->divisor > 0 && p->epsilon == 0 ? "--divisor needs --epsilon" : NULL;
}

static bool finish(parser *p, int files, char **paths) {
    settings *out = p->out;
    if (files < 1 || files > 2)
        return failure_set(p->why, "give one or two files, A and B, not %d", files);
    out->a = paths[0];
    out->b = files == 2 ? paths[1] : NULL;
    const char *ending = out->output ? strrchr(out->output, '.') : NULL;
    if (!p->format_given && ending && find_name(FORMAT_NAMES, ending + 1) >= 0)
        out->format = (output_format)find_name(FORMAT_NAMES, ending + 1);
    if (conflict(p))
        return failure_set(p->why, "%s", conflict(p));
    p->name = "epsilon";
    return p->epsilon == 0 || accepted(p, ss_options_set_epsilon(p->options, p->epsilon,
                                                                 p->divisor > 0 ? p->divisor : 10));
}

bool settings_parse(int argc, char **argv, settings *out, ss_options *options, failure *why) {
    parser p = {.out = out, .options = options, .why = why};
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    *out = (settings){0};
    ss_options_set_threads(options, cores < 1                ? 1
                                    : cores > SS_MAX_THREADS ? SS_MAX_THREADS
                                                             : (size_t)cores);
    opterr = 0;
    for (int option = 0;
         (option = getopt_long(argc, argv, ":s:k:m:f:o:qhV", OPTIONS, NULL)) != -1;) {
        if (option == ':')
            return failure_set(why, "%s needs a value", argv[optind - 1]);
        if (option == '?' && optopt > 0 && optopt < METRIC &&
            strncmp(argv[optind - 1], "--", 2) != 0)
            return failure_set(why, "-%c is not an option", optopt);
        if (option == '?')
            return failure_set(why, "%s is not an option", argv[optind - 1]);
        out->answered = option == 'h' || option == 'V';
        if (out->answered)
            return (option == 'h' ? fputs(USAGE, stdout)
                                  : printf("sparsched %s\n", ss_version())) >= 0;
        for (size_t i = 0; OPTIONS[i].name; i++)
            p.name = OPTIONS[i].val == option ? OPTIONS[i].name : p.name;
        if (!take(&p, option))
            return false;
    }
    return finish(&p, argc - optind, argv + optind);
}

exit_code settings_exit_for(ss_status status, const char *message, failure *why) {
    if (status == SS_OK)
        return EXIT_DONE;
    failure_set(why, "%s", *message ? message : ss_status_string(status));
    switch (status) {
    case SS_ERROR_ARGUMENT:
    case SS_ERROR_NOT_FINITE:
    case SS_ERROR_TOO_LARGE:
        return EXIT_BAD_INPUT;
    case SS_ERROR_NO_MEMORY:
        return EXIT_TROUBLE;
    case SS_ERROR_UNSUPPORTED:
        return EXIT_USAGE;
    case SS_ERROR_CANCELLED:
        return EXIT_INTERRUPTED;
    default:
        return EXIT_NO_SCHEDULE;
    }
}
