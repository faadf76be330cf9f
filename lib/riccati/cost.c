/* Judges closed loops, and words the refusals. */
#include "riccati/cost.h"

#include <math.h>

#include "rank/reachable.h"
#include "rules/budget.h"

/* Through rounding errors, every input seems to move every mode a little. A loop that is stable
 * only for that reason has an error in its cost above this share, and is called unstable. */
static const double NO_DIGITS = 1e-2;

/* A state that takes part in a mode that grows, and whether it is the filter that misses it. */
typedef struct unstable_mode {
    size_t state; /* the one that the mode shows most in */
    bool unseen;  /* no sensor sees it; otherwise no actuator reaches it */
} unstable_mode;

verdict cost_of_loop(const closed_loop *loop) {
    verdict found = verdict_unsound(0);
    found.error = loop->error;
    found.sound = isfinite(loop->value) && loop->error <= VERDICT_TRUSTED;
    if (found.sound)
        found.value = fmax(0, loop->value - loop->excess);
    return found;
}

ss_status cost_measure(closed_loop *loop, const selection *set, verdict *out) {
    TRY(loop_measure(loop, set));
    if (isfinite(loop->value) && loop->value > 0 &&
        !(loop_sensitivity(loop) * loop->model->system->rounding < NO_DIGITS))
        loop->error = INFINITY;
    *out = cost_of_loop(loop);
    return SS_OK;
}

/* Solves and judges one cycle. If it is not stable, `worst` says where. */
static ss_status measure(context *ctx, const riccati_model *model, const selection *set,
                         verdict *out, unstable_mode *worst) {
    arena_mark mark = context_mark(ctx);
    closed_loop loop;
    size_t columns = context_counting(ctx) ? set->m : selection_busiest(set);
    selection period = loop_steps_needed(ctx, model, set);
    TRY(loop_create(ctx, model, period.horizon, columns, true, &loop));
    TRY(cost_measure(&loop, &period, out));
    *worst = (unstable_mode){loop.worst, loop.blind};
    return context_release(ctx, mark, SS_OK);
}

static bool has_weights(const selection *set) {
    for (size_t index = 0; index < selection_columns(set); index++)
        if (set->on[index] && selection_weight(set, index) != 1)
            return true;
    return false;
}

ss_status cost_check_weights(context *ctx, const riccati_model *model, const selection *set) {
    if (set->weight && model->coupled && has_weights(set))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a schedule's weights have no meaning with hold, delay, lost frames or a "
                    "general R; give it "
                    "without weights");
    return SS_OK;
}

ss_status cost_verdict(context *ctx, const riccati_model *model, const selection *set,
                       verdict *out) {
    unstable_mode worst = {0};
    TRY_TAKING(ctx, cost_check_weights(ctx, model, set));
    return measure(ctx, model, set, out, &worst);
}

ss_status cost_check_unstable(context *ctx, verdict found) {
    if (found.sound || !(found.error < NO_DIGITS))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the loop is stable, but so barely that rounding leaves no six digits of its cost; "
                "serve more at each step, or sample faster");
}

static ss_status measure_all(context *ctx, const plant *system, const riccati_model *model,
                             const request *asked, verdict *found, unstable_mode *worst) {
    arena_mark mark = context_mark(ctx);
    budget rules;
    TRY_TAKING(ctx, budget_create(ctx, system, asked, &rules));
    return context_release(ctx, mark, measure(ctx, model, &rules.allowed, found, worst));
}

/* Says why even all the actuators together give no finite cost. State `worst` takes part in the
 * mode that grows. */
static ss_status explain_plant(context *ctx, const plant *system, size_t worst) {
    plant whole = *system;
    size_t reached = 0;
    whole.c = NULL;
    whole.filter = NULL;
    whole.p = whole.reachable = system->n;
    if (!system->steps && !system->continuous)
        TRY(reachable_dimension(ctx, &whole, &reached, NULL));
    if (reached == system->n)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the system is %s, but the cost is beyond double precision even with every %s "
                    "on; rescale the states and the costs, or sample faster",
                    plant_property(system), plant_device(&whole));
    return FAIL(
        ctx, SS_ERROR_NOT_CONTROLLABLE,
        "the system is not %s: as far as double precision can tell, no %s %s one of its modes "
        "that do not decay, which involves state %zu (counting from 0); add one that does",
        system->sensors ? "detectable" : "stabilisable", plant_device(&whole),
        system->sensors ? "sees" : "moves", worst);
}

/* Fails if all the devices together make the loop stable once no frame is lost. */
static ss_status blame_losses(context *ctx, const plant *system, const request *asked) {
    request everything = {.horizon = plant_pairs(system), .sparsity = plant_choices(system)};
    request reliable = *asked;
    riccati_model model;
    verdict found = verdict_unsound(0);
    unstable_mode worst = {0};
    arena_mark mark = context_mark(ctx);
    reliable.option[OPTION_LOSS] = (option_value){0};
    TRY_TAKING(ctx, riccati_model_create(ctx, system, &reliable, &model));
    TRY(measure_all(ctx, system, &model, &everything, &found, &worst));
    if (!found.sound)
        return context_release(ctx, mark, SS_OK);
    return FAIL(
        ctx, SS_ERROR_NOT_CONTROLLABLE,
        "too many frames are lost: at these chances of loss no cycle is stable, even with every %s "
        "served at every step, though one is without loss; lower the loss, or sample faster",
        plant_device(system));
}

ss_status cost_explain(context *ctx, const plant *system, const request *asked) {
    bool fixed_support = request_has(asked, OPTION_FIXED_SUPPORT);
    bool capped = request_has(asked, OPTION_MAX_ACTIVATIONS);
    request everything = {.horizon = plant_pairs(system), .sparsity = plant_choices(system)};
    riccati_model model;
    verdict found = verdict_unsound(0);
    unstable_mode worst = {0};
    TRY_TAKING(ctx, riccati_model_create(ctx, system, asked, &model));
    NEEDS(ctx, measure_all(ctx, system, &model, asked, &found, &worst));
    NEEDS(ctx, explain_plant(ctx, system, 0));
    if (request_has(asked, OPTION_LOSS))
        NEEDS(ctx, blame_losses(ctx, system, asked));
    if (system->filter)
        NEEDS(ctx, explain_plant(ctx, system->filter, 0));
    TRY(measure_all(ctx, system, &model, &everything, &found, &worst));
    TRY(cost_check_unstable(ctx, found));
    if (!found.sound && request_has(asked, OPTION_LOSS))
        TRY(blame_losses(ctx, system, asked));
    if (!found.sound)
        return explain_plant(ctx, worst.unseen && system->filter ? system->filter : system,
                             worst.state);
    TRY(measure_all(ctx, system, &model, asked, &found, &worst));
    if (!found.sound)
        return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                    "the loop is not stable even with every %s on that the mask and the budgets "
                    "allow, though it is with all of them; allow more",
                    plant_device(system));
    const char *longer = capped || system->steps ? "" : ", or lengthen the period";
    return FAIL(
        ctx, SS_ERROR_NONE_FOUND,
        "no %s was found that makes the loop stable%s, as far as double precision can tell, "
        "with %zu of the %ss at each of %zu steps, though "
        "all of them together do; raise the sparsity%s%s",
        fixed_support ? "fixed support" : "cycle",
        request_has(asked, OPTION_LOSS) ? " at these chances of loss" : "", asked->sparsity,
        plant_device(system), asked->horizon,
        capped || request_has(asked, OPTION_BUDGETS) ? " and the budgets or the cap" : "",
        fixed_support ? ", or let the schedule vary in time" : longer);
}
