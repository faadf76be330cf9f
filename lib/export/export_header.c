/* Prints how to call an export, its state and its entry points. */
#include "export/export_header.h"

#include "export/frame.h"

loop_sizes export_sizes(const loop_model *model) {
    loop_sizes sizes = {{0}, {0}};
    plan_state plan;
    control_loop counted = {.plan = &plan};
    loop_take(&sizes.kept, &sizes.scratch, model, &counted);
    return sizes;
}

bool export_serves(const loop_model *model, size_t step, size_t device) {
    bool is_sensor = device >= model->actuators;
    const gain_table *table = is_sensor ? &model->readings : &model->commands;
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++)
        if (table->devices[row] == (is_sensor ? device - model->actuators : device))
            return true;
    return false;
}

/* Lists, in the header's comment, what the bus carries at each step. */
static void print_slot_list(printer *out, const loop_model *model) {
    print(out, " *\n * What the bus carries at each step of the cycle:\n");
    for (size_t step = 0; step < model->period; step++) {
        const char *mark = "  ";
        print_format(out, " * %5zu", step);
        for (size_t j = 0; j < model->actuators + model->sensors; j++) {
            if (!export_serves(model, step, j))
                continue;
            print_format(out, "%s%s", mark, j >= model->actuators ? "from " : "to ");
            frame_print_device(out, j);
            print(out,
                  j < model->actuators && model->holds && model->holds[j] ? " (which holds)" : "");
            mark = ", ";
        }
        print(out, "\n");
    }
}

/* Opens the header's comment, with a planner's work or a cycle's cost. */
static void print_summary(printer *out, const loop_model *model, double exact_cost, double cost) {
    const plan_model *plan = model->plan;
    frame_open_header(out, plan ? "A predictive controller" : "The controller of a cycle");
    if (model->delay > 0)
        print_format(out, " * A command takes effect %zu step%s after it is sent.\n", model->delay,
                     model->delay > 1 ? "s" : "");
    if (plan) {
        print_format(
            out,
            " * At each sample it plans %zu steps, with at most %zu slots at each, within its "
            "limits and rules.\n"
            " * A search takes about %.0f multiply-adds at the first sample, and %.0f at the "
            "later ones.\n",
            plan->stages.steps, plan->rules.sparsity, (double)(plan->cold_work + plan->proof_work),
            (double)(plan->warm_work + plan->proof_work));
        return;
    }
    print(out, " * The loop's mean cost per step is ");
    print_number(out, cost, 9);
    if (out->single) {
        print(out, " with the gains as they are rounded here,\n * and ");
        print_number(out, exact_cost, 9);
        print(out, " with the exact ones");
    }
    print(out, ".\n");
}

/* Prints an example of the calls into that comment. */
static void print_usage(printer *out, const loop_model *model) {
    print(out, " *\n * Call $_init() once, and then $_step() at each sample:\n *\n"
               " *   static $_state state;\n"
               " *   $_real u[@_ACTUATORS];\n"
               " *   $_init(&state);\n"
               " *   for (;;) {\n");
    if (!model->plan)
        print(out, " *       const unsigned char *served = $_slots[state.step];\n");
    if (model->sensors == 0)
        print(out, " *       ... read the state into measured ...\n");
    else if (model->plan)
        print(out, " *       ... read each sensor i into measured[i] ...\n");
    else
        print(
            out,
            " *       ... read each sensor i with served[@_ACTUATORS + i] into measured[i] ...\n");
    print_format(out,
                 " *       $_step(&state, measured, NULL, NULL, u);\n"
                 " *       ... send u[j] to each actuator j with %sserved[j] ...\n"
                 " *   }\n",
                 model->plan ? "state." : "");
    if (!model->plan)
        print_slot_list(out, model);
}

static void print_pools(printer *out, const char *name, memory_pools pools) {
    if (pools.reals_used > 0)
        print_format(out, "    $_real %s_reals[%zu];\n", name, pools.reals_used);
    if (pools.counts_used > 0)
        print_format(out, "    size_t %s_counts[%zu];\n", name, pools.counts_used);
    if (pools.bytes_used > 0)
        print_format(out, "    unsigned char %s_bytes[%zu];\n", name, pools.bytes_used);
}

