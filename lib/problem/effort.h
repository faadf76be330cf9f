/* The constants that share out the optimizer's effort. Work is counted in multiply-adds, of which a
 * core does about 1e10 a second, so that results do not depend on the clock.
 *
 * None of these can make a result wrong: they trade time against the energy and the bound. "The
 * reference cases" are the 26 of the benchmark's section `quality`, on which most were set by
 * trial. "On fresh plants" is what halving or doubling one does on three families that none was
 * fitted on: see bench/effort.py. */
#ifndef SS_PROBLEM_EFFORT_H
#define SS_PROBLEM_EFFORT_H

#include "problem/problem.h"

/* ---- The whole allowance, at effort 1. Fitted so that the reference cases come within about 0.1%
 * of the best known energies, as a geometric mean, in a few seconds each. On fresh plants the
 * energy moves by up to 1.5%, of which chance is a good part. ---- */

#define SWEEPS 220.0   /* of swaps over every slot, */
#define LEAST_WORK 8e9 /* but within these limits: about one second, and about ten */
#define MOST_WORK 1e11

/* The same for an objective whose moves are screened. Fitted on the benchmark's section `feedback`.
 * On fresh plants the cost moves by 0.05%. */
#define SCREENED_SWEEPS 30.0
#define SCREENED_LEAST_WORK 4e8
#define SCREENED_MOST_WORK 2e10

/* Such a search first anneals for a quarter of its sweeps. If that gains this share, or the gap is
 * wide, it goes on for this many times its sweeps. */
#define SCREENED_EXTENSION 4
#define WORTH_GOING_ON 1e-4

/* Trying every schedule proves the optimum, so it may always take this much, times the effort. */
#define LEAST_ENUMERATION 2e9

/* A tiny system has been searched through long before LEAST_WORK. The tests check it against
 * exhaustive search on random plants. */
#define MOST_SWEEPS_PER_COLUMN 400.0

/* A greedy pass of more work than this makes a job "large". It is a tenth of a second or more,
 * which a user starts to notice; it was not fitted. */
#define LARGE_PASS 1e9

/* So does a loop that takes more than this to solve with every column on, which a greedy does many
 * times. */
#define LARGE_LOOP 3e9

/* ---- The bounds' work, on top, as shares of the allowance. Fitted on the reference cases, for the
 * most of them proved within 5%. On fresh plants the first three leave the bound as it is. ---- */

#define RELAXATION_SHARE 0.3
#define SPECTRAL_SHARE 0.25
#define LEVERAGE_SHARE 0.3
#define BRANCHING_SHARE 0.04     /* times the effort, since it pays only when it runs long, */
#define MOST_BRANCHING_SHARE 1.2 /* which is reached at effort 30 */

/* For a placement: its bound, and trying every set. These keep the reference placements within ten
 * times the search's own time; they were not fitted. On fresh plants twice the first raises the
 * bound by 1%. */
#define SUPPORT_BOUND_SHARE 0.6
#define SUPPORT_ENUMERATION_SHARE 2.0

/* And its search. On the connectome a share of 1 leaves the energy 9% higher, and 10 gains 2% more.
 * On fresh plants, which are smaller, it makes no difference. */
#define SUPPORT_SEARCH_SHARE 3.0

/* Within this gap, over the effort, the further bounds have too little to win. */
#define LOOSE_GAP 0.02

/* ---- The local search. Fitted on the reference cases' energies. On fresh plants the search's
 * share matters as much as the whole allowance, and the descent's not at all. ---- */

#define SEARCH_SHARE 0.85 /* of the allowance, at the next gap or wider, */
#define WIDE_GAP 0.05     /* and less as there is less to gain */

/* A rounded relaxation within this ratio of the bound needs no other starts beside it. */
#define ROUNDED_WELL 1.1

/* On a large job, the few sweeps that a start gets will not make up this ratio. The benchmark's
 * large networks exercise it. */
#define HOPELESS_START 10.0

/* One descent may take this share of the sweeps, within these counts. */
#define DESCENT_SHARE 0.03
#define LEAST_DESCENT 3.0
#define MOST_DESCENT 40.0

/* Once an anneal has this many sweeps, further effort goes into more anneals as well as longer
 * ones. Fitted on the reference cases at effort 30. */
#define LONG_SEARCH 3000.0

/* ---- Rules that single swaps cannot move under. Shares of the allowance, fitted on the
 * benchmark's section `rules`, where they keep a job within about five times that of the same job
 * without its rule. ---- */

#define BLOCK_ADOPT_SHARE 0.05   /* for a first schedule that keeps the rules */
#define BLOCK_DESCENT_SHARE 0.01 /* which the greedy then improves */
#define BLOCK_ENUMERATE_SHARE 0.3

/* The anneal and its first temperature. On fresh plants either moves the energy by up to 0.2%. */
#define BLOCK_ANNEAL_SHARE 1.5
#define BLOCK_HEAT 0.15

/* The same for a schedule of whole runs, fitted on the reference cases with long runs. On fresh
 * plants either moves the energy by 1% to 3%, and in the same direction whether it is halved or
 * doubled, so that is chance. */
#define RUNS_SHARE 0.75
#define RUNS_HEAT 0.3

/* ---- A high effort runs in rounds, so that a stop finds both the schedule and the bound well
 * along. These were not fitted: the earlier rounds add a seventh to the work. ---- */

#define FIRST_ROUND 4.0  /* the most effort in the first */
#define ROUND_GROWTH 8.0 /* from each to the next */

static inline double effort_allowance(const problem *work, double effort) {
    double sweep = work->goal.kind->sweep_work(work);
    return effort * (work->goal.screened ? fmin(fmax(SCREENED_SWEEPS * sweep, SCREENED_LEAST_WORK),
                                                SCREENED_MOST_WORK)
                                         : fmin(fmax(SWEEPS * sweep, LEAST_WORK), MOST_WORK));
}

/* About how much of the optimizer's time the greedy takes, for the progress that is shown. */
static inline double effort_greedy_share(const problem *work) {
    return 0.05 / fmax(1, request_effort(work->asked));
}

/* Whether the bound is far enough from the best schedule to be worth more work. */
static inline bool effort_bound_is_loose(const problem *work, double effort) {
    return !problem_is_done(work) &&
           work->best.score.value > work->best.bound * (1 + LOOSE_GAP / fmax(1, effort));
}

#endif
