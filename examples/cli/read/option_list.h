/* The library's table of options, by which the command reads flags and saved schedules. */
#ifndef CLI_READ_OPTION_LIST_H
#define CLI_READ_OPTION_LIST_H

#include <stdbool.h>
#include <string.h>

#include <sparsched.h>

/* The command has room for this many. The last place is never an option's, and so stays empty. */
enum { MOST_OPTIONS = 80 };

/* NULL after the last. */
static inline const ss_option *option_at(size_t place) {
    return place + 1 < MOST_OPTIONS ? ss_option_at(place) : NULL;
}

static inline size_t option_place(const char *name) {
    for (size_t place = 0; option_at(place); place++)
        if (strcmp(option_at(place)->name, name) == 0)
            return place;
    return MOST_OPTIONS - 1;
}

static inline bool option_starts_with(const ss_option *option, const char *opening) {
    return strncmp(option->name, opening, strlen(opening)) == 0;
}

/* The chances of loss are for the sensors too, and a simulation of any controller takes them. */
static inline bool option_is_loss(const ss_option *option) {
    return option->name && strcmp(option->name, "loss") == 0;
}

/* Whether giving it means that the metric is the quadratic cost. */
static inline bool option_implies_feedback(const ss_option *option) {
    return (option->applies & (SS_FOR_ENERGY | SS_FOR_FEEDBACK)) == SS_FOR_FEEDBACK;
}

#endif
