/* The state holds no pointers. So each call first describes the model, and lays the loop out in
 * that state. */
#include "export/entry_points.h"

#include "export/export_header.h"
#include "export/frame.h"

/* The endings of an export's own names. With some prefixes they would be the runtime's too. */
static const char *const OWN_NAMES[] = {"state", "real",  "init",      "step",    "preview",
                                        "slots", "names", "set_point", "applied", "forecast"};

/* How every call begins. The three are apart, and not one structure, so that a compiler can see
 * through them. */
#define ATTACH                                                                                     \
    "    loop_model model = RUNTIME_ZEROS;\n"                                                      \
    "    running own;\n"                                                                           \
    "    size_t time = (size_t)state->step;\n"                                                     \
    "    attach(state, &model, &time, &own);\n"

/* Fixed gains start from zeros. */
static const char PLAIN_INIT[] = "void $_init($_state *state) {\n"
                                 "    memset(state, 0, sizeof *state);\n"
                                 "}\n\n";

/* clang-format off */
static const char FULL_INIT[] =
    "void $_init($_state *state) {\n"
    "    memset(state, 0, sizeof *state);\n"
    ATTACH
    "    loop_reset(&own.run, NULL);\n"
    "}\n\n";

static const char APPLIED_CALL[] =
    "RUNTIME_ENTRY int $_applied($_state *state, const $_real *u) {\n"
    ATTACH
    "    return note_applied(&own, u);\n"
    "}\n\n";

static const char CYCLE_CALLS[] =
    "RUNTIME_ENTRY int $_step($_state *state, const $_real *measured, const $_real *reference,\n"
    "    const $_real *disturbance, $_real *u) {\n"
    ATTACH
    "    loop_sample sample = {measured, reference, disturbance, 1};\n"
    "    int status = run_sample(&own, sample, u);\n"
    "    state->step = time;\n"
    "    return status;\n"
    "}\n";

static const char PLANNER_CALLS[] =
    "int $_forecast($_state *state, int kind, size_t rows, const $_real *values) {\n"
    ATTACH
    "    forecasts *tables = &own.plan.forecast;\n"
    "    if (kind < 0 || kind >= FORECAST_KINDS || (values && (rows < 1 || rows > @_HORIZON)))\n"
    "        return @_STATUS_BAD_SAMPLE;\n"
    "    if (values &&\n"
    "        forecasts_check_rows(tables, (forecast_kind)kind, rows, values).what != FORECAST_SOUND)\n"
    "        return @_STATUS_BAD_SAMPLE;\n"
    "    forecasts_set(tables, (forecast_kind)kind, rows, values);\n"
    "    return @_STATUS_OK;\n"
    "}\n\n"
    "static int plan_and_apply($_state *state, loop_sample sample, real *u) {\n"
    ATTACH
    "    int status = run_sample(&own, sample, u);\n"
    "    for (size_t j = 0; j < @_ACTUATORS; j++)\n"
    "        state->served[j] = plan_serves(&own.plan, j, own.plan.was_on[j], u[j]);\n"
    "    state->cost = *own.plan.last_cost;\n"
    "    state->step = time;\n"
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

static const char SET_POINT_CALL[] =
    "\nvoid $_set_point(const $_real *outputs, $_real *reference) {\n"
    "    for (size_t i = 0; i < @_STATES; i++)\n"
    "        reference[i] = real_dot(steady_states_table + i * @_OUTPUTS, outputs, @_OUTPUTS);\n"
    "}\n";
/* clang-format on */

void entry_points_lend_names(printer *out) {
    print(out, "\n/* The runtime may have names that are also this controller's. */\n");
    for (size_t i = 0; i < COUNT(OWN_NAMES); i++)
        print_format(out, "#define $_%s runtime_own_%s\n", OWN_NAMES[i], OWN_NAMES[i]);
}

/* Prints the table of which devices each step of a cycle serves. */
static void print_slots(printer *out, const loop_model *model) {
    print(out, "\nconst unsigned char $_slots[@_PERIOD][@_ACTUATORS + @_SENSORS] = {\n");
    for (size_t step = 0; step < model->period; step++) {
        for (size_t j = 0; j < model->actuators + model->sensors; j++) {
            print(out, j == 0 ? "    {" : ",");
            if (j > 0)
                print(out, j % 30 == 0 ? "\n     " : " ");
            print(out, export_serves(model, step, j) ? "1" : "0");
        }
        print(out, "},\n");
    }
    print(out, "};\n");
}

/* Prints a memory_pools that points into the exported state. */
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

/* This comes while the runtime still has its own names. */
static void print_model(printer *out, const loop_model *model, const loop_tables *tables) {
    print(out, "\n/* ---- This controller ---- */\n");
    print_tables(out, &tables->of_loop);
    print_tables(out, &tables->of_plan);
    print(out, "\ntypedef struct running {\n    control_loop run;\n");
    print(out, model->plan ? "    plan_model planner;\n    plan_state plan;\n" : "");
    print(out, "} running;\n\nstatic void describe(loop_model *model, running *own) {\n");
    print(
        out,
        model->plan
            ? "    plan_model *planner = &own->planner;\n    memset(planner, 0, sizeof *planner);\n"
            : "    (void)own;\n");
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
               "}\n\n"
               "static int note_applied(running *own, const real *u) {\n"
               "    return (int)loop_applied(&own->run, u);\n"
               "}\n\n");
    for (size_t i = 0; i < COUNT(OWN_NAMES); i++)
        print_format(out, "#undef $_%s\n", OWN_NAMES[i]);
}

void entry_points_print(printer *out, const own_loop *source, const loop_tables *tables,
                        const field_list *set_points) {
    const loop_model *model = &source->model;
    loop_sizes sizes = export_sizes(model);
    print_model(out, model, tables);
    frame_include_header(out);
    if (!model->plan)
        print_slots(out, model);
    print(
        out,
        "\nstatic void attach($_state *state, loop_model *model, size_t *time, running *own) {\n");
    print_pools(out, "kept", sizes.kept);
    print_pools(out, "scratch", sizes.scratch);
    print(out, "    describe(model, own);\n"
               "    own->run.time = time;\n"
               "    own->run.z = state->memory;\n"
               "    loop_take(&kept, &scratch, model, &own->run);\n"
               "}\n\n");
    print(out, model->plan || model->filter.states > 0 ? FULL_INIT : PLAIN_INIT);
    print(out, APPLIED_CALL);
    print(out, model->plan ? PLANNER_CALLS : CYCLE_CALLS);
    if (!source->steady_states)
        return;
    print_tables(out, set_points);
    print(out, SET_POINT_CALL);
}
