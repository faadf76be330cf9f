/* Parses the command line into the settings, by a table of the command's own flags and the
 * library's table of options. */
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
const char *const FORMAT_NAMES[] = {"chart", "json", "csv", "svg", "c", "mat", "xlsx", "fmu", NULL};
const char *const AGGREGATE_NAMES[] = {"mean", "worst", NULL};
const char *const DECIMAL_NAMES[] = {"guess", "point", "comma", NULL};

static const char *const NUMBERING_NAMES[] = {"guess", "labels", "data", NULL};
static const char *const SOURCE_NAMES[] = {"guess", "columns", "rows", NULL};
static const char *const KEY_NAMES[] = {"guess", "columns", "index", NULL};
static const char *const AXIS_NAMES[] = {"guess", "first", "last", NULL};
static const char *const ORDER_NAMES[] = {"guess", "day-first", "month-first", NULL};
static const char *const KEPT_NAMES[] = {"refuse", "first", "last", "mean", NULL};
static const char *const GRAPH_NAMES[] = {"guess", "edges", "matrix", NULL};

typedef enum value_kind {
    SWITCH,
    TEXT,
    REPEATED,
    COUNT,
    DELAY,
    SEED,
    POSITIVE,
    CHOICE,
    OPTION
} value_kind;

/* One flag of the command line. */
typedef struct flag {
    const char *name; /* the long form, without its dashes */
    char letter;      /* the short form, or 0 */
    value_kind kind;  /* what its value is */
    size_t offset;    /* of its field in the settings, or the place of a library's OPTION */
    const char *const *choices; /* the words that it accepts, or NULL */
} flag;

#define FIELD(name) .offset = offsetof(settings, name)

/* Flags are in the order of their release, so that an abbreviation keeps its meaning. An option of
 * the library needs no row: one that has none becomes a flag after these. */
