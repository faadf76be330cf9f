/* The defaults that depend on other options, and the checks of a whole request. */
#include "request/request.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "request/option_check.h"

/* A start is taken to be good already, and to be wanted back quickly. */
static const double EFFORT_WITH_A_START = 0.1;

unsigned request_task(const request *asked) {
    return request_metric(asked) == SS_METRIC_QUADRATIC_COST ? SS_FOR_FEEDBACK : SS_FOR_ENERGY;
}

/* With both a gap and a time limit, a call goes on until it meets one of them. */
double request_effort(const request *asked) {
    bool until_met = request_real(asked, OPTION_GAP, 0) > 0 &&
                     isfinite(request_real(asked, OPTION_TIME_LIMIT, INFINITY));
    double usual = request_has(asked, OPTION_START) ? EFFORT_WITH_A_START : 1;
    return request_real(asked, OPTION_EFFORT, until_met ? OPTION_MOST_EFFORT : usual);
}

request request_without_rules(const request *asked) {
    request bare = *asked;
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (option_row_of(id)->info.rule)
            bare.option[id] = (option_value){0};
    return bare;
}

request request_without_tuning(const request *asked) {
    request bare = *asked;
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (!option_row_of(id)->info.saved)
            bare.option[id] = (option_value){0};
    return bare;
}

/* A mask, or a table of required picks, of one row. */
static bool holds_at_every_step(const request *asked, option_id id) {
    return (id == OPTION_MASK || id == OPTION_REQUIRED) && asked->option[id].rows == 1;
}

size_t request_steps_given(const request *asked) {
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (option_row_of(id)->info.rows == SS_AXIS_STEPS && request_has(asked, id) &&
            !holds_at_every_step(asked, id))
            return asked->option[id].rows;
    return 0;
}

static const char *task_name(unsigned task) {
    if (task == SS_FOR_FEEDBACK)
        return "a schedule that repeats for ever";
    if (task == SS_FOR_TRACKER)
        return "the tracker, which looks one step ahead";
    return task == SS_FOR_PLANNER ? "the planner" : "a schedule under this metric";
}

ss_status request_check_option(context *ctx, const plant *system, const request *asked,
                               option_id id, unsigned task) {
    const option_row *row = option_row_of(id);
    bool fits_task = row->info.applies & task;
    bool fits_system = row->info.applies & (system->sensors ? SS_FOR_SENSORS : SS_FOR_ACTUATORS);
    bool names_planner = row->instead && strstr(row->instead, "planner");
    const char *advice = names_planner && system->sensors ? NULL : row->instead;
    bool is_neutral = !option_is_array(id) && row->info.type == SS_OPTION_REAL &&
                      asked->option[id].real == row->info.neutral;
    if (!request_has(asked, id) || is_neutral || (fits_task && fits_system) ||
        row->tolerated & task)
        return SS_OK;
    const char *devices = system->sensors ? "sensors" : "actuators";
    return FAIL(ctx, SS_ERROR_UNSUPPORTED, "%s %s no meaning for %s%s%s", row->noun,
                option_is_plural(id) ? "have" : "has", fits_task ? devices : task_name(task),
                advice ? "; " : "", advice ? advice : "");
}

ss_status request_check_system(context *ctx, const plant *system, unsigned task) {
    if (system->extended && task != SS_FOR_FEEDBACK && task != SS_FOR_PLANNER)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "hold and delay have no meaning for %s; use a cycle (the quadratic cost, or "
                    "--metric quadratic-cost) or the planner (ss_planner_create, or --plan)",
                    task == SS_FOR_TRACKER ? "the tracker" : "the Gramian's metrics and steering");
    if (system->filter && task != SS_FOR_FEEDBACK)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "sensors on the actuators' bus have a meaning only for a cycle or a predictive "
                    "controller; choose the "
                    "quadratic cost (--metric quadratic-cost), or use "
                    "ss_controller_create_predictive (--simulate)");
    return SS_OK;
}

/* The first actuator whose cost is 0, or the number of costs if there is none. */
static size_t first_free_input(const request *asked) {
    size_t j = 0;
    while (j < asked->option[OPTION_COSTS].rows && request_reals(asked, OPTION_COSTS)[j] >= DBL_MIN)
        j++;
    return j;
}

bool request_has_plain_costs(const request *asked) {
    return first_free_input(asked) == asked->option[OPTION_COSTS].rows &&
           !request_has(asked, OPTION_INPUT_WEIGHT) && !request_has(asked, OPTION_CROSS_WEIGHT) &&
           !request_has(asked, OPTION_CONTINUOUS_WEIGHTS);
}

