/* Shortest augmenting paths (Edmonds). A path starts at a column outside the span. If that column's
 * step is full, a member of the step must leave, which any column that draws on that member can
 * make up for, and so on until a step with room is reached. The search is breadth-first over steps.
 *
 * It runs at falling thresholds of independence, so well-conditioned columns are used first; the
 * last threshold is the noise itself. Each step of the search is one scoring pass. */
#include "matroid/intersection.h"

#include <math.h>
#include <string.h>

#include "gramian/numerical_rank.h"
#include "rank/rank_test.h"
#include "system/column_products.h"

static const double THRESHOLDS[] = {1e-1, 1e-2, 1e-4, 1e-6, 1e-9, 0};

/* Two random directions can underestimate a distance, though seldom by this much. */
static const double SAMPLING_SLACK = 1e-3;

#define NONE SIZE_MAX

typedef struct search {
    context *ctx;
    const column_source *source;        /* of the columns */
    const budget *rules;                /* how many each step may have */
    selection *basis;                   /* the independent set so far */
    column_products tool;               /* makes products with all the columns */
    rank_test members;                  /* the span of that set */
    size_t *member, *trial;             /* the column of each member, now and after a path */
    double *state_scale, *column_scale; /* equilibrate the columns */
    double *strength;    /* how well each column would serve, in the pass under way */
    double *vector, *xy; /* a scaled column, and two interleaved directions to test them along */
    size_t *entering,
        *replaced;         /* for a step reached: its column, and the member it makes up for */
    size_t *queue, queued; /* the steps that have been reached, in order */
    size_t *open;          /* the steps not reached yet */
    double threshold;      /* a column that is nearer than this to the span adds no rank */
    random_stream stream;  /* draws those directions */
} search;

static void examine(search *s, size_t index) {
    products_get_column(s->ctx, &s->tool, index, s->vector);
    for (size_t i = 0; i < s->source->n; i++)
        s->vector[i] = s->vector[i] * s->state_scale[i] * s->column_scale[index];
    rank_test_examine(s->ctx, &s->members, s->vector);
}

static bool join(search *s, size_t index, double threshold) {
    examine(s, index);
    if (!rank_test_is_outside(&s->members, threshold))
        return false;
    s->member[s->members.size] = index;
    rank_test_add(s->ctx, &s->members);
    selection_add(s->basis, index);
    return true;
}

static bool rebuild(search *s, const size_t *indices, size_t count) {
    s->members.size = 0;
    selection_clear(s->basis);
    bool whole = true;
    for (size_t i = 0; i < count; i++)
        whole &= join(s, indices[i], 0);
    return whole;
}

static void record_strength(void *data, size_t step, const double *p, const double *q) {
    search *s = data;
    for (size_t j = 0, index = step * s->source->m; j < s->source->m; j++, index++) {
        bool candidate = s->column_scale[index] > 0 && !s->basis->on[index];
        s->strength[index] = candidate ? (fabs(p[j]) + fabs(q[j])) * s->column_scale[index] : 0;
    }
}

/* Chooses the two vectors that the columns are next multiplied by. They find the columns that could
 * replace this member or, with no member, that leave the span. */
static void aim(search *s, size_t member) {
    size_t n = s->source->n;
    for (size_t side = 0; side < 2; side++) {
        const double *direction = s->members.rest;
        if (member == NONE) {
            for (size_t i = 0; i < n; i++)
                s->vector[i] = columns_prior_covers(s->source, i) ? 0 : random_signed(&s->stream);
            rank_test_examine(s->ctx, &s->members, s->vector);
        } else {
            direction = dense_row(s->members.duals, member);
        }
        double scale = 1 / sqrt(dense_dot(direction, direction, n));
        for (size_t i = 0; i < n; i++)
            s->xy[2 * i + side] = direction[i] * scale * s->state_scale[i];
    }
}

/* The strongest column of the listed steps that passes the full rank test, or NONE. */
static size_t strongest(search *s, const size_t *steps, size_t count, size_t member) {
    size_t m = s->source->m;
    double least = SAMPLING_SLACK * fmax(s->threshold, rounding_floor(s->source->n, s->source->n));
    for (;;) {
        size_t best = NONE;
        double top = member == NONE ? least : least / SAMPLING_SLACK;
        for (size_t i = count; i-- > 0;) {
            for (size_t index = steps[i] * m; index < (steps[i] + 1) * m; index++) {
                if (s->strength[index] > top * (1 + 1e-9)) {
                    top = s->strength[index];
                    best = index;
                }
            }
        }
        if (best == NONE || context_poll(s->ctx) != SS_OK)
            return NONE;
        examine(s, best);
        if (member == NONE ? rank_test_is_outside(&s->members, s->threshold)
                           : rank_test_can_replace(&s->members, member, s->threshold))
            return best;
        /* Columns far weaker than one that failed are not worth examining. */
        if (member == NONE && s->members.distance <= s->threshold)
            least = fmax(least, top / 4);
        s->strength[best] = 0;
    }
}

/* Follows the arcs out of one member (NONE: the path's start). Returns a step with room, or NONE.
 */
