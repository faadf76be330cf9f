/* The source of an export: the files of runtime/ that it needs, its tables, and its entry points.
 */
#include "export/export.h"

#include <math.h>
#include <string.h>

#include "export/export_header.h"
#include "export/frame.h"
#include "export/loop_tables.h"
#include "export/runtime_text.h"

/* The endings of an export's own names. With some prefixes they would be the runtime's too. */
static const char *const OWN_NAMES[] = {"state",   "real",  "init",  "step",
                                        "preview", "slots", "names", "set_point"};

/* ---- The cost of a cycle in float ---- */

static const double *rounded(context *ctx, const double *values, size_t count) {
    double *copy = TAKE(ctx, double, count);
    for (size_t i = 0; copy && i < count; i++)
        copy[i] = printer_to_float(values[i]);
    return copy;
}

static void round_gains(context *ctx, size_t period, gain_table *table) {
    if (table->starts)
        table->gains = rounded(ctx, table->gains, table->starts[period] * table->width);
}

static ss_status cost_in_float(context *ctx, const loop_model *model, const law_weights *weights,
                               double *cost) {
    size_t n = model->states;
    loop_model stored = *model;
    stored.a = rounded(ctx, model->a, model->plant_count * n * n);
    stored.b_transposed =
        rounded(ctx, model->b_transposed, model->plant_count * model->actuators * n);
    stored.c = rounded(ctx, model->c, model->sensors * n);
    round_gains(ctx, model->period, &stored.commands);
    round_gains(ctx, model->period, &stored.readings);
    TRY(context_memory(ctx));
    TRY(law_cost(ctx, model, weights, &stored, cost));
    if (isfinite(*cost))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "rounded to float, the gains no longer make the loop stable; export in double");
}

/* ---- The runtime ---- */

static bool needs_module(const loop_model *model, const char *module) {
    return model->plan || strcmp(module, "scalar") == 0 || strcmp(module, "gains") == 0 ||
           strcmp(module, "loop") == 0;
}

static void print_runtime(printer *out, const loop_model *model) {
    const plan_model *plan = model->plan;
    const setting parts[] = {{"FLOAT", out->single},
                             {"SENSORS", model->sensors > 0},
                             {"GAINS", !plan},
                             {"PLANNER", plan != NULL},
                             {"DECIDER", false},
                             {"PROOF", plan && plan->proof_work > 0},
                             {"DUTY_RULES", plan && !rule_set_is_simple(&plan->rules)}};
    print(out, "#define RUNTIME_EXPORTED\n");
    for (size_t i = 0; i < COUNT(parts); i++)
        print_format(out, "#define USES_%s %d\n", parts[i].field, parts[i].value != 0);
    print(out, "\n/* The runtime may have names that are also this controller's. */\n");
    for (size_t i = 0; i < COUNT(OWN_NAMES); i++)
        print_format(out, "#define $_%s runtime_own_%s\n", OWN_NAMES[i], OWN_NAMES[i]);
    for (const runtime_piece *part = RUNTIME_PIECES; part->module; part++)
        if (needs_module(model, part->module))
            print_verbatim(out, part->text);
}

/* ---- The entry points ---- */

static void print_slots(printer *out, const loop_model *model) {
    print(out, "\nconst unsigned char $_slots[@_PERIOD][@_ACTUATORS + @_SENSORS] = {\n");
    for (size_t step = 0; step < model->period; step++) {
        for (size_t j = 0; j < model->actuators + model->sensors; j++) {
            print(out, j == 0 ? "    {" : ",");
            print(out, j > 0 && j % 30 == 0 ? "\n     " : (j > 0 ? " " : ""));
            print(out, export_serves(model, step, j) ? "1" : "0");
        }
        print(out, "},\n");
    }
    print(out, "};\n");
}

/* This comes while the runtime still has its own names. */
static void print_model(printer *out, const loop_model *model, const loop_tables *tables) {
    print(out, "\n/* ---- This controller ---- */\n");
    print_tables(out, &tables->of_loop);
    print_tables(out, &tables->of_plan);
    print(out, "\n/* All that a call works with, beside the state. */\n"
               "typedef struct running {\n    loop_model model;\n    control_loop run;\n    size_t "
               "time;\n");
    print(out, model->plan ? "    plan_model planner;\n    plan_state plan;\n" : "");
    print(out, "} running;\n\n"
               "static void describe(running *own) {\n"
               "    loop_model *model = &own->model;\n");
    print(out, model->plan ? "    plan_model *planner = &own->planner;\n" : "");
    print_fields(out, "model", &tables->of_loop);
    if (model->plan) {
        print_fields(out, "planner", &tables->of_plan);
        print(out, "    planner->rules.ends = ENDS_OPEN;\n"
                   "    model->plan = planner;\n"
                   "    own->run.plan = &own->plan;\n");
    }
    print(out, "}\n\n"
               "static int run_sample(running *own, loop_sample sample, real *u) {\n"
               "    return (int)loop_step(&own->run, sample, u);\n"
               "}\n\n");
    for (size_t i = 0; i < COUNT(OWN_NAMES); i++)
        print_format(out, "#undef $_%s\n", OWN_NAMES[i]);
}

