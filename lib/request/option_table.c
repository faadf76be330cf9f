/* The rows of the table of options. */
#include "request/option_table.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const option_range ANY = {-INFINITY, INFINITY, "a number"};
static const option_range FINITE = {-DBL_MAX, DBL_MAX, "finite"};
static const option_range POSITIVE = {DBL_MIN, DBL_MAX, "positive and finite"};
static const option_range NOT_NEGATIVE = {0, DBL_MAX, "finite and not negative"};
static const option_range LOWER_ENDS = {-INFINITY, DBL_MAX, "a number or -infinity"};
static const option_range UPPER_ENDS = {-DBL_MAX, INFINITY, "a number or infinity"};
static const option_range FROM_ZERO = {0, INFINITY, "0 or more"};
static const option_range SHARES = {0, 1, "from 0 to 1"};
static const option_range CHANCES = {0, 1 - DBL_EPSILON / 2, "a chance from 0 to below 1"};
static const option_range HORIZONS = {1, SS_MAX_HORIZON,
                                      "within the limits of one step and 1048576"};
static const option_range WINDOWS = {1, 65535, "from 1 to 65535"};
static const option_range THREADS = {1, SS_MAX_THREADS, "from 1 to 64"};
static const option_range EFFORTS = {DBL_MIN, OPTION_MOST_EFFORT, "in (0, 1e+06]"};
static const option_range ABOVE_ONE = {1 + DBL_EPSILON, DBL_MAX, "finite and above 1"};
static const option_range METRICS = {0, SS_METRIC_QUADRATIC_COST, "an ss_metric"};

static const char *const METRIC_WORDS[] = {"average-energy", "log-det",        "worst-energy",
                                           "inverse-trace",  "quadratic-cost", NULL};

enum {
    ENERGY = SS_FOR_ENERGY,
    FEEDBACK = SS_FOR_FEEDBACK,
    TRACKER = SS_FOR_TRACKER,
    PLANNER = SS_FOR_PLANNER,
    SCHEDULERS = ENERGY | FEEDBACK,
    ACTUATORS = SS_FOR_ACTUATORS,
    SENSORS = SS_FOR_SENSORS,
    EITHER = ACTUATORS | SENSORS
};

#define SWITCH .type = SS_OPTION_SWITCH
#define COUNT .type = SS_OPTION_COUNT
#define REAL .type = SS_OPTION_REAL
#define LIST(axis) .rows = SS_AXIS_##axis
#define TABLE(down, across) .rows = SS_AXIS_##down, .columns = SS_AXIS_##across
#define SAVED .saved = 1
#define RULE .saved = 1, .rule = 1
#define DUTY_RULE .applies = SCHEDULERS | PLANNER | EITHER, RULE

#define FOR_PLANS .applies = PLANNER | ACTUATORS, SAVED

#define FOR_THE_PLANNER "use the planner (ss_planner_create, or --plan)"

