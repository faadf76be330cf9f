/* Copies the plant and the options into dense tables, and shares out the planner's work. */
#include "planner/planner.h"

#include "base/random.h"
#include "planner/terminal.h"
#include "riccati/weights.h"
#include "rules/contradiction.h"
#include "system/hardware.h"
#include "system/spectral_radius.h"

/* The work of a search at effort 1, in rounds of the box solver for each slot of the plan. Fitted
 * on the benchmark's plans, so that a cold solve is within 1% of the best known and a warm one
 * takes under a fifth of its time. The header states both. */
static const double COLD_ROUNDS = 70;
static const double WARM_ROUNDS = 10;
static const double UNDER_DUTY_RULES = 2; /* times those, since fewer changes can be estimated */

/* With hold, a round is this many fresh solves for each choice. */
static const double TRIALS_WITH_HOLD = 0.4;

/* What one solve of the box may take, in the same unit. A solve from nothing needs a tenth of it.
 */
static const double RESERVE_ROUNDS = 20;

/* A job of this many choices, or a few more at a high effort, is also searched by branch and bound,
 * for up to this much work. */
static const double SMALL_JOB = 32;
static const double PROOF_WORK = 5e7;

/* For seeing that the rules allow a plan at all: about a tenth of a second. */
static const double FIRST_PLAN_WORK = 1e8;

/* The Hessian holds the square of the plant's growth over the horizon. Beyond this, its rounding
 * hides the late steps. */
static const double MOST_GROWTH = 1e6;

double *planner_keep(arena *home, const double *given, size_t count, double absent) {
    double *copy = arena_take(home, count, sizeof *copy);
    for (size_t i = 0; copy && i < count; i++)
        copy[i] = given ? given[i] : absent;
    return copy;
}

/* NULL if the option is not set. */
static void *keep_array(const request *asked, option_id id, arena *home) {
    option_value given = asked->option[id];
    size_t bytes = given.rows * given.columns * option_entry_size(id);
    void *copy = bytes ? arena_take(home, bytes, 1) : NULL;
    return copy ? memcpy(copy, given.entries, bytes) : NULL;
}

void planner_take_rules(const request *asked, arena *home, plan_model *model) {
    request kept = *asked;
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (option_row_of(id)->info.rule && option_is_array(id))
            kept.option[id].entries = keep_array(asked, id, home);
    kept.horizon = model->steps;
    model->rules = stated_rules(&(plant){.m = model->actuators}, &kept);
    model->rules.ends = ENDS_OPEN;
}