/* Prints the struct in which the exported loop keeps everything. */
static void print_state(printer *out, const loop_model *model) {
    loop_sizes sizes = export_sizes(model);
    if (model->plan)
        print_format(out, "\n#define @_HORIZON %zu\n", model->preview);
    else
        print_format(out,
                     "\n/* 1 for each actuator, and then each sensor, that a step serves. */\n"
                     "#define @_PERIOD %zu\n"
                     "extern const unsigned char $_slots[@_PERIOD][@_ACTUATORS + @_SENSORS];\n",
                     model->period);
    print(out, "\n/* It holds no pointers, so a copy of it goes on as the original would. */\n"
               "typedef struct $_state {\n"
               "    unsigned long step; /* of the period, which the next call runs */\n");
    if (model->plan)
        print(out,
              "    unsigned char served[@_ACTUATORS]; /* 1 for those that the last step chose */\n"
              "    $_real cost; /* of the last plan */\n");
    print_format(
        out,
        "    /* The estimate of the state, the past commands, and last the prediction of the "
        "next state. */\n"
        "    $_real memory[%zu];\n"
        "    /* The rest is its own. */\n",
        loop_extended(model) + model->states);
    print_pools(out, "kept", sizes.kept);
    print_pools(out, "scratch", sizes.scratch);
    print(out, "} $_state;\n");
}

/* Declares the call that gives a planner a forecast, and the kinds that it takes. */
static void print_forecast_call(printer *out, const stage_model *steps) {
    static const char *const names[FORECAST_KINDS] = {
        "FUEL", "LOWER_LIMITS",     "UPPER_LIMITS",    "INPUT_REFERENCE",
        "MASK", "CONSTRAINT_LOWER", "CONSTRAINT_UPPER"};
    print(out, "\n/* Values for each step of the coming plans, row after row: 1 to @_HORIZON rows, "
               "of which the last\n"
               " * holds. Each step drops the first. NULL goes back to the values that it was made "
               "with. A table\n"
               " * that is refused gives @_STATUS_BAD_SAMPLE, and leaves the last one in place. "
               "There is a column\n"
               " * for each actuator, or in the last two kinds for each constraint. */\n");
    print_format(out, "#define @_CONSTRAINTS %zu\n", stages_rows_of(steps, ROW_CONSTRAINT));
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++)
        print_format(out, "#define @_FORECAST_%s %zu\n", names[kind], kind);
    print(out, "int $_forecast($_state *state, int kind, size_t rows, const $_real *values);\n");
}

/* Declares the statuses and the entry points. */
static void print_calls(printer *out, const own_loop *source) {
    const loop_model *model = &source->model;
    print(out,
          "\n/* What a step returns. Whichever it is, u is finite and keeps its limits, and the "
          "next step\n"
          " * can follow. */\n"
          "#define @_STATUS_OK 0\n"
          "#define @_STATUS_OUT_OF_REACH 1 /* the plan breaks a hard constraint, or misses its end "
          "*/\n"
          "#define @_STATUS_BAD_SAMPLE 2   /* a value was not finite; the last good one, or the\n"
          "                                     prediction, stood in for it */\n"
          "#define @_STATUS_RULE_BROKEN 3  /* no plan was found that keeps every duty rule */\n\n"
          "void $_init($_state *state);\n\n");
    print_format(
        out,
        "/* `measured` is %s.%s\n"
        " * `reference` is a set point for the state, and `disturbance` is known to be added to "
        "the state at\n"
        " * each step. Either may be NULL. u gets the command in force for every actuator. */\n"
        "int $_step($_state *state, const $_real *measured, const $_real *reference,\n"
        "    const $_real *disturbance, $_real *u);\n",
        model->sensors ? "the readings" : "the values of the state",
        model->expects_losses ? " One that is NaN was lost, which is no fault." : "");
    if (model->plan)
        print(out,
              "\n/* The same with a row for each step of the horizon: references for steps 1 to K, "
              "and\n"
              " * disturbances for steps 0 to K - 1. */\n"
              "int $_preview($_state *state, const $_real *measured, const $_real *references,\n"
              "    const $_real *disturbances, $_real *u);\n");
    print(out, "\n/* After a step: the inputs that were really in force, if they may not be u. */\n"
               "int $_applied($_state *state, const $_real *u);\n");
    if (model->plan)
        print_forecast_call(out, &model->plan->stages);
    if (source->steady_states)
        print_format(
            out,
            "\n/* Turns set points for the outputs into the reference that a step takes. */\n"
            "#define @_OUTPUTS %zu\n"
            "void $_set_point(const $_real *outputs, $_real *reference);\n",
            source->outputs);
}

ss_status export_header(printer *out, const own_loop *source, double exact_cost, double cost) {
    print_summary(out, &source->model, exact_cost, cost);
    print_usage(out, &source->model);
    TRY(frame_declare(out));
    print_state(out, &source->model);
    print_calls(out, source);
    return frame_close_header(out);
}