static void print_pools(printer *out, const char *name, memory_pools pools) {
    const char *types[] = {"reals", "counts", "bytes"};
    size_t used[] = {pools.reals_used, pools.counts_used, pools.bytes_used};
    print_format(out, "    memory_pools %s = {", name);
    for (size_t i = 0; i < COUNT(types); i++) {
        if (used[i] > 0)
            print_format(out, "state->%s_%s, ", name, types[i]);
        else
            print(out, "NULL, ");
    }
    print(out, "0, 0, 0};\n");
}

static const char CYCLE_CALLS[] =
    "void $_init($_state *state) {\n"
    "    memset(state, 0, sizeof *state);\n"
    "}\n\n"
    "int $_step($_state *state, const $_real *measured, const $_real *reference,\n"
    "    const $_real *disturbance, $_real *u) {\n"
    "    running own;\n"
    "    loop_sample sample = {measured, reference, disturbance, 1};\n"
    "    attach(state, &own);\n"
    "    int status = run_sample(&own, sample, u);\n"
    "    state->step = own.time;\n"
    "    return status;\n"
    "}\n";

static const char PLANNER_CALLS[] =
    "void $_init($_state *state) {\n"
    "    running own;\n"
    "    memset(state, 0, sizeof *state);\n"
    "    attach(state, &own);\n"
    "    loop_reset(&own.run, NULL);\n"
    "}\n\n"
    "static int plan_and_apply($_state *state, loop_sample sample, real *u) {\n"
    "    running own;\n"
    "    attach(state, &own);\n"
    "    int status = run_sample(&own, sample, u);\n"
    "    for (size_t j = 0; j < @_ACTUATORS; j++)\n"
    "        state->served[j] = plan_serves(&own.plan, j, own.plan.was_on[j], u[j]);\n"
    "    state->cost = *own.plan.last_cost;\n"
    "    state->step = own.time;\n"
    "    return status;\n"
    "}\n\n"
    "int $_step($_state *state, const $_real *measured, const $_real *reference,\n"
    "    const $_real *disturbance, $_real *u) {\n"
    "    loop_sample sample = {measured, reference, disturbance, 1};\n"
    "    return plan_and_apply(state, sample, u);\n"
    "}\n\n"
    "int $_preview($_state *state, const $_real *measured, const $_real *references,\n"
    "    const $_real *disturbances, $_real *u) {\n"
    "    loop_sample sample = {measured, references, disturbances, @_HORIZON};\n"
    "    return plan_and_apply(state, sample, u);\n"
    "}\n";

static void print_entry_points(printer *out, const own_loop *source, const field_list *set_points) {
    const loop_model *model = &source->model;
    loop_sizes sizes = export_sizes(model);
    frame_include_header(out);
    if (!model->plan)
        print_slots(out, model);
    print(out, "\nstatic void attach($_state *state, running *own) {\n");
    print_pools(out, "kept", sizes.kept);
    print_pools(out, "scratch", sizes.scratch);
    print(out, "    describe(own);\n"
               "    own->time = (size_t)state->step;\n"
               "    own->run.time = &own->time;\n"
               "    own->run.z = state->memory;\n"
               "    loop_take(&kept, &scratch, &own->model, &own->run);\n"
               "}\n\n");
    print(out, model->plan ? PLANNER_CALLS : CYCLE_CALLS);
    if (!source->steady_states)
        return;
    print_tables(out, set_points);
    print(out, "\nvoid $_set_point(const $_real *outputs, $_real *reference) {\n"
               "    for (size_t i = 0; i < @_STATES; i++)\n"
               "        reference[i] = real_dot(steady_states_table + i * @_OUTPUTS, outputs, "
               "@_OUTPUTS);\n"
               "}\n");
}

ss_status export_controller(printer *out, const own_loop *source, const law_weights *weights,
                            double *cost) {
    loop_tables *tables = TAKE(out->ctx, loop_tables, 1);
    field_list *set_points = TAKE(out->ctx, field_list, 1);
    double exact_cost = *cost;
    TRY(context_memory(out->ctx));
    TRY(loop_tables_list(out, source, tables));
    field_list_table(set_points,
                     (printed_table){"steady_states", "The steady state for each output.",
                                     TABLE_REALS, source->steady_states, source->model.states,
                                     source->outputs});
    TRY(printer_check_tables(out, set_points));
    if (out->single && weights)
        TRY(cost_in_float(out->ctx, &source->model, weights, cost));

    TRY(export_header(out, source, exact_cost, *cost));
    frame_open_source(out);
    print_runtime(out, &source->model);
    print_model(out, &source->model, tables);
    print_entry_points(out, source, set_points);
    return printer_end_file(out);
}
