/* The system, the options and a schedule, from their structs. Whatever has steps has a column for
 * each, which is the library's order. A sparse matrix comes transposed, so that its columns are
 * rows. */
#include "gateway.h"

const mxArray *field_of(const mxArray *record, const char *name) {
    const mxArray *value = mxGetField(record, 0, name);
    return value && !mxIsEmpty(value) ? value : NULL;
}

double field_number(const mxArray *record, const char *name) {
    return field_of(record, name) ? mxGetScalar(field_of(record, name)) : 0;
}

const double *job_doubles(job *run, const mxArray *array, size_t count) {
    if (!array || !mxIsDouble(array) || mxIsComplex(array) || mxIsSparse(array) ||
        mxGetNumberOfElements(array) != count)
        job_fail(run, SS_ERROR_ARGUMENT, "an array does not have the real values that it needs");
    return mxGetPr(array);
}

static size_t whole(double value) {
    return value >= 0 && value < 0x1p63 ? (size_t)value : SIZE_MAX;
}

typedef struct rows {
    size_t count, *starts, *columns;
    const double *values;
} rows;

static rows read_rows(job *run, const mxArray *m, size_t count) {
    if (!m || !mxIsSparse(m) || !mxIsDouble(m) || mxIsComplex(m) || (count && mxGetN(m) != count))
        job_fail(run, SS_ERROR_ARGUMENT, "a matrix is not sparse, real and of its size");
    count = mxGetN(m);
    const mwIndex *starts = mxGetJc(m);
    const mwIndex *columns = mxGetIr(m);
    size_t *all = mxCalloc(count + 1 + (size_t)starts[count], sizeof *all);
    for (size_t i = 0; i <= count + (size_t)starts[count]; i++)
        all[i] = (size_t)(i <= count ? starts[i] : columns[i - count - 1]);
    return (rows){count, all, all + count + 1, mxGetPr(m)};
}

static ss_status create(job *run, const mxArray *given) {
    const ss_layout layout = SS_COL_MAJOR;
    size_t n = run->n;
    size_t m = run->m;
    size_t steps = whole(field_number(given, "steps"));
    double period = field_number(given, "period");
    if (field_of(given, "A") && mxIsSparse(field_of(given, "A"))) {
        rows a = read_rows(run, field_of(given, "A"), n);
        rows b = read_rows(run, field_of(given, "B"), n);
        return ss_system_create_from_csr(n, m, a.starts, a.columns, a.values, b.starts, b.columns,
                                         b.values, run->ws, &run->whole);
    }
    const double *a = job_doubles(run, field_of(given, "A"), (steps ? steps : 1) * n * n);
    const double *b = job_doubles(run, field_of(given, "B"), (steps ? steps : 1) * n * m);
    if (steps)
        return ss_system_create_time_varying_from_arrays(steps, n, m, a, b, layout, run->ws,
                                                         &run->whole);
    if (field_of(given, "E"))
        return ss_system_create_with_mass_from_arrays(n, m,
                                                      job_doubles(run, field_of(given, "E"), n * n),
                                                      a, b, layout, period, run->ws, &run->whole);
    if (run->sensors && period != 0)
        return ss_system_create_continuous_sensors_from_arrays(n, m, a, b, layout, period, run->ws,
                                                               &run->whole);
    if (run->sensors)
        return ss_system_create_sensors_from_arrays(n, m, a, b, layout, run->ws, &run->whole);
    if (period != 0)
        return ss_system_create_continuous_from_arrays(n, m, a, b, layout, period, run->ws,
                                                       &run->whole);
    return ss_system_create_from_arrays(n, m, a, b, layout, run->ws, &run->whole);
}

void read_system(job *run, const mxArray *given) {
    run->n = whole(field_number(given, "n"));
    run->m = whole(field_number(given, "m"));
    run->sensors = field_number(given, "sensors") != 0;
    job_check(run, create(run, given));
    if (field_of(given, "C")) {
        rows c = read_rows(run, field_of(given, "C"), 0);
        job_check(run,
                  ss_system_create_with_outputs_from_csr(run->whole, c.count, c.starts, c.columns,
                                                         c.values, run->ws, &run->part));
    }
    run->system = run->part ? run->part : run->whole;
    run->p = ss_system_outputs(run->system);
}

