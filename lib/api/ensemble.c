/* Ensembles of systems, and of their failures. */
#include <math.h>

#include "api/system.h"

/* Periods within this share of each other differ only by rounding. */
static const double SAME_PERIOD = 1e-9;

/* Refuses a member whose sizes or kind differ from the first one's, and warns if its sampling
 * period does. */
static ss_status check_alike(context *ctx, const plant *first, const plant *other, size_t place) {
    if (other->members)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "member %zu (counting from 0) is itself an ensemble; list its members, and add "
                    "any failures last",
                    place);
    if (other->n != first->n || other->m != first->m)
        return FAIL(
            ctx, SS_ERROR_ARGUMENT,
            "member %zu (counting from 0) has %zu states and %zu %ss, and member 0 has %zu and %zu",
            place, other->n, other->m, plant_device(other), first->n, first->m);
    const char *differs = NULL;
    if (other->sensors != first->sensors)
        differs = "kind, since one is of sensors";
    else if (other->p != first->p || !other->c != !first->c || !other->targets != !first->targets)
        differs = "outputs";
    else if (other->steps != first->steps)
        differs = "number of steps";
    else if (plant_bus_sensors(other) != plant_bus_sensors(first))
        differs = "number of sensors";
    if (differs)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "member %zu (counting from 0) differs from member 0 in its %s", place, differs);
    if (other->period > 0 && first->period > 0 &&
        fabs(other->period / first->period - 1) > SAME_PERIOD)
        context_warn(ctx,
                     "member %zu (counting from 0) is sampled every %g and member 0 every %g, so a "
                     "step of the schedule is not the same time for both",
                     place, other->period, first->period);
    return SS_OK;
}

/* `systems` is NULL if the members are `plants`. */
static ss_status build(context *ctx, size_t count, const ss_system *const *systems,
                       const plant *plants, plant kind, ss_system **out) {
    if ((unsigned)kind.aggregate > SS_AGGREGATE_WORST)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%d is not an ss_aggregate", (int)kind.aggregate);
    TRY(call_reserve(ctx, 0));
    arena home = call_home(ctx);
    plant *members = arena_take(&home, count, sizeof *members);
    double *strength = arena_take(&home, kind.m, sizeof *strength);
    for (size_t i = 0; i < count && !home.refused; i++) {
        const plant *member = systems ? &systems[i]->model : &plants[i];
        plant_clone(&home, member, &members[i]);
        for (size_t j = 0; j < kind.m; j++)
            strength[j] = fmax(strength[j], member->strength[j]);
    }
    TRY(call_settle_home(ctx, &home, SS_OK));

    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a home that refused has failed above */
    plant whole = members[0];
    whole.derived = false; /* its reachable dimension is known already */
    whole.strength = strength;
    whole.members = members;
    whole.member_count = count;
    whole.failures = kind.failures;
    whole.aggregate = kind.aggregate;
    return system_finish(ctx, &home, &whole, SS_OK, out);
}

/* Makes the ensemble of a list of plants. */
static ss_status of_members(context *ctx, size_t count, const ss_system *const *members,
                            ss_aggregate aggregate, ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, members);
    if (count == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "an ensemble needs at least one member");
    for (size_t i = 0; i < count; i++) {
        if (!members[i])
            return FAIL(ctx, SS_ERROR_ARGUMENT, "member %zu (counting from 0) is NULL", i);
        TRY(check_alike(ctx, &members[0]->model, &members[i]->model, i));
    }
    return build(ctx, count, members, NULL,
                 (plant){.m = members[0]->model.m, .aggregate = aggregate}, out);
}

ss_status ss_system_create_ensemble(size_t count, const ss_system *const *members,
                                    ss_aggregate aggregate, ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame,
                    of_members(call_begin(&frame, ws, NULL), count, members, aggregate, out));
}

/* Makes the ensemble in which any one actuator of the system may be dead. */
static ss_status of_failures(context *ctx, const ss_system *system, ss_aggregate aggregate,
                             ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, system);
    const plant *model = &system->model;
    if (model->failures)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the system has failures already, and only one actuator fails at a time");
    if (model->members && model->aggregate != aggregate)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "an ensemble and its failures must both go by the mean, or both by the worst");
    return build(ctx, model->members ? model->member_count : 1, NULL,
                 model->members ? model->members : model,
                 (plant){.m = model->m, .failures = true, .aggregate = aggregate}, out);
}

ss_status ss_system_create_with_failures(const ss_system *system, ss_aggregate aggregate,
                                         ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, of_failures(call_begin(&frame, ws, NULL), system, aggregate, out));
}
