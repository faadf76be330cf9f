/* Takes, copies and compares selections. */
#include "system/selection.h"

#include <string.h>

selection selection_take(context *ctx, size_t horizon, size_t m) {
    selection set = {.horizon = horizon, .m = m};
    set.on = TAKE(ctx, unsigned char, selection_columns(&set));
    set.used = TAKE(ctx, size_t, horizon);
    return set;
}

selection selection_take_like(context *ctx, const selection *other) {
    return selection_take(ctx, other->horizon, other->m);
}

selection selection_take_weighted(context *ctx, const selection *other) {
    selection set = selection_take_like(ctx, other);
    set.weight = TAKE(ctx, double, selection_columns(&set));
    for (size_t index = 0; set.weight && index < selection_columns(&set); index++)
        set.weight[index] = 1;
    return set;
}

void selection_recount(selection *set) {
    set->total = 0;
    for (size_t step = 0; step < set->horizon; step++) {
        size_t used = 0;
        for (size_t j = 0; j < set->m; j++)
            used += set->on[step * set->m + j];
        set->total += set->used[step] = used;
    }
}

void selection_clear(selection *set) {
    memset(set->on, 0, selection_columns(set));
    memset(set->used, 0, set->horizon * sizeof(size_t));
    set->total = 0;
}

void selection_copy(const selection *from, selection *to) {
    memcpy(to->on, from->on, selection_columns(from));
    memcpy(to->used, from->used, from->horizon * sizeof(size_t));
    to->total = from->total;
    for (size_t index = 0; to->weight && index < selection_columns(to); index++)
        to->weight[index] = selection_weight(from, index);
}

bool selection_equal(const selection *x, const selection *y) {
    for (size_t index = 0; (x->weight || y->weight) && index < selection_columns(x); index++)
        if (x->on[index] && selection_weight(x, index) != selection_weight(y, index))
            return false;
    return memcmp(x->on, y->on, selection_columns(x)) == 0;
}

first_uses selection_first_uses(context *ctx, const selection *set) {
    first_uses uses = {.actuators = TAKE(ctx, size_t, set->m), .step = TAKE(ctx, size_t, set->m)};
    if (context_memory(ctx) != SS_OK)
        return uses;
    for (size_t j = 0; j < set->m; j++)
        uses.step[j] = set->horizon;
    for (size_t step = 0; step < set->horizon; step++) {
        for (size_t j = 0; j < set->m && set->used[step] > 0; j++) {
            if (set->on[step * set->m + j] && uses.step[j] == set->horizon) {
                uses.step[j] = step;
                uses.actuators[uses.count++] = j;
            }
        }
    }
    return uses;
}

selection selection_tail(const selection *set, size_t steps) {
    size_t skipped = set->horizon - steps;
    selection tail = {steps, set->m, set->on + skipped * set->m, .used = set->used + skipped};
    for (size_t step = 0; step < steps; step++)
        tail.total += tail.used[step];
    return tail;
}

void selection_without(const selection *set, size_t actuator, selection *out) {
    selection_copy(set, out);
    for (size_t index = actuator; index < selection_columns(set); index += set->m)
        if (out->on[index])
            selection_remove(out, index);
}

selection selection_one_period(const selection *set) {
    selection first = *set;
    for (first.horizon = 1; first.horizon < set->horizon; first.horizon++) {
        size_t shift = first.horizon * set->m;
        size_t rest = selection_columns(set) - shift;
        bool repeats =
            set->horizon % first.horizon == 0 && memcmp(set->on, set->on + shift, rest) == 0;
        for (size_t index = 0; repeats && set->weight && index < rest; index++)
            repeats = !set->on[index] || set->weight[index] == set->weight[index + shift];
        if (repeats)
            break;
    }
    first.total = set->total / (set->horizon / first.horizon);
    return first;
}
