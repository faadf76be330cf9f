/* Generates and loads systems. */
#include "samples.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "read/formats.h"

void *must_allocate(size_t count, size_t size) {
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        abort();
    return memory;
}

double sample_normal(random_stream *stream) {
    double radius = sqrt(-2 * log(random_unit(stream)));
    return radius * cos(2 * acos(-1.0) * random_unit(stream));
}

static size_t pairs(sample s) {
    return s.steps ? s.steps : 1;
}

sample sample_zeros(size_t n, size_t m, size_t steps) {
    sample s = {.n = n, .m = m, .steps = steps};
    s.a = must_allocate(pairs(s) * n * n, sizeof(double));
    s.b = must_allocate(pairs(s) * n * m, sizeof(double));
    return s;
}

sample sample_of(size_t n, size_t m, const double *a, const double *b) {
    sample s = sample_zeros(n, m, 0);
    memcpy(s.a, a, n * n * sizeof(double));
    memcpy(s.b, b, n * m * sizeof(double));
    return s;
}

void sample_free(sample *s) {
    free(s->a);
    free(s->b);
    *s = (sample){0};
}

ss_system *sample_system(sample s) {
    ss_system *system = NULL;
    if (s.steps)
        ss_system_create_time_varying_from_arrays(s.steps, s.n, s.m, s.a, s.b, SS_ROW_MAJOR, NULL,
                                                  &system);
    else
        ss_system_create_from_arrays(s.n, s.m, s.a, s.b, SS_ROW_MAJOR, NULL, &system);
    if (!system)
        abort();
    return system;
}

sample sample_gaussian(random_stream *stream, size_t n, size_t m, size_t steps, double radius) {
    sample s = sample_zeros(n, m, steps);
    for (size_t i = 0; i < pairs(s) * n * n; i++)
        s.a[i] = sample_normal(stream) * radius / sqrt((double)n);
    for (size_t i = 0; i < pairs(s) * n * m; i++)
        s.b[i] = sample_normal(stream);
    return s;
}

static double small_integer(random_stream *stream, double density) {
    return random_unit(stream) < density ? (double)random_below(stream, 5) - 2 : 0;
}

sample sample_integer(random_stream *stream, size_t n, size_t m, size_t steps) {
    sample s = sample_zeros(n, m, steps);
    double density = 0.35 + 0.6 * random_unit(stream);
    for (size_t step = 0; step < pairs(s); step++) {
        double *a = sample_a(s, step);
        for (size_t i = 0; i < n * n; i++)
            a[i] = small_integer(stream, density);
        for (size_t i = 0; i < n * m; i++)
            sample_b(s, step)[i] = small_integer(stream, density);
        /* A row or a column becomes a multiple of another, perhaps zero times. */
        for (size_t drop = random_below(stream, 3); drop > 0; drop--) {
            size_t to = random_below(stream, n);
            size_t from = random_below(stream, n);
            double factor = from == to ? 0 : (double)random_below(stream, 3) - 1;
            bool row = random_below(stream, 2);
            for (size_t i = 0; i < n; i++)
                a[row ? to * n + i : i * n + to] = factor * a[row ? from * n + i : i * n + from];
        }
    }
    return s;
}

static void connect(sample s, size_t i, size_t j) {
    if (i != j)
        s.a[i * s.n + j] = s.a[j * s.n + i] = 1 / (double)s.n;
}

/* An end of a random edge among the first `count` nodes, so a node is chosen by its degree. */
static size_t popular_node(random_stream *stream, sample s, size_t count) {
    for (;;) {
        size_t i = random_below(stream, count);
        if (s.a[i * s.n + random_below(stream, count)] != 0)
            return i;
    }
}

