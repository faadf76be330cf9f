/* A loop of runtime/ with memory of its own, which is what every controller's handle holds. */
#ifndef SS_CONTROL_OWN_LOOP_H
#define SS_CONTROL_OWN_LOOP_H

#include "request/request.h"
#include "runtime/loop.h"

typedef struct own_loop {
    loop_model model;  /* its constant tables */
    control_loop run;  /* its state, as the runtime sees it */
    memory_pools kept; /* all that it remembers, from the start of each pool */
    /* For a system with outputs, n rows that turn set points for those into a reference. Otherwise
     * NULL. */
    const double *steady_states;
    const double *output_rows; /* likewise, its C */
    size_t outputs;            /* the rows of that C */
    double sampling_period;    /* of the system, or 0 if it has none */
} own_loop;

/* In each of these, what is kept comes from `home`, whose state tells whether that worked. */

/* Gives a model its plant, its sensors and its hardware, as dense tables. */
void own_loop_take_plant(const plant *system, arena *home, loop_model *model);

/* Gives it the steady states of the system's outputs, if it has any. */
ss_status own_loop_take_outputs(context *ctx, const plant *system, arena *home, own_loop *own);

/* Lays a new loop out for own->model. The controller must not be moved afterwards. */
ss_status own_loop_start(arena *home, own_loop *own);

/* Room for a copy of what it remembers. */
memory_pools own_loop_take_copy(arena *home, const own_loop *own);

/* Copies from one set of pools to another of the same sizes. */
void own_loop_copy(const memory_pools *from, const memory_pools *to);

#endif