static size_t common_period(size_t x, size_t y) {
    size_t divisor = x;
    for (size_t rest = y; rest != 0;) {
        size_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return y == 0 ? x : x / size_max(1, divisor) * y;
}

/* Whether there is nothing to choose, so that one solve of the box is the optimum. */
static bool is_convex(const plan_model *model) {
    const rule_set *rules = &model->rules;
    bool all_required = rules->required.rows > 0;
    bool all_fit = rules->cap == 0 && rule_set_is_simple(rules);
    for (size_t i = 0; i < rules->required.rows * model->actuators; i++)
        all_required &= rules->required.entries[i] != 0;
    for (size_t row = 0; row < size_max(1, rules->budget_rows); row++)
        all_fit &=
            rule_set_limit(rules, row) == 0 || rule_set_limit(rules, row) >= model->actuators;
    for (size_t j = 0; j < model->actuators; j++)
        all_fit &= model->lower[j] <= 0 && model->upper[j] >= 0;
    return all_required || all_fit;
}

/* The most inputs that are on at one step, if the groups are of even size. */
static size_t most_on(const rule_set *rules) {
    size_t limit = 0;
    size_t groups = 0;
    for (size_t row = 0; row < size_max(1, rules->budget_rows); row++)
        limit = size_max(limit, rule_set_limit(rules, row));
    for (size_t j = 0; j < rules->actuators; j++)
        groups += rule_set_leader(rules, j) == j;
    return size_min(rules->actuators, size_divide_up(limit * rules->actuators, groups));
}

/* Sets the multiply-adds that each part of a solve may spend. A convex job needs no search. */
static void share_work(plan_model *model, double effort) {
    size_t busiest = most_on(&model->rules);
    double rounds = rule_set_is_simple(&model->rules) ? effort : UNDER_DUTY_RULES * effort;
    double steps = (double)model->steps;
    double n = (double)model->states;
    double choices = steps * (double)model->actuators;
    double points = steps * (double)model->bands;
    double slots = steps * (double)busiest + 16;
    double simulation = steps * n * (4 * n + 2 * (double)(model->actuators + model->bands));
    double unit = slots * (slots + points) * (slots + choices + 2 * points);
    double fresh_solve =
        2 * pow(choices + points, 2) + unit / slots * (slots + points) / 4 + simulation;
    double round = model->holds ? TRIALS_WITH_HOLD * choices * fresh_solve : unit;
    bool convex = is_convex(model);
    model->reserve =
        planner_work((model->holds ? 4 * fresh_solve : 0) +
                     RESERVE_ROUNDS * (unit / slots * (slots + points) + 20 * simulation));
    model->cold_work = convex ? 0 : planner_work(rounds * COLD_ROUNDS * round);
    model->warm_work = convex ? 0 : planner_work(rounds * WARM_ROUNDS * round);
    model->proof_work = convex ? model->reserve
                        : choices <= SMALL_JOB + 2 * log2(effort)
                            ? planner_work(effort * PROOF_WORK)
                            : 0;
}

plan_solver *planner_lay_out(const plan_model *model, double effort, arena *home) {
    plan_model *kept = arena_take(home, 1, sizeof *kept);
    plan_solver *plan = arena_take(home, 1, sizeof *plan);
    memory_block block = {0};
    if (home->refused)
        return NULL;
    size_t rows[] = {model->terminal_count, model->rules.budget_rows, model->rules.mask.rows,
                     model->rules.required.rows, model->start.rows};
    *kept = *model;
    kept->period = model->plant_count;
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        kept->period = common_period(kept->period, rows[i]);
    share_work(kept, effort);
    plan_take(&block, kept, plan);
    block = (memory_block){arena_take(home, block.used, 1), 0};
    plan_take(&block, kept, plan);
    return block.start ? plan : NULL;
}

ss_status planner_check_size(context *ctx, size_t steps, size_t actuators, size_t bands) {
    if (steps * (actuators + bands) <= SS_MAX_PLAN_VARIABLES)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_TOO_LARGE,
                "%zu inputs and band points under limits are past the limit of %d; use a shorter "
                "horizon or fewer actuators",
                steps * (actuators + bands), SS_MAX_PLAN_VARIABLES);
}

static ss_status check_growth(context *ctx, const plant *system, size_t horizon) {
    double radius = 0;
    if (system->steps == 0)
        TRY(spectral_radius(ctx, system->a, &radius));
    double longest = radius > 1 ? 1 + floor(log(MOST_GROWTH) / log(radius)) : INFINITY;
    if ((double)horizon <= longest)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the plant grows %.4g times at each step, which over %zu steps is beyond what a "
                "plan can hold in double precision; use a horizon of at most %.0f, and plan again "
                "at each sample",
                radius, horizon, longest);
}

/* The plant gets the past commands as further states, and its inputs are the commands. */
static ss_status take_plant(context *ctx, const plant *system, arena *home, plan_model *model) {
    size_t n = model->states;
    size_t m = system->m;
    size_t pairs = model->plant_count = plant_pairs(system);
    double *a = arena_take(home, pairs * n, n * sizeof *a);
    double *b = arena_take(home, pairs * n, m * sizeof *b);
    unsigned char *holds = system->holds ? arena_take(home, m, 1) : NULL;
    matrix columns = dense_take(ctx, n, m);
    TRY(context_memory(ctx));

    for (size_t pair = 0; pair < pairs && !home->refused; pair++) {
        dense_zero(columns);
        hardware_extend(system, pair, false, (matrix){a + pair * n * n, n, n, n}, columns);
        for (size_t j = 0; j < m; j++)
            dense_get_column(columns, j, b + (pair * m + j) * n);
    }
    model->a = a;
    model->b_transposed = b;
    model->holds = holds ? memcpy(holds, system->holds, m) : NULL;
    return SS_OK;
}

static void take_costs(const request *asked, arena *home, plan_model *model) {
    size_t m = model->actuators;
    double *costs = arena_take(home, m, sizeof *costs);
    double *couplings =
        request_has(asked, OPTION_INPUT_WEIGHT) ? arena_take(home, m, m * sizeof *couplings) : NULL;
    for (size_t j = 0; j < m && !home->refused; j++) {
        costs[j] = weights_of_inputs(asked, j, j);
        for (size_t i = 0; couplings && i < m; i++)
            couplings[j * m + i] = i == j ? 0 : weights_of_inputs(asked, j, i);
    }
    model->costs = costs;
    model->couplings = couplings;
}

