/* Random duty rules for small tables, and a check of them that owes nothing to the library. */
#ifndef TEST_SUPPORT_DUTIES_H
#define TEST_SUPPORT_DUTIES_H

#include "samples.h"

enum { DUTY_ACTUATORS = 3, DUTY_MOST_STEPS = 4 };

typedef struct duties {
    size_t group[DUTY_ACTUATORS];
    unsigned char required[DUTY_MOST_STEPS * DUTY_ACTUATORS];
    double loads[DUTY_ACTUATORS], least_load, most_load;
    size_t least[DUTY_ACTUATORS], most[DUTY_ACTUATORS];
    size_t on[DUTY_ACTUATORS], off[DUTY_ACTUATORS], rest[DUTY_ACTUATORS];
    size_t distinct;
} duties;

typedef enum duty_ends { DUTY_FINITE, DUTY_CYCLE, DUTY_OPEN } duty_ends;

/* Each rule binds with its own chance. */
void duties_draw(random_stream *stream, duties *out);
void duties_set(const duties *rules, size_t steps, ss_options *options);

/* The groups that are on in one row; SIZE_MAX if one is only partly on. */
size_t duties_groups_on(const duties *rules, const unsigned char *row);

/* The rules about runs and rests alone, for any number of steps. */
bool duties_keep_spells(const duties *rules, const unsigned char *on, size_t steps, duty_ends ends);

/* All of them. */
bool duties_hold(const duties *rules, const unsigned char *on, size_t steps, duty_ends ends);

#endif
