/* What a schedule is judged by: a table of functions, with a state of its own. The search knows an
 * objective only through this table. energy/ has the one for the Gramian's four metrics, and cycle/
 * the one for the quadratic cost.
 *
 * The functions are called for a whole schedule, a step or a move, and never for one column. Each
 * takes its memory before it touches any, so that it can be counted (see base/context.h). */
#ifndef SS_PROBLEM_OBJECTIVE_H
#define SS_PROBLEM_OBJECTIVE_H

#include "problem/verdict.h"
#include "rules/rules.h"

typedef struct problem problem;
typedef struct population population;

/* Something to do on a problem, or on the part of it that the objective finds worth the work. */
typedef ss_status (*problem_task)(problem *work);

/* A schedule's figures, in the user's units. */
typedef struct figures {
    double objective, lower_bound; /* the schedule's value, and what none is below */
    double gap;                    /* between those two */
    double energy;                 /* the average energy, whatever the metric */
} figures;

typedef struct objective_kind {
    /* Sets work->goal's state and traits. */
    ss_status (*create)(problem *work);

    /* Measures a set of columns. A value that is surely above `rival` need not have all its digits;
     * 0 is no rival. */
    ss_status (*judge)(const problem *work, const selection *set, double rival, verdict *out);

    /* A value, or an energy, in the user's units. */
    double (*report)(const problem *work, double value);
    double (*report_energy)(const problem *work, double energy);

    /* Completes the best schedule's verdict, and refuses one whose figures cannot be given. With
     * `tidy`, it first takes out the columns that do nothing. */
    ss_status (*finish)(problem *work, bool tidy);

    /* For a large job, a schedule that costs little more than judging it, so that a stopped call
     * has one to give. May be NULL. */
    ss_status (*quick_schedule)(const problem *work, selection *set, verdict *found);

    /* Runs the greedy and then, unless that is NULL or hopeless, `improve`. */
    ss_status (*schedule)(problem *work, problem_task improve);

    /* Runs `bound`, on fewer steps if the others hardly matter. */
    ss_status (*bound)(problem *work, problem_task bound);

    /* Fills the free slots of a set. */
    ss_status (*complete)(problem *work, selection *set);

    /* Changes an unsound set as little as it can to make it sound, and offers it. */
    ss_status (*repair)(problem *work, selection *set, verdict *found);

    /* Adds starts of its own for the local search, given the relaxation's weights. */
    ss_status (*add_starts)(problem *work, const double *weights, population *starts);

    /* Tries bounds of its own, from the relaxation's weighted columns. May be NULL. */
    ss_status (*tighten)(problem *work, const selection *weighted, double effort);

    /* Tries a bound for schedules that use at most `size` actuators. May be NULL. */
    ss_status (*bound_supports)(problem *work, size_t size, double allowance);

    /* The work of trying one move for every slot, in multiply-adds. */
    double (*sweep_work)(const problem *work);

    /* Its part in each search of optimize/, whose headers declare these. */
    const struct move_kind *moves;
    const struct relaxed_kind *relaxed;
    const struct enumeration_kind *enumeration;
    const struct support_kind *supports;
} objective_kind;

typedef struct objective {
    const objective_kind *kind; /* its functions */
    void *state;                /* what those keep */
    size_t least_slots;         /* fewer columns than this are never sound */
    bool large;                 /* one greedy pass takes long enough for a user to wait on it */
    bool linear;                /* each column counts by itself, so that the relaxation is exact */
    bool ignores_rank;          /* the value can stay low while the schedule stops being sound */
    bool indifferent;           /* every sound schedule is as good as any other */
    bool screened;    /* its greedy is close and its moves are screened, so it needs less work */
    bool logarithmic; /* what is reported is a multiple of the value's logarithm, plus a constant */
    /* Of an ensemble's members, for the best schedule, as finish() leaves them. */
    size_t member_count;
    double *member_objectives;
} objective;

#endif
