/* Gives a planner its forecasts. */
#include <string.h>

#include "api/planner.h"

/* Looks a forecast up by its name. A refusal lists the names. */
static ss_status find_kind(context *ctx, const char *name, forecast_kind *kind) {
    REQUIRE(ctx, name);
    for (*kind = 0; *kind < FORECAST_KINDS; ++*kind)
        if (strcmp(name, option_row_of(planner_forecast_option(*kind))->info.name) == 0)
            return SS_OK;
    context_describe(ctx->message, "there is no forecast \"%.100s\"; the names are", name);
    for (forecast_kind known = 0; known < FORECAST_KINDS; known++)
        context_add_text(ctx->message, "%s %s", known > 0 ? "," : "",
                         option_row_of(planner_forecast_option(known))->info.name);
    return SS_ERROR_ARGUMENT;
}

ss_status planner_check_forecast(context *ctx, const stage_model *model, const char *name,
                                 size_t columns, forecast_kind *kind) {
    TRY(find_kind(ctx, name, kind));
    size_t wanted = forecasts_columns(model, *kind);
    if (columns == wanted && wanted > 0)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "the forecast of %s has %zu columns, and the planner has %zu %s", name, columns,
                wanted, *kind < FORECAST_CONSTRAINT_LOWER ? "actuators" : "constraints");
}

/* Checks a forecast and puts it in place of the last. With NULL the options' values return. */
static ss_status set_forecast(context *ctx, ss_planner *planner, const char *name, size_t rows,
                              size_t columns, const double *values) {
    REQUIRE(ctx, planner);
    forecasts *tables = &planner->loop.run.plan->forecast;
    forecast_kind kind = FORECAST_FUEL;
    TRY(values ? planner_check_forecast(ctx, tables->model, name, columns, &kind)
               : find_kind(ctx, name, &kind));
    if (values && (rows == 0 || rows > tables->model->steps))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the forecast of %s has %zu rows, and must have from 1 to the horizon of %zu",
                    name, rows, tables->model->steps);
    if (values)
        TRY(planner_refuse_forecast(ctx, tables, forecasts_check_rows(tables, kind, rows, values),
                                    values, 0));
    forecasts_set(tables, kind, rows, values);
    return SS_OK;
}

ss_status ss_planner_forecast(ss_planner *planner, const char *name, size_t rows, size_t columns,
                              const double *values, ss_workspace *ws) {
    call frame;
    return call_end(
        &frame, set_forecast(call_begin(&frame, ws, NULL), planner, name, rows, columns, values));
}
