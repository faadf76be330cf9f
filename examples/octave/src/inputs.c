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

size_t field_count(const mxArray *record, const char *name) {
    double value = field_number(record, name);
    return value >= 0 && value < 0x1p63 ? (size_t)value : SIZE_MAX;
}

const char *text_of(const mxArray *value) {
    return value && mxIsChar(value) ? mxArrayToString(value) : NULL;
}

const char **texts_of(const mxArray *cell, size_t count) {
    const char **texts = mxCalloc(count + 1, sizeof(void *));
    for (size_t i = 0; cell && mxIsCell(cell) && i < count && i < mxGetNumberOfElements(cell); i++)
        if (mxGetCell(cell, (mwIndex)i) && !mxIsEmpty(mxGetCell(cell, (mwIndex)i)))
            texts[i] = text_of(mxGetCell(cell, (mwIndex)i));
    return texts;
}

/* A sparse matrix, in the form that the library takes. */
typedef struct rows {
    size_t count;             /* of rows */
    size_t *starts, *columns; /* where each row begins, and the column of each entry */
    const double *values;     /* of the entries */
} rows;

/* Views a sparse matrix that came transposed as compressed rows. */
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

/* Calls the constructor that fits the struct's fields. */
static ss_status create(job *run, const mxArray *given) {
    const ss_layout layout = SS_COL_MAJOR;
    size_t n = run->n;
    size_t m = run->m;
    size_t steps = field_count(given, "steps");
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

/* Makes the system that was just made the one to go on from. */
static void go_on(job *run, ss_status status) {
    job_check(run, status);
    ss_system_destroy(run->whole);
    run->whole = run->part;
    run->part = NULL;
}

/* Makes one plant, and adds its outputs, hold and sensors. */
static void read_plant(job *run, const mxArray *given) {
    const mxArray *bus = field_of(given, "bus");
    size_t q = bus ? mxGetM(bus) : 0;
    run->n = field_count(given, "n");
    run->m = field_count(given, "m") - q;
    run->sensors = field_number(given, "sensors") != 0;
    job_check(run, create(run, given));
    if (field_of(given, "C")) {
        rows c = read_rows(run, field_of(given, "C"), 0);
        go_on(run, ss_system_create_with_outputs_from_csr(run->whole, c.count, c.starts, c.columns,
                                                          c.values, run->ws, &run->part));
    }
    if (field_of(given, "holds")) {
        const double *marks = job_doubles(run, field_of(given, "holds"), run->m);
        unsigned char *holds = mxCalloc(run->m, 1);
        for (size_t j = 0; j < run->m; j++)
            holds[j] = marks[j] != 0;
        go_on(run, ss_system_create_with_hold(run->whole, holds, field_count(given, "delay"),
                                              run->ws, &run->part));
    }
    if (bus)
        go_on(run,
              ss_system_create_with_sensors_from_arrays(
                  run->whole, q, job_doubles(run, bus, q * run->n), SS_COL_MAJOR,
                  job_doubles(run, field_of(given, "sensor_noise"), q * q), run->ws, &run->part));
}

/* The fields "aggregate" and "failures" are one more than their ss_aggregate. */
void read_system(job *run, const mxArray *given) {
    const mxArray *members = field_of(given, "members");
    size_t count = members && mxIsCell(members) ? mxGetNumberOfElements(members) : 0;
    run->members = mxCalloc(count + 1, sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        read_plant(run, mxGetCell(members, (mwIndex)i));
        run->members[run->member_count++] = run->whole;
        run->whole = NULL;
    }
    if (count > 0)
        go_on(run, ss_system_create_ensemble(count, (const ss_system *const *)run->members,
                                             (ss_aggregate)(field_count(given, "aggregate") - 1),
                                             run->ws, &run->part));
    else
        read_plant(run, given);
    if (field_count(given, "failures") > 0)
        go_on(run, ss_system_create_with_failures(
                       run->whole, (ss_aggregate)(field_count(given, "failures") - 1), run->ws,
                       &run->part));
    run->system = run->whole;
    run->m = ss_system_actuators(run->system) + ss_system_sensors(run->system);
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

/* An array comes transposed, so that its rows follow one another. */
void read_options(job *run, const mxArray *given) {
    job_check(run, ss_options_create(&run->options));
    for (size_t place = 0; ss_option_at(place); place++) {
        const char *name = ss_option_at(place)->name;
        const mxArray *array = field_of(given, name);
        if (!array)
            continue;
        ss_status status = ss_options_set(run->options, name, mxGetN(array), mxGetM(array),
                                          job_doubles(run, array, mxGetN(array) * mxGetM(array)));
        if (status != SS_OK)
            job_fail(run, status, ss_options_message(run->options));
    }
    ss_workspace_set_limit(run->ws, field_count(given, "memory_limit"));
}

mxArray *list_options(void) {
    static const char *fields[] = {"name",  "type",    "rows",    "columns",
                                   "words", "applies", "neutral", "rule"};
    size_t count = 0;
    while (ss_option_at(count))
        count++;
    mxArray *list = mxCreateStructMatrix(1, (mwSize)count, sizeof fields / sizeof *fields, fields);
    for (size_t place = 0; place < count; place++) {
        const ss_option *option = ss_option_at(place);
        size_t words = 0;
        while (option->words && option->words[words])
            words++;
        mxArray *values[] = {
            mxCreateString(option->name),          mxCreateDoubleScalar(option->type),
            mxCreateDoubleScalar(option->rows),    mxCreateDoubleScalar(option->columns),
            mxCreateCellMatrix(1, (mwSize)words),  mxCreateDoubleScalar(option->applies),
            mxCreateDoubleScalar(option->neutral), mxCreateDoubleScalar(option->rule)};
        for (size_t i = 0; i < words; i++)
            mxSetCell(values[4], (mwIndex)i, mxCreateString(option->words[i]));
        for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
            mxSetField(list, (mwIndex)place, fields[i], values[i]);
    }
    return list;
}