void read_schedule(job *run, const mxArray *table) {
    size_t horizon = table ? mxGetN(table) : 0;
    const double *values = job_doubles(run, table, horizon * run->m);
    size_t *counts = mxCalloc(horizon * (run->m + 1), sizeof *counts);
    double *weights = mxCalloc(horizon * run->m, sizeof *weights);
    for (size_t index = 0, total = 0; index < horizon * run->m; index++) {
        if (values[index] == 0)
            continue;
        counts[index / run->m]++;
        counts[horizon + total] = index % run->m;
        weights[total++] = values[index];
    }
    job_check(run, ss_schedule_create(run->system, horizon, counts, counts + horizon, weights,
                                      run->options, run->ws, &run->schedule));
}

/* Calls a setter if its field is there, with `array` the field, `count` its length and `value` its
 * first. */
#define SET(name, call)                                                                            \
    do {                                                                                           \
        array = field_of(given, name);                                                             \
        count = array ? mxGetNumberOfElements(array) : 0;                                          \
        value = field_number(given, name);                                                         \
        ss_status status = array ? (call) : SS_OK;                                                 \
        if (status != SS_OK)                                                                       \
            job_fail(run, status, ss_options_message(run->options));                               \
    } while (0)

static ss_status set_budgets(job *run, const double *values, size_t count) {
    size_t *budgets = mxCalloc(count, sizeof *budgets);
    for (size_t step = 0; step < count; step++)
        budgets[step] = whole(values[step]);
    return ss_options_set_budgets(run->options, count, budgets);
}

static ss_status set_mask(job *run, const double *values, size_t steps) {
    unsigned char *mask = mxCalloc(steps, run->m);
    for (size_t index = 0; index < steps * run->m; index++)
        mask[index] = values[index] != 0;
    return ss_options_set_mask(run->options, steps, run->m, mask);
}

static ss_status set_start(job *run, const mxArray *table) {
    read_schedule(run, table);
    ss_status status = ss_options_set_start(run->options, run->schedule);
    ss_schedule_destroy(run->schedule);
    run->schedule = NULL;
    return status;
}

void read_options(job *run, const mxArray *given) {
    const mxArray *array = NULL;
    size_t count = 0;
    double value = 0;
    size_t n = run->n;
    job_check(run, ss_options_create(&run->options));
    ss_options *options = run->options;
    SET("horizon", ss_options_set_horizon(options, whole(value)));
    SET("metric", ss_options_set_metric(options, (ss_metric)value));
    SET("epsilon", ss_options_set_epsilon(options, value, field_number(given, "divisor")));
    SET("max_activations", ss_options_set_max_activations(options, whole(value)));
    SET("fixed_support", ss_options_set_fixed_support(options, value != 0));
    SET("weighted", ss_options_set_weighted(options, value != 0));
    SET("effort", ss_options_set_effort(options, value));
    SET("gap", ss_options_set_gap(options, value));
    SET("seed", ss_options_set_seed(options, whole(value)));
    SET("threads", ss_options_set_threads(options, whole(value)));
    SET("memory_limit", ss_workspace_set_limit(run->ws, whole(value)));
    SET("budgets", set_budgets(run, job_doubles(run, array, count), count));
    SET("mask", set_mask(run, job_doubles(run, array, mxGetN(array) * run->m), mxGetN(array)));
    SET("costs", ss_options_set_costs(options, count, job_doubles(run, array, count)));
    SET("tolerances", ss_options_set_tolerances(options, count, job_doubles(run, array, count)));
    SET("prior", ss_options_set_prior(options, n, job_doubles(run, array, n * n)));
    SET("state_weight", ss_options_set_state_weight(options, n, job_doubles(run, array, n * n)));
    SET("process_noise", ss_options_set_process_noise(options, n, job_doubles(run, array, n * n)));
    SET("xf", ss_options_set_transitions(options, mxGetN(array), n, run->p,
                                         job_doubles(run, field_of(given, "x0"), mxGetN(array) * n),
                                         job_doubles(run, array, mxGetN(array) * run->p)));
    SET("start", set_start(run, array));
    SET("time_limit", ss_options_set_time_limit(options, value));
    run->progress = field_of(given, "progress");
    ss_options_set_progress(options, job_report, run);
}
