/* One scheduling problem: a request, its rules, its objective, and the best that is known so far.
 * Searches offer schedules to it. It keeps only one that the rules allow and that the objective has
 * found sound, so a fault in a search can cost energy, but cannot give a wrong answer. */
#ifndef SS_PROBLEM_PROBLEM_H
#define SS_PROBLEM_PROBLEM_H

#include "problem/objective.h"

/* Scores within this share of each other are tied. So the choice does not depend on rounding, which
 * differs between processors and between units. */
#define PROBLEM_TIE 1e-10

/* The best schedule so far, and what is proved about it. */
typedef struct incumbent {
    selection set;       /* its columns */
    verdict score;       /* not sound while there is no schedule */
    bool repaired;       /* it came from the objective's repair */
    bool optimal;        /* it is proved so */
    double bound;        /* no value is lower */
    bool bound_is_local; /* it holds only for some of the schedules asked for, so is not shown */
    /* The directions that the last search for rank could not reach. */
    size_t rank_missing;
    bool bounds_tried; /* beyond full actuation */
    /* Under rules that are not simple: some schedule kept them; and all that do were tried. */
    bool any_allowed, all_tried;
} incumbent;

struct problem {
    context *ctx;
    const plant *system;    /* the plant */
    const request *asked;   /* with only the simple rules; `rules` has them all */
    const selection *start; /* the user's, which may be NULL and may break the rules */
    rules rules;            /* which schedules are allowed */
    objective goal;         /* what they are judged by */
    verdict full;           /* of every allowed column at once */
    incumbent best;         /* so far */
    bool hidden;            /* its schedules are not the user's, so their values are not shown */
    bool is_member;         /* of an ensemble, which asks it about changes of many columns */
};

/* The problem's arrays stay in the workspace. The system and the request must outlive it. */
ss_status problem_create(context *ctx, const plant *system, const request *asked,
                         const objective_kind *kind, problem *out);

static inline ss_status problem_judge(const problem *work, const selection *set, double rival,
                                      verdict *out) {
    return work->goal.kind->judge(work, set, rival, out);
}

/* Measures full actuation, which is the first bound. Schedulers need this done. An overflow leaves
 * it unsound. */
ss_status problem_measure_full(problem *work);

/* The same problem under only its simple rules, with a best schedule of its own. Its bound holds
 * for the whole problem too. */
problem problem_simplified(const problem *work);

/* Widens the problem to weighted schedules, for which its bound starts again. */
void problem_allow_weights(problem *work);

/* Measures a set of columns, and keeps it if it is allowed and the best. `found` may be NULL. */
ss_status problem_offer(problem *work, const selection *set, bool repaired, verdict *found);

/* The same for a set whose verdict is known. This is the only way to become the best. */
void problem_keep(problem *work, const selection *set, verdict score, bool repaired);

/* In a count of memory, counts what judging any one schedule takes. */
void problem_count_offer(const problem *work);

/* If `status` is a stop, offers what the search had, provided that it can be judged soon enough.
 * Returns `status`. */
ss_status problem_offer_after_stop(problem *work, const selection *set, bool repaired,
                                   ss_status status);

/* Takes the actuators whose B is all zeros out of the best schedule. */
void problem_rest_dead_actuators(problem *work);

/* Finishes the verdict on a set that is not the problem's best, which stays as it is. */
ss_status problem_finish_other(const problem *work, const selection *set, verdict *score);

void problem_raise_bound(problem *work, double bound);

/* The value at or below which a schedule is as close to the bound as was asked. */
static inline double problem_good_enough(const problem *work) {
    return work->best.bound * (1 + request_real(work->asked, OPTION_GAP, 0));
}

static inline bool problem_is_done(const problem *work) {
    return work->best.optimal || work->best.score.value <= problem_good_enough(work);
}

/* Whether the search for rank fell so far short that another from a different start cannot succeed.
 * Only near the limit of precision does the start decide. */
static inline bool problem_is_hopeless(const problem *work) {
    return !work->best.score.sound && work->best.rank_missing > 2 + work->system->p / 20;
}

/* Whether the greedy must make the picks of the paper's Algorithm 1, on the whole horizon: it has
 * an epsilon, and no search is to `improve` on it. */
static inline bool problem_is_algorithm1(const problem *work, problem_task improve) {
    return !improve && request_has(work->asked, OPTION_EPSILON);
}

/* The best schedule's objective, bound, gap and energy, in the user's units. */
figures problem_figures(const problem *work);

#endif
