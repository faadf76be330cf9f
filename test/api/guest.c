/* The library among a host's threads: their storage, cancellation, signals, affinity and hooks. */

#include <fenv.h>
#include <float.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>

#include <time.h>

#include "base/context.h"

#include "check.h"

/* More than a worker's whole stack. */
static _Thread_local volatile char ballast[1500 * 1024];

static const kernels *chosen_early;

__attribute__((constructor(101))) static void choose_early(void) {
    chosen_early = kernels_supported(0);
}

TEST(an_early_constructor_gets_the_best_kernels) {
    assert_ptr_equal(chosen_early, kernels_supported(0));
}

static void look_around(void *masks, size_t members, size_t member) {
    volatile char deep[200 * 1024];
    (void)members;
    for (size_t i = 0; i < sizeof deep; i += 512)
        ballast[i] = deep[i] = 1;
    pthread_sigmask(SIG_SETMASK, NULL, (sigset_t *)masks + member);
}

TEST(workers_start_beside_large_thread_storage_and_leave_signals_to_the_host) {
    thread_pool threads = {.wanted = 3, .cores = 3};
    sigset_t masks[3];
    pool_together(&threads, 1e9, look_around, masks);
    assert_int_equal(threads.size, 3);
    pool_dismiss(&threads);
    assert_false(sigismember(&masks[0], SIGINT));
    for (size_t member = 1; member < 3; member++)
        assert_true(sigismember(&masks[member], SIGINT) && sigismember(&masks[member], SIGALRM) &&
                    !sigismember(&masks[member], SIGSEGV));
}

TEST(no_more_workers_start_than_the_caller_has_cores) {
    cpu_set_t before;
    cpu_set_t one;
    sigset_t masks[16];
    thread_pool threads = {.wanted = COUNT(masks)};
    sched_getaffinity(0, sizeof before, &before);
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    pool_together(&threads, 1e9, look_around, masks);
    sched_setaffinity(0, sizeof before, &before);
    assert_int_equal(threads.size, 1);
    pool_dismiss(&threads);
}

typedef struct errand {
    ss_system *system;
    ss_options *options;
    ss_workspace *ws;
    ss_schedule *schedule;
    size_t polls;
} errand;

/* Cancels its own thread while the workers are out, and passes a cancellation point. */
static int cancel_self(void *user, double fraction, double objective, double bound) {
    errand *job = user;
    (void)objective;
    (void)bound;
    if (fraction < 0.4)
        return 0;
    pthread_cancel(pthread_self());
    nanosleep(&(struct timespec){0, 1000}, NULL);
    return ++job->polls > 3;
}

static void *run_errand(void *data) {
    errand *job = data;
    ss_schedule_optimize(job->system, 2, job->options, job->ws, &job->schedule);
    pthread_testcancel();
    return NULL;
}

TEST(a_cancelled_thread_leaves_only_after_the_call_has_cleaned_up) {
    random_stream stream = {131};
    sample s = sample_network(&stream, GRAPH_GRID, 20, 0);
    errand job = {sample_system(s), .ws = check_workspace()};
    pthread_t thread;
    void *end = NULL;
    ss_options_create(&job.options);
    ss_options_set_threads(job.options, 3);
    ss_options_set_effort(job.options, 0.02);
    ss_options_set_progress(job.options, cancel_self, &job);
    assert_int_equal(pthread_create(&thread, NULL, run_errand, &job), 0);
    pthread_join(thread, &end);
    assert_ptr_equal(end, PTHREAD_CANCELED); /* NOLINT(performance-no-int-to-ptr) */
    assert_int_equal(ss_schedule_stop_reason(job.schedule), SS_ERROR_CANCELLED);
    ss_schedule_destroy(job.schedule);
    ss_workspace_destroy(job.ws);
    ss_options_destroy(job.options);
    ss_system_destroy(job.system);
    sample_free(&s);
}

static bool flushes(void) {
    volatile double least = DBL_MIN;
    volatile double half = least / 2;
    return half * 0x1p100 == 0;
}

TEST(the_library_flushes_subnormals_and_the_host_does_not) {
    fpmode host = fpmode_enter();
    bool inside = flushes();
    fpmode_leave(host);
    assert_true(inside && !flushes());
}

static void *allocate(void *held, size_t bytes) {
    assert_true(fegetround() == FE_UPWARD && !flushes());
    *(size_t *)held += bytes;
    return malloc(bytes);
}

static void release(void *held, void *memory, size_t bytes) {
    assert_true(fegetround() == FE_UPWARD && !flushes());
    *(size_t *)held -= bytes;
    free(memory);
}

TEST(hooks_run_in_the_hosts_mode_and_can_hold_the_options) {
    const double a[] = {0, 1, -1, -1};
    size_t held = 0;
    ss_workspace *ws = NULL;
    ss_options *options = NULL;
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    fesetround(FE_UPWARD);
    ss_workspace_create_with_allocator(allocate, release, &held, &ws);
    size_t before = held;
    assert_int_equal(ss_options_create_with_workspace(ws, &options), SS_OK);
    assert_true(held > before);
    before = held;
    ss_options_set_costs(options, 2, (double[]){1, 2});
    assert_int_equal(held, before + 2 * sizeof(double));
    assert_int_equal(
        ss_system_create_continuous_from_arrays(2, 2, a, a, SS_ROW_MAJOR, 1, ws, &system), SS_OK);
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule), SS_OK);
    assert_int_equal(ss_steering_create(system, schedule, ws, &steering), SS_OK);
    ss_workspace_destroy(ws);
    ss_steering_destroy(steering);
    ss_schedule_destroy(schedule);
    ss_system_destroy(system);
    ss_options_destroy(options);
    fesetround(FE_TONEAREST);
    assert_int_equal(held, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_early_constructor_gets_the_best_kernels),
        cmocka_unit_test(workers_start_beside_large_thread_storage_and_leave_signals_to_the_host),
        cmocka_unit_test(no_more_workers_start_than_the_caller_has_cores),
        cmocka_unit_test(a_cancelled_thread_leaves_only_after_the_call_has_cleaned_up),
        cmocka_unit_test(the_library_flushes_subnormals_and_the_host_does_not),
        cmocka_unit_test(hooks_run_in_the_hosts_mode_and_can_hold_the_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