static const flag FLAGS[] = {
    {"sparsity", 's', COUNT, FIELD(sparsity)},
    {"horizon", 'k', .kind = OPTION},
    {"method", 'm', CHOICE, FIELD(method), METHOD_NAMES},
    {"metric", 0, .kind = OPTION},
    {"budgets", 0, .kind = OPTION},
    {"mask", 0, .kind = OPTION},
    {"max-activations", 0, .kind = OPTION},
    {"costs", 0, .kind = OPTION},
    {"fixed-support", 0, .kind = OPTION},
    {"effort", 0, .kind = OPTION},
    {"gap", 0, .kind = OPTION},
    {"seed", 0, SEED, FIELD(seed)},
    {"start", 0, TEXT, FIELD(start)},
    {"epsilon", 0, .kind = OPTION},
    {"divisor", 0, .kind = OPTION},
    {"time-limit", 0, .kind = OPTION},
    {"threads", 0, .kind = OPTION},
    {"period", 0, POSITIVE, FIELD(period)},
    {"graph", 0, SWITCH, FIELD(graph)},
    {"time-varying", 0, SWITCH, FIELD(time_varying)},
    {"sensors", 0, SWITCH, FIELD(sensors)},
    {"decimal", 0, REPEATED, FIELD(decimals)},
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
    {"tolerance", 0, .kind = OPTION},
    {"prior", 0, .kind = OPTION},
    {"for-transition", 0, SWITCH, FIELD(for_transition)},
    {"mass", 0, TEXT, FIELD(mass)},
    {"normalize", 0, SWITCH, FIELD(normalize)},
    {"names", 0, TEXT, FIELD(names)},
    {"directed", 0, SWITCH, FIELD(directed)},
    {"graph-form", 0, CHOICE, FIELD(graph_form), GRAPH_NAMES},
    {"edge-columns", 0, TEXT, FIELD(edge_columns)},
    {"edges-from", 0, CHOICE, FIELD(edges_from), SOURCE_NAMES},
    {"json-keys", 0, CHOICE, FIELD(json_keys), KEY_NAMES},
    {"step-axis", 0, CHOICE, FIELD(step_axis), AXIS_NAMES},
    {"numbering", 0, CHOICE, FIELD(numbering), NUMBERING_NAMES},
    {"weighted", 0, .kind = OPTION},
    {"state-weight", 0, .kind = OPTION},
    {"process-noise", 0, .kind = OPTION},
    {"plan", 0, SWITCH, FIELD(plan)},
    {"simulate", 0, COUNT, FIELD(simulate)},
    {"limits", 0, TEXT, FIELD(limits)},
    {"bands", 0, TEXT, FIELD(bands)},
    {"reference", 0, TEXT, FIELD(reference)},
    {"disturbance", 0, TEXT, FIELD(disturbance)},
    {"actuators", 0, TEXT, FIELD(actuators)},
    {"group", 0, REPEATED, FIELD(groups)},
    {"quota", 0, REPEATED, FIELD(quotas)},
    {"always", 0, REPEATED, FIELD(always)},
    {"hold", 0, TEXT, FIELD(hold)},
    {"delay", 0, DELAY, FIELD(delay)},
    {"bus-sensors", 0, TEXT, FIELD(bus_sensors)},
    {"sensor-noise", 0, TEXT, FIELD(sensor_noise)},
    {"single", 0, SWITCH, FIELD(single)},
    {"member", 0, REPEATED, FIELD(members)},
    {"failures", 0, SWITCH, FIELD(failures)},
    {"no-failures", 0, SWITCH, FIELD(no_failures)},
    {"aggregate", 0, CHOICE, FIELD(aggregate), AGGREGATE_NAMES},
    {"sparsities", 0, TEXT, FIELD(sparsities)},
    {"horizons", 0, TEXT, FIELD(horizons)},
    {"importance", 0, SWITCH, FIELD(importance)},
    {"groups", 0, .kind = OPTION},
    {"required", 0, .kind = OPTION},
    {"least-uses", 0, .kind = OPTION},
    {"most-uses", 0, .kind = OPTION},
    {"least-on", 0, .kind = OPTION},
    {"least-off", 0, .kind = OPTION},
    {"longest-rest", 0, .kind = OPTION},
    {"max-distinct", 0, .kind = OPTION},
    {"input-weight", 0, .kind = OPTION},
    {"cross-weight", 0, .kind = OPTION},
    {"continuous-weights", 0, .kind = OPTION},
    {"lower-limits", 0, .kind = OPTION},
    {"upper-limits", 0, .kind = OPTION},
    {"fuel", 0, .kind = OPTION},
    {"band-lower", 0, .kind = OPTION},
    {"band-upper", 0, .kind = OPTION},
    {"band-weights", 0, .kind = OPTION},
    {"terminal-weight", 0, .kind = OPTION},
    {"constraint", 0, REPEATED, FIELD(constraints)},
    {"constraints", 0, TEXT, FIELD(constraint_table)},
    {"forecast", 0, REPEATED, FIELD(forecasts)},
    {"true-plant", 0, TEXT, FIELD(true_plant)},
    {"load", 0, TEXT, FIELD(load)},
    {"fail", 0, REPEATED, FIELD(fails)},
    {"measured", 0, TEXT, FIELD(measured)},
    {"state-space", 0, SWITCH, FIELD(state_space)},
    {"step-length", 0, TEXT, FIELD(step_length)},
    {"start-time", 0, TEXT, FIELD(start_time)},
    {"interpolate", 0, SWITCH, FIELD(interpolate)},
    {"date-order", 0, CHOICE, FIELD(date_order), ORDER_NAMES},
    {"repeated-times", 0, CHOICE, FIELD(repeated_times), KEPT_NAMES},
    {"tolerances", 0, .kind = OPTION},
};

/* How many of those each earlier release had. */
static const size_t RELEASED_FLAGS[] = {31, 45, 88};

enum {
    OWN_FLAGS = sizeof FLAGS / sizeof *FLAGS,
    MOST_FLAGS = OWN_FLAGS + MOST_OPTIONS,
    MOST_SPELLINGS = 4 * MOST_FLAGS,
    FIRST_LONG = 256
};

