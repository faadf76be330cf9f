/* The search under rules that single swaps cannot move under. It knows the rules only by the
 * changes that they propose and allow. */
#ifndef SS_OPTIMIZE_SEARCH_BLOCK_SEARCH_H
#define SS_OPTIMIZE_SEARCH_BLOCK_SEARCH_H

#include "problem/problem.h"

/* Turns `wanted`, which may break the rules, into a schedule that keeps them and is sound, and
 * offers it. It may fail to. */
ss_status block_search_adopt(problem *work, const selection *wanted, uint64_t seed,
                             double allowance);

/* Anneals from the best schedule. A `heat` of 0 only descends. */
ss_status block_search_anneal(problem *work, uint64_t seed, double heat, double allowance);

/* Tries every schedule that keeps the rules, unless that would take more work than the allowance.
 */
ss_status block_search_enumerate(problem *work, double allowance);

/* The same anneal over schedules of whole runs (see rules/run_blocks.c), from a start of its own.
 */
ss_status block_search_runs(problem *work, uint64_t seed, double heat, double allowance);

#endif
