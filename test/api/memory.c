/* The workspace: hooks, limits, reuse, and a failure of each allocation in turn. */
#include "api/solve.h"

#include "check.h"

typedef struct ledger {
    size_t calls, fail_at, held;
} ledger;

static void *allocate(void *user, size_t bytes) {
    ledger *book = user;
    if (++book->calls == book->fail_at)
        return NULL;
    book->held += bytes;
    return malloc(bytes);
}

static void release(void *user, void *memory, size_t bytes) {
    ((ledger *)user)->held -= bytes;
    free(memory);
}

typedef struct fixture {
    sample s;
    ss_system *system;
    ss_options *options;
    ss_schedule *schedule;
} fixture;

enum { N = 6, M = 5, CONSTRUCTORS = 10, ANALYSES = 12, METHODS = 7 };

static fixture fixture_create(sample s, size_t sparsity) {
    fixture f = {.s = s, .system = sample_system(s)};
    ss_options_create(&f.options);
    ss_options_set_effort(f.options, 1e-4);
    ss_schedule_greedy(f.system, sparsity, NULL, NULL, &f.schedule);
    return f;
}

static void fixture_free(fixture *f) {
    ss_schedule_destroy(f->schedule);
    ss_options_destroy(f->options);
    ss_system_destroy(f->system);
    sample_free(&f->s);
}

static ss_status construct(size_t which, sample s, ss_workspace *ws, ss_system **out) {
    gsl_matrix_view view = gsl_matrix_view_array(s.a, N, N);
    const gsl_matrix *a = &view.matrix;
    size_t starts[N + 1] = {0, 1, 1, 1, 1, 1, 1};
    int first = 0;
    gsl_spmatrix sparse = {N,      N,          &first,  s.a,
                           &first, .nzmax = 1, .nz = 1, .sptype = GSL_SPMATRIX_COO};
    switch (which) {
    case 0:
        return ss_system_create(a, a, ws, out);
    case 1:
        return ss_system_create_from_arrays(N, M, s.a, s.b, SS_COL_MAJOR, ws, out);
    case 2:
        return ss_system_create_sparse(&sparse, &sparse, ws, out);
    case 3:
        return ss_system_create_from_csr(N, M, starts, starts, s.a, starts, starts, s.b, ws, out);
    case 4:
        return ss_system_create_continuous(a, a, 2, ws, out);
    case 5:
        return ss_system_create_continuous_from_arrays(N, M, s.a, s.b, SS_ROW_MAJOR, 2, ws, out);
    case 6:
        return ss_system_create_time_varying(1, &a, &a, ws, out);
    case 7:
        return ss_system_create_time_varying_from_arrays(4, 3, 2, s.a, s.b, SS_ROW_MAJOR, ws, out);
    case 8:
        return ss_system_create_sensors(a, a, ws, out);
    default:
        return ss_system_create_sensors_from_arrays(N, M, s.a, s.b, SS_ROW_MAJOR, ws, out);
    }
}

static ss_status analyse(size_t which, const fixture *f, ss_workspace *ws, ss_schedule **schedule,
                         ss_steering **steering) {
    size_t counts[N] = {1, 1, 1, 1, 1, 1};
    double numbers[N * N];
    switch (which) {
    case 0:
        return ss_reachable_dimension(f->system, ws, counts);
    case 1:
        return ss_unreachable_basis(f->system, ws, numbers, counts);
    case 2:
        return ss_least_sparsity(f->system, ws, counts);
    case 3:
        return ss_horizon_bounds(f->system, 2, ws, counts, counts + 1);
    case 4:
        return ss_shortest_horizon(f->system, 2, NULL, ws, counts);
    case 5:
        return ss_least_sparsity_for_horizon(f->system, NULL, ws, counts);
    case 6:
        return ss_fully_actuated_energy(f->system, NULL, ws, numbers);
    case 7:
        return ss_lower_bound(f->system, 2, f->options, ws, numbers);
    case 8:
        return ss_greedy_guarantee(f->system, NULL, 1, 1, ws, numbers, NULL, NULL);
    case 9:
        return ss_schedule_create(f->system, N, counts, counts, NULL, NULL, ws, schedule);
    case 10:
        return ss_schedule_gramian(f->schedule, f->system, ws, numbers);
    default:
        return ss_steering_create(f->system, f->schedule, ws, steering);
    }
}

