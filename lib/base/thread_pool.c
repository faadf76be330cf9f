/* A fork-join pool. Greedy picks are microseconds apart, so members spin briefly before they sleep.
 */
#include "base/thread_pool.h"

#include <math.h>
#include <sched.h>
#include <time.h>

#include "base/fpmode.h"

enum {
    SPINS_BEFORE_YIELD = 512,
    SPINS_BEFORE_SLEEP = 4096,
    NAP_NANOSECONDS = 100000,
};

/* A task of fewer multiply-adds is finished sooner than it could be handed to another thread. */
static const double WORTH_SHARING = 1.5e5;

/* On a busy machine a meeting waits for a time slice, which is far longer than small work takes.
 * So the caller keeps an account, in seconds, of what sharing small work has saved less what it has
 * waited. It is capped, so that a machine which turns busy is soon noticed. Once it is overdrawn,
 * the caller keeps such work to itself for so many times the debt. */
static const double SMALL_WORK = 1e7;
static const double MOST_SAVED = 2e-2;
static const double OVERDRAWN = 1e-3;
static const double ALONE_FOR = 20;

/* Waits for a moment, and after many such waits lets other threads run. */
static void relax(unsigned spins) {
    if (spins >= SPINS_BEFORE_YIELD) {
        sched_yield();
        return;
    }
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* Runs pieces of the task until none is left. A task with no pieces runs once on every thread. */
static void take_part(thread_pool *threads, size_t member) {
    if (threads->pieces == 0) {
        threads->task(threads->data, threads->size, member);
        return;
    }
    for (size_t piece = threads->next++; piece < threads->pieces; piece = threads->next++)
        threads->task(threads->data, piece, member);
}

/* Spins, and then sleeps, until this round has been announced. */
static void await_round(thread_pool *threads, size_t round) {
    for (unsigned spins = 0; spins < SPINS_BEFORE_SLEEP; spins++) {
        if (threads->round == round)
            return;
        relax(spins);
    }
    pthread_mutex_lock(&threads->lock);
    threads->sleepers++;
    while (threads->round != round)
        pthread_cond_wait(&threads->wake, &threads->lock);
    threads->sleepers--;
    pthread_mutex_unlock(&threads->lock);
}

/* The life of a thread: it does its part of each round, until it is told to leave. */
static void *member_main(void *data) {
    thread_pool *threads = data;
    size_t member = ++threads->enrolled;
    (void)fpmode_enter();
    for (size_t round = 1;; round++) {
        await_round(threads, round);
        if (!threads->task)
            return NULL;
        take_part(threads, member);
        threads->working--;
    }
}

/* More members than cores would only wait for one another. A thread that cannot be had is done
 * without. */
static void recruit(thread_pool *threads) {
    size_t cores = threads->cores ? threads->cores : platform_usable_cores();
    size_t wanted = cores != 0 && cores < threads->wanted ? cores : threads->wanted;
    threads->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    threads->wake = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    threads->size =
        1 + platform_start_threads(wanted - 1, member_main, threads, threads->threads + 1);
}

static bool available(thread_pool *threads, double work) {
    if (threads->wanted < 2 || threads->busy || work < WORTH_SHARING ||
        (work < SMALL_WORK && threads->alone_until > 0 && platform_now() < threads->alone_until))
        return false;
    if (threads->size == 0)
        recruit(threads);
    return threads->size > 1;
}

static void announce(thread_pool *threads) {
    threads->round++;
    if (threads->sleepers == 0)
        return;
    pthread_mutex_lock(&threads->lock);
    pthread_cond_broadcast(&threads->wake);
    pthread_mutex_unlock(&threads->lock);
}

/* Alone, the caller would have needed about the time of its own share again for each worker. */
static void keep_account(thread_pool *threads, double started, double share_done, double now) {
    double saved = (share_done - started) * (double)(threads->size - 1) - (now - share_done);
    threads->saved = fmin(threads->saved + saved, MOST_SAVED);
    if (threads->saved > -OVERDRAWN)
        return;
    threads->alone_until = now - ALONE_FOR * threads->saved;
    threads->saved = 0;
}

/* Hands out the pieces, takes its own share, and waits for the workers. */
static void run(thread_pool *threads, size_t pieces, double work, pool_task task, void *data) {
    threads->busy = true;
    threads->task = task;
    threads->data = data;
    threads->pieces = pieces;
    /* The announcement publishes these, so they need not each wait for the other cores. */
    atomic_store_explicit(&threads->next, 0, memory_order_relaxed);
    atomic_store_explicit(&threads->working, threads->size - 1, memory_order_relaxed);
    announce(threads);
    double started = platform_now();
    take_part(threads, 0);
    double share_done = platform_now();
    for (unsigned spins = 0; threads->working != 0;) {
        if (spins < SPINS_BEFORE_SLEEP) {
            relax(spins++);
            continue;
        }
        if (threads->idle)
            threads->idle(threads->idle_data);
        nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    }
    if (work < SMALL_WORK)
        keep_account(threads, started, share_done, platform_now());
    threads->busy = false;
}

void pool_for(thread_pool *threads, size_t pieces, double work, pool_task task, void *data) {
    if (pieces > 1 && available(threads, work)) {
        run(threads, pieces, work, task, data);
        return;
    }
    for (size_t piece = 0; piece < pieces; piece++)
        task(data, piece, 0);
}

void pool_together(thread_pool *threads, double work, pool_task task, void *data) {
    if (available(threads, work))
        run(threads, 0, work, task, data);
    else
        task(data, 1, 0);
}

void pool_dismiss(thread_pool *threads) {
    if (threads->size == 0)
        return;
    threads->task = NULL;
    announce(threads);
    for (size_t member = 1; member < threads->size; member++)
        pthread_join(threads->threads[member], NULL);
    pthread_cond_destroy(&threads->wake);
    pthread_mutex_destroy(&threads->lock);
}