ss_status request_check_costs(context *ctx, const request *asked, unsigned task) {
    size_t free = first_free_input(asked);
    if (task == SS_FOR_FEEDBACK || task == SS_FOR_PLANNER || request_has_plain_costs(asked))
        return SS_OK;
    if (free == asked->option[OPTION_COSTS].rows)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "an energy has no meaning with a full R, a cross weight or continuous weights; "
                    "give a cost for each actuator");
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "entry %zu of the costs, counting from 0, is 0, and must be positive; only a cycle "
                "and the planner can have a cost of 0",
                free);
}

ss_status request_check_weights(context *ctx, const plant *system, const request *asked,
                                unsigned task) {
    if (request_has(asked, OPTION_COSTS) && request_has(asked, OPTION_INPUT_WEIGHT))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the costs have no meaning beside the input weight R, of which they are the "
                    "diagonal; give one of the two");
    if (request_has(asked, OPTION_CONTINUOUS_WEIGHTS) && !system->continuous)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "continuous weights have no meaning for a discrete plant; give the continuous "
                    "plant and its period");
    if (system->targets && task == SS_FOR_ENERGY &&
        request_metric(asked) != SS_METRIC_AVERAGE_ENERGY)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the targets' total variance is the objective, so another metric has no "
                    "meaning with them");
    return request_check_costs(ctx, asked, task);
}

ss_status request_check_meaning(context *ctx, const plant *system, const request *asked,
                                unsigned task) {
    TRY(request_check_system(ctx, system, task));
    for (option_id id = 0; id < OPTION_COUNT; id++)
        TRY(request_check_option(ctx, system, asked, id, task));
    TRY(request_check_weights(ctx, system, asked, task));
    if (task == SS_FOR_ENERGY && request_has(asked, OPTION_TRANSITION_END) &&
        request_metric(asked) != SS_METRIC_AVERAGE_ENERGY)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the transitions' total energy is the objective, so another metric has no "
                    "meaning with them");
    if (task == SS_FOR_PLANNER && request_has(asked, OPTION_METRIC) &&
        request_metric(asked) != SS_METRIC_QUADRATIC_COST)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "this metric has no meaning for the planner, whose cost is quadratic");
    if (request_has(asked, OPTION_BAND_WEIGHTS) && !request_has(asked, OPTION_BAND_LOWER) &&
        !request_has(asked, OPTION_BAND_UPPER))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "the bands' weights have no meaning without bands");
    if (task == SS_FOR_FEEDBACK && request_has(asked, OPTION_RUNNING_FILTER) && !system->filter)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a running filter has no meaning without sensors on the bus");
    if (request_real(asked, OPTION_OFFSET_FREE, 0) > 0 && system->steps > 1)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "control with no offset has no meaning for a time-varying plant, which has no "
                    "steady state");
    if (request_has(asked, OPTION_MOST_STARTS) != request_has(asked, OPTION_START_WINDOW))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a cap on starts needs both the most starts and the steps of their window");
    return SS_OK;
}

/* The energy of given transitions is the one objective that can go with one-way actuators. */
static ss_status check_two_way(context *ctx, const request *asked) {
    const double *lower = request_reals(asked, OPTION_LOWER_LIMITS);
    const double *upper = request_reals(asked, OPTION_UPPER_LIMITS);
    size_t m = asked->option[lower ? OPTION_LOWER_LIMITS : OPTION_UPPER_LIMITS].rows;
    for (size_t j = 0; j < m && !request_has(asked, OPTION_TRANSITION_END); j++)
        if ((lower && lower[j] >= 0) || (upper && upper[j] <= 0))
            return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                        "an average over all transitions has no meaning for an actuator that "
                        "pushes one way (actuator %zu, counting from 0); use the planner "
                        "(ss_planner_create, or --plan)",
                        j);
    return SS_OK;
}

