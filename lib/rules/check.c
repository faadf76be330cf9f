/* Checks a whole schedule against each rule as the user gave it. */
#include "rules/rules.h"

/* A schedule under test, read in the user's order of steps. It may cover only the plant's last
 * steps, and the others then rest. */
typedef struct reading {
    const rules *all;
    const selection *columns;
    char *message; /* may be NULL */
} reading;

static size_t time_of(reading in, size_t step) {
    size_t horizon = in.all->asked->horizon;
    return plant_order(in.all->system->sensors, horizon, horizon - in.columns->horizon + step);
}

/* Adds a clause to the message, and evaluates to false. */
#define BROKEN(in, ...)                                                                            \
    ((in).message ? (context_add_text((in).message, "%s", *(in).message ? "; " : ""),              \
                     context_add_text((in).message, __VA_ARGS__), false)                           \
                  : false)

static bool keeps_sparsity(reading in) {
    for (size_t step = 0; step < in.columns->horizon; step++)
        if (in.columns->used[step] > in.all->asked->sparsity)
            return BROKEN(in, "the sparsity is %zu, and step %zu has %zu %ss",
                          in.all->asked->sparsity, time_of(in, step), in.columns->used[step],
                          plant_device(in.all->system));
    return true;
}

static bool keeps_budgets(reading in) {
    const size_t *budgets = request_counts(in.all->asked, OPTION_BUDGETS);
    for (size_t step = 0; budgets && step < in.columns->horizon; step++)
        if (in.columns->used[step] > budgets[time_of(in, step)])
            return BROKEN(in, "the budget of step %zu is %zu, and it has %zu %ss",
                          time_of(in, step), budgets[time_of(in, step)], in.columns->used[step],
                          plant_device(in.all->system));
    return true;
}

static bool keeps_mask(reading in) {
    const unsigned char *mask = request_switches(in.all->asked, OPTION_MASK);
    size_t m = in.columns->m;
    for (size_t step = 0; mask && step < in.columns->horizon; step++)
        for (size_t j = 0; j < m; j++)
            if (in.columns->on[step * m + j] && !mask[time_of(in, step) * m + j])
                return BROKEN(in, "the mask forbids %s %zu at step %zu",
                              plant_device(in.all->system), j, time_of(in, step));
    return true;
}

static bool keeps_cap(reading in) {
    size_t cap = request_count(in.all->asked, OPTION_MAX_ACTIVATIONS);
    return cap == 0 || in.columns->total <= cap ||
           BROKEN(in, "the cap is %zu activations, and there are %zu", cap, in.columns->total);
}

static bool keeps_fixed_support(reading in) {
    size_t m = in.columns->m;
    size_t distinct = 0;
    for (size_t j = 0; in.all->fixed && j < m; j++) {
        size_t step = 0;
        while (step < in.columns->horizon && !in.columns->on[step * m + j])
            step++;
        distinct += step < in.columns->horizon;
    }
    return distinct <= in.all->asked->sparsity ||
           BROKEN(in, "the fixed support has %zu %ss, and %zu are used", in.all->asked->sparsity,
                  plant_device(in.all->system), distinct);
}

bool rules_allow(const rules *all, const selection *columns, char *message) {
    static bool (*const checks[])(reading) = {keeps_sparsity, keeps_budgets, keeps_mask, keeps_cap,
                                              keeps_fixed_support};
    bool allowed = true;
    if (message)
        *message = '\0';
    for (size_t i = 0; i < sizeof checks / sizeof *checks && (allowed || message); i++)
        allowed &= checks[i]((reading){all, columns, message});
    return allowed;
}
