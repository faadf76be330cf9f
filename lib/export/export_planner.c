/* The export of a planner. */
#include <math.h>

#include "base/decompose.h"
#include "export/export.h"
#include "export/frame.h"
#include "export/runtime_text.h"

/* With its diagonal scaled to 1, the Hessian's least eigenvalue must be this far above float's
 * rounding for a solve to gain digits at each round. */
static const double LEAST_EIGENVALUE = 32 * FLT_EPSILON;

/* The diagonal itself must leave room for its products with the inputs. */
static const double WIDEST_RANGE = 1e18;

static ss_status check_float(context *ctx, const plan_solver *plan) {
    size_t count = plan->box.count;
    const double *hessian = plan->model->holds ? plan->command_hessian : plan->box.hessian;
    matrix scaled = dense_take(ctx, count + 1, count);
    TRY(context_memory(ctx));
    if (plan->model->exact > 0)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "an exact end makes the planner too ill-conditioned for float; give tolerances "
                    "above 0, or export in double");

    for (size_t i = 0; i < count; i++) {
        double own = hessian[i * count + i];
        if (own > WIDEST_RANGE || (own > 0 && own < 1 / WIDEST_RANGE))
            return FAIL(ctx, SS_ERROR_PRECISION,
                        "a unit input costs %.3g, which is too near the end of float's range; "
                        "rescale the units, or export in double",
                        own);
        for (size_t j = i + 1; own > 0 && j < count; j++)
            dense_row(scaled, i)[j] =
                hessian[i * count + j] == 0
                    ? 0
                    : hessian[i * count + j] / sqrt(own * hessian[j * count + j]);
        dense_row(scaled, i)[i] = 1 - LEAST_EIGENVALUE;
    }
    if (decompose_cholesky(ctx, dense_rows(scaled, 0, count), dense_row(scaled, count)))
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_PRECISION,
        "the planner is too ill-conditioned for float: some changes in its inputs cost under %.0e "
        "of what their parts do; raise the costs, shorten the horizon, or export in double",
        LEAST_EIGENVALUE);
}

/* Limits go inwards when they are rounded, so that the exact ones still hold. Where no float lies
 * between the two, both are the nearest. */
static void round_inwards(size_t count, const double *lower, const double *upper, double *rounded) {
    for (size_t j = 0; j < count; j++) {
        float low = (float)lower[j];
        float high = (float)upper[j];
        float in_from_low = (double)low < lower[j] ? nextafterf(low, INFINITY) : low;
        float in_from_high = (double)high > upper[j] ? nextafterf(high, -INFINITY) : high;
        rounded[j] = (double)(in_from_low <= in_from_high ? in_from_low : low);
        rounded[count + j] = (double)(in_from_low <= in_from_high ? in_from_high : high);
    }
}

/* Enough on any processor of up to 64 bits. Only the square arrays are counted at the size of a
 * float. */
static size_t bytes_needed(const printer *out, const plan_solver *plan) {
    size_t squares = (plan->model->holds ? 4 : 3) * plan->box.count * plan->box.count;
    memory_block block = {0};
    plan_solver counted;
    (void)memory_take(&block, 1, sizeof(plan_model));
    (void)memory_take(&block, 1, sizeof(plan_solver));
    plan_take(&block, plan->model, &counted);
    size_t widening = SIZE_MAX < UINT64_MAX ? 2 : 1;
    size_t others = (block.used - squares * sizeof(double) + 64) * widening;
    return others + squares * (out->single ? sizeof(float) : sizeof(double));
}

