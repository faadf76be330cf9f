/* Draws small loops, runs them on simulated hardware, and solves them by value iteration. */
#include "loops.h"

#include "check.h"

enum { N = LOOP_N, M = LOOP_M, Q = LOOP_Q, JOINT = N + M, WIDE = N + (LOOP_MOST_DELAY + 1) * M };

static void draw_square(random_stream *stream, size_t size, double *root, double *square) {
    for (size_t i = 0; i < size * size; i++)
        root[i] = 0.5 * random_signed(stream) + (i % (size + 1) == 0);
    for (size_t i = 0; i < size * size; i++)
        for (size_t k = 0; k < size; k++)
            square[i] += root[k * size + i / size] * root[k * size + i % size];
}

void loop_draw(random_stream *stream, small_loop *out) {
    double root[JOINT * JOINT];
    double joint[JOINT * JOINT] = {0};
    *out = (small_loop){.system = sample_gaussian(stream, N, M, 0, 0.8)};
    out->sensors = random_bits(stream) % 2 ? Q : 0;
    out->delay = random_bits(stream) % (LOOP_MOST_DELAY + 1);
    for (size_t j = 0; j < M; j++)
        out->holds[j] = random_bits(stream) % 3 != 0;
    for (size_t i = 0; i < COUNT(out->c); i++)
        out->c[i] = sample_normal(stream);
    draw_square(stream, Q, out->noise_root, out->noise);
    draw_square(stream, N, out->v_root, out->v);
    draw_square(stream, JOINT, root, joint);
    for (size_t i = 0; i < JOINT; i++)
        for (size_t j = i < N ? 0 : N; j < JOINT; j++)
            *(i >= N   ? &out->r[(i - N) * M + j - N]
              : j >= N ? &out->cross[i * M + j - N]
                       : &out->q[i * N + j]) = joint[i * JOINT + j];
}

/* Multiplies entry (i, j) by left[i]^down right[j]^across. */
static void rescale(double *m, size_t rows, const double *left, int down, size_t columns,
                    const double *right, int across) {
    for (size_t i = 0; i < rows * columns; i++)
        m[i] *= pow(left[i / columns], down) * pow(right[i % columns], across);
}

void loop_change_units(random_stream *stream, small_loop *job, double decades) {
    double x[N + M + Q];
    const double *u = x + N;
    const double *y = u + M;
    for (size_t i = 0; i < COUNT(x); i++)
        x[i] = pow(10, decades * random_signed(stream));
    rescale(job->system.a, N, x, 1, N, x, -1);
    rescale(job->system.b, N, x, 1, M, u, -1);
    rescale(job->c, Q, y, 1, N, x, -1);
    rescale(job->noise, Q, y, 1, Q, y, 1);
    rescale(job->noise_root, Q, y, 0, Q, y, 1);
    rescale(job->v, N, x, 1, N, x, 1);
    rescale(job->v_root, N, x, 0, N, x, 1);
    rescale(job->q, N, x, -1, N, x, -1);
    rescale(job->r, M, u, -1, M, u, -1);
    rescale(job->cross, N, x, -1, M, u, -1);
}

ss_system *loop_system(const small_loop *job) {
    ss_system *bare = sample_system(job->system);
    ss_system *held = NULL;
    assert_int_equal(ss_system_create_with_hold(bare, job->holds, job->delay, NULL, &held), SS_OK);
    ss_system_destroy(bare);
    if (job->sensors == 0)
        return held;
    assert_int_equal(ss_system_create_with_sensors_from_arrays(held, Q, job->c, SS_ROW_MAJOR,
                                                               job->noise, NULL, &bare),
                     SS_OK);
    ss_system_destroy(held);
    return bare;
}

ss_options *loop_options(const small_loop *job) {
    ss_options *options = NULL;
    assert_int_equal(ss_options_create(&options), SS_OK);
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    ss_options_set_horizon(options, LOOP_PERIOD);
    assert_int_equal(ss_options_set_state_weight(options, N, job->q), SS_OK);
    assert_int_equal(ss_options_set_process_noise(options, N, job->v), SS_OK);
    assert_int_equal(ss_options_set_input_weight(options, M, job->r), SS_OK);
    assert_int_equal(ss_options_set_cross_weight(options, N, M, job->cross), SS_OK);
    return options;
}

static bool serves(const small_loop *job, unsigned pattern, size_t step, size_t j) {
    return pattern >> (step % LOOP_PERIOD * (M + job->sensors) + j) & 1U;
}

ss_schedule *loop_cycle(const small_loop *job, const ss_system *system, unsigned pattern) {
    size_t counts[LOOP_PERIOD] = {0};
    size_t served[LOOP_PERIOD * (M + Q)];
    ss_options *options = loop_options(job);
    ss_schedule *cycle = NULL;
    for (size_t step = 0, total = 0; step < LOOP_PERIOD; step++) {
        for (size_t j = 0; j < M + job->sensors; j++) {
            if (serves(job, pattern, step, j)) {
                served[total++] = j;
                counts[step]++;
            }
        }
    }
    assert_int_equal(
        ss_schedule_create(system, LOOP_PERIOD, counts, served, NULL, options, NULL, &cycle),
        SS_OK);
    ss_options_destroy(options);
    return cycle;
}

static double joint_weight(const small_loop *job, size_t i, size_t j) {
    if (i >= N)
        return j >= N ? job->r[(i - N) * M + j - N] : job->cross[j * M + i - N];
    return j >= N ? job->cross[i * M + j - N] : job->q[i * N + j];
}

