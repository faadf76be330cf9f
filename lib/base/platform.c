/* First comes the code for Windows, then that for the other systems, and last what they share. */
#define _GNU_SOURCE      /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define _DARWIN_C_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "base/platform.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { STACK_BYTES = 1 << 20 };

/* Starts up to `count` threads with stacks of this size, and returns how many started. */
static size_t start_with_stack(size_t count, size_t stack, void *(*run)(void *), void *data,
                               pthread_t *threads) {
    pthread_attr_t attributes;
    size_t started = 0;
    if (pthread_attr_init(&attributes) != 0)
        return 0;
    pthread_attr_setstacksize(&attributes, stack);
    while (started < count && pthread_create(&threads[started], &attributes, run, data) == 0)
        started++;
    pthread_attr_destroy(&attributes);
    return started;
}

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

double platform_now(void) {
    LARGE_INTEGER ticks;
    LARGE_INTEGER ticks_a_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_a_second);
    return (double)ticks.QuadPart / (double)ticks_a_second.QuadPart;
}

size_t platform_usable_cores(void) {
    DWORD_PTR allowed = 0;
    DWORD_PTR all = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
    return (size_t)__builtin_popcountll(allowed);
}

size_t platform_start_threads(size_t count, void *(*run)(void *), void *data, pthread_t *threads) {
    return start_with_stack(count, STACK_BYTES, run, data, threads);
}

/* The fma() of mingw rounds more than once. */
double platform_product_error(double x, double y, double rounded) {
    return platform_product_error_by_halves(x, y, rounded);
}

#else
#include <signal.h>
#include <time.h>
#include <unistd.h>

#ifdef __linux__
#include <link.h>
#include <sched.h>

static int add_thread_storage(struct dl_phdr_info *module, size_t size, void *total) {
    (void)size;
    for (size_t i = 0; i < module->dlpi_phnum; i++)
        if (module->dlpi_phdr[i].p_type == PT_TLS)
            *(size_t *)total += module->dlpi_phdr[i].p_memsz + 4 * module->dlpi_phdr[i].p_align;
    return 0;
}

/* The C library takes the host's thread-local storage out of each stack. */
static size_t stack_bytes(void) {
    size_t total = STACK_BYTES;
    dl_iterate_phdr(add_thread_storage, &total);
    return total;
}

size_t platform_usable_cores(void) {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 0;
}

#else
static size_t stack_bytes(void) {
    return STACK_BYTES;
}

size_t platform_usable_cores(void) {
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 0;
}
#endif

double platform_now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* The signals of faults stay unblocked, since blocking them would only bypass the host's handler.
 */
size_t platform_start_threads(size_t count, void *(*run)(void *), void *data, pthread_t *threads) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&all, faults[i]);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    size_t started = start_with_stack(count, stack_bytes(), run, data, threads);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

double platform_product_error(double x, double y, double rounded) {
    return fma(x, y, -rounded);
}
#endif

/* x rounded to its first 26 bits, so that what is left fits 26 bits too. Unlike the usual split by
 * a product, this overflows only at the very end of the range. */
static double upper_half(double x) {
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits = (bits + ((uint64_t)1 << 26)) >> 27 << 27;
    memcpy(&x, &bits, sizeof bits);
    return x;
}

/* Dekker's product: the halves' four products are exact, and so is their sum in this order. */
double platform_product_error_by_halves(double x, double y, double rounded) {
    double x_upper = upper_half(x);
    double y_upper = upper_half(y);
    double x_lower = x - x_upper;
    double y_lower = y - y_upper;
    double product = x * y;
    double error =
        x_upper * y_upper - product + x_upper * y_lower + x_lower * y_upper + x_lower * y_lower;
    return (product - rounded) + error;
}
