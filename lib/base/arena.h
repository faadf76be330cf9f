/* The one allocator under every module: a stack of zeroed, aligned blocks on the user's hooks.
 *
 * A call reserves what it expects to need as one block, which is kept for the next call. Requests
 * that do not fit spill into blocks of their own. Failure is sticky, so a function takes all its
 * arrays and then checks once.
 *
 * A counting arena has failed from the start, and only adds up what it is asked for. It has real
 * room only for records, the small structs in which modules keep their state. */
#ifndef SS_BASE_ARENA_H
#define SS_BASE_ARENA_H

#include <stdbool.h>

#include "base/fpmode.h"
#include "sparsched.h"

enum { ARENA_ALIGNMENT = 64 }; /* a cache line, and the widest vector */

enum { ARENA_RECORD_BYTES = 32768 }; /* enough for the records that one call holds at a time */

/* The user's allocator. */
typedef struct allocator {
    ss_allocate_fn allocate;
    ss_release_fn release;
    void *context; /* is passed to both */
} allocator;

typedef struct arena_block arena_block;

/* A height of the stack, to which it can be released. */
typedef struct arena_mark {
    size_t offset;      /* into the reserved block */
    size_t used;        /* bytes, in all blocks */
    arena_block *spill; /* the newest block outside the reserved one */
} arena_mark;

typedef struct arena {
    allocator hooks;        /* where the blocks come from */
    fpmode *host_mode;      /* during a call, the mode that the hooks are to run in */
    size_t limit;           /* on `held`; 0 is none */
    size_t held;            /* bytes out from the hooks */
    size_t peak;            /* the highest top.used */
    size_t last_peak;       /* the last call's peak, for the next to reserve */
    arena_block *reserved;  /* the block that a call takes from first */
    arena_mark top;         /* the present height */
    bool counting;          /* it only adds up sizes, and hands out no memory */
    unsigned char *records; /* a counting arena's room for them */
    size_t refused; /* the total that a failed request would have led to; 0 while all is well */
} arena;

allocator arena_system_allocator(void);

/* A block straight from the hooks, which the arena does not keep track of. */
void *arena_allocate(const arena *pool, size_t bytes);

/* Makes the reserved block, with its header, at least this large. The arena must be empty. */
void arena_reserve(arena *pool, size_t bytes);

/* Zeroed memory, or NULL once the arena has failed. */
void *arena_take(arena *pool, size_t count, size_t size);

/* The same, not zeroed, so that pages which are never written are never touched. */
void *arena_take_raw(arena *pool, size_t count, size_t size);

/* A zeroed record. A counting arena gives one too, so that the code being counted can fill in its
 * sizes. */
void *arena_take_record(arena *pool, size_t size);

typedef struct arena_record_room {
    _Alignas(ARENA_ALIGNMENT) unsigned char bytes[ARENA_RECORD_BYTES];
} arena_record_room;

arena arena_counter(arena_record_room *room);

/* What arena_reserve() must be given to hold a counting arena's peak; SIZE_MAX if too much. */
size_t arena_counted(const arena *counter);

void arena_release(arena *pool, arena_mark mark);

/* Gives everything back to the hooks. */
void arena_clear(arena *pool);

#endif
