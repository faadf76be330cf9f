/* Which settings go together, and what they mean to the library. */
#include "settings.h"

#include "read/matrix.h"

#include "cores.h"

/* ---- What the flags imply ---- */

/* Endings that name a format which is not written. */
static const char *const OTHER_ENDINGS[] = {
    "png", "pdf",  "jpg", "jpeg", "gif", "eps",  "ps",   "bmp",     "tif", "tiff",   "webp", "emf",
    "xls", "xlsm", "ods", "npy",  "npz", "h5",   "hdf5", "parquet", "pkl", "pickle", "mtx",  "zip",
    "gz",  "html", "xml", "yaml", "yml", "toml", "tsv",  "docx",    "slx", NULL};

/* Takes the output's format from its ending, and refuses one that would be another format under
 * that name. */
static bool settle_format(settings *asked, failure *why) {
    const char *ending = asked->output ? strrchr(asked->output, '.') : NULL;
    int named = ending ? settings_find_name(FORMAT_NAMES, ending + 1) : -1;
    if (ending && settings_find_name(OTHER_ENDINGS, ending + 1) >= 0)
        return failure_set(why,
                           "a %s file cannot be written; use .svg for a picture, and .csv, .xlsx, "
                           ".json or .mat for numbers",
                           ending);
    if (named > FORMAT_CHART && asked->format >= 0 && asked->format != named &&
        (named > FORMAT_C || asked->format > FORMAT_C))
        return failure_set(why, "--format %s does not go with the ending %s",
                           FORMAT_NAMES[asked->format], ending);
    if (asked->format < 0)
        asked->format = named < 0 ? FORMAT_CHART : named;
    return asked->format <= FORMAT_C || (asked->output && strcmp(asked->output, "-") != 0) ||
           failure_set(why, "the format %s is not text, so name its file with -o",
                       FORMAT_NAMES[asked->format]);
}

/* The mark of "MARK" or "FILE=MARK", or -1. */
static int mark_of(const char *text) {
    return settings_find_name(DECIMAL_NAMES, strrchr(text, '=') ? strrchr(text, '=') + 1 : text);
}

int settings_decimal_of(const settings *asked, const char *path, size_t length) {
    int mark = 0;
    for (const char *const *text = asked->decimals.texts;
         text < asked->decimals.texts + asked->decimals.count; text++)
        if (strrchr(*text, '=') == *text + length && strncmp(*text, path, length) == 0)
            mark = mark_of(*text);
    return mark;
}

/* Whether another word of the command line has the file of FILE=MARK in it. */
static bool names_a_file(const settings *asked, const char *text) {
    size_t length = (size_t)(strrchr(text, '=') - text);
    for (char **word = asked->words + 1; *word; word++)
        for (const char *at = *word; *at && !strstr(*word, text); at++)
            if (strncmp(at, text, length) == 0 && (at == *word || strchr("=,", at[-1])) &&
                strchr(":,", at[length]))
                return true;
    return false;
}

/* Checks each --decimal, and takes the one that is for all files. */
static bool settle_decimals(settings *asked, failure *why) {
    for (const char **text = asked->decimals.texts;
         text < asked->decimals.texts + asked->decimals.count; text++) {
        if (mark_of(*text) < 0)
            return failure_set(
                why,
                "--decimal is one of guess, point, comma, or FILE=MARK for one file, not \"%s\"",
                *text);
        if (!strchr(*text, '='))
            asked->decimal = mark_of(*text);
        else if (!names_a_file(asked, *text))
            return failure_set(
                why, "--decimal %s is about a file that nothing else on the command line names",
                *text);
    }
    return true;
}

/* Whether anything was asked for that a cycle cannot honour. */
static bool needs_planner(const settings *asked) {
    bool needs = asked->plan || asked->measured || asked->start || asked->limits || asked->bands ||
                 asked->constraint_table || asked->constraints.count > 0 ||
                 asked->forecasts.count > 0;
    for (size_t place = 0; option_at(place); place++)
        needs |= asked->text[place] && !(option_at(place)->applies & SS_FOR_FEEDBACK);
    return needs;
}

bool settings_complete(settings *asked, failure *why) {
    size_t metric = option_place("metric");
    if (!settle_format(asked, why) || !settle_decimals(asked, why))
        return false;
    asked->simulates_cycle =
        asked->simulate > 0 && !asked->plan &&
        (asked->evaluate ||
         ((asked->number[metric] == SS_METRIC_QUADRATIC_COST || asked->bus_sensors) &&
          !needs_planner(asked)));
    if (asked->measured && (asked->bus_sensors || !settings_plans(asked)))
        return failure_set(why, "--measured is for the planner, with --simulate or --plan; the "
                                "sensors of a cycle are its --bus-sensors");
    if (asked->measured)
        asked->bus_sensors = asked->measured; /* the two are read alike */
    bool is_cycle = asked->bus_sensors || settings_exports(asked) || asked->simulates_cycle ||
                    asked->state_space;
    for (size_t place = 0; option_at(place); place++)
        is_cycle |= asked->text[place] && option_implies_feedback(option_at(place));
    if (is_cycle && !asked->text[metric] && !settings_plans(asked)) {
        asked->text[metric] = METRIC_NAMES[SS_METRIC_QUADRATIC_COST];
        asked->number[metric] = SS_METRIC_QUADRATIC_COST;
    }
    asked->aggregate_is_default |= asked->aggregate < 0;
    if (asked->aggregate < 0 && settings_has_ensemble(asked))
        asked->aggregate = asked->failures ? SS_AGGREGATE_WORST : SS_AGGREGATE_MEAN;
    return true;
}

