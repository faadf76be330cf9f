/* Owes nothing to the planner: it knows the cost only by simulating. */
#include "plans.h"

#include <math.h>
#include <string.h>

enum { N = PLAN_STATES, M = PLAN_ACTUATORS, K = PLAN_STEPS };

static bool sometimes(random_stream *stream, size_t one_in) {
    return random_below(stream, one_in) == 0;
}

/* F^T F for a random F of this many rows. */
static void draw_weight(random_stream *stream, size_t rank, double *weight) {
    for (size_t row = 0; row < rank; row++) {
        double f[N] = {sample_normal(stream), sample_normal(stream), sample_normal(stream)};
        for (size_t i = 0; i < (size_t)N * N; i++)
            weight[i] += f[i / N] * f[i % N];
    }
}

void plan_draw(random_stream *stream, small_plan *out) {
    static const double kinds[][2] = {{-1, 1}, {0, 1},     {-1, 0},       {0.3, 1},
                                      {1, 1},  {-1, -0.5}, {0, INFINITY}, {-INFINITY, INFINITY}};
    *out = (small_plan){sample_gaussian(stream, N, M, sometimes(stream, 3) ? K : 0, 1),
                        .sparsity = 1 + random_below(stream, M)};
    out->cap = sometimes(stream, 3) ? 1 + random_below(stream, 4) : 0;
    draw_weight(stream, random_below(stream, N + 1), out->q);
    draw_weight(stream, 1 + random_below(stream, N), out->terminal);
    for (size_t k = 0; k < K; k++)
        out->budgets[k] = sometimes(stream, 4) ? random_below(stream, 2) : M;
    for (size_t i = 0; i < PLAN_CHOICES; i++)
        out->mask[i] = !sometimes(stream, 6);
    for (size_t j = 0; j < M; j++) {
        const double *kind = kinds[random_below(stream, sizeof kinds / sizeof *kinds)];
        out->lower[j] = kind[0];
        out->upper[j] = kind[1];
        out->costs[j] = exp(sample_normal(stream));
        out->prices[j] = sometimes(stream, 2) ? exp(sample_normal(stream)) : 0;
    }
    for (size_t i = 0; i < N; i++) {
        out->x[i] = 2 * sample_normal(stream);
        out->band_lower[i] = sometimes(stream, 3) ? -random_unit(stream) : -INFINITY;
        out->band_upper[i] = sometimes(stream, 3) ? random_unit(stream) : INFINITY;
        out->band_weights[i] = 5 * random_unit(stream);
    }
    for (size_t i = 0; i < PLAN_PATH; i++) {
        out->reference[i] = sample_normal(stream);
        out->disturbance[i] = sample_normal(stream) / 3;
    }
}

void plan_change_units(random_stream *stream, small_plan *job, double decades) {
    double state[N];
    double input[M];
    for (size_t i = 0; i < N; i++) {
        state[i] = pow(10, decades * random_signed(stream));
        job->x[i] *= state[i];
        job->band_lower[i] *= state[i];
        job->band_upper[i] *= state[i];
        job->band_weights[i] /= state[i] * state[i];
    }
    for (size_t j = 0; j < M; j++) {
        input[j] = pow(10, decades * random_signed(stream));
        job->lower[j] *= input[j];
        job->upper[j] *= input[j];
        job->prices[j] /= input[j];
        job->costs[j] /= input[j] * input[j];
    }
    for (size_t i = 0; i < (size_t)N * N; i++) {
        job->q[i] /= state[i / N] * state[i % N];
        job->terminal[i] /= state[i / N] * state[i % N];
    }
    for (size_t i = 0; i < PLAN_PATH; i++) {
        job->reference[i] *= state[i % N];
        job->disturbance[i] *= state[i % N];
    }
    for (size_t k = 0; k < (job->system.steps ? K : 1); k++) {
        for (size_t i = 0; i < (size_t)N * N; i++)
            sample_a(job->system, k)[i] *= state[i / N] / state[i % N];
        for (size_t i = 0; i < (size_t)N * M; i++)
            sample_b(job->system, k)[i] *= state[i / M] / input[i % M];
    }
}

static double input_weight(const small_plan *job, size_t entry) {
    return entry / M == entry % M
               ? job->costs[entry / M]
               : job->coupling * sqrt(job->costs[entry / M] * job->costs[entry % M]);
}

ss_options *plan_options(const small_plan *job) {
    ss_options *options = NULL;
    ss_options_create(&options);
    ss_options_set_budgets(options, K, job->budgets);
    ss_options_set_mask(options, K, M, job->mask);
    ss_options_set_max_activations(options, job->cap);
    ss_options_set_state_weight(options, N, job->q);
    ss_options_set_terminal_weight(options, N, job->terminal);
    double r[M * M];
    for (size_t i = 0; i < (size_t)M * M; i++)
        r[i] = input_weight(job, i);
    ss_options_set_costs(options, M, job->coupling != 0 ? NULL : job->costs);
    ss_options_set_input_weight(options, M, job->coupling != 0 ? r : NULL);
    ss_options_set_fuel(options, M, job->prices);
    ss_options_set_input_limits(options, M, job->lower, job->upper);
    ss_options_set_bands(options, N, job->band_lower, job->band_upper, job->band_weights);
    return options;
}

