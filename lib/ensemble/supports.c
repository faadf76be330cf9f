/* Fixed supports for an ensemble. Setting the base asks every case for the value of each addition.
 */
#include "ensemble/objective.h"

typedef struct joint_support {
    support *members; /* a search for each */
    selection rest;   /* the support without a case's dead actuator */
    double *values;   /* for each actuator, one for each case */
} joint_support;

static const support_kind *kind_of(const support *member) {
    return member->work->goal.kind->supports;
}

/* Makes each member's own tool for fixed supports. */
static ss_status create(support *tool) {
    context *ctx = tool->work->ctx;
    const ensemble *all = ensemble_of(tool->work);
    joint_support *own = tool->state = TAKE_RECORD(ctx, joint_support);
    support *members = ENSEMBLE_TAKE(ctx, all, support);
    if (!own || !members)
        return SS_ERROR_NO_MEMORY;
    *own =
        (joint_support){members, selection_take_like(ctx, rules_choices(&tool->work->rules)), NULL};
    own->values = TAKE(ctx, double, all->cases * own->rest.m);
    for (size_t i = 0; i < all->count; i++) {
        members[i] = (support){.work = &all->members[i]};
        TRY_TAKING(ctx, kind_of(members)->create(&members[i]));
        tool->value_work += members[i].value_work * (double)all->each;
    }
    return context_memory(ctx);
}

/* Adding the dead actuator leaves the base, whose value is that of putting its last actuator back.
 * With no base, or for an addition that the member passed over, the worst of the other additions
 * stands in. */
static void value_case(support *tool, const selection *chosen, size_t which) {
    const ensemble *all = ensemble_of(tool->work);
    joint_support *own = tool->state;
    support *member = &own->members[which / all->each];
    size_t dead = ensemble_dead(all, which);
    size_t last = chosen->m;
    double *values = own->values + which;
    double worst = 0;
    selection_without(chosen, dead, &own->rest);
    kind_of(member)->set_base(member, &own->rest);
    for (size_t j = 0; j < chosen->m; j++) {
        bool open = j != dead && rules_may_add(&tool->work->rules, chosen, j) &&
                    context_poll(tool->work->ctx) == SS_OK;
        values[j * all->cases] = open ? kind_of(member)->value(member, j) : INFINITY;
        worst = isfinite(values[j * all->cases]) ? fmax(worst, values[j * all->cases]) : worst;
        last = own->rest.on[j] ? j : last;
    }
    if (dead < chosen->m && !chosen->on[dead] && last < chosen->m) {
        selection_remove(&own->rest, last);
        kind_of(member)->set_base(member, &own->rest);
        values[dead * all->cases] = kind_of(member)->value(member, last);
    }
    for (size_t j = 0; j < chosen->m; j++)
        values[j * all->cases] =
            all->scale[which / all->each] *
            (isfinite(values[j * all->cases]) || worst == 0 ? values[j * all->cases] : worst);
}

static void set_base(support *tool, const selection *chosen) {
    for (size_t which = 0; which < ensemble_of(tool->work)->cases; which++)
        value_case(tool, chosen, which);
}

static double value(support *tool, size_t actuator) {
    const ensemble *all = ensemble_of(tool->work);
    return ensemble_combine(all,
                            ((const joint_support *)tool->state)->values + actuator * all->cases);
}

const support_kind ensemble_supports = {create, support_search_greedy, set_base, value};
