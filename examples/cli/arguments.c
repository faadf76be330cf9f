/* Parses the command line into the settings, by a table of its flags. */
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "read/text.h"
#include "settings.h"

const char *const METHOD_NAMES[] = {"optimize",
                                    "greedy",
                                    "time-invariant",
                                    "random-weighted",
                                    "random-unweighted",
                                    "deterministic-weighted",
                                    "deterministic-unweighted",
                                    NULL};
const char *const METRIC_NAMES[] = {"average-energy", "log-det",        "worst-energy",
                                    "inverse-trace",  "quadratic-cost", NULL};
const char *const FORMAT_NAMES[] = {"chart", "json", "csv", "svg", NULL};
static const char *const DECIMAL_NAMES[] = {"guess", "point", "comma", NULL};

static const char *const NUMBERING_NAMES[] = {"guess", "labels", "data", NULL};
static const char *const GRAPH_NAMES[] = {"guess", "edges", "matrix", NULL};

typedef enum value_kind { SWITCH, TEXT, COUNT, SEED, POSITIVE, REAL, CHOICE } value_kind;

typedef struct flag {
    const char *name;
    char letter;
    value_kind kind;
    size_t offset; /* of its field in the settings */
    const char *const *choices;
} flag;

#define FIELD(name) .offset = offsetof(settings, name)

/* New flags go at the end, so that an abbreviation keeps its meaning. */
static const flag FLAGS[] = {
    {"sparsity", 's', COUNT, FIELD(sparsity)},
    {"horizon", 'k', COUNT, FIELD(horizon)},
    {"method", 'm', CHOICE, FIELD(method), METHOD_NAMES},
    {"metric", 0, CHOICE, FIELD(metric), METRIC_NAMES},
    {"budgets", 0, TEXT, FIELD(budgets)},
    {"mask", 0, TEXT, FIELD(mask)},
    {"max-activations", 0, COUNT, FIELD(cap)},
    {"costs", 0, TEXT, FIELD(costs)},
    {"fixed-support", 0, SWITCH, FIELD(fixed_support)},
    {"effort", 0, POSITIVE, FIELD(effort)},
    {"gap", 0, REAL, FIELD(gap)},
    {"seed", 0, SEED, FIELD(seed)},
    {"start", 0, TEXT, FIELD(start)},
    {"epsilon", 0, POSITIVE, FIELD(epsilon)},
    {"divisor", 0, POSITIVE, FIELD(divisor)},
    {"time-limit", 0, POSITIVE, FIELD(time_limit)},
    {"threads", 0, COUNT, FIELD(threads)},
    {"period", 0, POSITIVE, FIELD(period)},
    {"graph", 0, SWITCH, FIELD(graph)},
    {"time-varying", 0, SWITCH, FIELD(time_varying)},
    {"sensors", 0, SWITCH, FIELD(sensors)},
    {"decimal", 0, CHOICE, FIELD(decimal), DECIMAL_NAMES},
    {"x0", 0, TEXT, FIELD(x0)},
    {"xf", 0, TEXT, FIELD(xf)},
    {"check", 0, SWITCH, FIELD(check)},
    {"evaluate", 0, TEXT, FIELD(evaluate)},
    {"format", 'f', CHOICE, FIELD(format), FORMAT_NAMES},
    {"output", 'o', TEXT, FIELD(output)},
    {"quiet", 'q', SWITCH, FIELD(quiet)},
    {"help", 'h', SWITCH, FIELD(help)},
    {"version", 'V', SWITCH, FIELD(version)},
    {"outputs", 0, TEXT, FIELD(outputs)},
    {"targets", 0, TEXT, FIELD(targets)},
    {"tolerance", 0, TEXT, FIELD(tolerance)},
    {"prior", 0, TEXT, FIELD(prior)},
    {"for-transition", 0, SWITCH, FIELD(for_transition)},
    {"mass", 0, TEXT, FIELD(mass)},
    {"normalize", 0, SWITCH, FIELD(normalize)},
    {"names", 0, TEXT, FIELD(names)},
    {"directed", 0, SWITCH, FIELD(directed)},
    {"graph-form", 0, CHOICE, FIELD(graph_form), GRAPH_NAMES},
    {"numbering", 0, CHOICE, FIELD(numbering), NUMBERING_NAMES},
    {"weighted", 0, SWITCH, FIELD(weighted)},
    {"state-weight", 0, TEXT, FIELD(state_weight)},
    {"process-noise", 0, TEXT, FIELD(process_noise)},
};

enum {
    FLAG_COUNT = sizeof FLAGS / sizeof *FLAGS,
    FIRST_LONG = 256,
    FIRST_RELEASE_FLAGS = 31,
    NAME_SIZE = 24,
    MOST_OPTIONS = 2 * FLAG_COUNT
};

int settings_find_name(const char *const *names, const char *word) {
    for (int i = 0; names[i]; i++)
        if (strcasecmp(names[i], word) == 0)
            return i;
    return -1;
}

