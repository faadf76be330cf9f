/* An ensemble's relaxation. Each case's own gives a plane that lies below its value at every
 * schedule, and any weighted mean of those planes lies below the worst of the values. The least of
 * that mean over the allowed schedules is the bound. Under the mean the shares are equal, and under
 * the worst they move towards the cases that are worst. A mean of logarithms goes by the planes of
 * the logarithms. */
#include <float.h>
#include <string.h>

#include "base/dense.h"
#include "ensemble/objective.h"

/* At each round, a case's share is multiplied by its value to this power. None falls below the
 * least. */
static const double SHARE_RATE = 2;
static const double LEAST_SHARE = 1e-6;

typedef struct joint_relaxation {
    relaxation *members;     /* a relaxation for each */
    double *shares, *values; /* of each case */
} joint_relaxation;

/* A member shares the ensemble's weights and choices, and has its own columns and slopes. */
static void follow(const relaxation *r, relaxation *member) {
    member->whole = r->whole;
    member->open = r->open;
    member->forced = r->forced;
    member->count = r->count;
    member->weights = r->weights;
}

/* Makes a relaxation for each member, all on the same weights. The cases start with equal
 * shares. */
static ss_status create(relaxation *r) {
    context *ctx = r->work->ctx;
    const ensemble *all = ensemble_of(r->work);
    size_t columns = selection_columns(&r->weighted);
    joint_relaxation *own = r->state = TAKE_RECORD(ctx, joint_relaxation);
    relaxation *members = ENSEMBLE_TAKE(ctx, all, relaxation);
    if (!own || !members)
        return SS_ERROR_NO_MEMORY;
    *own = (joint_relaxation){members, TAKE(ctx, double, all->cases), NULL};
    own->values = TAKE(ctx, double, all->cases);

    for (size_t i = 0; i < all->count; i++) {
        relaxation *member = &members[i];
        *member = (relaxation){.work = &all->members[i],
                               .weighted = selection_take_like(ctx, &r->weighted)};
        member->weighted.weight = r->weighted.weight;
        member->weighted.total = r->weighted.total;
        member->slope = TAKE(ctx, double, columns);
        member->leverage = TAKE(ctx, double, columns);
        follow(r, member);
        TRY_TAKING(ctx, member->work->goal.kind->relaxed->create(member));
        r->round_work += member->round_work * (double)all->each;
    }
    TRY(context_memory(ctx));
    for (size_t which = 0; which < all->cases; which++)
        own->shares[which] = 1 / (double)all->cases;
    return SS_OK;
}

static void move_shares(joint_relaxation *own, size_t cases, double worst) {
    double sum = 0;
    for (size_t which = 0; which < cases; which++)
        sum += own->shares[which] =
            fmax(own->shares[which] * pow(own->values[which] / worst, SHARE_RATE), LEAST_SHARE);
    dense_scale(own->shares, cases, 1 / sum);
}

/* Adds the cases' planes up by their shares, and takes the least of the sum over all schedules. */
static ss_status evaluate(relaxation *r, size_t age, double *bound, double *rate) {
    const ensemble *all = ensemble_of(r->work);
    joint_relaxation *own = r->state;
    const relaxed_kind *kind = all->members->goal.kind->relaxed;
    bool logarithmic = all->members->goal.logarithmic && !all->by_worst;
    double intercept = 0;
    double alone = 0; /* the best bound of a single case */
    double total = 0;
    NEEDS(r->work->ctx, kind->evaluate(own->members, age, bound, rate));
    TRY(context_memory(r->work->ctx));

    memset(r->slope, 0, selection_columns(&r->weighted) * sizeof(double));
    memset(r->leverage, 0, selection_columns(&r->weighted) * sizeof(double));
    for (size_t which = 0; which < all->cases; which++) {
        relaxation *member = &own->members[which / all->each];
        selection columns = member->weighted;
        double scale = all->scale[which / all->each];
        double share = own->shares[which];
        double own_bound = 0;
        columns.weight = NULL;
        selection_without(&r->weighted, ensemble_dead(all, which), &columns);
        member->weighted.total = columns.total;
        follow(r, member);
        TRY(kind->evaluate(member, age, &own_bound, rate));
        if (!(own_bound > 0))
            return SS_OK;

        double steepness =
            share * member->steepness * (logarithmic ? 1 / member->intercept : scale);
        intercept +=
            share * (logarithmic ? log(scale * member->intercept) : scale * member->intercept) +
            steepness * member->best_total;
        dense_add(r->slope, member->slope, r->count, steepness);
        dense_add(r->leverage, member->leverage, r->count, share);
        own->values[which] = scale * member->value;
        alone = fmax(alone, scale * own_bound);
    }

    /* The members have added their slopes up by choice already. */
    TRY(relaxation_best_of_choices(r, &total));
    double least = intercept - total - PROBLEM_TIE * (fabs(intercept) + total);
    r->value = ensemble_combine(all, own->values);
    *bound = fmax(logarithmic ? exp(least) : least, all->by_worst ? alone : DBL_MIN);
    if (all->by_worst) {
        move_shares(own, all->cases, r->value);
        *rate /= 2;
    }
    return SS_OK;
}

const relaxed_kind ensemble_relaxed = {create, evaluate};
