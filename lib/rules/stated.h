/* The rules as the user stated them, and the simple ones that contain them. */
#ifndef SS_RULES_STATED_H
#define SS_RULES_STATED_H

#include "request/request.h"
#include "runtime/rule_set.h"

/* A view of the request's rules, in the plant's order of steps. It points into the request's
 * arrays. A fixed support is left out while the other rules are simple, since it then has a search
 * of its own.
 */
rule_set stated_rules(const plant *system, const request *asked);

/* Whether the request has no rules but the sparsity, budgets, mask, cap and fixed support. */
bool stated_are_simple(const request *asked);

/* A request with only simple rules, which allow every schedule that these do. Its bounds hold for
 * this one, and so does a refusal. */
request stated_relaxed(const request *asked);

/* The rules without those of one kind. */
rule_set stated_without(const rule_set *all, rule_kind kind);

/* What messages call a kind of rule. */
const char *stated_name(rule_kind kind);

/* Adds a clause to the message for each kind of rule that is broken. */
void stated_describe(const rule_set *all, const char *device, const rule_findings *found,
                     char *message);

#endif