static ss_status enter(size_t which, const fixture *f, ss_workspace *ws) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    size_t method = which - CONSTRUCTORS - ANALYSES;
    ss_status status =
        which < CONSTRUCTORS ? construct(which, f->s, ws, &system)
        : method >= METHODS
            ? analyse(which - CONSTRUCTORS, f, ws, &schedule, &steering)
            : ss_schedule_by_method(f->system, (ss_method)method, 2, f->options, ws, &schedule);
    assert_true(status == SS_OK || (!system && !schedule && !steering));
    ss_system_destroy(system);
    ss_schedule_destroy(schedule);
    ss_steering_destroy(steering);
    return status;
}

/* The schedulers reserve their scratch in one block. Called below that, each array is an allocation
 * of its own, so every check on the way gets its turn. */
static ss_status enter_unreserved(size_t which, const fixture *f, ss_workspace *ws) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    ss_method method = (ss_method)(which % METHODS);
    ss_options options = {0};
    ss_options_set_horizon(&options, N);
    ss_options_set_metric(&options, (ss_metric)(which / METHODS % 4));
    ss_options_set_effort(&options, which & 1 ? 1e-4 : 1e-3);
    ss_options_set_fixed_support(&options, which == METHODS);
    unsigned char none[N * M] = {0};
    if (which == (size_t)2 * METHODS) {
        options.given.option[OPTION_START] = (option_value){N, M, .entries = none};
    }
    solver how;
    problem work;
    ss_status status = attempt_prepare(ctx, f->system, method, 2, &options, &how);
    if (status == SS_OK)
        status = solve_run(ctx, &how, &work);
    status = call_end(&frame, status);
    ss_workspace_trim(status == SS_OK ? ws : NULL);
    return status;
}

/* Everything that is built on the planner, with limits that bind. */
static ss_status enter_planner(size_t which, const fixture *f, ss_workspace *ws) {
    const double x[N] = {9, 9, 9, 9, 9, 9};
    const double zeros[N] = {0};
    const double upper[M] = {1, 1, 1, 1, 1};
    double numbers[(N + 1) * N + N * M];
    ss_options *options = NULL;
    ss_planner *planner = NULL;
    ss_tracker *tracker = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    size_t horizon = 0;
    int found = 0;
    ss_options_create(&options);
    ss_options_set_effort(options, 1e-2);
    ss_options_set_input_limits(options, M, zeros, upper);
    ss_options_set_tolerances(options, N, which == 1 ? zeros : NULL);
    ss_options_set_transitions(options, 1, N, N, NULL, which == 4 ? zeros : NULL);
    ss_status status =
        which == 0   ? ss_planner_create(f->system, 2, options, ws, &planner)
        : which == 1 ? ss_horizon_to_reach(f->system, 2, options, zeros, NULL, NULL, ws, &horizon)
        : which == 2 ? ss_blocked_direction(f->system, options, ws, &found, numbers)
        : which == 3 ? ss_tracker_create(f->system, 2, options, ws, &tracker)
                     : ss_schedule_greedy(f->system, 2, options, ws, &schedule);
    if (schedule)
        status = ss_steering_create(f->system, schedule, ws, &steering);
    if (planner && ss_planner_solve(planner, x, NULL, NULL, ws, numbers, NULL) == SS_OK)
        status = ss_planner_bound(planner, ws, numbers);
    if (planner && status == SS_OK)
        status = ss_planner_simulate(planner, 2, x, NULL, NULL, NULL, ws, numbers,
                                     numbers + (size_t)3 * N, NULL);
    ss_steering_destroy(steering);
    ss_schedule_destroy(schedule);
    ss_tracker_destroy(tracker);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    return status;
}

static size_t fail_each(ss_status (*entry)(size_t, const fixture *, ss_workspace *), size_t which,
                        const fixture *f) {
    for (size_t fail_at = 1;; fail_at++) {
        ledger book = {.fail_at = fail_at};
        ss_workspace *ws = NULL;
        ss_status status = ss_workspace_create_with_allocator(allocate, release, &book, &ws);
        if (status == SS_OK)
            status = entry(which, f, ws);
        bool failed = book.calls >= fail_at;
        assert_int_equal(status == SS_ERROR_NO_MEMORY, failed);
        if (failed && ws)
            assert_says(ss_workspace_message(ws), "out of memory");
        if (failed && ws && fail_at % 16 == 2)
            assert_int_not_equal(entry(which, f, ws), SS_ERROR_NO_MEMORY);
        ss_workspace_destroy(ws);
        assert_int_equal(book.held, 0);
        if (!failed)
            return fail_at - 1;
    }
}

