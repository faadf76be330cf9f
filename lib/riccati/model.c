/* Checks the weights, makes them definite, and carries them over to the extended plant. */
#include "riccati/model.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "riccati/state_prices.h"
#include "riccati/weights.h"
#include "system/hardware.h"

/* Shares of the diagonal, tried in turn. A matrix that is positive definite without the first is so
 * beyond rounding. One that is not with the last is indefinite beyond single precision's rounding.
 */
static const double SHIFTS[] = {-1e-13, 1e-13, 1e-10, 1e-8, 2e-6};

/* A zero on the diagonal is shifted this much less. Even single precision keeps it zero, and where
 * it leaves a mode on the unit circle unseen, the cost rises by about the root of the shift. */
static const double SHIFT_OF_A_ZERO = 1e-2;

/* An actuator that is on in the background can take away this share of the cost of a state along
 * its own column. */
static const double BACKGROUND_SHARE = 1e-6;

/* Finds what must be added to the diagonal to make m positive definite. `stand_in` takes the place
 * of each diagonal entry that is zero. `spare` has a row more than m. */
static ss_status make_definite(context *ctx, const char *name, matrix m, const double *stand_in,
                               matrix spare, double *added) {
    size_t n = m.rows;
    if (isinf(dense_largest(m.data, n * m.ld)))
        return FAIL(ctx, SS_ERROR_PRECISION, "%s overflows double precision; rescale it", name);
    for (size_t round = 0; round < sizeof SHIFTS / sizeof *SHIFTS; round++) {
        dense_copy(m, spare);
        for (size_t i = 0; i < n; i++) {
            double own = dense_row(m, i)[i];
            double shift = SHIFTS[round] * (own > 0 ? own : SHIFT_OF_A_ZERO * stand_in[i]);
            dense_row(spare, i)[i] += shift;
            added[i] = fmax(0, 2 * shift);
        }
        if (decompose_cholesky(ctx, dense_rows(spare, 0, n), dense_row(spare, n)))
            return context_poll(ctx);
    }
    return FAIL(ctx, SS_ERROR_ARGUMENT,
                "%s is not positive semidefinite: it has a negative eigenvalue. If it was saved "
                "with few digits, save it with all, or add a little to its diagonal",
                name);
}

/* The most that an input of unit cost changes the cost of one state. */
static double strongest_input(const riccati_model *model) {
    const plant *system = model->system;
    double strongest = 0;
    for (size_t step = 0; step < plant_pairs(system); step++) {
        for (size_t j = 0; j < system->m; j++) {
            operator_row b = operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j);
            for (size_t e = 0; e < b.count; e++) {
                double effect =
                    pow(model->gain[j] * b.values[e], 2) * model->price[operator_row_column(b, e)];
                /* With fmax() here, gcc 12 for aarch64 crashes as it vectorises the loop. */
                strongest = effect > strongest ? effect : strongest;
            }
        }
    }
    return strongest;
}

void riccati_effects(const plant *system, const double *price, double *effects) {
    for (size_t j = 0; j < system->m; j++) {
        effects[j] = 0;
        for (size_t step = 0; step < plant_pairs(system); step++) {
            operator_row b = operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j);
            double sum = 0;
            for (size_t e = 0; e < b.count; e++)
                sum += b.values[e] * b.values[e] * price[operator_row_column(b, e)];
            effects[j] = sum > effects[j] ? sum : effects[j];
        }
    }
}

/* Spreads the joint weight on (x, u) over the extended state and the inputs. The u that the plant
 * gets is a past command, which is at place[] in the state, and without delay also the input
 * itself. */
static void spread(riccati_model *model, matrix joint) {
    const plant *given = model->given;
    size_t n = given->n;
    size_t none = SIZE_MAX;
    for (size_t i = 0; i < joint.rows; i++) {
        for (size_t j = 0; j < joint.rows; j++) {
            size_t place[] = {i, j};
            double weight = dense_row(joint, i)[j];
            for (size_t side = 0; side < 2; side++) {
                if (place[side] >= n && given->delay > 0)
                    place[side] += (given->delay - 1) * given->m;
                else if (place[side] >= n && !hardware_holds(given, place[side] - n))
                    place[side] = none;
            }

            if (place[0] != none && place[1] != none)
                dense_row(model->q, place[0])[place[1]] = weight;
            if (i < n || given->delay > 0)
                continue;
            if (place[1] != none)
                dense_row(model->cross, i - n)[place[1]] = weight * model->gain[i - n];
            if (j >= n)
                dense_row(model->r, i - n)[j - n] =
                    weight * model->gain[i - n] * model->gain[j - n];
        }
    }
}

/* Gives a past command the price of that input, and notes what was added to the input's cost. */
static void price_inputs(riccati_model *model, matrix joint, const double *effects,
                         const double *added) {
    size_t n = model->given->n;
    size_t m = model->given->m;
    for (size_t j = 0; j < m; j++) {
        double price = dense_row(joint, n + j)[n + j] + effects[j];
        model->gain[j] = 1 / sqrt(price);
        for (size_t i = n + j; i < model->system->n; i += m)
            model->price[i] = price;
        if (model->given->extended)
            model->added[n + j] = added[j];
        else
            model->added_input[j] = added[j] / price;
    }
}

static const char *name_of_joint(const riccati_model *model, const request *asked) {
    if (model->given->sensors)
        return model->coupled ? "the process noise V or the sensors' noise" : "the process noise V";
    if (request_has(asked, OPTION_CROSS_WEIGHT))
        return "the weight [Q N; N' R]";
    return request_has(asked, OPTION_INPUT_WEIGHT) ? "the state weight Q or the input weight R"
                                                   : "the state weight Q";
}

