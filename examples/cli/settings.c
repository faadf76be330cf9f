/* Which settings go together, and what they mean to the library. */
#include "settings.h"

#include "cores.h"

const char *settings_conflict(const settings *asked) {
    if (asked->time_varying &&
        (asked->graph || asked->sensors || asked->period > 0 || asked->mass || asked->normalize))
        return "--time-varying does not go with --graph, --sensors, --period, --mass or "
               "--normalize";
    if (asked->outputs && asked->targets)
        return "--outputs and --targets each say what matters, so give one";
    if (asked->for_transition && !asked->x0 && !asked->xf)
        return "--for-transition needs --x0 or --xf";
    if (!asked->graph && (asked->directed || asked->graph_form))
        return "--directed and --graph-form are for --graph";
    if (asked->graph && asked->period > 0 && !asked->normalize)
        return "--graph gives a discrete system, so it goes with --period only under --normalize";
    if (asked->sensors && (asked->x0 || asked->xf))
        return "--sensors has no inputs to steer with, so it does not go with --x0 or --xf";
    if (asked->check && (asked->evaluate || asked->x0 || asked->xf || asked->start))
        return "--check schedules nothing, so it does not go with --evaluate, --start, --x0 or "
               "--xf";
    if (asked->check && asked->format > FORMAT_JSON)
        return "--check writes a chart or JSON";
    if (asked->evaluate && (asked->start || asked->budgets || asked->mask || asked->horizon))
        return "--evaluate takes the schedule as it is, so it does not go with --start, --budgets, "
               "--mask or --horizon";
    if ((asked->state_weight || asked->process_noise) && asked->metric != SS_METRIC_QUADRATIC_COST)
        return "--state-weight and --process-noise are for --metric quadratic-cost";
    if (asked->metric == SS_METRIC_QUADRATIC_COST && (asked->check || asked->x0 || asked->xf))
        return "--metric quadratic-cost gives gains and no plan, so it does not go with --check, "
               "--x0 or --xf";
    if (asked->weighted && (asked->evaluate || asked->method != SS_METHOD_OPTIMIZE))
        return "--weighted is for the method optimize";
    if (asked->start && asked->method != SS_METHOD_OPTIMIZE)
        return "--start is for the method optimize";
    return asked->divisor > 0 && asked->epsilon == 0 ? "--divisor needs --epsilon" : NULL;
}

/* Calls a setter if the flag was given. */
#define APPLY(flag, given, call)                                                                   \
    do {                                                                                           \
        if ((given) && (call) != SS_OK)                                                            \
            return failure_set(why, "--%s: %s", flag, ss_options_message(options));                \
    } while (0)

bool settings_apply(const settings *asked, ss_options *options, failure *why) {
    APPLY("horizon", asked->horizon, ss_options_set_horizon(options, asked->horizon));
    APPLY("max-activations", true, ss_options_set_max_activations(options, asked->cap));
    APPLY("fixed-support", true, ss_options_set_fixed_support(options, asked->fixed_support));
    APPLY("weighted", true, ss_options_set_weighted(options, asked->weighted));
    APPLY("effort", asked->effort > 0, ss_options_set_effort(options, asked->effort));
    APPLY("gap", true, ss_options_set_gap(options, asked->gap));
    APPLY("seed", true, ss_options_set_seed(options, asked->seed));
    APPLY(
        "epsilon", asked->epsilon > 0,
        ss_options_set_epsilon(options, asked->epsilon, asked->divisor > 0 ? asked->divisor : 10));
    APPLY("time-limit", asked->time_limit > 0,
          ss_options_set_time_limit(options, asked->time_limit));
    APPLY("threads", true,
          ss_options_set_threads(options, asked->threads ? asked->threads
                                                         : cores_available(SS_MAX_THREADS)));
    return true;
}