/* ---- What does not go together ---- */

/* Why the flags of a simulation do not go with the others, or NULL if they do. */
static const char *conflict_of_simulation(const settings *asked) {
    if (asked->state_space &&
        (settings_plans(asked) || asked->simulate || asked->sensors ||
         settings_has_ensemble(asked) || settings_sweeps(asked) || !settings_writes_json(asked)))
        return "--state-space adds one cycle's controller to JSON or a MAT file";
    if (asked->simulates_cycle && (asked->sensors || asked->check || asked->importance ||
                                   settings_has_ensemble(asked) || settings_sweeps(asked)))
        return "--simulate runs one controller, so it does not go with --sensors, --check or a "
               "study";
    if (asked->simulate > 0)
        return NULL;
    if (asked->true_plant || asked->load || asked->fails.count > 0)
        return "--true-plant, --load and --fail are for --simulate";
    if (!asked->plan || settings_exports(asked))
        return NULL;
    if (settings_text(asked, "process_noise"))
        return "a plan does not foresee noise, so --process-noise is for --simulate";
    if (asked->bus_sensors || settings_text(asked, "offset_free") || settings_text(asked, "loss"))
        return "a single plan has no feedback, so sensors, --offset-free and --loss are for a "
               "cycle, --simulate or an export";
    return NULL;
}

/* The same for the flags of a plan. */
static const char *conflict_of_plan(const settings *asked) {
    if (!settings_plans(asked) &&
        (asked->forecasts.count > 0 || asked->constraints.count > 0 || asked->constraint_table))
        return "constraints and forecasts are for the planner; add --plan, or --simulate without a "
               "cycle";
    if (!settings_plans(asked))
        return (asked->reference || asked->disturbance) && !asked->simulate
                   ? "--reference and --disturbance are for --plan or --simulate"
                   : NULL;
    if (asked->check || asked->evaluate || asked->for_transition ||
        asked->method != SS_METHOD_OPTIMIZE)
        return "--plan and --simulate do not go with --check, --evaluate, --for-transition or "
               "--method";
    if (asked->xf && (asked->simulate || asked->reference))
        return "--xf is the end of a single plan; for a set point, give --reference alone";
    bool is_driven = asked->x0 || asked->xf || asked->reference || asked->disturbance ||
                     asked->load || asked->sensor_noise || asked->constraints.count > 0 ||
                     asked->constraint_table || asked->forecasts.count > 0;
    for (const char *const *name =
             (const char *const[]){"process_noise", "constraint_states", "constraint_inputs",
                                   "input_reference", NULL};
         *name; name++)
        is_driven |= settings_text(asked, *name) != NULL;
    return is_driven || settings_exports(asked)
               ? NULL
               : "at rest there is nothing to plan; give --x0, --xf, --reference or --disturbance";
}

/* The same for an export. */
static const char *conflict_of_export(const settings *asked) {
    const char *ending = asked->output ? strrchr(asked->output, '.') : NULL;
    if (!settings_exports(asked))
        return asked->single ? "--single is for exported code, as with -o loop.c" : NULL;
    if (!ending || strcmp(ending + 1, FORMAT_NAMES[asked->format]) != 0)
        return asked->format == FORMAT_C
                   ? "exported code is two files, so name the source, as in -o loop.c"
                   : "name the unit's file, as in -o loop.fmu";
    if (asked->sensors)
        return "a controller needs actuators; give B, and the sensors as --bus-sensors";
    return settings_plans(asked) || settings_number(asked, "metric") == SS_METRIC_QUADRATIC_COST
               ? NULL
               : "what can be exported is a cycle (--metric quadratic-cost) or a planner (--plan)";
}

