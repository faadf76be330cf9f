/* Matroid intersection for any rules: the most rank that they allow, on top of the required picks.
 * Where the rules are a matroid, it finds a controllable schedule whenever one exists. */
#ifndef SS_OPTIMIZE_SEARCH_RANK_SEARCH_H
#define SS_OPTIMIZE_SEARCH_RANK_SEARCH_H

#include "problem/problem.h"

/* Offers what it finds. It asks the objective for a rank for each pair of a member and another
 * column, so it is the last resort. */
ss_status rank_search(problem *work);

#endif
