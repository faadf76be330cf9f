/* Which settings go together, and what they mean to the library. */
#include "settings.h"

#include "read/matrix.h"

#include "cores.h"

static const char *conflict_of_plan(const settings *asked) {
    if (!settings_plans(asked))
        return asked->reference || asked->disturbance
                   ? "--reference and --disturbance are for --plan or --simulate"
                   : NULL;
    if (asked->check || asked->evaluate || asked->for_transition ||
        asked->method != SS_METHOD_OPTIMIZE)
        return "--plan and --simulate do not go with --check, --evaluate, --for-transition or "
               "--method";
    if (asked->xf && (asked->simulate || asked->reference))
        return "--xf is the end of a single plan; for a set point, give --reference alone";
    if (!asked->simulate && settings_text(asked, "process_noise"))
        return "a plan does not foresee noise, so --process-noise is for --simulate";
    return asked->format == FORMAT_C || asked->x0 || asked->xf || asked->reference ||
                   asked->disturbance || settings_text(asked, "process_noise")
               ? NULL
               : "at rest there is nothing to plan; give --x0, --xf, --reference or --disturbance";
}

static const char *conflict_of_export(const settings *asked) {
    const char *ending = asked->output ? strrchr(asked->output, '.') : NULL;
    if (asked->format != FORMAT_C)
        return asked->single ? "--single is for exported code, as with -o loop.c" : NULL;
    if (!ending || strcmp(ending, ".c") != 0)
        return "exported code is two files, so name the source, as in -o loop.c";
    if (asked->sensors)
        return "a controller needs actuators; give B, and the sensors as --bus-sensors";
    return settings_plans(asked) || settings_number(asked, "metric") == SS_METRIC_QUADRATIC_COST
               ? NULL
               : "what can be exported is a cycle (--metric quadratic-cost) or a planner (--plan)";
}

static const char *conflict_of_study(const settings *asked) {
    bool other_task = asked->check || settings_plans(asked) || asked->format == FORMAT_C;
    bool steers = (asked->x0 || asked->xf) && !asked->for_transition;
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

static const char *conflict(const settings *asked) {
    if (conflict_of_plan(asked))
        return conflict_of_plan(asked);
    if (conflict_of_study(asked))
        return conflict_of_study(asked);
    if (conflict_of_export(asked))
        return conflict_of_export(asked);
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
    if (asked->check && asked->format > FORMAT_JSON)
        return "--check writes a chart or JSON";
    if (asked->evaluate && (asked->start || settings_text(asked, "horizon")))
        return "--evaluate takes the schedule as it is, so it does not go with --start or "
               "--horizon";
    if (settings_number(asked, "metric") == SS_METRIC_QUADRATIC_COST && !settings_plans(asked) &&
        (asked->check || asked->x0 || asked->xf))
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
