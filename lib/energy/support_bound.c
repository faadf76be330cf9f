/* Fills the tables, raises their dual bound, and branches on it, best node first. */
#include "energy/support_bound.h"

#include <math.h>
#include <string.h>

#include "energy/support_dual.h"
#include "gramian/rounding_error.h"

/* The multipliers grow with the square of the actuators. Beyond this many they take over 50 MB. */
enum { MOST_ACTUATORS = 600 };

/* The smoothing falls from the first of these to the last, in so many rounds. A third or three
 * times either changes the reference placements' bounds by at most 2%. */
static const double FIRST_SMOOTHING = 0.1;
static const double LAST_SMOOTHING = 0.002;
enum { ROUNDS = 6, MOST_STEPS_OF_ROUND = 300 };

/* A node of the branching gets only the first rounds, with fewer steps. */
enum { ROUNDS_OF_NODE = 3, STEPS_OF_NODE_ROUND = 20 };

enum { MOST_NODES = 2048 };

/* What a node has fixed of an actuator. */
enum { OPEN, FIXED_ON, FIXED_OFF };

/* A set whose bound is within this share of the best schedule is measured in full. */
static const double NEARLY_BEST = 1e-6;

typedef struct branching {
    problem *work;
    support_tables tables; /* of the node at hand */
    support_dual dual;     /* its bound */
    selection columns;     /* scratch */
    size_t width;          /* of the tables */
    /* The open nodes: what each has fixed, its bound, and the actuator to split it on. */
    size_t count;
    unsigned char *fixed;
    double *bounds;
    size_t *choices;
    double closed; /* the least bound of the nodes that are done with */
    double spent;  /* multiply-adds */
} branching;

/* The value of one set of actuators, or a bound on it. */
static ss_status measure(branching *own, const selection *set, double *bound) {
    problem *work = own->work;
    const selection *allowed = rules_columns(&work->rules);
    verdict found;
    *bound = support_tables_value(&own->tables, set);
    if (*bound > work->best.score.value * (1 + NEARLY_BEST))
        return SS_OK;
    selection_clear(&own->columns);
    for (size_t column = 0; column < selection_columns(allowed); column++)
        if (allowed->on[column] && set->on[column % allowed->m])
            selection_add(&own->columns, column);
    TRY(problem_offer(work, &own->columns, false, &found));
    if (found.sound)
        *bound = fmax(*bound, found.value * (1 - found.error - PROBLEM_TIE));
    return SS_OK;
}

/* Fills the tables under the dual's conditions, and raises its bound. */
static ss_status solve_dual(branching *own, size_t rounds, size_t steps) {
    support_dual *dual = &own->dual;
    size_t width = size_min(own->width, dual->may.total - dual->required.total);
    TRY(support_tables_fill(&own->tables, &dual->may, &dual->required, width));
    own->spent += support_tables_work(&own->tables, width) +
                  (double)(rounds * steps) * support_dual_work(dual);
    support_dual_reset(dual);
    dual->ceiling = own->work->best.score.value;
    for (size_t round = 0; round < rounds; round++) {
        double fallen = pow(LAST_SMOOTHING / FIRST_SMOOTHING, (double)round / (ROUNDS - 1));
        TRY(support_dual_raise(dual, FIRST_SMOOTHING * fallen, steps));
    }
    return SS_OK;
}

/* Keeps the dual's conditions as an open node, to be split on the actuator that its multipliers are
 * least sure of. */
static void keep_node(branching *own, double bound) {
    const support_dual *dual = &own->dual;
    size_t m = dual->may.m;
    unsigned char *fixed = own->fixed + own->count * m;
    size_t choice = m;
    for (size_t j = 0; j < m; j++) {
        fixed[j] = dual->may.on[j] ? OPEN : FIXED_OFF;
        if (dual->required.on[j])
            fixed[j] = FIXED_ON;
        if (fixed[j] == OPEN && (choice == m || fabs(dual->shares[j] - 0.5) <
                                                    fabs(dual->shares[choice] - 0.5) - NEARLY_BEST))
            choice = j;
    }
    own->bounds[own->count] = bound;
    own->choices[own->count++] = choice;
}

/* Bounds the node that the dual's conditions stand for. It stays open unless it is a single set, or
 * cannot beat the best. */
static ss_status visit(branching *own, double bound) {
    support_dual *dual = &own->dual;
    bool is_one_set = dual->required.total == dual->size || dual->may.total == dual->size;
    double own_bound = 0;
    own->spent += (double)dual->may.total * own->tables.tool->merge_work;
    if (is_one_set)
        TRY(measure(own, dual->may.total == dual->size ? &dual->may : &dual->required, &own_bound));
    else
        own_bound = support_tables_value(&own->tables, &dual->may);
    if (!is_one_set && own_bound < own->work->best.score.value) {
        TRY(solve_dual(own, ROUNDS_OF_NODE, STEPS_OF_NODE_ROUND));
        own_bound = fmax(own_bound, dual->bound);
    }
    bound = fmax(bound, own_bound);
    if (is_one_set || bound >= own->work->best.score.value)
        own->closed = fmin(own->closed, bound);
    else
        keep_node(own, bound);
    return SS_OK;
}

