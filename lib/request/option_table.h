/* The one table of options. Checking, storing, copying and saving an option all go by its row, here
 * and in the command, Python and Octave. */
#ifndef SS_REQUEST_OPTION_TABLE_H
#define SS_REQUEST_OPTION_TABLE_H

#include <stdbool.h>

#include "sparsched.h"

typedef enum option_id {
    OPTION_HORIZON,
    OPTION_METRIC,
    OPTION_BUDGETS,
    OPTION_MASK,
    OPTION_MAX_ACTIVATIONS,
    OPTION_FIXED_SUPPORT,
    OPTION_GROUPS,
    OPTION_REQUIRED,
    OPTION_QUOTA_LOADS,
    OPTION_QUOTA_LEAST,
    OPTION_QUOTA_MOST,
    OPTION_LEAST_USES,
    OPTION_MOST_USES,
    OPTION_LEAST_ON,
    OPTION_LEAST_OFF,
    OPTION_LONGEST_REST,
    OPTION_MAX_DISTINCT,
    OPTION_WEIGHTED,
    OPTION_COSTS,
    OPTION_TOLERANCES,
    OPTION_PRIOR,
    OPTION_TRANSITION_START,
    OPTION_TRANSITION_END,
    OPTION_STATE_WEIGHT,
    OPTION_PROCESS_NOISE,
    OPTION_INPUT_WEIGHT,
    OPTION_CROSS_WEIGHT,
    OPTION_CONTINUOUS_WEIGHTS,
    OPTION_LOWER_LIMITS,
    OPTION_UPPER_LIMITS,
    OPTION_FUEL,
    OPTION_BAND_LOWER,
    OPTION_BAND_UPPER,
    OPTION_BAND_WEIGHTS,
    OPTION_TERMINAL_WEIGHT,
    OPTION_EFFORT,
    OPTION_GAP,
    OPTION_SEED,
    OPTION_START,
    OPTION_START_IS_CYCLE,
    OPTION_EPSILON,
    OPTION_DIVISOR,
    OPTION_TIME_LIMIT,
    OPTION_THREADS,
    OPTION_CONSTRAINT_STATES,
    OPTION_CONSTRAINT_INPUTS,
    OPTION_CONSTRAINT_LOWER,
    OPTION_CONSTRAINT_UPPER,
    OPTION_CONSTRAINT_WEIGHTS,
    OPTION_CONSTRAINT_EARLY,
    OPTION_MOVE_COSTS,
    OPTION_RATES,
    OPTION_START_COSTS,
    OPTION_MOST_STARTS,
    OPTION_START_WINDOW,
    OPTION_INPUT_REFERENCE,
    OPTION_ONCE,
    OPTION_OFFSET_FREE,
    OPTION_LOSS,
    OPTION_RUNNING_FILTER,
    OPTION_COUNT
} option_id;

#define OPTION_MOST_EFFORT 1e6

/* The values that an entry may have. */
typedef struct option_range {
    double least, most; /* the values that are allowed */
    const char *text;   /* ends "... must be" */
} option_range;

typedef struct option_row {
    ss_option info;            /* what the public table shows of it */
    const char *noun;          /* what messages call it */
    const option_range *range; /* of each entry */
    bool symmetric;            /* it must be a symmetric matrix */
    bool of_choices;           /* like a rule, it has the sensors on the bus after the actuators */
    bool labels;     /* only equality matters, and each is kept as the first place that has it */
    bool below_next; /* no entry may be above that of the next option */
    /* Tasks to which it does not apply, but which have always accepted it. The others refuse it. */
    unsigned tolerated;
    const char *instead; /* advice for a job to which it does not apply; may be NULL */
} option_row;

const option_row *option_row_of(option_id id);

/* OPTION_COUNT if there is no such option. */
option_id option_named(const char *name);

static inline bool option_is_array(option_id id) {
    return option_row_of(id)->info.rows != SS_AXIS_NONE;
}

/* Whether its noun takes "are" and "have". */
bool option_is_plural(option_id id);

/* An array's entries are stored as unsigned char, size_t or double, by its type. */
size_t option_entry_size(option_id id);

#endif
