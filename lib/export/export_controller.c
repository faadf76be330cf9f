/* The export of a cycle's controller. */
#include <math.h>

#include "export/export.h"
#include "export/frame.h"
#include "export/runtime_text.h"

static const double *rounded(context *ctx, const double *values, size_t count) {
    double *copy = TAKE(ctx, double, count);
    for (size_t i = 0; copy && i < count; i++)
        copy[i] = printer_to_float(values[i]);
    return copy;
}

static size_t rows_of(const controller_law *law, const gain_table *table) {
    return table->starts ? table->starts[law->period] : 0;
}

static ss_status cost_in_float(context *ctx, const controller_law *law, const law_weights *weights,
                               double *cost) {
    size_t n = law->states;
    controller_law stored = *law;
    stored.a = rounded(ctx, law->a, law->plant_count * n * n);
    stored.b_transposed = rounded(ctx, law->b_transposed, law->plant_count * law->actuators * n);
    stored.c = rounded(ctx, law->c, law->sensors * n);
    stored.commands.gains =
        rounded(ctx, law->commands.gains,
                rows_of(law, &law->commands) * (controller_extended(law) + 2 * n));
    stored.readings.gains = rounded(ctx, law->readings.gains, rows_of(law, &law->readings) * n);
    TRY(context_memory(ctx));
    TRY(law_cost(ctx, law, weights, &stored, cost));
    if (isfinite(*cost))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "rounded to float, the gains no longer make the loop stable; export in double");
}

static bool serves(const controller_law *law, size_t step, size_t device) {
    const gain_table *table = device < law->actuators ? &law->commands : &law->readings;
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++)
        if (table->devices[row] == (device < law->actuators ? device : device - law->actuators))
            return true;
    return false;
}

static void print_slot_list(printer *out, const controller_law *law) {
    print(out, " *\n * What the bus carries at each step of the cycle:\n");
    for (size_t step = 0; step < law->period; step++) {
        const char *mark = "  ";
        print_format(out, " * %5zu", step);
        for (size_t j = 0; j < law->actuators + law->sensors; j++) {
            if (!serves(law, step, j))
                continue;
            print_format(out, "%s%s", mark, j >= law->actuators ? "from " : "to ");
            frame_print_device(out, j);
            print(out, j < law->actuators && law->holds && law->holds[j] ? " (which holds)" : "");
            mark = ", ";
        }
        print(out, "\n");
    }
}

static ss_status print_header(printer *out, const controller_law *law, double exact_cost,
                              double cost) {
    frame_open_header(out, "The controller of a cycle");
    if (law->delay > 0)
        print_format(out, " * A command takes effect %zu step%s after it is sent.\n", law->delay,
                     law->delay > 1 ? "s" : "");
    print(out, " * The loop's mean cost per step is ");
    print_number(out, cost, 9);
    if (out->single) {
        print(out, " with the gains as they are rounded here,\n * and ");
        print_number(out, exact_cost, 9);
        print(out, " with the exact ones");
    }
    print(out, ".\n *\n * Call $_init() once, and then $_step() at each sample:\n *\n"
               " *   static $_state state;\n *   $_real u[@_ACTUATORS];\n *   $_init(&state);\n *  "
               " for (;;) {\n"
               " *       const unsigned char *served = $_slots[state.step];\n");
    print(
        out,
        law->sensors
            ? " *       ... read each sensor i with served[@_ACTUATORS + i] into measured[i] ...\n"
            : " *       ... read the state into measured ...\n");
    print(out, " *       $_step(&state, measured, NULL, NULL, u);\n *       ... send u[j] to each "
               "actuator j with served[j] ...\n *   }\n");
    print_slot_list(out, law);
    TRY(frame_declare(out));
    print_format(out,
                 "\n/* 1 for each actuator, and then each sensor, that a step serves. */\n#define "
                 "@_PERIOD %zu\n"
                 "extern const unsigned char $_slots[@_PERIOD][@_ACTUATORS + @_SENSORS];\n\n"
                 "typedef struct $_state {\n    unsigned long step; /* of the cycle, which the "
                 "next call runs */\n"
                 "    /* The estimate of the state, the past commands, and last the prediction of "
                 "the next state. */\n"
                 "    $_real memory[%zu];\n} $_state;\n\n",
                 law->period, controller_memory(law));
    print_format(
        out,
        "void $_init($_state *state);\n\n"
        "/* `measured` is %s. One that is NaN was lost.\n"
        " * `reference` is a set point for the state, and `disturbance` is known to be added to "
        "the state at\n"
        " * each step. Either may be NULL. u gets the command in force for every actuator. */\n"
        "void $_step($_state *state, const $_real *measured, const $_real *reference,\n"
        "    const $_real *disturbance, $_real *u);\n",
        law->sensors ? "the readings, of which only this step's are read"
                     : "the values of the state");
    return frame_close_header(out);
}