double loop_sample(const small_loop *job, unsigned pattern, size_t step, ss_controller *controller,
                   hardware *plant, const double *error, const double *reference,
                   const double *disturbance) {
    double readings[Q];
    double u[M];
    double both[JOINT];
    double cost = 0;
    for (size_t i = 0; i < job->sensors; i++) {
        readings[i] = serves(job, pattern, step, M + i) ? (error ? error[i] : 0) : INFINITY;
        for (size_t j = 0; j < N; j++)
            readings[i] += job->c[i * N + j] * plant->x[j];
    }
    assert_int_equal(ss_controller_step(controller, job->sensors ? readings : plant->x, reference,
                                        disturbance, NULL, u),
                     SS_OK);

    memmove(plant->in_force[1], plant->in_force[0], LOOP_MOST_DELAY * sizeof *plant->in_force);
    for (size_t j = 0; j < M; j++) {
        plant->in_force[0][j] = serves(job, pattern, step, j) ? u[j]
                                : job->holds[j]               ? plant->in_force[1][j]
                                                              : 0;
        assert_true(u[j] == plant->in_force[0][j]);
    }
    memcpy(both, plant->x, sizeof plant->x);
    memcpy(both + N, plant->in_force[job->delay], sizeof u);
    for (size_t i = 0; i < JOINT; i++)
        for (size_t j = 0; j < JOINT; j++)
            cost += both[i] * joint_weight(job, i, j) * both[j];
    sample_simulate(job->system, 1, both, both + N, plant->x);
    for (size_t i = 0; disturbance && i < N; i++)
        plant->x[i] += disturbance[i];
    return cost;
}

double loop_cost_by_responses(const small_loop *job, unsigned pattern, ss_controller *controller) {
    double total = 0;
    for (size_t first = 0; first < LOOP_PERIOD; first++) {
        for (size_t source = 0; source < N + job->sensors; source++) {
            hardware plant = {.x = {0}};
            assert_int_equal(ss_controller_reset(controller, NULL, NULL), SS_OK);
            for (size_t step = 0, quiet = 0; quiet < 20 && step < 100000; step++) {
                if (step == first && source < N)
                    memcpy(plant.x, job->v_root + source * N, sizeof plant.x);
                const double *error =
                    step == first && source >= N ? job->noise_root + (source - N) * Q : NULL;
                double cost =
                    loop_sample(job, pattern, step, controller, &plant, error, NULL, NULL);
                quiet = cost > 1e-15 * total ? 0 : quiet + 1;
                total += cost;
            }
        }
    }
    return total / LOOP_PERIOD;
}

typedef long double wide_matrix[WIDE][WIDE];

/* Before the choice, the variables are x, the commands in force, and those of the earlier steps.
 * Then a served command is minimised over, and any other is replaced by the last one or by 0. */
static void step_back(const small_loop *job, unsigned pattern, size_t step, wide_matrix p) {
    size_t acting = N + job->delay * M;
    wide_matrix motion = {{0}};
    wide_matrix w = {{0}};
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < JOINT; j++)
            motion[i][j < N ? j : acting + j - N] =
                j < N ? job->system.a[i * N + j] : job->system.b[i * M + j - N];
    for (size_t i = N + M; i < WIDE; i++)
        motion[i][i - M] = 1;
    for (size_t e = 0; e < (size_t)WIDE * WIDE; e++)
        for (size_t f = 0; f < (size_t)WIDE * WIDE; f++)
            w[e / WIDE][e % WIDE] +=
                motion[f / WIDE][e / WIDE] * p[f / WIDE][f % WIDE] * motion[f % WIDE][e % WIDE];
    for (size_t i = 0; i < JOINT; i++)
        for (size_t j = 0; j < JOINT; j++)
            w[i < N ? i : acting + i - N][j < N ? j : acting + j - N] += joint_weight(job, i, j);

    for (size_t j = N; j < JOINT; j++) {
        long double follow[WIDE] = {0}; /* the command, in terms of the other variables */
        bool ever_served = false;
        for (size_t k = 0; k < LOOP_PERIOD; k++)
            ever_served |= serves(job, pattern, k, j - N);
        follow[j + M] = job->holds[j - N] && ever_served;
        for (size_t i = 0; i < WIDE && serves(job, pattern, step, j - N); i++)
            follow[i] = i == j ? 0 : -w[j][i] / w[j][j];
        for (size_t e = 0; e < (size_t)WIDE * WIDE; e++) {
            size_t a = e / WIDE;
            size_t b = e % WIDE;
            p[a][b] = a == j || b == j ? 0
                                       : w[a][b] + follow[a] * w[j][b] + w[a][j] * follow[b] +
                                             follow[a] * w[j][j] * follow[b];
        }
        for (size_t e = 0; e < (size_t)WIDE * WIDE; e++)
            w[e / WIDE][e % WIDE] = p[e / WIDE][e % WIDE] =
                (p[e / WIDE][e % WIDE] + p[e % WIDE][e / WIDE]) / 2;
    }
}

double loop_least_cost(const small_loop *job, unsigned pattern) {
    wide_matrix p = {{0}};
    long double cost = 0;
    long double before = -1;
    for (size_t i = 0; i < WIDE; i++)
        p[i][i] = 1;
    for (size_t round = 0; round < 2000 && fabsl(cost - before) > 1e-12L * cost; round++) {
        before = cost;
        cost = 0;
        for (size_t step = LOOP_PERIOD; step-- > 0;) {
            step_back(job, pattern, step, p);
            for (size_t e = 0; e < COUNT(job->v); e++)
                cost += p[e / N][e % N] * job->v[e] / LOOP_PERIOD;
        }
    }
    return (double)cost;
}
