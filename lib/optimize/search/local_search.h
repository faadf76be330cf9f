/* A local search: a schedule that changes by small moves, and the best one that it has passed. The
 * rules say which moves are allowed, and the objective what each would gain. A search takes no
 * memory once it is made, so searches can run side by side.
 *
 * A move's "outcome" is the value after it over the value now. */
#ifndef SS_OPTIMIZE_SEARCH_LOCAL_SEARCH_H
#define SS_OPTIMIZE_SEARCH_LOCAL_SEARCH_H

#include "base/random.h"
#include "problem/problem.h"

/* The most columns that one change may take out and put in, for score_change(). */
enum { SEARCH_MOST_CHANGED = 24 };

/* A descent takes a swap only if it gains this share, which is more than rounding could fake. */
#define SEARCH_LEAST_GAIN 1e-8

typedef struct local_search {
    const problem *work;
    selection current, best;  /* where it is, and the best that it has passed */
    double value, best_value; /* of those two */
    bool broken;              /* the current schedule is not sound, so the search must end */
    bool thorough;     /* a descent must look at every swap, where it would otherwise try a few */
    double cooled;     /* how far the anneal is, from 0 to 1 */
    double extra_work; /* that the objective has spent beyond its sweep_work() */
    uint32_t *slot;    /* each chosen column's place in the next list */
    size_t *index;     /* the chosen columns, in an order that moves keep */
    size_t *leaving;   /* those that a visit to one step offers */
    double *outcome;   /* of each of a step's columns, as last scored */
    random_stream stream; /* draws its moves */
    /* The objective's create() sets these: */
    void *state;
    bool slow;           /* a move takes long enough to poll after each */
    bool trades;         /* it can score trades */
    double power;        /* its outcomes are the true ones to this power */
    bool scores_all;     /* score_swaps() gives the true outcome of every column */
    size_t most_changed; /* score_change() gives the true outcome for up to this many columns */
} local_search;

/* An objective's part in a local search. */
typedef struct move_kind {
    /* Takes all the memory that the others need. */
    ss_status (*create)(local_search *search);

    /* Measures `current` afresh, and sets `value` and `broken`. */
    void (*start)(local_search *search);

    /* Prepares to score swaps into this step. May be NULL. */
    void (*visit)(local_search *search, size_t step);

    /* Fills `outcome` for each of the step's columns in place of `leaving`; infinity rules one out.
     * Returns the share of the value that `leaving` saves, or infinity if that is not known. */
    double (*score_swaps)(local_search *search, size_t step, size_t leaving, double temperature);

    /* The outcome of two columns entering in place of two. */
    double (*score_trade)(local_search *search, const size_t *leaving, const size_t *entering);

    /* The outcome of any columns entering and leaving, or 0 if it cannot tell. It adds its work to
     * `extra_work`. Such a change is followed by a new start(). */
    double (*score_change)(local_search *search, size_t left, const size_t *leaving, size_t entered,
                           const size_t *entering);

    /* Follows the move just scored, which `current` has already made. If the visit `goes_on`, more
     * swaps into the same step will be scored. */
    void (*accept)(local_search *search, size_t count, const size_t *entering, double outcome,
                   bool goes_on);

    /* Ends a sweep, and says whether that gained anything. May be NULL. */
    bool (*end_sweep)(local_search *search);

    /* Among how many parts the gap to the bound is shared, which sets the temperature. */
    double (*parts)(const problem *work);

    /* Whether even a descent is left out when the effort does not cover it. */
    bool costly;
} move_kind;

/* The most slots that a search holds the columns of: four times the outputs, or about 130 MB of
 * them. With more, not even one sweep fits the effort. */
static inline size_t search_most_slots(const problem *work) {
    return size_max(4 * work->system->p, ((size_t)1 << 24) / work->system->p);
}

/* False if there are more. A count of memory then counts a search of that many, for the last steps
 * alone. */
static inline bool search_fits(const problem *work) {
    return context_counting(work->ctx) || rules_slots(&work->rules) <= search_most_slots(work);
}

/* Takes a search's arrays, and the objective's own, from the workspace. */
ss_status search_create(const problem *work, local_search *out);

/* Moves to a schedule that the rules allow, and forgets the best so far. */
void search_start(local_search *search, const selection *set);

/* Makes the move that was last scored. Each entering column takes over the slot and the weight of
 * the one that it replaces. */
void search_make_move(local_search *search, size_t count, const size_t *leaving,
                      const size_t *entering, double outcome, bool goes_on);

/* For the objective to call when it trusts the current schedule to have this value. */
void search_note_value(local_search *search, double value);

/* Offers each chosen column once for a swap and a trade. A swap puts another column of the same
 * step in its place. In a trade, two nearby steps exchange an actuator each: where every column is
 * needed for the rank, that is a small change which swaps could reach only through a nearly
 * singular W.
 *
 * At temperature 0 it takes the best move that helps, and otherwise samples in proportion to
 * value^(-1 / temperature). Returns the number of moves. */
size_t search_sweep(local_search *search, double temperature);

#endif
