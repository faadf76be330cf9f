/* Every schedule lies under an open node or a closed one, so the least of all their bounds holds.
 * The lowest open node is split by fixing one choice in and out, and each half is solved from its
 * weights. When the room is full, the highest node is closed at the bound that it has. */
#include "optimize/bounds/branch_and_bound.h"

#include <math.h>
#include <string.h>

enum {
    LEAST_NODES = 16,
    MOST_NODES = 1 << 16,
    NODE_ROUNDS = 30,
    TYPICAL_ROUNDS = 8,
    NODES_PER_OFFER = 32
};

static const double MOST_BYTES = 48e6;

/* A node is solved to within this share of the gap that is left. */
static const double GAP_SHARE = 0.1;

/* The search is given up if this share of its allowance has not overtaken the other bounds. */
static const double TRIAL_SHARE = 0.2;

#define NONE SIZE_MAX

typedef struct open_nodes {
    relaxation *r;              /* bounds each node */
    size_t count, room, solved; /* nodes that are open, that fit, and that have been bounded */
    double *bound;              /* of each open node */
    size_t *choice;             /* to split on */
    float *weights;             /* of each node, and then of the one being split */
    selection rounded;          /* a schedule near a node's weights */
    double closed;              /* the least bound of the closed nodes */
} open_nodes;

static float *weights_of(const open_nodes *nodes, size_t node) {
    return nodes->weights + node * nodes->r->count;
}

/* The choice to branch on: the open one for which both branches raise the bound most. Without it
 * the value rises by about w slope / (1 - w leverage), and with it the others lose 1 - w of a
 * slot. */
static size_t choose(const relaxation *r) {
    const budget *open = &r->open;
    size_t best = NONE;
    double most = -1;
    for (size_t i = 0; i < r->count && open->slots > 0 && open->slots < open->allowed.total; i++) {
        size_t step = i / open->allowed.m;
        if (!open->allowed.on[i] || open->limit[step] == 0 ||
            (open->limit[step] == open->allowed.used[step] && !open->capped))
            continue;
        double w = r->weights[i];
        double need = w * (1 - w) * r->slope[i] / fmax(1 - w * r->leverage[i], 1e-3);
        if (need > most || best == NONE) {
            most = need;
            best = i;
        }
    }
    return best;
}

/* The open node with the highest bound (sign 1) or the lowest (sign -1). */
static size_t extreme(const open_nodes *nodes, double sign) {
    size_t best = 0;
    double top = -INFINITY;
    for (size_t node = 0; node < nodes->count; node++) {
        if (sign * nodes->bound[node] > top) {
            top = sign * nodes->bound[node];
            best = node;
        }
    }
    return best;
}

static void take_out(open_nodes *nodes, size_t node) {
    size_t last = --nodes->count;
    nodes->bound[node] = nodes->bound[last];
    nodes->choice[node] = nodes->choice[last];
    memmove(weights_of(nodes, node), weights_of(nodes, last), nodes->r->count * sizeof(float));
}

/* Keeps the relaxation as it stands as a node. */
static void keep(open_nodes *nodes, double bound) {
    size_t choice = choose(nodes->r);
    if (choice == NONE || bound >= nodes->r->work->best.score.value) {
        nodes->closed = fmin(nodes->closed, bound);
        return;
    }
    nodes->bound[nodes->count] = bound;
    nodes->choice[nodes->count] = choice;
    relaxation_save(nodes->r, weights_of(nodes, nodes->count++));
    if (nodes->count < nodes->room)
        return;
    size_t highest = extreme(nodes, 1);
    nodes->closed = fmin(nodes->closed, nodes->bound[highest]);
    take_out(nodes, highest);
}

/* Rounds the weights to a schedule and offers it. Where they are all near 0 or 1, it may be the
 * best. */
static ss_status offer_rounded(open_nodes *nodes) {
    relaxation *r = nodes->r;
    if (!rules_choices_are_columns(&r->work->rules) || !r->work->best.score.sound ||
        r->bound >= r->work->best.score.value || nodes->solved++ % NODES_PER_OFFER != 0)
        return SS_OK;
    selection_clear(&nodes->rounded);
    TRY(rules_complete(r->work->ctx, &r->work->rules, r->weights, &nodes->rounded));
    return problem_offer(r->work, &nodes->rounded, false, NULL);
}

/* Replaces a node by its two halves, in which its choice is fixed out and fixed in. */
static ss_status split(open_nodes *nodes, size_t node) {
    relaxation *r = nodes->r;
    double bound = nodes->bound[node];
    double best = r->work->best.score.value;
    size_t choice = nodes->choice[node];
    float *parent =
        memcpy(weights_of(nodes, nodes->room), weights_of(nodes, node), r->count * sizeof(float));
    take_out(nodes, node);
    for (int in = 0; in < 2; in++) {
        parent[choice] = in ? RELAXATION_IN : RELAXATION_OUT;
        relaxation_restore(r, parent);
        TRY(relaxation_solve_part(r, NODE_ROUNDS, best, GAP_SHARE * (1 - bound / best)));
        TRY(offer_rounded(nodes));
        keep(nodes, fmax(bound, r->bound));
    }
    return SS_OK;
}

ss_status branch_and_bound(relaxation *r, double allowance) {
    problem *work = r->work;
    context *ctx = work->ctx;
    double room = fmin(fmin(allowance / (TYPICAL_ROUNDS * r->round_work), MOST_NODES),
                       MOST_BYTES / (double)(r->count * sizeof(float)));
    if (room < LEAST_NODES || r->whole->weighted || work->goal.linear)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    open_nodes nodes = {r, .room = (size_t)room, .closed = INFINITY};
    nodes.bound = TAKE(ctx, double, nodes.room);
    nodes.choice = TAKE(ctx, size_t, nodes.room);
    nodes.weights = arena_take_raw(ctx->pool, (nodes.room + 1) * r->count, sizeof(float));
    nodes.rounded = selection_take_like(ctx, &work->best.set);
    relaxation_count_round(r);
    problem_count_offer(work);
    TRY(context_memory(ctx));
    double rival = work->best.bound;
    keep(&nodes, r->bound);
    for (r->spent = 0; !problem_is_done(work);) {
        size_t lowest = extreme(&nodes, -1);
        double bound = nodes.count > 0 ? nodes.bound[lowest] : INFINITY;
        problem_raise_bound(work, fmin(fmin(bound, nodes.closed), work->best.score.value));
        if (bound >= nodes.closed || r->spent >= allowance ||
            (r->spent >= TRIAL_SHARE * allowance && bound <= rival))
            break;
        TRY(context_progress(work->ctx, r->spent / allowance));
        TRY(split(&nodes, lowest));
    }
    return context_release(ctx, mark, SS_OK);
}