static void print_slots(printer *out, const controller_law *law) {
    print(out, "\nconst unsigned char $_slots[@_PERIOD][@_ACTUATORS + @_SENSORS] = {\n");
    for (size_t step = 0; step < law->period; step++) {
        for (size_t j = 0; j < law->actuators + law->sensors; j++)
            print_format(out, "%s%d",
                         j == 0   ? "    {"
                         : j % 30 ? ", "
                                  : ",\n     ",
                         serves(law, step, j));
        print(out, "},\n");
    }
    print(out, "};\n");
}

ss_status export_controller(printer *out, const controller_law *law, const law_weights *weights,
                            double *cost) {
    size_t n = law->states;
    size_t commands = rows_of(law, &law->commands);
    size_t readings = rows_of(law, &law->readings);
    double exact_cost = *cost;
    const setting settings[] = {{"states", n},
                                {"actuators", law->actuators},
                                {"sensors", law->sensors},
                                {"period", law->period},
                                {"delay", law->delay},
                                {"past_steps", law->past_steps},
                                {"plant_count", law->plant_count}};
    /* clang-format off */
    const printed_table tables[] = {
        {"a", "A.", TABLE_REALS, law->a, law->plant_count * n, n},
        {"b_transposed", "B, with a row for each actuator.", TABLE_REALS, law->b_transposed,
         law->plant_count * law->actuators, n},
        {"c", "C, with a row for each sensor.", TABLE_REALS, law->c, law->sensors, n},
        {"holds", "1 for each actuator that holds.", TABLE_SWITCHES, law->holds, 1, law->actuators},
        {"commands.starts", "Where each step's actuators start in the next two tables.",
         TABLE_COUNTS, law->commands.starts, 1, law->period + 1},
        {"commands.devices", "The actuators that are served.", TABLE_COUNTS, law->commands.devices,
         1, commands},
        {"commands.gains", "Their rows of K, R and D, side by side.", TABLE_REALS,
         law->commands.gains, commands, controller_extended(law) + 2 * n},
        {"readings.starts", "Where each step's sensors start in the next two tables.",
         TABLE_COUNTS, law->readings.starts, 1, law->period + 1},
        {"readings.devices", "The sensors that are read.", TABLE_COUNTS, law->readings.devices, 1,
         readings},
        {"readings.gains", "Their columns of the filter's gain.", TABLE_REALS, law->readings.gains,
         readings, n}};
    /* clang-format on */
    TRY(printer_check_tables(out, tables, COUNT(tables)));
    if (out->single)
        TRY(cost_in_float(out->ctx, law, weights, cost));

    TRY(print_header(out, law, exact_cost, *cost));
    frame_open_source(out, law->sensors ? VARIANT_SENSORS : 0);
    print_slots(out, law);
    print_tables(out, tables, COUNT(tables));
    print(out, "\nstatic void describe(controller_law *law) {\n");
    print_fields(out, "law", settings, COUNT(settings), tables, COUNT(tables));
    print(out, "}\n\nvoid $_init($_state *state) {\n    memset(state, 0, sizeof *state);\n}\n\n"
               "void $_step($_state *state, const $_real *measured, const $_real *reference,\n"
               "    const $_real *disturbance, $_real *u) {\n"
               "    controller_law law;\n    describe(&law);\n"
               "    controller_run(&law, state->step, state->memory, measured, reference, "
               "disturbance, u);\n"
               "    state->step = state->step + 1 < @_PERIOD ? state->step + 1 : 0;\n}\n");
    return printer_end_file(out);
}
