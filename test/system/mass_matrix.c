/* That dividing by a mass matrix neither makes nor loses controllability. */
#include "check.h"

enum { MOST = 7 };

typedef struct pencil {
    size_t n, m, hidden;
    double e[MOST * MOST], a[MOST * MOST], b[MOST * MOST];
} pencil;

/* Adds a multiple of one equation to another. */
static void mix_rows(pencil *p, size_t to, size_t from, double factor) {
    for (size_t j = 0; j < p->n; j++) {
        p->e[to * p->n + j] += factor * p->e[from * p->n + j];
        p->a[to * p->n + j] += factor * p->a[from * p->n + j];
    }
    for (size_t j = 0; j < p->m; j++)
        p->b[to * p->m + j] += factor * p->b[from * p->m + j];
}

/* Changes the coordinates of the state. */
static void mix_columns(pencil *p, size_t to, size_t from, double factor) {
    for (size_t i = 0; i < p->n; i++) {
        p->e[i * p->n + to] += factor * p->e[i * p->n + from];
        p->a[i * p->n + to] += factor * p->a[i * p->n + from];
    }
}

/* A chain that the first input drives, and `hidden` modes of this eigenvalue that none does. Then
 * the equations and the states are mixed, by whole numbers or by ones that round. */
static pencil draw(random_stream *stream, size_t hidden, double eigenvalue, bool whole) {
    pencil p = {3 + random_below(stream, MOST - 2), 1 + random_below(stream, 2), .hidden = hidden};
    size_t n = p.n;
    for (size_t i = 0; i < n; i++) {
        double mass = (double)(3 + 2 * random_below(stream, 4));
        p.e[i * n + i] = mass;
        p.a[i * n + i] = i < n - hidden ? (double)random_below(stream, 5) - 2 : mass * eigenvalue;
        if (i > 0 && i < n - hidden)
            p.a[i * n + i - 1] = (double)(3 + random_below(stream, 4));
        for (size_t j = 0; j < p.m && i < n - hidden; j++)
            p.b[i * p.m + j] = j == 0 ? i == 0 : (double)random_below(stream, 3);
    }
    for (size_t round = random_below(stream, 5 * n); round > 0; round--) {
        size_t to = random_below(stream, n);
        size_t from = (to + 1 + random_below(stream, n - 1)) % n;
        double factor = whole ? (double)random_below(stream, 5) - 2 : 1.5 * sample_normal(stream);
        (random_below(stream, 4) ? mix_rows : mix_columns)(&p, to, from, factor);
    }
    return p;
}

static ss_status schedule_by(const ss_system *system, ss_metric metric) {
    ss_options *options = NULL;
    ss_schedule *schedule = NULL;
    ss_options_create(&options);
    ss_options_set_metric(options, metric);
    ss_status status = ss_schedule_greedy(system, 2, options, NULL, &schedule);
    ss_schedule_destroy(schedule);
    ss_options_destroy(options);
    return status;
}

TEST(a_mode_that_no_input_reaches_stays_unreached) {
    random_stream stream = {233};
    for (size_t trial = 0; trial < (check_is_emulated() ? 60 : 900); trial++) {
        size_t hidden = trial % 3;
        bool continuous = trial % 5 == 0;
        bool grows = random_below(&stream, 2);
        pencil p = draw(&stream, hidden, grows ? 2 : -0.5, trial % 2);
        ss_system *system = NULL;
        size_t reached = 0;
        assert_int_equal(ss_system_create_with_mass_from_arrays(
                             p.n, p.m, p.e, p.a, p.b, SS_ROW_MAJOR, continuous, NULL, &system),
                         SS_OK);
        assert_int_equal(ss_reachable_dimension(system, NULL, &reached), SS_OK);
        ss_status energy = schedule_by(system, SS_METRIC_AVERAGE_ENERGY);
        ss_status cost = schedule_by(system, SS_METRIC_QUADRATIC_COST);
        if (reached != p.n - hidden || energy != (hidden ? SS_ERROR_NOT_CONTROLLABLE : SS_OK) ||
            cost != (hidden && grows ? SS_ERROR_NOT_CONTROLLABLE : SS_OK))
            fail_msg("trial %zu: reaches %zu of %zu, statuses %d and %d\n", trial, reached,
                     p.n - hidden, energy, cost);
        ss_system_destroy(system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mode_that_no_input_reaches_stays_unreached)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