/* The same for an ensemble, a sweep or --importance. */
static const char *conflict_of_study(const settings *asked) {
    bool other_task = asked->check || settings_plans(asked) || settings_exports(asked);
    bool steers = (asked->x0 || asked->xf) && !asked->for_transition;
    if (asked->no_failures && (asked->failures || !asked->evaluate))
        return "--no-failures is for --evaluate, and does not go with --failures";
    if (asked->aggregate >= 0 && !settings_has_ensemble(asked))
        return "--aggregate is for --member or --failures";
    if (settings_has_ensemble(asked) && (other_task || steers))
        return "each member of an ensemble has its own findings, inputs and gains; save the "
               "schedule, and give it to --evaluate or --start with one member alone";
    if (asked->importance && (other_task || settings_sweeps(asked)))
        return "--importance is about one schedule, so it does not go with --check, --plan, a "
               "sweep or an export";
    if (!settings_sweeps(asked))
        return NULL;
    if (other_task || steers || asked->evaluate || asked->start ||
        asked->method != SS_METHOD_OPTIMIZE)
        return "a sweep only optimizes, so it does not go with --check, --plan, --evaluate, "
               "--start, --method, steering or an export";
    return (asked->sparsities && asked->sparsity) ||
                   (asked->horizons && settings_text(asked, "horizon"))
               ? "give --sparsities or -s, and --horizons or -k, but not both of either"
               : NULL;
}

/* The first reason why the flags do not go together, or NULL. */
static const char *conflict(const settings *asked) {
    const char *found[] = {conflict_of_simulation(asked), conflict_of_plan(asked),
                           conflict_of_study(asked), conflict_of_export(asked)};
    for (size_t i = 0; i < sizeof found / sizeof *found; i++)
        if (found[i])
            return found[i];
    if (asked->time_varying &&
        (asked->graph || asked->sensors || asked->period > 0 || asked->mass || asked->normalize))
        return "--time-varying does not go with --graph, --sensors, --period, --mass or "
               "--normalize";
    if (asked->sensor_noise && !asked->bus_sensors)
        return "--sensor-noise is for --bus-sensors; with --sensors, give the variances as --costs "
               "or the covariance as --input-weight";
    if (asked->outputs && asked->targets)
        return "--outputs and --targets each say what matters, so give one";
    if (asked->for_transition && !asked->x0 && !asked->xf)
        return "--for-transition needs --x0 or --xf";
    if (!asked->graph && (asked->directed || asked->graph_form))
        return "--directed and --graph-form are for --graph";
    if (asked->edge_columns && (!asked->graph || asked->graph_form == GRAPH_MATRIX))
        return "--edge-columns is for a list of edges, under --graph";
    if (asked->edges_from && !asked->graph && !asked->normalize)
        return "--edges-from is for --graph or --normalize";
    if (asked->step_axis && !asked->time_varying)
        return "--step-axis is for --time-varying";
    if (asked->graph && asked->period > 0 && !asked->normalize)
        return "--graph gives a discrete system, so it goes with --period only under --normalize";
    if (asked->sensors && (asked->x0 || asked->xf))
        return "--sensors has no inputs to steer with, so it does not go with --x0 or --xf";
    if (asked->check && (asked->evaluate || asked->x0 || asked->xf || asked->start))
        return "--check schedules nothing, so it does not go with --evaluate, --start, --x0 or "
               "--xf";
    if (asked->check && asked->format != FORMAT_CHART && !settings_writes_json(asked))
        return "--check writes a chart, JSON or a MAT file";
    if (asked->evaluate && (asked->start || settings_text(asked, "horizon")))
        return "--evaluate takes the schedule as it is, so it does not go with --start or "
               "--horizon";
    if (settings_number(asked, "metric") == SS_METRIC_QUADRATIC_COST && !settings_plans(asked) &&
        (asked->check || (asked->x0 && !asked->simulate) || asked->xf))
        return "--metric quadratic-cost gives gains and no plan, so it does not go with --check, "
               "--x0 or --xf, unless you add --plan";
    if (settings_text(asked, "weighted") &&
        (asked->evaluate || asked->method != SS_METHOD_OPTIMIZE))
        return "--weighted is for the method optimize";
    if (asked->start && asked->method != SS_METHOD_OPTIMIZE)
        return "--start is for the method optimize";
    return settings_text(asked, "divisor") && !settings_text(asked, "epsilon")
               ? "--divisor needs --epsilon"
               : NULL;
}

bool settings_check(const settings *asked, failure *why) {
    char flag[FLAG_NAME_SIZE];
    for (size_t place = 0; option_at(place) && !settings_plans(asked); place++)
        if (asked->text[place] && option_implies_feedback(option_at(place)) &&
            settings_number(asked, "metric") != SS_METRIC_QUADRATIC_COST)
            return failure_set(why, "%s is for --metric quadratic-cost",
                               settings_flag(option_at(place)->name, flag));
    return !conflict(asked) || failure_set(why, "%s", conflict(asked));
}

bool settings_apply(const settings *asked, ss_options *options, failure *why) {
    char flag[FLAG_NAME_SIZE];
    ss_options_set_seed(options, asked->seed);
    ss_options_set_threads(options, cores_available(SS_MAX_THREADS));
    for (size_t place = 0; option_at(place); place++) {
        const ss_option *option = option_at(place);
        if (asked->text[place] && option->rows == SS_AXIS_NONE &&
            ss_options_set(options, option->name, 1, 1, &asked->number[place]) != SS_OK)
            return failure_set(why, "%s: %s", settings_flag(option->name, flag),
                               ss_options_message(options));
    }
    return true;
}
