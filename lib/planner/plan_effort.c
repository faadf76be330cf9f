/* Every allowance is in proportion to the horizon, once that is longer than a window. The constants
 * were fitted on the benchmarks' plans, days and tank. Halving or doubling any of them moves the
 * mean cost by under 0.3% for the smooth plans, and by about 1% for the rough ones. On plants that
 * they were not fitted on, the counts of trials move it by under 0.2%: see bench/effort.py. */
#include "planner/plan_effort.h"

#include <math.h>

#include "base/context.h"

/* A window has this many terms for each state and actuator, which makes its table about as large as
 * the factors of ten steps. A small plant gets at least the second number of terms. A pump between
 * two runs of four steps needed to see 48 steps, and a longer window is harder to search. */
enum { TERMS_A_DIMENSION = 5, LEAST_TERMS = 64, LEAST_WINDOW = 4, LONGEST_WINDOW = 48 };

/* The work of a search at effort 1, in trials for each choice. A job is rough if a least level, a
 * start or a duty rule makes the estimates of small changes poor. Constraints and starts, which put
 * the cost into a few places, take more again. */
static const double SMOOTH_TRIALS = 16;
static const double ROUGH_TRIALS = 85;
static const double WITH_CONSTRAINTS = 2.2;
static const double WARM_SHARE = 0.14;

/* What a trial takes beside the square of the window's terms. A rough job also checks its rules,
 * and tries each pair of steps. */
static const double SMOOTH_OVERHEAD = 1e4;
static const double ROUGH_OVERHEAD = 2e4;
static const double FOR_A_PAIR_OF_STEPS = 60;

/* A job of this many choices, or a few more at a high effort, is also searched by branch and bound,
 * for up to this much work. */
static const double SMALL_JOB = 32;
static const double PROOF_WORK = 2e8;

/* The changes that are tried to make a table keep the rules. */
static const double MENDING_TRIALS = 2000;

/* A way on is sought over so many times the longest rule, and one period of the tables. */
enum { REACHES_AHEAD = 4, MOST_STEPS_AHEAD = 512 };

static size_t steps_of_window(const stage_model *steps) {
    size_t terms = size_max(TERMS_A_DIMENSION * (steps->actuators + steps->states), LEAST_TERMS);
    size_t length = size_max(terms / window_stride(steps), LEAST_WINDOW);
    return size_min(steps->steps, size_min(length, LONGEST_WINDOW));
}

static bool all_are_required(const rule_set *rules) {
    for (size_t i = 0; i < rules->required.rows * rules->actuators; i++)
        if (!rules->required.entries[i])
            return false;
    return rules->required.rows > 0;
}

static bool is_rough(const plan_model *model) {
    const double *lower = model->defaults[FORECAST_LOWER_LIMITS];
    const double *upper = model->defaults[FORECAST_UPPER_LIMITS];
    for (size_t j = 0; lower && upper && j < model->stages.actuators; j++)
        if (lower[j] > 0 || upper[j] < 0)
            return true;
    return !rule_set_is_simple(&model->rules) || model->stages.start_costs;
}

/* A move counts as half a term, since it is mostly fixed or free together with its input. */
static double work_for_a_choice(const plan_model *model) {
    const stage_model *steps = &model->stages;
    double length = (double)model->window_steps;
    double terms =
        length * ((double)window_stride(steps) - (double)stages_rows_of(steps, ROW_MOVE) / 2);
    double more =
        steps->start_costs || stages_rows_of(steps, ROW_CONSTRAINT) > 0 ? WITH_CONSTRAINTS : 1;
    if (!is_rough(model))
        return more * SMOOTH_TRIALS * (terms * terms + SMOOTH_OVERHEAD);
    return more * ROUGH_TRIALS *
           (terms * terms + ROUGH_OVERHEAD +
            FOR_A_PAIR_OF_STEPS * length * length / (double)steps->actuators);
}

void plan_effort_share(plan_model *model, double effort) {
    double choices = (double)model->stages.steps * (double)model->stages.actuators;
    model->window_steps = all_are_required(&model->rules) ? 0 : steps_of_window(&model->stages);
    double work = effort * choices * work_for_a_choice(model);
    model->cold_work = plan_effort_work(work);
    model->warm_work = plan_effort_work(WARM_SHARE * work);
    model->proof_work =
        choices <= SMALL_JOB + 2 * log2(effort) ? plan_effort_work(effort * PROOF_WORK) : 0;
    rule_set longest = model->rules;
    longest.steps = plan_table_rows(model);
    model->mending_work = plan_effort_work(MENDING_TRIALS * (double)rule_moves_work(&longest));
}

size_t plan_effort_steps_ahead(const rule_set *rules, size_t period) {
    if (rule_set_is_simple(rules) || all_are_required(rules))
        return 0;
    size_t reach = size_min(rule_set_reach(rules), MOST_STEPS_AHEAD);
    size_t ahead = size_min(REACHES_AHEAD * (reach + 1) + size_min(period, MOST_STEPS_AHEAD),
                            MOST_STEPS_AHEAD);
    bool counts_plans = rules->least_uses || rules->most_uses || rules->cap > 0;
    return ahead + (counts_plans ? rules->steps : 0);
}