TEST(each_allocation_can_fail_without_a_leak) {
    random_stream stream = {71};
    size_t failures = 0;
    for (size_t kind = 0; kind < 4; kind++) {
        /* Plain; ill-conditioned; not controllable; and one that needs repair. */
        sample s = sample_gaussian(&stream, N, M, 0, kind == 1 ? 1e-4 : 1);
        for (size_t i = 0; kind >= 2 && i < (size_t)N * N; i++) {
            s.a[i] = i % (N + 1) == 0 && i < (size_t)4 * N ? 0.1 + 0.02 * (double)i : 0;
            s.b[i % ((size_t)N * M)] *= kind == 2 ? i / M != 5 : (i / M < 4) == (i % M < 3);
        }
        fixture f = fixture_create(s, M);
        for (size_t which = 0; which < CONSTRUCTORS + ANALYSES + METHODS; which++)
            failures += fail_each(enter, which, &f);
        for (size_t which = 0; which < (size_t)4 * METHODS; which += which < METHODS ? 1 : METHODS)
            failures += fail_each(enter_unreserved, which, &f);
        for (size_t which = 0; kind == 0 && which < 5; which++)
            failures += fail_each(enter_planner, which, &f);
        fixture_free(&f);
    }
    print_message("%zu allocations failed in turn\n", failures);
}

TEST(a_reused_workspace_allocates_only_the_result_and_a_solve_nothing) {
    random_stream stream = {72};
    fixture f = fixture_create(sample_network(&stream, GRAPH_ERDOS_RENYI, 20, 0), 5);
    ledger book = {0};
    ss_workspace *ws = NULL;
    ss_schedule *schedules[2];
    ss_steering *steering = NULL;
    double x[20] = {1};
    double inputs[400];
    ss_workspace_create_with_allocator(allocate, release, &book, &ws);
    assert_int_equal(ss_schedule_greedy(f.system, 5, NULL, ws, &schedules[0]), SS_OK);
    book.calls = 0;
    assert_int_equal(ss_schedule_greedy(f.system, 5, NULL, ws, &schedules[1]), SS_OK);
    assert_int_equal(book.calls, 1);
    assert_int_equal(ss_steering_create(f.system, schedules[0], ws, &steering), SS_OK);
    book.calls = 0;
    assert_int_equal(ss_steering_solve(steering, x, x, ws, inputs, NULL, NULL), SS_OK);
    assert_int_equal(book.calls, 0);
    assert_in_range(ss_workspace_peak(ws), sizeof(double) * 8000, book.held);
    /* Handles outlive the workspace and the system. */
    ss_workspace_destroy(ws);
    fixture_free(&f);
    assert_int_equal(ss_steering_solve(steering, x, x, NULL, inputs, NULL, NULL), SS_OK);
    assert_close(ss_schedule_energy(schedules[0]), ss_schedule_energy(schedules[1]), 0);
    ss_schedule_destroy(schedules[0]);
    ss_schedule_destroy(schedules[1]);
    ss_steering_destroy(steering);
    assert_int_equal(book.held, 0);
}

