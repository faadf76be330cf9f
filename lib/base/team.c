/* A fork-join pool. Greedy picks are microseconds apart, so members spin briefly before they sleep.
 */
#include "base/team.h"

#include <sched.h>
#include <signal.h>
#include <time.h>

#include "base/fpmode.h"

enum {
    SPINS_BEFORE_YIELD = 512,
    SPINS_BEFORE_SLEEP = 4096,
    NAP_NANOSECONDS = 100000,
    STACK_BYTES = 1 << 20,
};

/* Less work than this is done sooner than it can be handed over. */
static const double WORTH_SHARING = 1.5e5;

static void relax(unsigned spins) {
    if (spins >= SPINS_BEFORE_YIELD) {
        sched_yield();
        return;
    }
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
}

/* No pieces means one run on every member. */
static void take_part(team *crew, size_t member) {
    if (crew->pieces == 0) {
        crew->task(crew->data, crew->size, member);
        return;
    }
    for (size_t piece = crew->next++; piece < crew->pieces; piece = crew->next++)
        crew->task(crew->data, piece, member);
}

static void await_round(team *crew, size_t round) {
    for (unsigned spins = 0; spins < SPINS_BEFORE_SLEEP; spins++) {
        if (crew->round == round)
            return;
        relax(spins);
    }
    pthread_mutex_lock(&crew->lock);
    crew->sleepers++;
    while (crew->round != round)
        pthread_cond_wait(&crew->wake, &crew->lock);
    crew->sleepers--;
    pthread_mutex_unlock(&crew->lock);
}

static void *member_main(void *data) {
    team *crew = data;
    size_t member = ++crew->enrolled;
    (void)fpmode_enter();
    for (size_t round = 1;; round++) {
        await_round(crew, round);
        if (!crew->task)
            return NULL;
        take_part(crew, member);
        crew->working--;
    }
}

/* A thread that cannot be had is done without. Members block signals, which are the host's. */
static void recruit(team *crew) {
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t before;
    crew->size = 1;
    crew->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    crew->wake = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    if (pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (crew->size < crew->wanted &&
           pthread_create(&crew->threads[crew->size], &attributes, member_main, crew) == 0)
        crew->size++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
}

static bool available(team *crew) {
    if (crew->wanted < 2 || crew->busy)
        return false;
    if (crew->size == 0)
        recruit(crew);
    return crew->size > 1;
}

static void announce(team *crew) {
    crew->round++;
    if (crew->sleepers == 0)
        return;
    pthread_mutex_lock(&crew->lock);
    pthread_cond_broadcast(&crew->wake);
    pthread_mutex_unlock(&crew->lock);
}

static void run(team *crew, size_t pieces, team_task task, void *data) {
    crew->busy = true;
    crew->task = task;
    crew->data = data;
    crew->pieces = pieces;
    crew->next = 0;
    crew->working = crew->size - 1;
    announce(crew);
    take_part(crew, 0);
    for (unsigned spins = 0; crew->working != 0;) {
        if (spins < SPINS_BEFORE_SLEEP) {
            relax(spins++);
            continue;
        }
        if (crew->idle)
            crew->idle(crew->idle_data);
        nanosleep(&(struct timespec){0, NAP_NANOSECONDS}, NULL);
    }
    crew->busy = false;
}

void team_for(team *crew, size_t pieces, double work, team_task task, void *data) {
    if (pieces > 1 && work >= WORTH_SHARING && available(crew)) {
        run(crew, pieces, task, data);
        return;
    }
    for (size_t piece = 0; piece < pieces; piece++)
        task(data, piece, 0);
}

void team_together(team *crew, double work, team_task task, void *data) {
    if (work >= WORTH_SHARING && available(crew))
        run(crew, 0, task, data);
    else
        task(data, 1, 0);
}

void team_dismiss(team *crew) {
    if (crew->size == 0)
        return;
    crew->task = NULL;
    announce(crew);
    for (size_t member = 1; member < crew->size; member++)
        pthread_join(crew->threads[member], NULL);
    pthread_cond_destroy(&crew->wake);
    pthread_mutex_destroy(&crew->lock);
}