/* Replaces a node by its two halves, in which its actuator is fixed as on and as off. */
static ss_status split(branching *own, size_t node) {
    support_dual *dual = &own->dual;
    size_t m = dual->may.m;
    size_t choice = own->choices[node];
    double bound = own->bounds[node];
    for (size_t j = 0; j < m; j++) {
        dual->required.on[j] = own->fixed[node * m + j] == FIXED_ON;
        dual->may.on[j] = own->fixed[node * m + j] != FIXED_OFF;
    }
    selection_recount(&dual->required);
    selection_recount(&dual->may);
    size_t last = --own->count;
    memmove(own->fixed + node * m, own->fixed + last * m, m);
    own->bounds[node] = own->bounds[last];
    own->choices[node] = own->choices[last];

    selection_add(&dual->required, choice);
    TRY(visit(own, bound));
    selection_remove(&dual->required, choice);
    selection_remove(&dual->may, choice);
    return visit(own, bound);
}

/* Every set lies under an open node or a closed one, so the least of all their bounds holds. The
 * lowest node is split for as long as the allowance covers that. */
static ss_status branch(branching *own, double allowance) {
    problem *work = own->work;
    double split_work = 2 * support_tables_work(&own->tables, own->width);
    own->spent = 0;
    keep_node(own, own->dual.bound);
    for (;;) {
        size_t lowest = 0;
        for (size_t node = 1; node < own->count; node++)
            lowest = own->bounds[node] < own->bounds[lowest] ? node : lowest;
        double bound = own->count > 0 ? fmin(own->bounds[lowest], own->closed) : own->closed;
        problem_raise_bound(work, fmin(bound, work->best.score.value));
        if (own->count == 0 || own->count == MOST_NODES || own->spent + split_work > allowance ||
            problem_is_done(work))
            return SS_OK;
        TRY(context_progress(work->ctx, own->spent / allowance));
        TRY(split(own, lowest));
    }
}

/* The tables and the dual each get the allowance. So does the branching, unless the other bounds
 * are far ahead. */
static ss_status raise_bound(branching *own, double allowance) {
    support_dual *dual = &own->dual;
    own->width = size_min(TABLE_MOST_WIDTH, dual->may.total);
    while (own->width > 0 && support_tables_work(&own->tables, own->width) > allowance)
        own->width--;
    if (own->width == 0 || dual->may.total <= dual->size)
        return SS_OK;
    own->tables.width = own->width;
    double steps = fmin(allowance / (ROUNDS * support_dual_work(dual)), MOST_STEPS_OF_ROUND);
    TRY(support_tables_prepare(&own->tables, &dual->may));
    TRY(solve_dual(own, ROUNDS, (size_t)steps));
    return 2 * dual->bound > own->work->best.bound ? branch(own, allowance) : SS_OK;
}

ss_status support_bound(problem *work, size_t size, double allowance) {
    context *ctx = work->ctx;
    const metric_definition *metric = gramian_metric(work);
    const selection *allowed = rules_columns(&work->rules);
    double n = (double)gramian_source(work)->n;
    if (metric->gain != GAIN_ENERGY || metric->shifted || allowed->m > MOST_ACTUATORS ||
        n * n * n * (double)allowed->m > allowance)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    support factors = {work, .thorough = false};
    branching own = {work, .closed = INFINITY};
    TRY_TAKING(ctx, gramian_supports.create(&factors));
    if (!factors.state)
        return SS_ERROR_NO_MEMORY;
    support_tables_take(factors.state, &own.tables);
    support_dual_take(&own.tables, size, &own.dual);
    own.columns = selection_take_like(ctx, &work->best.set);
    own.fixed = TAKE(ctx, unsigned char, MOST_NODES * allowed->m);
    own.bounds = TAKE(ctx, double, MOST_NODES);
    own.choices = TAKE(ctx, size_t, MOST_NODES);
    NEEDS(ctx, rounding_of_states(ctx, gramian_source(work), allowed, NULL));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    for (size_t column = 0; column < selection_columns(allowed); column++)
        if (allowed->on[column] && !own.dual.may.on[column % allowed->m])
            selection_add(&own.dual.may, column % allowed->m);
    bool can_start = work->best.score.sound && work->best.score.value > 0;
    return context_release_attempt(ctx, mark, can_start ? raise_bound(&own, allowance) : SS_OK);
}