static ss_status print_header(printer *out, const plan_solver *plan) {
    const plan_model *model = plan->model;
    frame_open_header(out, "A predictive controller");
    print_format(out,
                 " * At each sample it plans %zu steps, with at most %zu slots at each, within its "
                 "limits and rules.\n"
                 " * A search takes about %.0f multiply-adds at the first sample, and %.0f at the "
                 "later ones.\n",
                 model->steps, model->rules.sparsity,
                 (double)(model->cold_work + model->proof_work),
                 (double)(model->warm_work + model->proof_work));
    print(out, " *\n * Call $_init() once, and then $_step() at each sample:\n *\n"
               " *   static $_state state;\n *   $_real u[@_ACTUATORS];\n *   $_init(&state);\n *  "
               " for (;;) {\n"
               " *       ... read the state into measured ...\n *       $_step(&state, measured, "
               "NULL, NULL, u);\n"
               " *       ... send u[j] to each actuator j with state.served[j] ...\n *   }\n");
    TRY(frame_declare(out));
    print_format(out,
                 "\n#define @_HORIZON %zu\n\n/* It points into itself, so it must not be copied or "
                 "moved after $_init(). */\n"
                 "typedef struct $_state {\n    unsigned char served[@_ACTUATORS]; /* 1 for those "
                 "that the last step chose */\n"
                 "    $_real cost; /* of the last plan */\n"
                 "    $_real reference[@_HORIZON * @_STATES], disturbance[@_HORIZON * @_STATES];\n"
                 "    union {\n        unsigned char bytes[%zu];\n        long long alignment;\n   "
                 " } memory;\n} $_state;\n\n",
                 model->steps, bytes_needed(out, plan));
    print(out, "void $_init($_state *state);\n\n"
               "/* `measured` is the state. `reference` is a set point for it, and `disturbance` "
               "is known to be added\n"
               " * to it at each step. Either may be NULL. u gets the command in force for every "
               "actuator.\n *\n"
               " * It returns 0, or 1 if an exact end is out of reach and the nearest plan was "
               "taken. It returns 2 if\n"
               " * a value is not finite, and 3 if no plan keeps the rules. Every actuator then "
               "rests or holds. */\n"
               "int $_step($_state *state, const $_real *measured, const $_real *reference,\n    "
               "const $_real *disturbance, $_real *u);\n\n"
               "/* The same with a row for each step of the horizon: references for steps 1 to K, "
               "and disturbances\n * for steps 0 to K - 1. */\n"
               "int $_preview($_state *state, const $_real *measured, const $_real *references,\n  "
               "  const $_real *disturbances, $_real *u);\n");
    return frame_close_header(out);
}

static const char ENTRY_POINTS[] =
    "    model->rules.ends = ENDS_OPEN;\n"
    "}\n\n"
    "/* The solver is the first part of the state's memory. */\n"
    "static plan_solver *solver_of($_state *state) {\n"
    "    return (plan_solver *)(void *)&state->memory;\n"
    "}\n\n"
    "void $_init($_state *state) {\n"
    "    memory_block block = {state->memory.bytes, 0};\n"
    "    plan_solver *plan = (plan_solver *)memory_take(&block, 1, sizeof(plan_solver));\n"
    "    plan_model *model = (plan_model *)memory_take(&block, 1, sizeof(plan_model));\n"
    "    memset(state, 0, sizeof *state);\n"
    "    describe(model);\n"
    "    plan_take(&block, model, plan);\n"
    "    plan_reset(plan);\n"
    "}\n\n"
    "int $_preview($_state *state, const $_real *measured, const $_real *references,\n"
    "    const $_real *disturbances, $_real *u) {\n"
    "    plan_solver *plan = solver_of(state);\n"
    "    plan_target target = {measured, references, disturbances};\n"
    "    plan_outcome outcome = plan_solve(plan, target, &state->cost);\n"
    "    for (size_t j = 0; j < @_ACTUATORS; j++) {\n"
    "        u[j] = plan_first_command(plan, j);\n"
    "        state->served[j] = plan->best_modes[j];\n"
    "    }\n"
    "    plan_advance(plan);\n"
    "    return (int)outcome;\n"
    "}\n\n"
    "/* Fills a table with one row, unless that is NULL. */\n"
    "static const real *at_every_sample(const real *row, real *table) {\n"
    "    for (size_t step = 0; row && step < @_HORIZON; step++)\n"
    "        memcpy(table + step * @_STATES, row, @_STATES * sizeof(real));\n"
    "    return row ? table : NULL;\n"
    "}\n\n"
    "int $_step($_state *state, const $_real *measured, const $_real *reference,\n"
    "    const $_real *disturbance, $_real *u) {\n"
    "    return $_preview(state, measured, at_every_sample(reference, state->reference),\n"
    "        at_every_sample(disturbance, state->disturbance), u);\n"
    "}\n";

static unsigned variant_of(const plan_model *model) {
    return VARIANT_PLANNER + (model->holds ? VARIANT_HOLD : 0U) +
           (model->exact > 0 ? VARIANT_EXACT_END : 0U) +
           (model->proof_work > 0 ? VARIANT_PROOF : 0U) +
           (rule_set_is_simple(&model->rules) ? 0U : VARIANT_DUTY_RULES);
}

static void print_settings(printer *out, const plan_model *model, const printed_table *tables,
                           size_t count) {
    const rule_set *rules = &model->rules;
    const setting settings[] = {{"states", model->states},
                                {"own_states", model->own_states},
                                {"actuators", model->actuators},
                                {"steps", model->steps},
                                {"period", model->period},
                                {"plant_count", model->plant_count},
                                {"terminal_count", model->terminal_count},
                                {"bands", model->bands},
                                {"exact", model->exact},
                                {"start.rows", model->start.rows},
                                {"start_repeats", model->start_repeats},
                                {"cold_work", model->cold_work},
                                {"warm_work", model->warm_work},
                                {"proof_work", model->proof_work},
                                {"reserve", model->reserve},
                                {"seed", model->seed},
                                {"rules.actuators", rules->actuators},
                                {"rules.steps", rules->steps},
                                {"rules.sparsity", rules->sparsity},
                                {"rules.cap", size_min(rules->cap, INT32_MAX)},
                                {"rules.budget_rows", rules->budget_rows},
                                {"rules.mask.rows", rules->mask.rows},
                                {"rules.required.rows", rules->required.rows},
                                {"rules.quotas", rules->quotas},
                                {"rules.distinct", size_min(rules->distinct, INT32_MAX)}};
    print(out, "\nstatic void describe(plan_model *model) {\n");
    print_fields(out, "model", settings, COUNT(settings), tables, count);
}