/* With `bounding`, each band counts as weight times y^2, which curves at least as much. */
static long double smooth_cost(const small_plan *job, const double *inputs, bool bounding) {
    long double x[N] = {job->x[0], job->x[1], job->x[2]};
    long double cost = 0;
    for (size_t k = 0; k < K; k++) {
        long double e[N] = {0};
        for (size_t i = 0; i < (size_t)N * N; i++)
            e[i / N] += sample_a(job->system, k)[i] * x[i % N];
        for (size_t i = 0; i < (size_t)N * M && k >= job->delay; i++)
            e[i / M] +=
                (long double)sample_b(job->system, k)[i] * inputs[(k - job->delay) * M + i % M];
        for (size_t i = 0; i < N; i++) {
            x[i] = e[i] + job->disturbance[k * N + i];
            e[i] = x[i] - job->reference[k * N + i];
            long double outside = e[i] > job->band_upper[i]   ? e[i] - job->band_upper[i]
                                  : e[i] < job->band_lower[i] ? e[i] - job->band_lower[i]
                                                              : 0;
            bool banded = isfinite(job->band_lower[i]) || isfinite(job->band_upper[i]);
            outside = bounding && banded ? e[i] : outside;
            cost += job->band_weights[i] * outside * outside;
        }
        for (size_t i = 0; i < (size_t)N * N; i++)
            cost += (k + 1 < K ? job->q : job->terminal)[i] * e[i / N] * e[i % N];
        for (size_t i = 0; i < (size_t)M * M; i += job->coupling != 0 ? 1 : M + 1)
            cost +=
                (long double)input_weight(job, i) * inputs[k * M + i / M] * inputs[k * M + i % M];
    }
    return cost;
}

double plan_cost_of(const small_plan *job, const double *inputs) {
    long double cost = smooth_cost(job, inputs, false);
    for (size_t i = 0; i < PLAN_CHOICES; i++)
        cost += job->prices[i % M] * fabs(inputs[i]);
    return (double)cost;
}

static bool keeps_rules(const small_plan *job, const unsigned char *on) {
    size_t total = 0;
    for (size_t k = 0; k < K; k++) {
        size_t count = 0;
        for (size_t i = k * M; i < (k + 1) * M; i++) {
            if (on[i] && !job->mask[i])
                return false;
            count += on[i];
        }
        if (count > job->sparsity || count > job->budgets[k])
            return false;
        total += count;
    }
    return job->cap == 0 || total <= job->cap;
}

bool plan_is_allowed(const small_plan *job, const double *inputs) {
    unsigned char on[PLAN_CHOICES];
    for (size_t i = 0; i < PLAN_CHOICES; i++) {
        on[i] = inputs[i] != 0;
        if (on[i] && !(inputs[i] >= job->lower[i % M] && inputs[i] <= job->upper[i % M]))
            return false;
    }
    return keeps_rules(job, on);
}

/* Sets input i, and the later ones that keep its value. Returns how many those are. */
static double set_run(const small_plan *job, const unsigned char *on, double *u, size_t i,
                      double value) {
    double length = 0;
    for (size_t at = i; at < PLAN_CHOICES && (at == i || (job->holds[i % M] && !on[at])); at += M) {
        u[at] = value;
        length++;
    }
    return length;
}

static long double moved(const small_plan *job, const unsigned char *on, double *u, size_t i,
                         double by, bool bounding) {
    double kept = u[i];
    (void)set_run(job, on, u, i, kept + by);
    long double cost = smooth_cost(job, u, bounding);
    (void)set_run(job, on, u, i, kept);
    return cost;
}

/* Each step minimises a parabola that lies above the cost. It gives up on a set that is settling
 * far above `rival`. */
static double best_inputs(const small_plan *job, const unsigned char *on, double rival) {
    double u[PLAN_CHOICES] = {0};
    double cost = INFINITY;
    for (size_t i = 0; i < PLAN_CHOICES; i++)
        if (on[i])
            (void)set_run(job, on, u, i, fmin(fmax(0, job->lower[i % M]), job->upper[i % M]));
    for (size_t sweep = 0; sweep < 20000; sweep++) {
        for (size_t i = 0; i < PLAN_CHOICES; i++) {
            if (!on[i])
                continue;
            double curvature =
                (double)(moved(job, on, u, i, 1, true) + moved(job, on, u, i, -1, true) -
                         2 * smooth_cost(job, u, true));
            double slope = (double)(moved(job, on, u, i, 0x1p-20, false) -
                                    moved(job, on, u, i, -0x1p-20, false)) *
                           0x1p19;
            double to = u[i] - slope / curvature;
            to = copysign(
                fmax(0, fabs(to) - set_run(job, on, u, i, u[i]) * job->prices[i % M] / curvature),
                to);
            (void)set_run(job, on, u, i, fmin(fmax(to, job->lower[i % M]), job->upper[i % M]));
        }
        double gain = cost - plan_cost_of(job, u);
        cost = plan_cost_of(job, u);
        if (gain <= 1e-12 * cost || cost - 1e4 * gain > rival)
            break;
    }
    return cost;
}

double plan_optimum(const small_plan *job, plan_filter allows, const void *data) {
    double best = INFINITY;
    for (unsigned set = 1U << PLAN_CHOICES; set-- > 0;) {
        unsigned char on[PLAN_CHOICES];
        for (size_t i = 0; i < PLAN_CHOICES; i++)
            on[i] = set >> i & 1;
        if (allows ? allows(on, data) : keeps_rules(job, on))
            best = fmin(best, best_inputs(job, on, best));
    }
    return best;
}
