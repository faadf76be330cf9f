/* Systems with hardware: a copy of another system with hold and delay, or with sensors on its bus.
 */
#include "system/hardware.h"

#include "api/input.h"
#include "api/system.h"
#include "base/decompose.h"
#include "request/option_store.h"

/* Checks that hardware can be added to this system. */
static ss_status begin(context *ctx, const ss_system *system, ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(call_check_one_plant(ctx, system));
    if (system->model.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "hold, delay and a shared bus have no meaning for a system of sensors alone; "
                    "start from the system of actuators, and add the sensors to it");
    return call_reserve(ctx, 0);
}

/* Copies the system, with actuators that hold their values and commands that come late. */
static ss_status add_hold(context *ctx, const ss_system *system, const unsigned char *holds,
                          size_t delay, ss_system **out) {
    TRY(begin(ctx, system, out));
    plant bare = system->model;
    bool any_holds = !holds;
    for (size_t j = 0; holds && j < bare.m; j++)
        any_holds |= holds[j] != 0;
    if (delay > SS_MAX_STATES || bare.n + size_max(delay, any_holds) * bare.m > SS_MAX_STATES)
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "with the commands of %zu actuators over a delay of %zu steps, the loop is "
                    "past the limit of %d states",
                    bare.m, delay, SS_MAX_STATES);

    arena home = call_home(ctx);
    plant model;
    bare.holds = NULL;
    bare.extended = NULL;
    plant_clone(&home, &bare, &model);
    model.delay = delay;
    model.holds = any_holds ? arena_take(&home, model.m, 1) : NULL;
    for (size_t j = 0; model.holds && j < model.m; j++)
        model.holds[j] = !holds || holds[j] != 0;

    ss_status status = home.refused ? SS_ERROR_NO_MEMORY : SS_OK;
    if (status == SS_OK && hardware_memory(&model) > 0)
        status = hardware_add_extended(ctx, &home, &model);
    return system_finish(ctx, &home, &model, status, out);
}

ss_status ss_system_create_with_hold(const ss_system *system, const unsigned char *holds,
                                     size_t delay, ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, add_hold(call_begin(&frame, ws, NULL), system, holds, delay, out));
}

static ss_status check_noise(context *ctx, size_t q, const double *noise) {
    matrix root = dense_take(ctx, q, q);
    TRY(context_memory(ctx));
    TRY(call_check_finite(ctx, "noise", noise, q * q));
    TRY(option_check_symmetric(ctx->message, "the sensor noise", q, noise));
    return decompose_root(ctx, "the sensor noise", noise, root);
}

/* Copies the system, with sensors that share its bus. Their noise is I unless it is given. */
static ss_status add_sensors(context *ctx, const ss_system *system, operator_source c,
                             const double *noise, ss_system **out) {
    plant bare = system->model;
    size_t q = c.rows;
    if (q == 0 || q > SS_MAX_STATES)
        return FAIL(ctx, q ? SS_ERROR_TOO_LARGE : SS_ERROR_ARGUMENT,
                    "there are %zu sensors, and there must be 1 to %d", q, SS_MAX_STATES);
    if (c.columns != bare.n)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the sensors' C is %zu by %zu, and must have %zu columns to match A", q,
                    c.columns, bare.n);
    TRY(input_check_finite(ctx, "the sensors' C", c));
    if (noise)
        TRY(check_noise(ctx, q, noise));

    arena home = call_home(ctx);
    plant model;
    bare.filter = NULL;
    bare.sensor_noise = NULL;
    plant_clone(&home, &bare, &model);
    model.sensor_noise = arena_take(&home, q, q * sizeof(double));
    for (size_t i = 0; model.sensor_noise && i < q * q; i++)
        model.sensor_noise[i] = noise ? noise[i] : i % (q + 1) == 0;
    if (!home.refused)
        hardware_add_filter(&home, &model, c);
    return system_finish(ctx, &home, &model, SS_OK, out);
}

/* As add_sensors(), from GSL's matrices. */
static ss_status sensors_from_gsl(context *ctx, const ss_system *system, const gsl_matrix *c,
                                  const gsl_matrix *noise, ss_system **out) {
    operator_source rows;
    operator_source covariance;
    TRY(begin(ctx, system, out));
    TRY(input_of_gsl(ctx, "the sensors' C", c, &rows));
    if (!noise)
        return add_sensors(ctx, system, rows, NULL, out);

    size_t q = rows.rows;
    TRY(input_of_gsl(ctx, "the sensor noise", noise, &covariance));
    if (covariance.rows != q || covariance.columns != q)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the sensor noise is %zu by %zu, and must be %zu by %zu to match C",
                    covariance.rows, covariance.columns, q, q);
    double *packed = TAKE(ctx, double, q *q);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < q * q; i++)
        packed[i] = operator_source_at(covariance, i / q, i % q);
    return add_sensors(ctx, system, rows, packed, out);
}

ss_status ss_system_create_with_sensors(const ss_system *system, const gsl_matrix *c,
                                        const gsl_matrix *noise, ss_workspace *ws,
                                        ss_system **out) {
    call frame;
    return call_end(&frame, sensors_from_gsl(call_begin(&frame, ws, NULL), system, c, noise, out));
}

static ss_status sensors_from_arrays(context *ctx, const ss_system *system, size_t q,
                                     const double *c, ss_layout layout, const double *noise,
                                     ss_system **out) {
    TRY(begin(ctx, system, out));
    REQUIRE(ctx, c);
    TRY(input_check_layout(ctx, layout));
    return add_sensors(ctx, system, input_of_array(c, q, system->model.n, layout), noise, out);
}

ss_status ss_system_create_with_sensors_from_arrays(const ss_system *system, size_t q,
                                                    const double *c, ss_layout layout,
                                                    const double *noise, ss_workspace *ws,
                                                    ss_system **out) {
    call frame;
    return call_end(&frame, sensors_from_arrays(call_begin(&frame, ws, NULL), system, q, c, layout,
                                                noise, out));
}

size_t ss_system_sensors(const ss_system *system) {
    return system ? plant_bus_sensors(&system->model) : 0;
}
