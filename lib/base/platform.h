/* All that the library does differently on Linux, macOS and Windows. No other file of it asks which
 * system it is on. */
#ifndef SS_BASE_PLATFORM_H
#define SS_BASE_PLATFORM_H

#include <pthread.h>
#include <stddef.h>

/* Seconds on a clock that never jumps. */
double platform_now(void);

/* The processors that this thread may run on, or 0 if that is not known. */
size_t platform_usable_cores(void);

/* Starts up to `count` threads that each call run(data), and returns how many it could. They leave
 * the signals that are sent to the process to the host. */
size_t platform_start_threads(size_t count, void *(*run)(void *), void *data, pthread_t *threads);

/* x y - rounded, with one rounding. The difference between the double x * y and `rounded` must be
 * exact. Where they are the same, the result is the rounding error of the product. */
double platform_product_error(double x, double y, double rounded);

/* The same with no fused multiply-add, which is how Windows gets it. */
double platform_product_error_by_halves(double x, double y, double rounded);

#endif