static bool read_whole(const flag *f, uint64_t least, uint64_t *value, failure *why) {
    char *end = NULL;
    errno = 0;
    *value = strtoull(optarg, &end, 10);
    return (text_is_digit(*optarg) && !*end && errno == 0 && *value >= least) ||
           failure_set(why, "--%s needs a whole number from %d, not \"%s\"", f->name, (int)least,
                       optarg);
}

static bool read_real(const flag *f, double *value, failure *why) {
    return (!strchr(optarg, ',') &&
            text_number(optarg, strlen(optarg), '.', value) == NUMBER_REAL &&
            (f->kind == REAL || *value > 0)) ||
           failure_set(why, "--%s needs a %snumber, not \"%s\"", f->name,
                       f->kind == REAL ? "" : "positive ", optarg);
}

static bool read_choice(const flag *f, int *index, failure *why) {
    char list[200] = "";
    *index = settings_find_name(f->choices, optarg);
    for (size_t i = 0; f->choices[i]; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "",
                       f->choices[i]);
    return *index >= 0 || failure_set(why, "--%s is one of %s, not \"%s\"", f->name, list, optarg);
}

static bool take(const flag *f, settings *out, failure *why) {
    void *field = (char *)out + f->offset;
    uint64_t whole = 0;
    switch (f->kind) {
    case SWITCH:
        *(bool *)field = true;
        return true;
    case TEXT:
        *(const char **)field = optarg;
        return true;
    case COUNT:
        if (!read_whole(f, 1, &whole, why))
            return false;
        *(size_t *)field = whole < SIZE_MAX ? (size_t)whole : SIZE_MAX;
        return true;
    case SEED:
        return read_whole(f, 0, field, why);
    case CHOICE:
        return read_choice(f, field, why);
    default:
        return read_real(f, field, why);
    }
}

static bool finish(int files, char **paths, settings *out, failure *why) {
    if (files < 1 || files > 2)
        return failure_set(why, "give one or two files, A and B, not %d", files);
    out->a = paths[0];
    out->b = files == 2 ? paths[1] : NULL;
    if (out->metric < 0 && (out->state_weight || out->process_noise))
        out->metric = SS_METRIC_QUADRATIC_COST;
    const char *ending = out->output ? strrchr(out->output, '.') : NULL;
    if (out->format < 0 && ending)
        out->format = settings_find_name(FORMAT_NAMES, ending + 1);
    out->format = out->format < 0 ? FORMAT_CHART : out->format;
    return !settings_conflict(out) || failure_set(why, "%s", settings_conflict(out));
}

/* Lists in full each abbreviation that was unique in the first release and that a later flag
 * shares. */
static void keep_abbreviations(struct option *options, char names[][NAME_SIZE]) {
    size_t count = FLAG_COUNT;
    for (size_t i = 0; i < FIRST_RELEASE_FLAGS; i++) {
        for (size_t length = 1; length < strlen(FLAGS[i].name) && count < MOST_OPTIONS; length++) {
            size_t sharing[2] = {0, 0};
            for (size_t j = 0; j < FLAG_COUNT; j++)
                sharing[j >= FIRST_RELEASE_FLAGS] +=
                    strncmp(FLAGS[i].name, FLAGS[j].name, length) == 0;
            if (sharing[0] > 1 || sharing[1] == 0)
                continue;
            (void)snprintf(names[count], NAME_SIZE, "%.*s", (int)length, FLAGS[i].name);
            options[count] = options[i];
            options[count].name = names[count];
            count++;
        }
    }
}

bool settings_parse(int argc, char **argv, settings *out, failure *why) {
    struct option options[MOST_OPTIONS + 1] = {{0}};
    char abbreviations[MOST_OPTIONS][NAME_SIZE];
    for (int i = 0; i < FLAG_COUNT; i++)
        options[i] = (struct option){FLAGS[i].name, FLAGS[i].kind != SWITCH, NULL,
                                     FLAGS[i].letter ? FLAGS[i].letter : FIRST_LONG + i};
    keep_abbreviations(options, abbreviations);
    *out = (settings){.metric = -1, .format = -1};
    opterr = 0;
    for (int found = 0; (found = getopt_long(argc, argv, ":s:k:m:f:o:qhV", options, NULL)) != -1;) {
        if (found == ':')
            return failure_set(why, "%s needs a value", argv[optind - 1]);
        if (found == '?' && optopt > 0 && optopt < FIRST_LONG &&
            strncmp(argv[optind - 1], "--", 2) != 0)
            return failure_set(why, "-%c is not an option", optopt);
        if (found == '?')
            return failure_set(why, "%s is not an option", argv[optind - 1]);
        for (size_t i = 0; i < FLAG_COUNT; i++)
            if (options[i].val == found && !take(&FLAGS[i], out, why))
                return false;
        if (out->help || out->version)
            return true;
    }
    return finish(argc - optind, argv + optind, out, why);
}
