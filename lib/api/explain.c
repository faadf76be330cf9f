/* Narrows the cause down by solving easier jobs: one with a varying support, one without the duty
 * rules, or one for a single member of an ensemble. */
#include "api/explain.h"

#include <string.h>

#include "request/loss.h"
#include "riccati/cost.h"
#include "rules/contradiction.h"

/* While n^2 K max(n, m) is below the first, finding the cause of a refusal seldom takes the second,
 * and is not stopped sooner. So the status of such a job does not depend on when it is stopped. */
static const double QUICK_EXPLANATION = 2e9;
static const double EXPLANATION_SECONDS = 1;

/* Says why the search found no schedule. It always returns a failure. */
static ss_status find_cause(context *ctx, const solver *how, refusal_limits *least) {
    const plant *system = how->system;
    const request *asked = &how->asked;
    bool varying_works = false;
    if (request_task(asked) == SS_FOR_FEEDBACK)
        return cost_explain(ctx, system, asked);
    if (request_has(asked, OPTION_FIXED_SUPPORT)) {
        solver varying = attempt_by_default(system, asked);
        NEEDS(ctx, refusal_explain(ctx, system, asked, least));
        TRY(attempt_succeeds(ctx, &varying, &varying_works));
    }
    if (!varying_works)
        return refusal_explain(ctx, system, asked, least);
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no fixed support of %zu %ss was found that is %s in %zu steps, which is no proof "
                "that none exists; a schedule that varies in time does exist, so use one, or "
                "raise the sparsity",
                asked->sparsity, plant_device(system), plant_property(system), asked->horizon);
}

/* The cause under rules that are not simple. It may lie in the plant or the simple rules, in the
 * rules by themselves, or in the two together. */
static ss_status find_cause_under_rules(context *ctx, const solver *how, refusal_limits *least) {
    request relaxed = stated_relaxed(&how->asked);
    solver simple = attempt_by_default(how->system, &relaxed);
    solver first = *how;
    rule_set all = stated_rules(how->system, &how->asked);
    arena_mark mark = context_mark(ctx);
    problem work = {0};
    bool works = false;
    first.extent = SOLVE_FIRST_SCHEDULE;
    NEEDS(ctx, find_cause(ctx, &simple, least));
    NEEDS(ctx, contradiction_explain(ctx, &all));
    NEEDS(ctx, attempt_run(ctx, &first, &work, &works));
    TRY(attempt_succeeds(ctx, &simple, &works));
    ss_status by_themselves = contradiction_explain(ctx, &all);
    if (by_themselves != SS_ERROR_NONE_FOUND)
        return by_themselves;
    if (!works) {
        ss_status status = find_cause(ctx, &simple, least);
        least->sparsity =
            all.leader ? 0 : least->sparsity; /* it counts actuators, and not groups */
        return status;
    }
    TRY(context_release_attempt(ctx, mark, attempt_run(ctx, &first, &work, &works)));
    const char *goal = request_task(&relaxed) == SS_FOR_FEEDBACK ? "stable under feedback"
                                                                 : plant_property(how->system);
    if (!work.best.any_allowed)
        return contradiction_explain(ctx, &all);
    if (work.best.all_tried)
        return FAIL(
            ctx, SS_ERROR_BUDGET_TOO_TIGHT,
            "the rules leave too little: every schedule that keeps them was tried, and none is %s",
            goal);
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no schedule was found that keeps the rules and is %s, which is no proof that none "
                "exists; without the duty rules there is one",
                goal);
}

static ss_status find_any_cause(context *ctx, const solver *how, refusal_limits *least) {
    return (stated_are_simple(&how->asked) ? find_cause : find_cause_under_rules)(ctx, how, least);
}

/* Gives the cause for one member, less one actuator if `dead` is one, unless that has a schedule.
 */
static ss_status blame_case(context *ctx, const solver *how, size_t member, size_t dead,
                            refusal_limits *least) {
    arena_mark mark = context_mark(ctx);
    solver alone = *how;
    char cause[CONTEXT_MESSAGE_SIZE];
    bool works = false;
    alone.system = &how->system->members[member];
    alone.extent = SOLVE_FIRST_SCHEDULE;
    if (dead != SIZE_MAX)
        TRY_TAKING(ctx, loss_of_actuator(ctx, &how->asked, plant_choices(alone.system), dead,
                                         &alone.asked));
    NEEDS(ctx, find_any_cause(ctx, &alone, least));
    TRY(attempt_succeeds(ctx, &alone, &works));
    if (works)
        return context_release(ctx, mark, SS_OK);

    ss_status status = find_any_cause(ctx, &alone, least);
    memcpy(cause, ctx->message, sizeof cause);
    *ctx->message = '\0';
    if (how->system->member_count > 1 || dead == SIZE_MAX)
        context_add_text(ctx->message, "in member %zu (counting from 0), ", member);
    if (dead != SIZE_MAX)
        context_add_text(ctx->message, "after one failure (%s %zu, counting from 0), ",
                         alone.system->sensors ? "sensor" : "actuator", dead);
    context_add_text(ctx->message, "%s", cause);
    return status;
}

/* Names the first member, or failure, that has no schedule even by itself. */
static ss_status find_cause_in_ensemble(context *ctx, const solver *how, refusal_limits *least) {
    const plant *all = how->system;
    for (size_t member = 0; member < all->member_count; member++) {
        NEEDS(ctx, blame_case(ctx, how, member, 0, least));
        TRY(blame_case(ctx, how, member, SIZE_MAX, least));
        for (size_t dead = 0; all->failures && dead < all->m; dead++)
            TRY(blame_case(ctx, how, member, dead, least));
    }
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no one schedule was found that serves every %s, which is no proof that none "
                "exists; each has a schedule of its own",
                all->failures ? "failure" : "member");
}

ss_status explain_refusal(context *ctx, const solver *how, refusal_limits *least) {
    double n = (double)how->system->n;
    double work = n * n * (double)how->asked.horizon * fmax(n, (double)how->system->m);
    arena_mark mark = context_mark(ctx);
    progress_span stage = ctx->stage;
    ctx->stage.share = 0; /* another attempt may follow */
    ctx->finishing = attempt_lacks_slots(ctx, how);
    ctx->in_grace = work <= QUICK_EXPLANATION && !how->system->members;
    ctx->grace_end = platform_now() + EXPLANATION_SECONDS;
    ss_status status =
        (how->system->members ? find_cause_in_ensemble : find_any_cause)(ctx, how, least);
    ctx->finishing = ctx->in_grace = false;
    ctx->grace_end = 0;
    ctx->stage = stage;
    return context_release(ctx, mark, status);
}
