/* Copies each rule that is about single actuators, and changes the lost one's entries. */
#include "request/loss.h"

#include <string.h>

/* Gives the request a copy of its own of an array that is set. NULL if it is not, or memory ran
 * out. */
static void *own_copy(context *ctx, request *asked, option_id id) {
    option_value *value = &asked->option[id];
    size_t bytes = value->rows * value->columns * option_entry_size(id);
    void *copy = bytes ? TAKE(ctx, char, bytes) : NULL;
    if (copy)
        value->entries = memcpy(copy, value->entries, bytes);
    return copy;
}

/* Each actuator's entry is the first member of its group. The lost one becomes a group by itself.
 */
static void leave_group(size_t *first_members, size_t m, size_t lost) {
    size_t next = m;
    for (size_t j = lost + 1; j < m; j++) {
        if (first_members[j] != lost)
            continue;
        next = size_min(next, j);
        first_members[j] = next;
    }
    first_members[lost] = lost;
}

ss_status loss_of_actuator(context *ctx, const request *asked, size_t m, size_t lost,
                           request *out) {
    *out = *asked;
    unsigned char *required = own_copy(ctx, out, OPTION_REQUIRED);
    size_t *groups = own_copy(ctx, out, OPTION_GROUPS);
    size_t *least_uses = own_copy(ctx, out, OPTION_LEAST_USES);
    size_t *longest_rest = own_copy(ctx, out, OPTION_LONGEST_REST);
    unsigned char *mask = own_copy(ctx, out, OPTION_MASK);
    if (!request_has(asked, OPTION_MASK)) {
        mask = TAKE(ctx, unsigned char, asked->horizon *m);
        out->option[OPTION_MASK] = (option_value){asked->horizon, m, .entries = mask};
    }
    if (context_counting(ctx) && !request_has(asked, OPTION_MASK))
        out->option[OPTION_MASK] = (option_value){0}; /* there is no table for a count to read */
    TRY(context_memory(ctx));

    for (size_t i = 0; mask && i < out->option[OPTION_MASK].rows * m; i++)
        mask[i] = i % m != lost && (mask[i] || !request_has(asked, OPTION_MASK));
    for (size_t step = 0; required && step < out->option[OPTION_REQUIRED].rows; step++)
        required[step * m + lost] = 0;
    if (groups)
        leave_group(groups, m, lost);
    if (least_uses)
        least_uses[lost] = 0;
    if (longest_rest)
        longest_rest[lost] = SIZE_MAX;
    return SS_OK;
}