static void connect_node(random_stream *stream, graph_kind kind, sample s, size_t i) {
    size_t n = s.n;
    size_t side = (size_t)ceil(sqrt((double)n));
    for (size_t j = 0; kind == GRAPH_ERDOS_RENYI && j < i; j++)
        if (random_unit(stream) < 2 * log((double)n) / (double)n)
            connect(s, i, j);
    for (size_t hop = 1; kind == GRAPH_SMALL_WORLD && hop <= 2; hop++)
        connect(s, i, random_unit(stream) < 0.2 ? random_below(stream, n) : (i + hop) % n);
    for (size_t link = 0; kind == GRAPH_PREFERENTIAL && link < 2 && i > 0; link++)
        connect(s, i, i == 1 ? 0 : popular_node(stream, s, i));
    if (kind == GRAPH_GRID) {
        connect(s, i, i % side ? i - 1 : i);
        connect(s, i, i >= side ? i - side : i);
    }
}

sample sample_network(random_stream *stream, graph_kind kind, size_t n, size_t m) {
    sample s = sample_zeros(n, m ? m : n, 0);
    for (size_t i = 0; i < n; i++)
        connect_node(stream, kind, s, i);
    for (size_t i = 0; i < n; i++) {
        size_t degree = 0;
        for (size_t j = 0; j < n; j++)
            degree += s.a[i * n + j] != 0;
        s.a[i * n + i] = 1 - (double)degree / (double)n;
        for (size_t j = 0; j < s.m; j++)
            s.b[i * s.m + j] = m ? random_unit(stream) : i == j;
    }
    return s;
}

sample sample_spring_chain(random_stream *stream, size_t masses) {
    size_t n = 2 * masses;
    sample s = sample_zeros(n, masses, 0);
    for (size_t i = 0; i < masses; i++) {
        double lightness = 1 / (0.5 + random_unit(stream));
        double *force = s.a + (masses + i) * n;
        s.a[i * n + masses + i] = 1;
        force[i] = -2 * lightness;
        force[masses + i] = -0.05 * lightness;
        if (i > 0)
            force[i - 1] = lightness;
        if (i + 1 < masses)
            force[i + 1] = lightness;
        s.b[(masses + i) * masses + i] = lightness;
    }
    ss_system *held = NULL;
    ss_system_create_continuous_from_arrays(n, masses, s.a, s.b, SS_ROW_MAJOR, 0.3, NULL, &held);
    ss_system_matrices(held, 0, SS_ROW_MAJOR, NULL, s.a, s.b);
    ss_system_destroy(held);
    return s;
}

void sample_change_units(random_stream *stream, sample s, double decades) {
    for (size_t i = 0; i < s.n; i++) {
        double unit = pow(10, decades * random_signed(stream));
        for (size_t step = 0; step < pairs(s); step++) {
            for (size_t j = 0; j < s.n; j++) {
                if (j != i) {
                    sample_a(s, step)[i * s.n + j] *= unit;
                    sample_a(s, step)[j * s.n + i] /= unit;
                }
            }
            for (size_t j = 0; j < s.m; j++)
                sample_b(s, step)[i * s.m + j] *= unit;
        }
    }
}

void sample_simulate(sample s, size_t horizon, const double *x0, const double *inputs,
                     double *end) {
    long double *x = must_allocate(2 * s.n, sizeof *x);
    long double *next = x + s.n;
    for (size_t i = 0; i < s.n; i++)
        x[i] = x0[i];
    for (size_t step = 0; step < horizon; step++) {
        for (size_t i = 0; i < s.n; i++) {
            next[i] = 0;
            for (size_t j = 0; j < s.n; j++)
                next[i] += sample_a(s, step)[i * s.n + j] * x[j];
            for (size_t j = 0; j < s.m; j++)
                next[i] += (long double)sample_b(s, step)[i * s.m + j] * inputs[step * s.m + j];
        }
        memcpy(x, next, s.n * sizeof *x);
    }
    for (size_t i = 0; i < s.n; i++)
        end[i] = (double)x[i];
    free(x);
}