/* Every flag, and every way to spell one that getopt must be told. */
typedef struct parser {
    flag flags[MOST_FLAGS];                      /* the command's own, and one for each option */
    struct option spellings[MOST_SPELLINGS + 1]; /* the long names, with their aliases */
    char names[MOST_SPELLINGS][FLAG_NAME_SIZE];  /* the text of those names */
    size_t flag_count, spelling_count;           /* how many of each are in use */
} parser;

const char *settings_flag(const char *option, char name[FLAG_NAME_SIZE]) {
    (void)snprintf(name, FLAG_NAME_SIZE, "--%s",
                   strcmp(option, "tolerances") == 0 ? "tolerance" : option);
    for (char *at = name; (at = strchr(at, '_'));)
        *at = '-';
    return name;
}

/* Transitions come from --x0 and --xf, quotas from --quota, a saved start says whether it is a
 * cycle, and --plan is once. */
bool settings_has_flag(const ss_option *option) {
    return !option_starts_with(option, "transition_") && !option_starts_with(option, "quota_") &&
           !option_starts_with(option, "start_is_cycle") && !option_starts_with(option, "once");
}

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

static bool read_real(const flag *f, bool positive, double *value, failure *why) {
    return (!strchr(optarg, ',') &&
            text_number(optarg, strlen(optarg), '.', value) == NUMBER_REAL &&
            (!positive || *value > 0)) ||
           failure_set(why, "--%s needs a %snumber, not \"%s\"", f->name,
                       positive ? "positive " : "", optarg);
}

static bool read_choice(const flag *f, int *index, failure *why) {
    char list[200] = "";
    *index = settings_find_name(f->choices, optarg);
    for (size_t i = 0; f->choices[i]; i++)
        (void)snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", i ? ", " : "",
                       f->choices[i]);
    return *index >= 0 || failure_set(why, "--%s is one of %s, not \"%s\"", f->name, list, optarg);
}

/* An array is read later, once the system is known. The library checks each value's range. */
static bool take_option(const flag *f, settings *out, failure *why) {
    const ss_option *option = option_at(f->offset);
    double *number = &out->number[f->offset];
    uint64_t whole = 1;
    int word = 0;
    out->text[f->offset] = optarg ? optarg : "";
    if (!optarg) { /* a switch */
        *number = 1;
        return true;
    }
    if (option->rows != SS_AXIS_NONE)
        return true;
    if (option->type == SS_OPTION_REAL)
        return read_real(f, strcmp(option->name, "gap") != 0, number, why);
    bool read = option->type == SS_OPTION_WORD
                    ? read_choice(&(flag){f->name, .choices = option->words}, &word, why)
                    : read_whole(f, 1, &whole, why);
    *number = option->type == SS_OPTION_WORD ? word : (double)whole;
    return read;
}

/* Reads one flag's value into its field of the settings. */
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
    case REPEATED:
        if (((repeated *)field)->count == MOST_REPEATS)
            return failure_set(why, "--%s may be given at most %d times", f->name, MOST_REPEATS);
        ((repeated *)field)->texts[((repeated *)field)->count++] = optarg;
        return true;
    case COUNT:
    case DELAY:
        out->has_delay |= f->kind == DELAY;
        if (!read_whole(f, f->kind == COUNT, &whole, why))
            return false;
        *(size_t *)field = whole < SIZE_MAX ? (size_t)whole : SIZE_MAX;
        return true;
    case SEED:
        return read_whole(f, 0, field, why);
    case CHOICE:
        return read_choice(f, field, why);
    case OPTION:
        return take_option(f, out, why);
    default:
        return read_real(f, true, field, why);
    }
}

static bool finish(int files, char **paths, settings *out, failure *why) {
    if (files < 1 || files > 2)
        return failure_set(why, "give one or two files, A and B, not %d", files);
    out->a = paths[0];
    out->b = files == 2 ? paths[1] : NULL;
    return settings_complete(out, why) && settings_check(out, why);
}