/* A singular weight or noise gets a small diagonal, in each state's and each input's own units. */
static ss_status complete(context *ctx, const request *asked, riccati_model *model) {
    const plant *system = model->given;
    size_t n = system->n;
    double cost = 0;
    step_weights own;
    TRY_TAKING(ctx, weights_create(ctx, system, asked, model->coupled, &own));
    size_t size = own.joint.rows;
    matrix spare = dense_take(ctx, size + 1, size);
    double *stand_in = TAKE(ctx, double, size);
    double *added = TAKE(ctx, double, size);
    NEEDS(ctx, state_prices_find(ctx, system, NULL, own.joint, own.v, NULL, &cost));
    TRY(context_memory(ctx));

    for (size_t j = 0; j < system->m; j++) {
        double r =
            model->coupled ? dense_row(own.joint, n + j)[n + j] : weights_of_inputs(asked, j, j);
        model->gain[j] = r >= DBL_MIN ? 1 / sqrt(r) : 0;
    }
    TRY(state_prices_find(ctx, system, model->gain, own.joint, own.v, model->price, &cost));
    for (size_t i = 0; i < n; i++)
        model->probe_noise[i] = cost / model->price[i];
    TRY(make_definite(ctx, system->sensors ? "the state weight Q" : "the process noise V", own.v,
                      model->probe_noise, (matrix){spare.data, n + 1, own.v.width, own.v.ld},
                      added));
    if (dense_largest(added, n) == 0)
        memset(model->probe_noise, 0, n * sizeof(double));

    memcpy(stand_in, model->price, n * sizeof(double));
    if (model->coupled)
        riccati_effects(system, model->price, stand_in + n);
    for (size_t i = n; i < size; i++) /* an input that does nothing may have any unit */
        stand_in[i] = stand_in[i] > 0 || dense_row(own.joint, i)[i] > 0 ? stand_in[i] : 1;
    TRY(make_definite(ctx, name_of_joint(model, asked), own.joint, stand_in, spare, added));
    for (size_t i = 0; i < size; i++)
        dense_row(own.joint, i)[i] += added[i];

    memcpy(model->added, added, n * sizeof(double));
    if (model->coupled)
        price_inputs(model, own.joint, stand_in + n, added + n);
    spread(model, own.joint);
    for (size_t i = 0; i < n; i++)
        memcpy(dense_row(model->v, i), dense_row(own.v, i), n * sizeof(double));
    model->constant = own.constant;
    model->background = BACKGROUND_SHARE / fmax(1, strongest_input(model));
    return SS_OK;
}

/* `first` is the place of its inputs among a step's choices. Inputs that can be lost count as
 * coupled, since each must keep its own row. */
static ss_status create_side(context *ctx, const plant *system, const request *asked, size_t first,
                             riccati_model *out) {
    const double *chances = request_reals(asked, OPTION_LOSS);
    bool loses = chances && dense_largest(chances + first, system->m) > 0;
    *out = (riccati_model){.system = system->extended ? system->extended : system,
                           .given = system,
                           .coupled = system->extended || !request_has_plain_costs(asked) || loses,
                           .loses_frames = loses};
    size_t n = out->system->n;
    size_t coupled = out->coupled ? system->m : 0;
    out->gain = TAKE(ctx, double, system->m);
    out->q = dense_take(ctx, n, n);
    out->v = dense_take(ctx, n, n);
    out->r = dense_take(ctx, coupled, coupled);
    out->cross = dense_take(ctx, coupled, n);
    out->added_input = TAKE(ctx, double, coupled);
    out->price = TAKE(ctx, double, n);
    out->added = TAKE(ctx, double, n);
    out->probe_noise = TAKE(ctx, double, n);
    out->loss_odds = loses ? TAKE(ctx, double, system->m) : NULL;
    for (size_t j = 0; out->loss_odds && j < system->m; j++)
        out->loss_odds[j] = chances[first + j] / (1 - chances[first + j]);
    arena_mark mark = context_mark(ctx);
    return context_release(ctx, mark, complete(ctx, asked, out));
}

/* The request of the sensors on the bus. Independent noises are passed as costs, which is faster.
 */
static request request_of_filter(const plant *system, const request *asked, double *variances) {
    size_t q = system->filter->m;
    request dual = *asked;
    bool independent = true;
    for (size_t i = 0; i < q * q; i++)
        independent &=
            i % (q + 1) == 0 ? system->sensor_noise[i] >= DBL_MIN : system->sensor_noise[i] == 0;
    for (size_t j = 0; variances && j < q; j++)
        variances[j] = system->sensor_noise[j * (q + 1)];

    dual.option[OPTION_COSTS] = dual.option[OPTION_INPUT_WEIGHT] =
        dual.option[OPTION_CROSS_WEIGHT] = (option_value){0};
    if (!independent)
        dual.option[OPTION_INPUT_WEIGHT] = (option_value){q, q, .entries = system->sensor_noise};
    else if (variances)
        dual.option[OPTION_COSTS] = (option_value){q, 1, .entries = variances};
    return dual;
}

ss_status riccati_model_create(context *ctx, const plant *system, const request *asked,
                               riccati_model *out) {
    TRY_TAKING(ctx, create_side(ctx, system, asked, 0, out));
    if (!system->filter)
        return context_memory(ctx);

    out->filter = TAKE_RECORD(ctx, riccati_model);
    if (!out->filter)
        return SS_ERROR_NO_MEMORY;
    request dual = request_of_filter(system, asked, TAKE(ctx, double, system->filter->m));
    TRY(create_side(ctx, system->filter, &dual, system->m, out->filter));
    out->background = fmin(out->background, out->filter->background);
    return SS_OK;
}