TEST(the_memory_asked_for_is_enough_and_less_is_refused_at_once) {
    random_stream stream = {73};
    for (size_t trial = 0; trial < 280; trial++) {
        size_t n = 1 + random_below(&stream, trial % 5 ? 12 : 45);
        size_t m = 1 + random_below(&stream, trial % 3 ? 6 : 60);
        size_t horizon = 1 + random_below(&stream, trial % 4 ? n + 2 : 60);
        scenario p = {
            sample_gaussian(&stream, n, m, trial % 11 ? 0 : horizon, trial % 2 ? 1 : 0.01), horizon,
            1 + random_below(&stream, m < 8 ? m : 8),
            .metric = (ss_metric)random_below(&stream, 4)};
        ss_method method = (ss_method)(trial % METHODS);
        p.fixed_support = trial % 14 == 0;
        ss_system *system = sample_system(p.system);
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.002);
        ss_options_set_threads(options, 1 + trial % 3);
        ledger book = {0};
        ss_workspace *ws = NULL;
        size_t needed = 0;
        ss_workspace_create_with_allocator(allocate, release, &book, &ws);
        assert_int_equal(ss_memory_needed(system, method, p.sparsity, options, ws, &needed), SS_OK);
        for (size_t limit = needed - 1; limit <= needed; limit++) {
            ss_workspace_set_limit(ws, limit);
            answer got = check_run_on(&p, system, method, options, ws);
            assert_int_equal(got.status == SS_ERROR_NO_MEMORY, limit < needed);
            assert_true(limit == needed || (book.calls == 1 && strstr(got.message, "limit")));
            answer_free(&got);
        }
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

TEST(the_memory_asked_for_is_near_the_peak_on_large_jobs) {
    check_not_emulated();
    random_stream stream = {74};
    scenario jobs[] = {{sample_gaussian(&stream, 60, 400, 0, 1), 60, .sparsity = 2},
                       {sample_gaussian(&stream, 20, 8000, 0, 1), 8, .sparsity = 3},
                       {sample_gaussian(&stream, 500, 260, 0, 1), 3, .sparsity = 200}};
    for (size_t i = 0; i < COUNT(jobs); i++) {
        ss_system *system = sample_system(jobs[i].system);
        ss_options *options = check_options(&jobs[i]);
        ss_workspace *ws = check_workspace();
        size_t needed = 0;
        ss_options_set_epsilon(options, 1e-6, 10);
        ss_memory_needed(system, SS_METHOD_GREEDY, jobs[i].sparsity, options, ws, &needed);
        answer got = check_run_on(&jobs[i], system, SS_METHOD_GREEDY, options, ws);
        assert_int_equal(got.status, SS_OK);
        assert_in_range(needed, ss_workspace_peak(ws), ss_workspace_peak(ws) * 3 / 2);
        answer_free(&got);
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&jobs[i].system);
    }
}

static ss_status enter_loop(size_t which, const fixture *f, ss_workspace *ws) {
    ss_options options = {0};
    ss_options_set_horizon(&options, 3);
    ss_options_set_metric(&options, SS_METRIC_QUADRATIC_COST);
    ss_options_set_effort(&options, which == 0 ? 1e-3 : 1e-2);
    ss_options_set_fixed_support(&options, which == 2);
    ss_feedback *feedback = NULL;
    ss_tracker *tracker = NULL;
    ss_status status = SS_OK;
    if (which <= 2) {
        call frame;
        solver how;
        problem work;
        context *ctx = call_begin(&frame, ws, NULL);
        status = attempt_prepare(ctx, f->system, SS_METHOD_OPTIMIZE, 2, &options, &how);
        return call_end(&frame, status == SS_OK ? solve_run(ctx, &how, &work) : status);
    }
    status = which == 3 ? ss_feedback_create(f->system, f->schedule, ws, &feedback)
                        : ss_tracker_create(f->system, 2, NULL, ws, &tracker);
    ss_feedback_destroy(feedback);
    ss_tracker_destroy(tracker);
    return status;
}

TEST(closed_loops_fail_cleanly_and_their_steps_allocate_nothing) {
    random_stream stream = {75};
    fixture f = fixture_create(sample_gaussian(&stream, N, M, 0, 1.2), 2);
    for (size_t which = 0; which < 5; which++)
        assert_true(fail_each(enter_loop, which, &f) > 1);
    ledger book = {0};
    ss_workspace *ws = NULL;
    ss_feedback *feedback = NULL;
    ss_tracker *tracker = NULL;
    double x[2 * N] = {1};
    double u[M];
    ss_workspace_create_with_allocator(allocate, release, &book, &ws);
    ss_feedback_create(f.system, f.schedule, ws, &feedback);
    ss_tracker_create(f.system, 2, NULL, ws, &tracker);
    ss_workspace_trim(ws);
    book.calls = 0;
    assert_int_equal(ss_feedback_input(feedback, 7, x, ws, u), SS_OK);
    assert_int_equal(ss_feedback_predict(feedback, 7, x, u, ws, x + N), SS_OK);
    assert_int_equal(ss_tracker_input(tracker, x, x, ws, u), SS_OK);
    assert_int_equal(book.calls, 0);
    ss_feedback_destroy(feedback);
    ss_tracker_destroy(tracker);
    ss_workspace_destroy(ws);
    assert_int_equal(book.held, 0);
    fixture_free(&f);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_can_fail_without_a_leak),
        cmocka_unit_test(a_reused_workspace_allocates_only_the_result_and_a_solve_nothing),
        cmocka_unit_test(the_memory_asked_for_is_enough_and_less_is_refused_at_once),
        cmocka_unit_test(the_memory_asked_for_is_near_the_peak_on_large_jobs),
        cmocka_unit_test(closed_loops_fail_cleanly_and_their_steps_allocate_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