/* Lets the first `length` letters of `name` stand for the flag at this place. */
static const char *add_spelling(parser *all, size_t place, const char *name, size_t length) {
    const flag *f = &all->flags[place];
    const ss_option *option = f->kind == OPTION ? option_at(f->offset) : NULL;
    bool is_switch = option ? option->type == SS_OPTION_SWITCH && option->rows == SS_AXIS_NONE
                            : f->kind == SWITCH;
    if (all->spelling_count == MOST_SPELLINGS)
        return name;
    char *copy = all->names[all->spelling_count];
    (void)snprintf(copy, FLAG_NAME_SIZE, "%.*s", (int)length, name);
    all->spellings[all->spelling_count++] =
        (struct option){copy, !is_switch, NULL, f->letter ? f->letter : FIRST_LONG + (int)place};
    return copy;
}

/* Lists the command's own flags, and adds one for each option of the library's table that has
 * none. */
static void list_flags(parser *all) {
    memcpy(all->flags, FLAGS, sizeof FLAGS);
    all->flag_count = OWN_FLAGS;
    for (size_t place = 0; option_at(place); place++) {
        char spelled[FLAG_NAME_SIZE];
        const char *name = settings_flag(option_at(place)->name, spelled) + 2;
        size_t i = 0;
        while (i < OWN_FLAGS && strcmp(FLAGS[i].name, name) != 0)
            i++;
        for (size_t alias = 0; alias < OWN_FLAGS; alias++)
            if (FLAGS[alias].kind == OPTION &&
                strcmp(FLAGS[alias].name, option_at(place)->name) == 0)
                all->flags[alias].offset = place;
        if (i == OWN_FLAGS && settings_has_flag(option_at(place))) {
            i = all->flag_count++;
            all->flags[i] = (flag){.kind = OPTION, .offset = place};
            all->flags[i].name = add_spelling(all, i, name, strlen(name));
        } else if (i < OWN_FLAGS && FLAGS[i].kind == OPTION) {
            all->flags[i].offset = place;
        }
    }
    for (size_t i = 0; i < OWN_FLAGS; i++)
        add_spelling(all, i, FLAGS[i].name, strlen(FLAGS[i].name));
}

static size_t count_sharing(const parser *all, size_t flags, const char *name, size_t length) {
    size_t count = 0;
    for (size_t i = 0; i < flags; i++)
        count += strncmp(name, all->flags[i].name, length) == 0;
    return count;
}

/* Lists in full each abbreviation that was unique in the release that brought its flag, and that a
 * later flag shares. */
static void keep_abbreviations(parser *all) {
    for (size_t release = 0, i = 0; release < sizeof RELEASED_FLAGS / sizeof(size_t); release++)
        for (; i < RELEASED_FLAGS[release]; i++)
            for (size_t length = 1; length < strlen(FLAGS[i].name); length++)
                if (count_sharing(all, RELEASED_FLAGS[release], FLAGS[i].name, length) == 1 &&
                    count_sharing(all, all->flag_count, FLAGS[i].name, length) > 1)
                    add_spelling(all, i, FLAGS[i].name, length);
}

/* Reads the command line. False for a mistake, which `why` then names. */
bool settings_parse(int argc, char **argv, settings *out, failure *why) {
    parser all = {0};
    const struct option *options = all.spellings;
    list_flags(&all);
    keep_abbreviations(&all);
    *out = (settings){.format = -1, .aggregate = -1, .words = argv};
    opterr = 0;
    for (int found = 0; (found = getopt_long(argc, argv, ":s:k:m:f:o:qhV", options, NULL)) != -1;) {
        if (found == ':')
            return failure_set(why, "%s needs a value", argv[optind - 1]);
        if (found == '?' && optopt > 0 && optopt < FIRST_LONG &&
            strncmp(argv[optind - 1], "--", 2) != 0)
            return failure_set(why, "-%c is not an option", optopt);
        if (found == '?')
            return failure_set(why, "%s is not an option", argv[optind - 1]);
        for (size_t i = 0; i < all.flag_count; i++)
            if ((all.flags[i].letter ? all.flags[i].letter : FIRST_LONG + (int)i) == found &&
                !take(&all.flags[i], out, why))
                return false;
        if (out->help || out->version)
            return true;
    }
    return finish(argc - optind, argv + optind, out, why);
}
