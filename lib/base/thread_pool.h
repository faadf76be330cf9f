/* The threads of one call. They start on first use, so small jobs never pay for them, and the
 * caller is member 0. Work is cut into pieces that do not depend on the number of threads, which is
 * why results do not either. */
#ifndef SS_BASE_THREAD_POOL_H
#define SS_BASE_THREAD_POOL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/platform.h"
#include "sparsched.h"

typedef void (*pool_task)(void *data, size_t piece, size_t member);

/* The counters keep cache lines to themselves. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding) */
typedef struct thread_pool {
    size_t wanted;            /* members asked for; scratch is sized by this */
    size_t cores;             /* the most that are started; 0 is as many as the caller may run on */
    size_t size;              /* members running; 0 until first use */
    bool busy;                /* work is under way, so nested work stays on its own thread */
    void (*idle)(void *data); /* called while the caller waits long for the others */
    void *idle_data;          /* what that is given */
    double saved;             /* the seconds that sharing small work has gained of late */
    double alone_until;       /* small work is not shared before this time; 0 is none */
    pthread_t threads[SS_MAX_THREADS]; /* the members besides the caller */
    pthread_mutex_t lock;              /* guards the next */
    pthread_cond_t wake;               /* what a member sleeps on between rounds */
    atomic_size_t enrolled;            /* members that have taken their numbers */
    atomic_size_t sleepers;            /* members that are asleep */
    /* Counts the tasks, so a member sees when there is a new one. */
    _Alignas(64) atomic_size_t round;
    pool_task task;                     /* NULL tells the members to leave */
    void *data;                         /* what the task is given */
    size_t pieces;                      /* of the task */
    _Alignas(64) atomic_size_t next;    /* the first piece that nobody has taken */
    _Alignas(64) atomic_size_t working; /* members that have not finished the round */
} thread_pool;

/* Runs the task on each piece and waits for all. `work` counts the multiply-adds of all pieces;
 * when it is small, or the pool is busy, they run in order on this thread, as member 0. */
void pool_for(thread_pool *threads, size_t pieces, double work, pool_task task, void *data);

/* Runs task(data, members, member) once on every member, for work that should stay with its member
 * from one round to the next. The task must give the same result for any number of members. */
void pool_together(thread_pool *threads, double work, pool_task task, void *data);

/* Ends the threads, if any were started, and waits for them. */
void pool_dismiss(thread_pool *threads);

#endif