static ss_status print_files(printer *out, const plan_solver *plan, const double *lower,
                             const double *upper) {
    const plan_model *model = plan->model;
    const rule_set *rules = &model->rules;
    size_t n = model->states;
    size_t m = model->actuators;
    size_t bands = model->bands;
    /* clang-format off */
    const printed_table tables[] = {
        {"a", "A.", TABLE_REALS, model->a, model->plant_count * n, n},
        {"b_transposed", "B, with a row for each actuator.", TABLE_REALS, model->b_transposed,
         model->plant_count * m, n},
        {"q", "Q.", TABLE_REALS, model->q, n, n},
        {"terminal", "The terminal weight.", TABLE_REALS, model->terminal,
         model->terminal_count * n, n},
        {"costs", "The cost of each squared input.", TABLE_REALS, model->costs, 1, m},
        {"couplings", "R, off its diagonal.", TABLE_REALS, model->couplings, m, m},
        {"prices", "The price of each |u|.", TABLE_REALS, model->prices, 1, m},
        {"lower", "The lower limits.", TABLE_REALS, lower, 1, m},
        {"upper", "The upper limits.", TABLE_REALS, upper, 1, m},
        {"holds", "1 for each actuator that holds.", TABLE_SWITCHES, model->holds, 1, m},
        {"band_rows", "The outputs that have a band.", TABLE_REALS, model->band_rows, bands, n},
        {"band_lower", "The bands' lower ends.", TABLE_REALS, model->band_lower, 1, bands},
        {"band_upper", "The bands' upper ends.", TABLE_REALS, model->band_upper, 1, bands},
        {"band_weights", "The bands' weights.", TABLE_REALS, model->band_weights, 1, bands},
        {"exact_rows", "The outputs that end exactly.", TABLE_REALS, model->exact_rows,
         model->exact, n},
        {"start.entries", "The schedule to start from.", TABLE_SWITCHES, model->start.entries,
         model->start.rows, m},
        {"rules.budgets", "The slots at each step.", TABLE_COUNTS, rules->budgets, 1,
         rules->budget_rows},
        {"rules.mask.entries", "1 where an actuator is available.", TABLE_SWITCHES,
         rules->mask.entries, rules->mask.rows, m},
        {"rules.required.entries", "1 where it must be on.", TABLE_SWITCHES,
         rules->required.entries, rules->required.rows, m},
        {"rules.leader", "The first actuator of each one's group.", TABLE_COUNTS, rules->leader, 1,
         m},
        {"rules.loads", "The loads of each quota.", TABLE_REALS, rules->loads, rules->quotas, m},
        {"rules.least_load", "Their least sums.", TABLE_REALS, rules->least_load, 1, rules->quotas},
        {"rules.most_load", "Their greatest sums.", TABLE_REALS, rules->most_load, 1,
         rules->quotas},
        {"rules.least_uses", "The least uses in a plan.", TABLE_COUNTS, rules->least_uses, 1, m},
        {"rules.most_uses", "The most uses in a plan.", TABLE_COUNTS, rules->most_uses, 1, m},
        {"rules.least_on", "The least on-times.", TABLE_COUNTS, rules->least_on, 1, m},
        {"rules.least_off", "The least off-times.", TABLE_COUNTS, rules->least_off, 1, m},
        {"rules.longest_rest", "The longest rests.", TABLE_COUNTS, rules->longest_rest, 1, m}};
    /* clang-format on */
    TRY(printer_check_tables(out, tables, COUNT(tables)));
    TRY(print_header(out, plan));
    frame_open_source(out, variant_of(model));
    print_tables(out, tables, COUNT(tables));
    print_settings(out, model, tables, COUNT(tables));
    print(out, ENTRY_POINTS);
    return printer_end_file(out);
}

ss_status export_planner(printer *out, const plan_solver *plan) {
    const plan_model *model = plan->model;
    if (!out->single)
        return print_files(out, plan, model->lower, model->upper);

    double *limits = TAKE(out->ctx, double, 2 * model->actuators);
    TRY(check_float(out->ctx, plan));
    round_inwards(model->actuators, model->lower, model->upper, limits);
    return print_files(out, plan, limits, limits + model->actuators);
}
