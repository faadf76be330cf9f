/* The source of an export: the files of runtime/ that it needs, its tables, and its entry points.
 */
#include "export/export.h"

#include <math.h>
#include <string.h>

#include "export/entry_points.h"
#include "export/export_header.h"
#include "export/frame.h"
#include "export/loop_tables.h"
#include "export/runtime_text.h"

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

/* It is that of the fixed gains with no frame lost. A cost that allows for losses is scaled by how
 * much the rounding changes that. */
static ss_status cost_in_float(context *ctx, const loop_model *model, const law_weights *weights,
                               double *cost) {
    size_t n = model->states;
    double exact_cost = 0;
    double rounded_cost = 0;
    loop_model stored = *model;
    stored.filter.states = stored.offset.outputs = 0;
    stored.dead_after = NULL;
    TRY(law_cost(ctx, model, weights, &stored, &exact_cost));
    stored.a = rounded(ctx, model->a, model->plant_count * n * n);
    stored.b_transposed =
        rounded(ctx, model->b_transposed, model->plant_count * model->actuators * n);
    stored.c = rounded(ctx, model->c, model->sensors * n);
    round_gains(ctx, model->period, &stored.commands);
    round_gains(ctx, model->period, &stored.readings);
    TRY(context_memory(ctx));
    TRY(law_cost(ctx, model, weights, &stored, &rounded_cost));
    if (weights->has_losses && !(exact_cost > 0 && isfinite(exact_cost)))
        return SS_OK;
    *cost = weights->has_losses ? *cost * rounded_cost / exact_cost : rounded_cost;
    if (isfinite(*cost))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "rounded to float, the gains no longer make the loop stable; export in double");
}

/* ---- The runtime ---- */

/* Whether this file of runtime/ belongs in the export of this loop. */
static bool needs_module(const loop_model *model, const char *module) {
    if (strcmp(module, "filter") == 0)
        return model->filter.states > 0;
    if (strcmp(module, "offset") == 0)
        return model->offset.outputs > 0;
    if (strcmp(module, "plan_steady") == 0)
        return model->plan && model->offset.outputs > 0;
    return model->plan || strcmp(module, "scalar") == 0 || strcmp(module, "gains") == 0 ||
           strncmp(module, "loop", strlen("loop")) == 0;
}

/* Prints the switches that say which parts the loop uses, and then the files that it needs. */
static void print_runtime(printer *out, const loop_model *model) {
    const plan_model *plan = model->plan;
    const setting parts[] = {{"FLOAT", out->single},
                             {"SENSORS", model->sensors > 0},
                             {"FILTER", model->filter.states > 0},
                             {"OFFSET", model->offset.outputs > 0},
                             {"GAINS", !plan},
                             {"PLANNER", plan != NULL},
                             {"DECIDER", false},
                             {"PROOF", plan && plan->proof_work > 0},
                             {"DUTY_RULES", plan && !rule_set_is_simple(&plan->rules)}};
    print(out, "#define RUNTIME_EXPORTED\n");
    for (size_t i = 0; i < COUNT(parts); i++)
        print_format(out, "#define USES_%s %d\n", parts[i].field, parts[i].value != 0);
    entry_points_lend_names(out);
    for (const runtime_piece *part = RUNTIME_PIECES; part->module; part++)
        if (needs_module(model, part->module))
            print_verbatim(out, part->text);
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
    entry_points_print(out, source, tables, set_points);
    return printer_end_file(out);
}
