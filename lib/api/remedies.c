/* Tries a few neighbours of a refused job: another method, horizon, sparsity or period, or asking
 * for less. */
#include "api/remedies.h"

#include <stdio.h>
#include <stdlib.h>

#include "system/zero_order_hold.h"

/* For all trials together, and for each. A job that counting refuses is refused quickly. */
static const double SECONDS_IN_ALL = 3;
static const double SECONDS_EACH = 1;
static const double SECONDS_IF_CERTAIN = 0.3;

/* Shorter periods to try, as shares of the user's. The first is no simple fraction, so a mode that
 * the period aliases is not aliased again. */
static const double PERIOD_FACTORS[] = {0.7, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 3, 10, 100, 1000};

static const double SIZES_OF_A_MISS[] = {0.01, 1, 1e4};

enum { MOST_STEPS = 20000, MOST_SPARE_STATES = 160 };

/* The search for changes that make a refused job work. */
typedef struct remedy_search {
    context *ctx;
    const solver *job; /* the one that was refused */
    size_t room;       /* in bytes */
    double deadline;   /* on the monotonic clock */
} remedy_search;

/* A small plant with few actuators is the kind that may need hundreds of steps. Its columns are
 * mostly padding, so wider vectors need more room for the same steps. */
size_t remedies_spare_bytes(const context *ctx, const solver *how) {
    bool small = how->system->n <= MOST_SPARE_STATES && request_task(&how->asked) == SS_FOR_ENERGY;
    return small ? 300000 + 200000 * size_max(4, ctx->kernel->lanes) / how->system->m : 0;
}

static int caller_is_stopped(void *ctx, double fraction, double value, double bound) {
    (void)fraction, (void)value, (void)bound;
    return context_poll(ctx) != SS_OK;
}

static bool may_go_on(const remedy_search *help, double bytes) {
    return context_memory(help->ctx) == SS_OK && platform_now() < help->deadline &&
           context_poll(help->ctx) == SS_OK &&
           bytes + (double)context_mark(help->ctx).used <= (double)help->room;
}

/* Reaching the workspace's limit ends only the trial. An allocator that fails ends the call. */
static void end_trial(context *ctx, arena_mark mark) {
    arena *pool = ctx->pool;
    arena_release(pool, mark);
    if (pool->limit != 0 && pool->refused > pool->limit)
        pool->refused = 0;
}

/* The trial has a context of its own, with its own clock and message. `period` is 0 for the job's
 * own. */
static bool works(const remedy_search *help, solver changed, double period) {
    context *ctx = help->ctx;
    char message[CONTEXT_MESSAGE_SIZE];
    context trial = {.pool = ctx->pool, .kernel = ctx->kernel, .message = message};
    arena_mark mark = context_mark(ctx);
    plant sampled;
    bool yes = false;
    changed.extent = SOLVE_FIRST_SCHEDULE;
    changed.asked.option[OPTION_THREADS] = (option_value){0};
    if (!may_go_on(help, (double)attempt_memory(ctx, &changed) +
                             (period > 0 ? hold_resample_bytes(changed.system) : 0)))
        return false;
    trial.host_mode = fpmode_enter();
    context_watch(&trial, 1, fmin(SECONDS_EACH, help->deadline - platform_now()), caller_is_stopped,
                  ctx);
    ss_status status = period > 0 ? hold_resample(&trial, changed.system, period, &sampled) : SS_OK;
    changed.system = period > 0 ? &sampled : changed.system;
    if (status == SS_OK)
        (void)attempt_succeeds(&trial, &changed, &yes);
    end_trial(ctx, mark);
    return yes;
}

static void note(const remedy_search *help, const char *name, double value) {
    remedy_list *list = help->ctx->remedies;
    list->name[list->count] = name;
    list->value[list->count++] = value;
}

/* After one of the simpler schedulers has failed, tries the optimizing one. */
static void try_optimizer(const remedy_search *help) {
    solver changed = *help->job;
    if (changed.fixed_by_method)
        changed.asked.option[OPTION_FIXED_SUPPORT] = (option_value){0};
    changed.method = SS_METHOD_OPTIMIZE;
    if (help->job->method >= SS_METHOD_TIME_INVARIANT && works(help, changed, 0)) {
        note(help, "method", SS_METHOD_OPTIMIZE);
        context_add_text(help->ctx->message, "; the optimizing scheduler works");
    }
}

/* An array with a row for each step fixes the horizon, and so does a periodic plant. */
static bool works_over(const remedy_search *help, size_t horizon) {
    solver changed = *help->job;
    const plant *system = changed.system;
    bool periodic = system->steps && request_task(&changed.asked) == SS_FOR_FEEDBACK;
    changed.asked.horizon = horizon;
    return request_steps_given(&changed.asked) == 0 && !periodic &&
           horizon <= (system->steps ? system->steps : SS_MAX_COLUMNS / plant_choices(system)) &&
           works(help, changed, 0);
}

static bool works_at(const remedy_search *help, size_t sparsity) {
    solver changed = *help->job;
    changed.asked.sparsity = sparsity;
    return works(help, changed, 0);
}

