/* The search of every schedule, where there are few enough. */
#ifndef SS_OPTIMIZE_SEARCH_EXHAUSTIVE_H
#define SS_OPTIMIZE_SEARCH_EXHAUSTIVE_H

#include "optimize/search/support_search.h"

typedef struct enumeration {
    problem *work;
    const support *fixed; /* NULL unless the choices are a fixed support's */
    void *state;          /* the objective's create() sets this and the next */
    double judge_work;    /* of judging a schedule in full, as a multiple of a leaf's work */
    bool unsettled; /* some schedule was not sound, or could not be told from one that is not */
} enumeration;

/* An objective's part in that search, which adds one choice at a time. */
typedef struct enumeration_kind {
    /* The work of one could_win(), in multiply-adds; infinity if it cannot be done at this size. */
    double (*leaf_work)(const enumeration *walk);

    ss_status (*create)(enumeration *walk);

    /* Makes this choice the one after the first `depth`. May be NULL. */
    void (*push)(enumeration *walk, size_t depth, size_t choice);

    /* A quick test of the first `depth` choices, which make these columns. It may say yes wrongly.
     */
    ss_status (*could_win)(enumeration *walk, size_t depth, const selection *columns, bool *yes);

    /* Whether the unsettled schedules are surely no better than the best. NULL means yes. */
    bool (*rules_out_unsettled)(const enumeration *walk);
} enumeration_kind;

/* Searches all schedules, unless that would take more work than the allowance. A search that ends
 * with a schedule marks the problem optimal. */
ss_status exhaustive_search(problem *work, const support *fixed, double allowance);

#endif
