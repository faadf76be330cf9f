/* The stages that the optimizer's tables are made of, and what they share. */
#ifndef SS_OPTIMIZE_STAGES_H
#define SS_OPTIMIZE_STAGES_H

#include "optimize/bounds/relaxation.h"
#include "optimize/search/support_search.h"
#include "problem/population.h"

/* One pass through a table of stages. */
typedef struct search_round {
    problem *work;
    double effort;      /* of this round */
    uint64_t seed;      /* of its searches */
    population starts;  /* the schedules that they begin from */
    relaxation relaxed; /* the convex relaxation */
    support supports;   /* for a fixed support */
} search_round;

/* Each table begins with one of these, which take the memory that its stages share. */
ss_status stage_prepare_bounds(search_round *round);
ss_status stage_prepare_search(search_round *round);
ss_status stage_prepare_supports(search_round *round);

/* Makes a start of the user's schedule, cut down to the rules, filled up and repaired. */
ss_status stage_adopt_start(search_round *round);

/* Tries every schedule, if the effort covers that. */
ss_status stage_enumerate(search_round *round);

/* Solves the convex relaxation, which raises the bound. */
ss_status stage_relax(search_round *round);

/* Makes starts from the relaxation's weights. */
ss_status stage_round(search_round *round);

/* Tries the objective's own bounds. */
ss_status stage_tighten(search_round *round);

/* Descends from each start, and anneals from the best. */
ss_status stage_anneal(search_round *round);

/* Makes the best schedule a local optimum. */
ss_status stage_polish(search_round *round);

/* Branch and bound on the relaxation. */
ss_status stage_branch(search_round *round);

/* For a fixed support: its greedy, and the exchange of whole actuators. */
ss_status stage_choose_support(search_round *round);
ss_status stage_search_supports(search_round *round);

/* Tries the objective's bound for schedules that use few actuators, if the rules ask for those. */
ss_status stage_bound_supports(search_round *round);

/* For rules that single swaps cannot move under: */
ss_status stage_prepare_nothing(search_round *round);

/* Makes a schedule that keeps the rules out of this one, and descends from the best. */
ss_status stage_adopt_blocks(search_round *round, const selection *wanted);
ss_status stage_enumerate_blocks(search_round *round);
ss_status stage_enumerate_if_none(search_round *round);
ss_status stage_anneal_blocks(search_round *round);

/* Under least runs or rests, anneals a schedule of whole runs. */
ss_status stage_anneal_runs(search_round *round);

#endif