/* Ends the cause with the least horizon or sparsity that it leaves possible. */
static void try_the_least(const remedy_search *help, refusal_limits least) {
    char *message = help->ctx->message;
    if (least.horizon > 0 && works_over(help, least.horizon)) {
        note(help, "horizon", (double)least.horizon);
        context_add_text(message, ": the shortest horizon that works is %zu", least.horizon);
    } else if (least.horizon > 0) {
        context_add_text(message, ": it takes at least %zu steps", least.horizon);
    } else if (least.sparsity > 0 && works_at(help, least.sparsity)) {
        note(help, "sparsity", (double)least.sparsity);
        context_add_text(message, ": the least sparsity that works is %zu", least.sparsity);
    } else if (least.sparsity > 0) {
        context_add_text(message, ": it must be at least %zu", least.sparsity);
    }
}

/* The next few one by one, since the answer is usually near, and then by half as many again. */
static void try_sparsities(const remedy_search *help, size_t from) {
    size_t m = plant_choices(help->job->system);
    if (from >= m || !works_at(help, m))
        return;
    size_t sparsity = from + 1;
    while (sparsity < m && !works_at(help, sparsity))
        sparsity = size_min(m, sparsity + (sparsity < from + 4 ? 1 : sparsity / 2));
    note(help, "sparsity", (double)sparsity);
    context_add_text(help->ctx->message, "; a sparsity of %zu works", sparsity);
}

/* 10, 30, 100, 300 and so on. */
static void try_horizons(const remedy_search *help, size_t from) {
    for (size_t steps = 10; steps <= MOST_STEPS; steps = steps % 3 ? 3 * steps : steps / 3 * 10) {
        if (steps > from && works_over(help, steps)) {
            note(help, "horizon", (double)steps);
            context_add_text(help->ctx->message, "; a longer horizon of %zu works", steps);
            return;
        }
    }
}

/* Each period is rounded as the message will show it before it is tried. */
static void try_periods(const remedy_search *help) {
    const plant *system = help->job->system;
    bool can_resample = system->continuous && !plant_has_hardware(system) && !system->members;
    for (size_t i = 0; can_resample && i < sizeof PERIOD_FACTORS / sizeof(double); i++) {
        char text[32];
        (void)snprintf(text, sizeof text, "%.3g", system->period * PERIOD_FACTORS[i]);
        double period = strtod(text, NULL);
        if (!isnormal(period) || !works(help, *help->job, period))
            continue;
        note(help, "period", period);
        context_add_text(
            help->ctx->message,
            period < system->period
                ? "; the period %g is too long, so that sampling loses modes by decay "
                  "or aliasing: sample faster, as a period of %s works"
                : "; the period %g is too short for its slow modes: a period of %s works",
            system->period, text);
        return;
    }
}

/* The same tolerance on every output, or for sensors the same variance of every state. */
static void try_asking_less(const remedy_search *help) {
    context *ctx = help->ctx;
    solver changed = *help->job;
    size_t p = changed.system->p;
    size_t columns = changed.system->sensors ? p : 1;
    option_id id = changed.system->sensors ? OPTION_PRIOR : OPTION_TOLERANCES;
    if (!may_go_on(help, (double)((p * columns + ARENA_ALIGNMENT) * sizeof(double))))
        return;
    arena_mark mark = context_mark(ctx);
    double *values = TAKE(ctx, double, p *columns);
    changed.asked.option[id] = (option_value){p, columns, .entries = values};
    for (size_t trial = 0; values && trial < sizeof SIZES_OF_A_MISS / sizeof(double); trial++) {
        for (size_t i = 0; i < p; i++)
            values[changed.system->sensors ? i * (p + 1) : i] = SIZES_OF_A_MISS[trial];
        if (works(help, changed, 0)) {
            note(help, option_row_of(id)->info.name, values[0]);
            context_add_text(ctx->message, "; a %s of %g for every %s works",
                             changed.system->sensors ? "prior variance" : "tolerance", values[0],
                             plant_target(changed.system));
            break;
        }
    }
    end_trial(ctx, mark);
}

ss_status remedies_append(context *ctx, const solver *how, size_t bytes, ss_status status,
                          refusal_limits least) {
    if (status < SS_ERROR_NOT_CONTROLLABLE || status > SS_ERROR_RANK_DEFICIENT ||
        ctx->pool->refused)
        return status;
    bool by_energy = request_task(&how->asked) == SS_FOR_ENERGY;
    request simple = stated_relaxed(&how->asked);
    bool certain = by_energy && refusal_is_certain(ctx, how->system, &simple);
    remedy_search help = {ctx, how, bytes,
                          platform_now() + (certain ? SECONDS_IF_CERTAIN : SECONDS_IN_ALL)};
    try_the_least(&help, least);
    if (status != SS_ERROR_NOT_CONTROLLABLE && ctx->remedies->count == 0) {
        try_optimizer(&help);
        if (ctx->remedies->count == 0) {
            try_sparsities(&help, size_max(how->asked.sparsity, least.sparsity));
            try_periods(&help);
            try_horizons(&help, size_max(how->asked.horizon, least.horizon));
        }
    }
    /* The last resort always gets its turn. */
    help.deadline =
        fmax(help.deadline, platform_now() + (certain ? SECONDS_IF_CERTAIN : SECONDS_EACH));
    if (by_energy && ctx->remedies->count == 0)
        try_asking_less(&help);
    if (by_energy && status == SS_ERROR_PRECISION)
        context_add_text(ctx->message, "; %s%s", ctx->remedies->count > 0 ? "or " : "",
                         refusal_ask_less(how->system));
    return status;
}
