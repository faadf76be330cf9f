/* SPDX-License-Identifier: 0BSD */
/* Counts a solve's work in multiply-adds, so that its effort does not depend on a clock. */
#ifndef SS_RUNTIME_WORK_H
#define SS_RUNTIME_WORK_H

#include "scalar.h"

typedef uint64_t work_count;

/* A listener is asked this often, which is about once in a millisecond on a desktop processor. */
#define WORK_BETWEEN_POLLS 2000000U

typedef struct work_meter {
    work_count done;  /* in this solve */
    work_count limit; /* at which the search under way ends */
    /* If it is not NULL, this is asked now and then whether the solve is to stop. */
    bool (*wants_stop)(void *listener);
    void *listener;
    work_count next_poll;
    bool stopped; /* it has said so */
} work_meter;

/* In two halves, which a 32-bit processor converts without a call. */
RUNTIME_INLINE real real_of_work(work_count work) {
    return (real)(uint32_t)(work >> 32) * 65536 * 65536 + (real)(uint32_t)work;
}

/* A share, from 0 to 1, of some work. It avoids a division of 64 bits, for the same reason. */
RUNTIME_INLINE work_count work_share(work_count work, real share) {
    uint32_t parts = (uint32_t)(share * 65536);
    return (work >> 16) * parts + ((work & 65535) * parts >> 16);
}

RUNTIME_INLINE bool work_is_stopped(work_meter *work) {
    if (work->wants_stop && !work->stopped && work->done >= work->next_poll) {
        work->stopped = work->wants_stop(work->listener);
        work->next_poll = work->done + WORK_BETWEEN_POLLS;
    }
    return work->stopped;
}

RUNTIME_INLINE void work_allow(work_meter *work, work_count more) {
    work->limit = work->done + more;
}

RUNTIME_INLINE work_count work_left(work_meter *work) {
    return work->done < work->limit && !work_is_stopped(work) ? work->limit - work->done : 0;
}

#endif