static size_t expand(search *s, size_t member) {
    size_t count = 0;
    for (size_t step = 0; step < s->source->horizon; step++)
        if (s->entering[step] == NONE && s->rules->limit[step] > 0)
            s->open[count++] = step;
    aim(s, member);
    products_with_pair(s->ctx, &s->tool, s->xy, s->open, count, record_strength, s);
    size_t roomy = 0;
    for (size_t i = 0; i < count; i++) {
        size_t step = s->open[i];
        if (budget_has_room(s->rules, s->basis, step)) {
            s->open[i] = s->open[roomy];
            s->open[roomy++] = step;
        }
    }
    /* Early columns span the least, so the earliest step that is needed chooses first. */
    size_t needed = budget_step_with_slots(s->rules, s->source->exact);
    size_t early = 0;
    while (early < roomy && s->open[early] < needed)
        early++;
    size_t end = early < roomy ? strongest(s, s->open + early, 1, member) : NONE;
    if (end == NONE)
        end = strongest(s, s->open, roomy, member);
    if (end != NONE) {
        s->entering[end / s->source->m] = end;
        s->replaced[end / s->source->m] = member;
        return end / s->source->m;
    }
    for (size_t i = roomy; i < count; i++) {
        size_t step = s->open[i];
        s->entering[step] = strongest(s, &step, 1, member);
        s->replaced[step] = member;
        if (s->entering[step] != NONE)
            s->queue[s->queued++] = step;
    }
    return NONE;
}

/* Makes the exchanges along the path that ends at this step. If they do not raise the rank after
 * all, the old members are put back. */
static bool follow(search *s, size_t step) {
    size_t size = s->members.size;
    if (s->replaced[step] == NONE)
        return join(s, s->entering[step], 0);
    size_t *before = s->trial + s->source->n;
    memcpy(before, s->member, size * sizeof(size_t));
    memcpy(s->trial, s->member, size * sizeof(size_t));
    for (; s->replaced[step] != NONE; step = before[s->replaced[step]] / s->source->m)
        s->trial[s->replaced[step]] = s->entering[step];
    s->trial[size] = s->entering[step];
    if (rebuild(s, s->trial, size + 1))
        return true;
    rebuild(s, before, size);
    return false;
}

/* Searches breadth first for a path that adds one to the rank, and follows it. False if there is
 * none. */
static bool augment(search *s) {
    for (size_t step = 0; step < s->source->horizon; step++)
        s->entering[step] = NONE;
    s->queued = 0;
    size_t end = expand(s, NONE);
    for (size_t head = 0; end == NONE && head < s->queued; head++)
        for (size_t i = 0; end == NONE && i < s->members.size; i++)
            if (s->member[i] / s->source->m == s->queue[head] && context_poll(s->ctx) == SS_OK)
                end = expand(s, i);
    return end != NONE && follow(s, end);
}

/* Takes the arrays, and finds the scales that equilibrate the columns. */
static ss_status search_take(context *ctx, search *s) {
    size_t n = s->source->n;
    size_t horizon = s->source->horizon;
    s->state_scale = TAKE(ctx, double, n);
    s->column_scale = TAKE(ctx, double, selection_columns(s->basis));
    arena_mark mark = context_mark(ctx);
    TRY_TAKING(ctx, context_release(ctx, mark,
                                    rounding_equilibrate(ctx, s->source, &s->rules->allowed,
                                                         s->state_scale, s->column_scale)));
    s->member = TAKE(ctx, size_t, n);
    s->trial = TAKE(ctx, size_t, 2 * n);
    s->strength = TAKE(ctx, double, selection_columns(s->basis));
    s->vector = dense_take(ctx, 1, n).data;
    s->xy = TAKE(ctx, double, 2 * n);
    s->entering = TAKE(ctx, size_t, horizon);
    s->replaced = TAKE(ctx, size_t, horizon);
    s->queue = TAKE(ctx, size_t, horizon);
    s->open = TAKE(ctx, size_t, horizon);
    (void)rank_test_create(ctx, n, &s->members);
    return products_create(ctx, s->source, &s->tool);
}

ss_status intersection_find(context *ctx, const column_source *source, const budget *rules,
                            const selection *seed, selection *basis) {
    arena_mark mark = context_mark(ctx);
    search s = {.ctx = ctx, .source = source, .rules = rules, .basis = basis, .stream = {1}};
    TRY(search_take(ctx, &s));
    selection_clear(basis);
    size_t goal = size_min(source->exact, rules->slots);
    for (size_t stage = 0; stage < sizeof THRESHOLDS / sizeof *THRESHOLDS; stage++) {
        s.threshold = THRESHOLDS[stage];
        for (size_t index = selection_columns(basis); seed && index-- > 0;) {
            if (basis->total < goal && seed->on[index] && budget_admits(rules, basis, index)) {
                TRY(context_poll(ctx));
                join(&s, index, s.threshold);
            }
        }
        while (basis->total < goal && augment(&s))
            TRY(context_poll(ctx));
        TRY(context_poll(ctx));
    }
    return context_release(ctx, mark, SS_OK);
}
