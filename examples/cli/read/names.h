/* The one place where the labels of two files are matched. */
#ifndef CLI_READ_NAMES_H
#define CLI_READ_NAMES_H

#include "matrix.h"

/* What the states, the outputs or the actuators are called. */
typedef struct name_list {
    size_t count;     /* of the things that are named */
    char **names;     /* NULL if no file names them; an empty one is no name */
    char letter;      /* before the number, in the name of one that has none */
    const char *noun; /* for messages */
} name_list;

enum { NAMES_NUMBERED_SIZE = 24 };

/* Its name, which is written to `spare` if it has none of its own. */
const char *names_get(const name_list *list, size_t index, char spare[NAMES_NUMBERED_SIZE]);

/* Copies the labels, which may be NULL, as the list's names. */
bool names_adopt(const source *file, char *const *labels, name_list *list);
void names_free(name_list *list);

/* The places of `count` names, or else numbers from 0. Refuses one that is unknown. */
bool names_find(const source *file, const name_list *list, char *const *wanted, size_t count,
                size_t *places);

/* Puts the rows or columns of m, from `first` on, in the list's order, if both have names. An
 * unknown, missing or repeated name is refused. With `lenient`, labels that share no name with the
 * list are taken to be in its order. */
bool names_align(const source *file, const name_list *list, bool rows, size_t first, size_t count,
                 bool lenient, matrix *m);

#endif
