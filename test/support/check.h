/* cmocka, and the steps that most tests share. */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "oracle.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_close(got, wanted, tolerance)                                                       \
    check_close((got), (wanted), (tolerance), __FILE__, __LINE__)
#define assert_says(message, part) check_says((message), (part), __FILE__, __LINE__)

/* Relative to the wanted value. */
void check_close(double got, double wanted, double tolerance, const char *file, int line);
void check_says(const char *message, const char *part, const char *file, int line);

/* What a scheduler gave. */
typedef struct answer {
    ss_status status;
    ss_schedule *schedule;
    double *weights; /* horizon by m */
    double energy, objective, bound;
    char message[400];
} answer;

ss_workspace *check_workspace(void);
ss_system *check_system(const scenario *p);
ss_options *check_options(const scenario *p);

/* NULL options are the problem's own. A schedule is checked to keep the budget. */
answer check_run(const scenario *p, ss_method method, const ss_options *options);

/* The same on a given system and workspace. */
answer check_run_on(const scenario *p, const ss_system *system, ss_method method,
                    const ss_options *options, ss_workspace *ws);

/* One pass at this epsilon, if that is enough. */
answer check_run_at(const scenario *p, ss_method method, double epsilon);

void answer_free(answer *a);
bool answer_same_picks(const scenario *p, const double *x, const double *y);

/* Whether $SPARSCHED_EMULATED is set. */
bool check_is_emulated(void);

/* Whether this is the build under ASan, which is several times slower. */
bool check_is_sanitized(void);

/* Skips a test that would take minutes under emulation. */
void check_not_emulated(void);

/* Skips the test where the reference models are absent. */
sample check_shared(const char *name);

/* Steers between random states, simulates, and returns the miss as a share of the distance that
 * the inputs' own sizes let rounding cause: about 1 or less is as good as can be. It also checks
 * that the inputs follow the schedule and cost what is reported. */
double check_steering(const scenario *p, const answer *a, random_stream *stream);

#endif