static double entry_or(const request *asked, option_id id, size_t i) {
    return request_has(asked, id) ? request_reals(asked, id)[i] : option_row_of(id)->info.neutral;
}

static bool has_band(const request *asked, size_t i) {
    return entry_or(asked, OPTION_BAND_WEIGHTS, i) > 0 &&
           (isfinite(entry_or(asked, OPTION_BAND_LOWER, i)) ||
            isfinite(entry_or(asked, OPTION_BAND_UPPER, i)));
}

static bool is_exact(const request *asked, size_t i) {
    return entry_or(asked, OPTION_TOLERANCES, i) == 0;
}

/* The rows of C for the outputs that have a band, and for those that must end exactly. */
static void take_outputs(const plant *system, const request *asked, arena *home,
                         plan_model *model) {
    size_t n = model->states;
    double *band_rows = arena_take(home, model->bands, n * sizeof(double));
    double *exact_rows = arena_take(home, model->exact, n * sizeof(double));
    double *bands = arena_take(home, model->bands, 3 * sizeof(double));
    if (home->refused)
        return;
    for (size_t i = 0, band = 0, exact = 0; i < system->p; i++) {
        if (is_exact(asked, i))
            plant_output_row(system, i, exact_rows + n * exact++);
        if (!has_band(asked, i))
            continue;
        plant_output_row(system, i, band_rows + n * band);
        bands[band] = entry_or(asked, OPTION_BAND_LOWER, i);
        bands[model->bands + band] = entry_or(asked, OPTION_BAND_UPPER, i);
        bands[2 * model->bands + band++] = entry_or(asked, OPTION_BAND_WEIGHTS, i);
    }
    model->band_rows = band_rows;
    model->exact_rows = exact_rows;
    model->band_lower = bands;
    model->band_upper = bands + model->bands;
    model->band_weights = bands + 2 * model->bands;
}

/* Refuses rules that no first plan can be found for. */
static ss_status check_rules(context *ctx, plan_solver *plan) {
    uint32_t random = 1;
    size_t tries = (size_t)(FIRST_PLAN_WORK / (double)rule_moves_work(&plan->rules));
    rule_moves_adopt(&plan->rules, plan->best_modes, plan->wanted, plan->spare_modes);
    return rule_moves_repair(&plan->rules, &random, &tries, plan->wanted, plan->spare_modes)
               ? SS_OK
               : contradiction_explain(ctx, &plan->rules);
}

ss_status planner_create(context *ctx, const plant *system, const request *asked, arena *home,
                         plan_solver **out) {
    size_t m = system->m;
    random_stream seeded = {request_seed(asked)};
    plan_model model = {system->n + hardware_memory(system) * m, m, asked->horizon,
                        .own_states = system->n, .seed = (uint32_t)random_bits(&seeded)};
    for (size_t i = 0; i < system->p; i++) {
        model.bands += has_band(asked, i);
        model.exact += is_exact(asked, i);
    }
    TRY(planner_check_size(ctx, model.steps, m, model.bands));
    TRY(check_growth(ctx, system, model.steps));
    TRY(terminal_take_weights(ctx, system, asked, home, &model));
    TRY(take_plant(ctx, system, home, &model));
    take_outputs(system, asked, home, &model);
    planner_take_rules(asked, home, &model);
    take_costs(asked, home, &model);
    model.prices = planner_keep(home, request_reals(asked, OPTION_FUEL), m, 0);
    model.lower = planner_keep(home, request_reals(asked, OPTION_LOWER_LIMITS), m, -INFINITY);
    model.upper = planner_keep(home, request_reals(asked, OPTION_UPPER_LIMITS), m, INFINITY);
    model.start =
        (step_table){asked->option[OPTION_START].rows, keep_array(asked, OPTION_START, home)};
    model.start_repeats = request_has(asked, OPTION_START_IS_CYCLE) && model.start.rows > 0;
    *out = planner_lay_out(&model, request_real(asked, OPTION_EFFORT, 1), home);
    if (!*out)
        return SS_ERROR_NO_MEMORY;
    plan_reset(*out);
    if (isinf(dense_largest((*out)->box.hessian, (*out)->box.count * (*out)->box.count)))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the cost of a unit input overflows double precision; rescale the inputs or "
                    "the weights");
    return check_rules(ctx, *out);
}
