/* The workspace allocator. Under AddressSanitizer it fences each array, as malloc would. */
#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define ARENA_FENCED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(ARENA_FENCED)
#include <sanitizer/asan_interface.h>
enum { FENCE = 8 };
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)(address), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)(address), (void)(size))
enum { FENCE = 0 };
#endif

struct arena_block {
    arena_block *next; /* the block that was taken before it */
    size_t bytes;      /* its size */
};

/* Room for the header and for aligning what follows it. */
enum { OVERHEAD = 2 * ARENA_ALIGNMENT };

static void *system_allocate(void *context, size_t bytes) {
    (void)context;
    return malloc(bytes);
}

static void system_release(void *context, void *memory, size_t bytes) {
    (void)context;
    (void)bytes;
    free(memory);
}

allocator arena_system_allocator(void) {
    return (allocator){system_allocate, system_release, NULL};
}

static void leave_for_host(const arena *pool) {
    if (pool->host_mode)
        fpmode_leave(*pool->host_mode);
}

static void return_from_host(const arena *pool) {
    if (pool->host_mode)
        *pool->host_mode = fpmode_enter();
}

void *arena_allocate(const arena *pool, size_t bytes) {
    leave_for_host(pool);
    void *memory = pool->hooks.allocate(pool->hooks.context, bytes);
    return_from_host(pool);
    return memory;
}

static unsigned char *payload(arena_block *block) {
    unsigned char *start = (unsigned char *)(block + 1);
    return start + (ARENA_ALIGNMENT - (uintptr_t)start % ARENA_ALIGNMENT) % ARENA_ALIGNMENT;
}

/* NULL if the limit or the allocator refuses. pool->refused is then the total that was wanted. */
static arena_block *block_create(arena *pool, size_t bytes) {
    bool fits = bytes <= PTRDIFF_MAX - pool->held;
    size_t total = fits ? pool->held + bytes : SIZE_MAX;
    arena_block *block = NULL;
    if (fits && (pool->limit == 0 || total <= pool->limit))
        block = arena_allocate(pool, bytes);
    if (!block) {
        pool->refused = total;
        return NULL;
    }
    pool->held = total;
    *block = (arena_block){NULL, bytes};
    ASAN_POISON_MEMORY_REGION(block + 1, bytes - sizeof *block);
    return block;
}

static void block_destroy(arena *pool, arena_block *block) {
    if (!block)
        return;
    pool->held -= block->bytes;
    ASAN_UNPOISON_MEMORY_REGION(block, block->bytes);
    leave_for_host(pool);
    pool->hooks.release(pool->hooks.context, block, block->bytes);
    return_from_host(pool);
}

void arena_reserve(arena *pool, size_t bytes) {
    if (bytes <= OVERHEAD || (pool->reserved && pool->reserved->bytes >= bytes))
        return;
    block_destroy(pool, pool->reserved);
    pool->reserved = block_create(pool, bytes);
}

static void note_use(arena *pool, size_t span) {
    pool->top.used = span < PTRDIFF_MAX - pool->top.used ? pool->top.used + span : PTRDIFF_MAX;
    if (pool->top.used > pool->peak)
        pool->peak = pool->top.used;
}

void *arena_take_raw(arena *pool, size_t count, size_t size) {
    bool overflows = size != 0 && count > PTRDIFF_MAX / size;
    size_t bytes = overflows ? PTRDIFF_MAX : count * size;
    size_t span = (bytes + FENCE + ARENA_ALIGNMENT - 1) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
    if (overflows)
        pool->refused = SIZE_MAX;
    if (pool->counting)
        note_use(pool, span);
    if (pool->refused)
        return NULL;
    unsigned char *memory = NULL;
    if (pool->reserved && span <= pool->reserved->bytes - OVERHEAD - pool->top.offset) {
        memory = payload(pool->reserved) + pool->top.offset;
        pool->top.offset += span;
    } else {
        arena_block *block = block_create(pool, span + OVERHEAD);
        if (!block)
            return NULL;
        block->next = pool->top.spill;
        pool->top.spill = block;
        memory = payload(block);
    }
    note_use(pool, span);
    ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
    return memory;
}

void *arena_take(arena *pool, size_t count, size_t size) {
    void *memory = arena_take_raw(pool, count, size);
    return memory ? memset(memory, 0, count * size) : NULL;
}

void *arena_take_record(arena *pool, size_t size) {
    void *record = arena_take(pool, 1, size);
    size_t span = (size + ARENA_ALIGNMENT - 1) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
    if (!pool->counting || span > ARENA_RECORD_BYTES - pool->top.offset)
        return record;
    pool->top.offset += span;
    return memset(pool->records + pool->top.offset - span, 0, size);
}

arena arena_counter(arena_record_room *room) {
    return (arena){.counting = true, .records = room->bytes, .refused = SIZE_MAX};
}

size_t arena_counted(const arena *counter) {
    return counter->peak < PTRDIFF_MAX - OVERHEAD ? counter->peak + OVERHEAD : SIZE_MAX;
}

void arena_release(arena *pool, arena_mark mark) {
    while (pool->top.spill != mark.spill) {
        arena_block *block = pool->top.spill;
        pool->top.spill = block->next;
        block_destroy(pool, block);
    }
    if (pool->reserved)
        ASAN_POISON_MEMORY_REGION(payload(pool->reserved) + mark.offset,
                                  pool->top.offset - mark.offset);
    pool->top = mark;
}

void arena_clear(arena *pool) {
    arena_release(pool, (arena_mark){0});
    block_destroy(pool, pool->reserved);
    pool->reserved = NULL;
    pool->peak = pool->last_peak = 0;
}
