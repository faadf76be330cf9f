/* Checks a whole schedule against the rules as the user stated them. */
#include "rules/rules.h"

/* A fixed support under simple rules may also rest, as a saved one does where it is of no use. */
static bool keeps_fixed_support(const rules *all, const selection *columns, char *message) {
    size_t m = columns->m;
    size_t distinct = 0;
    for (size_t j = 0; all->fixed && j < m; j++) {
        size_t step = 0;
        while (step < columns->horizon && !columns->on[step * m + j])
            step++;
        distinct += step < columns->horizon;
    }
    if (distinct > all->stated.sparsity && message)
        context_add_text(message, "%sthe fixed support has %zu %ss, and %zu are used",
                         *message ? "; " : "", all->stated.sparsity, plant_device(all->system),
                         distinct);
    return distinct <= all->stated.sparsity;
}

/* The columns may cover only the plant's last steps, and the others then rest. */
bool rules_allow(const rules *all, const selection *columns, char *message) {
    rule_set last = all->stated;
    rule_findings found;
    last.time = last.steps - columns->horizon;
    last.steps = columns->horizon;
    bool allowed = rule_set_check(&last, columns->on, last.steps, message ? &found : NULL) == 0;
    if (message) {
        *message = '\0';
        stated_describe(&last, plant_device(all->system), &found, message);
    }
    return keeps_fixed_support(all, columns, message) && allowed;
}