/* clang-format off */
static const option_row ROWS[OPTION_COUNT] = {
    [OPTION_HORIZON] = {
        {"horizon", "the number of steps, or the period of a cycle",
         COUNT, .applies = SCHEDULERS | PLANNER | EITHER},
        .noun = "the horizon", .range = &HORIZONS, .tolerated = TRACKER},
    [OPTION_METRIC] = {
        {"metric", "what a scheduler minimises",
         .type = SS_OPTION_WORD, .words = METRIC_WORDS, .applies = SCHEDULERS | EITHER, SAVED},
        .noun = "the metric", .range = &METRICS, .tolerated = TRACKER | PLANNER},
    [OPTION_BUDGETS] = {
        {"budgets", "a limit for each step; 0 drops the step",
         COUNT, LIST(STEPS), .applies = SCHEDULERS | TRACKER | PLANNER | EITHER, RULE,
         .neutral = INFINITY},
        .noun = "the budgets", .range = &FROM_ZERO},
    [OPTION_MASK] = {
        {"mask", "steps by actuators, 0 where one is not available",
         SWITCH, TABLE(STEPS, ACTUATORS), .applies = SCHEDULERS | TRACKER | PLANNER | EITHER, RULE,
         .neutral = 1},
        .noun = "the mask", .range = &ANY},
    [OPTION_MAX_ACTIVATIONS] = {
        {"max_activations", "a limit over all steps",
         COUNT, .applies = SCHEDULERS | PLANNER | EITHER, RULE},
        .noun = "a cap on activations", .range = &FROM_ZERO},
    [OPTION_FIXED_SUPPORT] = {
        {"fixed_support", "the same actuators at every step",
         SWITCH, .applies = SCHEDULERS | EITHER, RULE},
        .noun = "a fixed support", .range = &ANY},
    [OPTION_GROUPS] = {
        {"groups", "a number for each actuator; those with the same act together, in one slot",
         COUNT, LIST(ACTUATORS), DUTY_RULE, .neutral = NAN},
        .noun = "the groups", .range = &NOT_NEGATIVE, .labels = true},
    [OPTION_REQUIRED] = {
        {"required", "steps by actuators, not 0 where one must be on",
         SWITCH, TABLE(STEPS, ACTUATORS), DUTY_RULE},
        .noun = "the required picks", .range = &ANY},
    [OPTION_QUOTA_LOADS] = {
        {"quota_loads", "a row for each quota, with each actuator's load while it is on",
         REAL, TABLE(CASES, ACTUATORS), DUTY_RULE},
        .noun = "the quotas' loads", .range = &FINITE},
    [OPTION_QUOTA_LEAST] = {
        {"quota_least", "the least that each quota's loads add up to at a step",
         REAL, LIST(CASES), DUTY_RULE, .neutral = -INFINITY},
        .noun = "the quotas' ends", .range = &LOWER_ENDS, .below_next = true},
    [OPTION_QUOTA_MOST] = {
        {"quota_most", "the most that they add up to",
         REAL, LIST(CASES), DUTY_RULE, .neutral = INFINITY},
        .noun = "the quotas' ends", .range = &UPPER_ENDS},
    [OPTION_LEAST_USES] = {
        {"least_uses", "the least number of steps at which each actuator is on",
         COUNT, LIST(ACTUATORS), DUTY_RULE},
        .noun = "the uses", .range = &NOT_NEGATIVE, .below_next = true},
    [OPTION_MOST_USES] = {
        {"most_uses", "the greatest number of such steps",
         COUNT, LIST(ACTUATORS), DUTY_RULE, .neutral = INFINITY},
        .noun = "the uses", .range = &FROM_ZERO},
    [OPTION_LEAST_ON] = {
        {"least_on", "the least length of each run of an actuator",
         COUNT, LIST(ACTUATORS), DUTY_RULE},
        .noun = "the least on-times", .range = &NOT_NEGATIVE},
    [OPTION_LEAST_OFF] = {
        {"least_off", "the least length of a rest between two runs",
         COUNT, LIST(ACTUATORS), DUTY_RULE},
        .noun = "the least off-times", .range = &NOT_NEGATIVE},
    [OPTION_LONGEST_REST] = {
        {"longest_rest", "the most steps in a row for which each actuator may rest",
         COUNT, LIST(ACTUATORS), DUTY_RULE, .neutral = INFINITY},
        .noun = "the longest rests", .range = &FROM_ZERO},
    [OPTION_MAX_DISTINCT] = {
        {"max_distinct", "the most actuators that are ever used",
         COUNT, DUTY_RULE},
        .noun = "a cap on distinct actuators", .range = &FROM_ZERO},
    [OPTION_WEIGHTED] = {
        {"weighted", "let the optimizer give the activations weights",
         SWITCH, .applies = ENERGY | EITHER},
        .noun = "a search for weights", .range = &ANY, .tolerated = FEEDBACK | TRACKER},
    [OPTION_COSTS] = {
        {"costs", "the cost of each actuator's squared input, or each sensor's noise variance",
         REAL, LIST(ACTUATORS), .applies = SCHEDULERS | TRACKER | PLANNER | EITHER, SAVED,
         .neutral = NAN},
        .noun = "the costs", .range = &NOT_NEGATIVE},
    [OPTION_TOLERANCES] = {
        {"tolerances", "the miss of each output that costs one unit of energy; 0 is exact",
         REAL, LIST(OUTPUTS), .applies = ENERGY | PLANNER | ACTUATORS, SAVED, .neutral = NAN},
        .noun = "the tolerances", .range = &NOT_NEGATIVE,
        .instead = "give a prior covariance for sensors, or a state weight for feedback"},
    [OPTION_PRIOR] = {
        {"prior", "for sensors, the covariance of the first state",
         REAL, TABLE(STATES, STATES), .applies = ENERGY | SENSORS, SAVED, .neutral = NAN},
        .noun = "the prior covariance", .range = &FINITE, .symmetric = true, .tolerated = TRACKER,
        .instead = "give tolerances for actuators, or the process noise for a cycle"},
    [OPTION_TRANSITION_START] = {
        {"transition_start", "the states that the transitions start from",
         REAL, TABLE(CASES, STATES), .applies = ENERGY | ACTUATORS, SAVED},
        .noun = "the transitions' starts", .range = &FINITE, .tolerated = TRACKER},
    [OPTION_TRANSITION_END] = {
        {"transition_end", "the outputs that the transitions end at; their energy is the objective",
         REAL, TABLE(CASES, OUTPUTS), .applies = ENERGY | ACTUATORS, SAVED},
        .noun = "the transitions' ends", .range = &FINITE, .tolerated = TRACKER},
    [OPTION_STATE_WEIGHT] = {
        {"state_weight", "Q, the weight on the state (default I, or C'C with outputs)",
         REAL, TABLE(STATES, STATES), .applies = FEEDBACK | PLANNER | EITHER, SAVED,
         .neutral = NAN},
        .noun = "the state weight Q", .range = &FINITE, .symmetric = true, .tolerated = ENERGY,
        .instead = "scale the outputs to weigh them"},
    [OPTION_PROCESS_NOISE] = {
        {"process_noise", "V, the covariance of the noise that each step adds (default I)",
         REAL, TABLE(STATES, STATES), .applies = FEEDBACK | EITHER, SAVED, .neutral = NAN},
        .noun = "the process noise V", .range = &FINITE, .symmetric = true,
        .tolerated = ENERGY | TRACKER | PLANNER},
    [OPTION_INPUT_WEIGHT] = {
        {"input_weight", "a full R in place of the costs, or the covariance of the sensors' noise",
         REAL, TABLE(ACTUATORS, ACTUATORS), .applies = FEEDBACK | PLANNER | EITHER, SAVED,
         .neutral = NAN},
        .noun = "the input weight R", .range = &FINITE, .symmetric = true,
        .instead = "choose the quadratic cost, or give a cost for each"},
    [OPTION_CROSS_WEIGHT] = {
        {"cross_weight", "N, for a cost of x'Qx + 2 x'Nu + u'Ru",
         REAL, TABLE(STATES, ACTUATORS), .applies = FEEDBACK | ACTUATORS, SAVED, .neutral = NAN},
        .noun = "the cross weight N", .range = &FINITE},
    [OPTION_CONTINUOUS_WEIGHTS] = {
        {"continuous_weights", "Q, R and the noises are in continuous time, and are sampled exactly",
         SWITCH, .applies = FEEDBACK | EITHER, SAVED},
        .noun = "a cost in continuous time", .range = &ANY},
    [OPTION_LOWER_LIMITS] = {
        {"lower_limits", "the least input of each actuator while it is on",
         REAL, LIST(ACTUATORS), .applies = ENERGY | TRACKER | PLANNER | ACTUATORS, SAVED,
         .neutral = -INFINITY},
        .noun = "the input limits", .range = &LOWER_ENDS, .below_next = true,
        .instead = "linear gains cannot keep them, so " FOR_THE_PLANNER},
    [OPTION_UPPER_LIMITS] = {
        {"upper_limits", "the greatest input of each actuator",
         REAL, LIST(ACTUATORS), .applies = ENERGY | TRACKER | PLANNER | ACTUATORS, SAVED,
         .neutral = INFINITY},
        .noun = "the input limits", .range = &UPPER_ENDS,
        .instead = "linear gains cannot keep them, so " FOR_THE_PLANNER},
    [OPTION_FUEL] = {
        {"fuel", "in a plan, the price of each actuator's |u|",
         REAL, LIST(ACTUATORS), .applies = PLANNER | ACTUATORS, SAVED},
        .noun = "the fuel prices", .range = &NOT_NEGATIVE, .instead = FOR_THE_PLANNER},
    [OPTION_BAND_LOWER] = {
        {"band_lower", "in a plan, the least error of each output that is free of its band's cost",
         REAL, LIST(OUTPUTS), .applies = PLANNER | ACTUATORS, SAVED, .neutral = -INFINITY},
        .noun = "the bands", .range = &LOWER_ENDS, .below_next = true, .instead = FOR_THE_PLANNER},
    [OPTION_BAND_UPPER] = {
        {"band_upper", "the greatest such error",
         REAL, LIST(OUTPUTS), .applies = PLANNER | ACTUATORS, SAVED, .neutral = INFINITY},
        .noun = "the bands", .range = &UPPER_ENDS, .instead = FOR_THE_PLANNER},
    [OPTION_BAND_WEIGHTS] = {
        {"band_weights", "the weight on the square of how far an error is outside (default 1)",
         REAL, LIST(OUTPUTS), .applies = PLANNER | ACTUATORS, SAVED, .neutral = 1},
        .noun = "the bands' weights", .range = &NOT_NEGATIVE, .instead = FOR_THE_PLANNER},
    [OPTION_TERMINAL_WEIGHT] = {
        {"terminal_weight", "the weight on a plan's last error (default: the Riccati solution)",
         REAL, TABLE(STATES, STATES), .applies = PLANNER | ACTUATORS, SAVED, .neutral = NAN},
        .noun = "a terminal weight", .range = &FINITE,
        .symmetric = true, .instead = FOR_THE_PLANNER},
    [OPTION_EFFORT] = {
        {"effort", "multiplies the work (default 1; 30 is high)",
         REAL, .applies = SCHEDULERS | PLANNER | EITHER},
        .noun = "the effort", .range = &EFFORTS, .tolerated = TRACKER},
    [OPTION_GAP] = {
        {"gap", "stop within this share of the optimum, such as 0.01",
         REAL, .applies = SCHEDULERS | EITHER},
        .noun = "the gap", .range = &NOT_NEGATIVE,
        .tolerated = TRACKER, .instead = "set the effort"},
    [OPTION_SEED] = {
        {"seed", "seeds the search and the random methods",
         COUNT, .applies = SCHEDULERS | PLANNER | EITHER},
        .noun = "the seed", .range = &FROM_ZERO, .tolerated = TRACKER},
    [OPTION_START] = {
        {"start", "a schedule to start from",
         SWITCH, TABLE(STEPS, ACTUATORS), .applies = SCHEDULERS | PLANNER | EITHER},
        .noun = "the start", .range = &ANY, .of_choices = true, .tolerated = TRACKER},
    [OPTION_START_IS_CYCLE] = {
        {"start_is_cycle", "the start repeats for ever, and gives a plan its terminal weight",
         SWITCH, .applies = PLANNER | EITHER},
        .noun = "a cycle as the start", .range = &ANY, .tolerated = SCHEDULERS | TRACKER},
    [OPTION_EPSILON] = {
        {"epsilon", "run the greedy from this epsilon, as in the paper",
         REAL, .applies = ENERGY | EITHER},
        .noun = "epsilon", .range = &POSITIVE, .tolerated = FEEDBACK | TRACKER},
    [OPTION_DIVISOR] = {
        {"divisor", "divide epsilon by this until the rank is full (default 10)",
         REAL, .applies = ENERGY | EITHER},
        .noun = "epsilon's divisor", .range = &ABOVE_ONE, .tolerated = FEEDBACK | TRACKER},
    [OPTION_TIME_LIMIT] = {
        {"time_limit", "stop after this many seconds, with the best so far",
         REAL, .applies = SCHEDULERS | PLANNER | EITHER, .neutral = INFINITY},
        .noun = "the time limit", .range = &FROM_ZERO, .tolerated = TRACKER},
    [OPTION_THREADS] = {
        {"threads", "the threads that a call may use",
         COUNT, .applies = SCHEDULERS | EITHER, .neutral = 1},
        .noun = "the number of threads", .range = &THREADS, .tolerated = TRACKER | PLANNER},
    [OPTION_CONSTRAINT_STATES] = {
        {"constraint_states", "a row for each of a plan's constraints, with its weights on the states",
         REAL, TABLE(CASES, STATES), FOR_PLANS},
        .noun = "the constraints", .range = &FINITE, .instead = FOR_THE_PLANNER},
    [OPTION_CONSTRAINT_INPUTS] = {
        {"constraint_inputs", "the same for their weights on the inputs",
         REAL, TABLE(CASES, ACTUATORS), FOR_PLANS},
        .noun = "the constraints", .range = &FINITE, .instead = FOR_THE_PLANNER},
    [OPTION_CONSTRAINT_LOWER] = {
        {"constraint_lower", "the least value of each constraint",
         REAL, LIST(CASES), FOR_PLANS, .neutral = -INFINITY},
        .noun = "the constraints' ends", .range = &LOWER_ENDS, .below_next = true,
        .instead = FOR_THE_PLANNER},
    [OPTION_CONSTRAINT_UPPER] = {
        {"constraint_upper", "the greatest value of each constraint",
         REAL, LIST(CASES), FOR_PLANS, .neutral = INFINITY},
        .noun = "the constraints' ends", .range = &UPPER_ENDS, .instead = FOR_THE_PLANNER},
    [OPTION_CONSTRAINT_WEIGHTS] = {
        {"constraint_weights", "the weight on the square of each one's breach; inf, the default, is hard",
         REAL, LIST(CASES), FOR_PLANS, .neutral = INFINITY},
        .noun = "the constraints' weights", .range = &FROM_ZERO, .instead = FOR_THE_PLANNER},
    [OPTION_CONSTRAINT_EARLY] = {
        {"constraint_early", "1 for one that holds at steps 0 to K - 1, though it has no input",
         SWITCH, LIST(CASES), FOR_PLANS},
        .noun = "the constraints' steps", .range = &ANY, .instead = FOR_THE_PLANNER},
    [OPTION_MOVE_COSTS] = {
        {"move_costs", "in a plan, the cost of the square of each input's change in a step",
         REAL, LIST(ACTUATORS), FOR_PLANS},
        .noun = "the move costs", .range = &NOT_NEGATIVE, .instead = FOR_THE_PLANNER},
    [OPTION_RATES] = {
        {"rates", "in a plan, the most that each input may change in a step",
         REAL, LIST(ACTUATORS), FOR_PLANS, .neutral = INFINITY},
        .noun = "the rate limits", .range = &FROM_ZERO, .instead = FOR_THE_PLANNER},
    [OPTION_START_COSTS] = {
        {"start_costs", "in a plan, what each start of an actuator costs",
         REAL, LIST(ACTUATORS), FOR_PLANS},
        .noun = "the start costs", .range = &NOT_NEGATIVE, .instead = FOR_THE_PLANNER},
    [OPTION_MOST_STARTS] = {
        {"most_starts", "in a plan, the most starts of each actuator within its start window",
         COUNT, LIST(ACTUATORS), FOR_PLANS, .rule = 1, .neutral = INFINITY},
        .noun = "the caps on starts", .range = &FROM_ZERO, .instead = FOR_THE_PLANNER},
    [OPTION_START_WINDOW] = {
        {"start_window", "the steps of that window, which slides",
         COUNT, LIST(ACTUATORS), FOR_PLANS, .rule = 1, .neutral = NAN},
        .noun = "the start windows", .range = &WINDOWS, .instead = FOR_THE_PLANNER},
    [OPTION_INPUT_REFERENCE] = {
        {"input_reference", "in a plan, each input costs by the square of its distance from this",
         REAL, LIST(ACTUATORS), FOR_PLANS},
        .noun = "the input reference", .range = &FINITE, .instead = FOR_THE_PLANNER},
    [OPTION_ONCE] = {
        {"once", "no plan follows this one, so the rules need not allow a way on after it",
         SWITCH, .applies = PLANNER | ACTUATORS},
        .noun = "planning only once", .range = &ANY, .instead = FOR_THE_PLANNER},
    [OPTION_OFFSET_FREE] = {
        {"offset_free", "remove any offset of the outputs, by about this share at each step",
         REAL, .applies = FEEDBACK | PLANNER | ACTUATORS, SAVED},
        .noun = "control with no offset", .range = &SHARES,
        .instead = "use a cycle (the quadratic cost) or the planner"},
    [OPTION_LOSS] = {
        {"loss", "for a cycle, the chance that each actuator's or sensor's frame is lost",
         REAL, LIST(ACTUATORS), .applies = FEEDBACK | EITHER, SAVED},
        .noun = "the frames' losses", .range = &CHANCES, .of_choices = true,
        .instead = "only a cycle (the quadratic cost) is designed for them, though any "
                   "controller can be told what was applied"},
    [OPTION_RUNNING_FILTER] = {
        {"running_filter", "a cycle's Kalman filter runs its covariance, in place of fixed gains",
         SWITCH, .applies = FEEDBACK | ACTUATORS, SAVED},
        .noun = "a running filter", .range = &ANY, .tolerated = PLANNER},
};
/* clang-format on */

const option_row *option_row_of(option_id id) {
    return &ROWS[id];
}

option_id option_named(const char *name) {
    option_id id = 0;
    while (id < OPTION_COUNT && strcmp(ROWS[id].info.name, name) != 0)
        id++;
    return id;
}

bool option_is_plural(option_id id) {
    return option_is_array(id) && ROWS[id].noun[strlen(ROWS[id].noun) - 1] == 's';
}

size_t option_entry_size(option_id id) {
    ss_option_type type = ROWS[id].info.type;
    if (type == SS_OPTION_SWITCH)
        return 1;
    return type == SS_OPTION_REAL ? sizeof(double) : sizeof(size_t);
}