const char *shared_folder(void) {
    const char *folder = getenv("SPARSCHED_SHARED");
    return folder ? folder : SHARED_FOLDER;
}

static bool read_file(const char *path, matrix *out) {
    failure why = {0};
    source file;
    bool read =
        source_load(path, &file, &why) && market_parse(&file, out) && matrix_make_dense(&file, out);
    free(file.bytes);
    return read;
}

bool shared_model(const char *name, sample *out) {
    matrix parts[2] = {{0}};
    bool found = true;
    for (size_t i = 0; found && i < 2; i++) {
        char path[4096];

        (void)snprintf(path, sizeof path, "%s/models/%s/%c.mtx", shared_folder(), name, "AB"[i]);
        found = read_file(path, &parts[i]);
    }
    size_t n = parts[0].rows;
    if (found)
        *out = sample_of(n, parts[1].columns, parts[0].values, parts[1].values);
    else if (n > 0)
        *out = sample_of(n, n, parts[0].values, parts[0].values);
    for (size_t i = 0; !found && i < n * n; i++)
        out->b[i] = i % (n + 1) == 0;
    matrix_free(&parts[0]);
    matrix_free(&parts[1]);
    return n > 0;
}

double *shared_outputs(const char *name, size_t *p) {
    char path[4096];
    matrix c = {0};
    (void)snprintf(path, sizeof path, "%s/models/%s/C.mtx", shared_folder(), name);
    *p = read_file(path, &c) ? c.rows : 0;
    return c.values;
}

double *shared_numbers(const char *name, const char *file, size_t count) {
    char word[4096];
    double *numbers = must_allocate(count, sizeof *numbers);
    (void)snprintf(word, sizeof word, "%s/models/%s/%s", shared_folder(), name, file);
    FILE *text = fopen(word, "r");
    for (size_t i = 0; text && i < count && fscanf(text, " %63[^,\n]%*c", word) == 1;) {
        char *end = NULL;
        numbers[i] = strtod(word, &end);
        i += end != word;
    }
    if (text)
        (void)fclose(text);
    return numbers;
}

size_t shared_cases(const char *name, shared_case cases[MOST_SHARED_CASES]) {
    char line[4096];
    size_t count = 0;
    bool has_rules = strcmp(name, "rules") == 0 || strcmp(name, "runs") == 0;
    (void)snprintf(line, sizeof line, "%s/models/%s.tsv", shared_folder(), name);
    FILE *file = fopen(line, "r");
    for (bool heading = true; file && count < MOST_SHARED_CASES && fgets(line, sizeof line, file);
         heading = false) {
        shared_case *row = memset(&cases[count], 0, sizeof *row);
        char *at = line + strcspn(line, "\t");
        (void)snprintf(row->model, sizeof row->model, "%.*s", (int)(at - line), line);
        row->horizon = strtoul(at, &at, 10);
        row->sparsity = strtoul(at, &at, 10);
        if (strcmp(name, "bus") == 0) {
            row->hold = strtoul(at, &at, 10);
            row->sensors = strtoul(at, &at, 10);
        }
        if (strcmp(name, "targets") == 0 || has_rules || strcmp(name, "ensembles") == 0) {
            size_t length = strcspn(++at, "\t");
            (void)snprintf(row->question, sizeof row->question, "%.*s", (int)length, at);
            at += length;
        } else if (strcmp(name, "plans") == 0) {
            row->cost = strtod(at, &at);
            row->start = strtoul(at, &at, 10);
        } else {
            row->full = strtod(at, &at);
            row->greedy = strtod(at, &at);
        }
        if (has_rules) {
            row->rule_value = strtod(at, &at);
            row->tolerance = strtod(at, &at);
        }
        row->best_known = strtod(at, &at);
        row->lower_bound = strtod(at, &at);
        count += !heading;
    }
    if (file)
        (void)fclose(file);
    return count;
}