ss_status request_check_method(context *ctx, const request *asked, ss_method method) {
    bool by_epsilon = method == SS_METHOD_GREEDY && request_has(asked, OPTION_EPSILON);
    if ((unsigned)method > SS_METHOD_DETERMINISTIC_UNWEIGHTED)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "method %d is not an ss_method", (int)method);
    TRY(check_two_way(ctx, asked));
    if (request_has(asked, OPTION_FIXED_SUPPORT) && method != SS_METHOD_OPTIMIZE &&
        method != SS_METHOD_TIME_INVARIANT)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "this scheduler varies the actuators in time, so a fixed support has no "
                    "meaning for it; use the time-invariant or the optimizing scheduler");
    if (request_has(asked, OPTION_WEIGHTED) && method == SS_METHOD_OPTIMIZE &&
        request_metric(asked) >= SS_METRIC_INVERSE_TRACE)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "weights have no meaning for this metric; choose the average energy, the "
                    "log-determinant or the worst energy");
    if (request_task(asked) == SS_FOR_FEEDBACK && (method > SS_METHOD_TIME_INVARIANT || by_epsilon))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "%s is about the Gramian, and has no meaning for the quadratic cost; use the "
                    "optimizing, greedy or time-invariant scheduler, without an epsilon",
                    by_epsilon ? "an epsilon" : "this scheduler");
    return SS_OK;
}

/* Whether an option has as many entries along this axis as the job has steps, actuators or states.
 */
static ss_status check_axis(context *ctx, const plant *system, const request *asked, option_id id,
                            ss_axis axis, size_t length) {
    bool of_choices = option_row_of(id)->info.rule || option_row_of(id)->of_choices;
    const size_t sizes[] = {[SS_AXIS_STEPS] = asked->horizon,
                            [SS_AXIS_ACTUATORS] = of_choices ? plant_choices(system) : system->m,
                            [SS_AXIS_STATES] = system->n,
                            [SS_AXIS_OUTPUTS] = system->p};
    const char *units[] = {[SS_AXIS_STEPS] = "step",
                           [SS_AXIS_ACTUATORS] =
                               of_choices || !system->filter ? plant_device(system) : "actuator",
                           [SS_AXIS_STATES] = "state",
                           [SS_AXIS_OUTPUTS] = plant_target(system)};
    if (axis == SS_AXIS_NONE || axis == SS_AXIS_CASES || length == sizes[axis])
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT, "%s %s for %zu %ss, and the job has %zu",
                option_row_of(id)->noun, option_is_plural(id) ? "are" : "is", length, units[axis],
                sizes[axis]);
}

static option_input as_input(const request *asked, option_id id) {
    option_value value = asked->option[id];
    return (option_input){id, value.rows, value.columns, value.entries, .as_doubles = false};
}

size_t request_constraints(const request *asked) {
    return size_max(asked->option[OPTION_CONSTRAINT_STATES].rows,
                    asked->option[OPTION_CONSTRAINT_INPUTS].rows);
}

static ss_status check_constraints(context *ctx, const request *asked) {
    for (option_id id = OPTION_CONSTRAINT_STATES; id <= OPTION_CONSTRAINT_EARLY; id++)
        if (request_has(asked, id) && asked->option[id].rows != request_constraints(asked))
            return FAIL(ctx, SS_ERROR_ARGUMENT, "%s has %zu rows, and there are %zu constraints",
                        option_row_of(id)->info.name, asked->option[id].rows,
                        request_constraints(asked));
    return SS_OK;
}

ss_status request_check_sizes(context *ctx, const plant *system, const request *asked,
                              unsigned task) {
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        const ss_option *info = &option_row_of(id)->info;
        if (!request_has(asked, id))
            continue;
        if ((task != SS_FOR_PLANNER || info->rows != SS_AXIS_STEPS) &&
            !holds_at_every_step(asked, id))
            TRY(check_axis(ctx, system, asked, id, info->rows, asked->option[id].rows));
        TRY(check_axis(ctx, system, asked, id, info->columns, asked->option[id].columns));
        if (id > 0 && option_row_of(id - 1)->below_next)
            TRY(option_check_order(ctx->message, as_input(asked, id - 1), as_input(asked, id)));
    }
    TRY(check_constraints(ctx, asked));
    size_t quotas = asked->option[OPTION_QUOTA_LOADS].rows;
    size_t least = asked->option[OPTION_QUOTA_LEAST].rows;
    size_t most = asked->option[OPTION_QUOTA_MOST].rows;
    if (size_max(least, most) != quotas || (least != most && size_min(least, most) > 0))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the quotas have %zu rows of loads, %zu least sums and %zu most", quotas, least,
                    most);
    size_t starts = asked->option[OPTION_TRANSITION_START].rows;
    if (starts == 0 || starts == asked->option[OPTION_TRANSITION_END].rows)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT, "the transitions have %zu starts and %zu ends", starts,
                asked->option[OPTION_TRANSITION_END].rows);
}
