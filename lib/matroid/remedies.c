/* Tries a few neighbours of the request, by matroid intersection. */
#include "matroid/remedies.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "matroid/feasibility.h"
#include "system/zero_order_hold.h"

/* The trials stay within a few megabytes, and about a second. */
enum { MOST_STATES = 160, MOST_COLUMNS = 1 << 14, MOST_STORED_VALUES = 1 << 19, LENGTHENING = 4 };

/* The first is no simple fraction, so that it ends an aliasing. */
static const double PERIOD_FACTORS[] = {0.7, 0.3, 0.1, 0.03, 0.01, 1e-3, 1e-4, 3, 10, 100, 1000};

void remedies_add_text(context *ctx, const char *format, ...) {
    size_t used = strlen(ctx->message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(ctx->message + used, CONTEXT_MESSAGE_SIZE - used, format, arguments);
    va_end(arguments);
}

const char *remedies_ask_less(const plant *system) {
    return system->sensors ? "give a prior covariance"
           : system->c     ? "ask for fewer outputs or give them tolerances"
                           : "ask only for the outputs that matter or give tolerances";
}

static size_t longest_tried(const plant *system, const request *asked) {
    size_t most = MOST_COLUMNS / system->m;
    if (system->c)
        most = size_min(most, MOST_STORED_VALUES / (system->p * (system->m + KERNELS_MAX_LANES)));
    return system->steps || asked->mask || asked->budgets ? asked->horizon
                                                          : size_max(most, asked->horizon);
}

static ss_status works_at_period(context *ctx, const plant *system, const request *asked,
                                 double period, bool *works) {
    arena_mark mark = context_mark(ctx);
    plant sampled;
    ss_status status = hold_resample(ctx, system, period, &sampled);
    *works = false;
    if (status == SS_OK || context_counting(ctx))
        status = feasibility_works(ctx, &sampled, asked, works);
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

/* Each is 0 where none was found. */
typedef struct remedies {
    double period;
    size_t sparsity, horizon;
} remedies;

static ss_status search(context *ctx, const plant *system, const request *asked, remedies *found) {
    request trial = *asked;
    bool works = false;
    for (size_t i = 0; system->continuous && !works && i < sizeof PERIOD_FACTORS / sizeof(double);
         i++) {
        TRY(works_at_period(ctx, system, asked, system->period * PERIOD_FACTORS[i], &works));
        found->period = works ? system->period * PERIOD_FACTORS[i] : 0;
    }
    trial.sparsity = system->m;
    works = false;
    if (asked->sparsity < system->m)
        TRY(feasibility_works(ctx, system, &trial, &works));
    if (works)
        TRY(feasibility_least_sparsity(ctx, system, asked, feasibility_works, &found->sparsity));
    trial = *asked;
    for (size_t longest = longest_tried(system, asked);
         !found->horizon && trial.horizon < longest;) {
        trial.horizon = size_min(longest, trial.horizon * LENGTHENING);
        TRY(feasibility_works(ctx, system, &trial, &works));
        found->horizon = works ? trial.horizon : 0;
    }
    if (!found->horizon && !system->steps && !asked->mask && !asked->budgets)
        TRY(feasibility_shortest_horizon(ctx, system, asked, feasibility_works,
                                         size_min(asked->horizon - 1, system->n), &found->horizon));
    return SS_OK;
}

ss_status remedies_append(context *ctx, const plant *system, const request *asked) {
    char cause[CONTEXT_MESSAGE_SIZE];
    remedies found = {0};
    request longest = {.horizon = longest_tried(system, asked), .sparsity = system->m};
    bool works = false;
    if (system->n <= MOST_STATES) {
        NEEDS(ctx, feasibility_works(ctx, system, &longest, &works));
        if (system->continuous)
            NEEDS(ctx, works_at_period(ctx, system, asked, 1, &works));
        TRY(context_memory(ctx));
        memcpy(cause, ctx->message, sizeof cause); /* a trial that fails leaves its own message */
        TRY(search(ctx, system, asked, &found));
        memcpy(ctx->message, cause, sizeof cause);
    }
    TRY(context_memory(ctx));
    if (found.period > 0 && found.period < system->period)
        remedies_add_text(ctx,
                          "; the period %g is too long, so that sampling loses modes by decay or "
                          "aliasing: sample faster, as a period of %g works",
                          system->period, found.period);
    else if (found.period > 0)
        remedies_add_text(ctx,
                          "; the period %g is too short for its slow modes: a period of %g works",
                          system->period, found.period);
    else if (system->continuous)
        remedies_add_text(ctx, " once it is sampled with a period of %g", system->period);
    if (found.sparsity > asked->sparsity)
        remedies_add_text(ctx, "; a sparsity of %zu works", found.sparsity);
    if (found.horizon > 0)
        remedies_add_text(ctx, "; a %s horizon of %zu works",
                          found.horizon > asked->horizon ? "longer" : "shorter", found.horizon);
    remedies_add_text(ctx, "; %s%s",
                      found.period > 0 || found.sparsity || found.horizon ? "or " : "",
                      remedies_ask_less(system));
    return SS_OK;
}
