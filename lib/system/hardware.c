/* Builds the extended plant, and the plant of the sensors on the bus. */
#include "system/hardware.h"

void hardware_extend(const plant *system, size_t pair, bool by_changes, matrix a, matrix b) {
    size_t n = system->n;
    size_t m = system->m;
    operator_expand(plant_a(system, pair), SIDE_FORWARD, a.data, a.ld);
    if (system->delay > 0)
        operator_expand(plant_b(system, pair), SIDE_FORWARD, a.data + n + (system->delay - 1) * m,
                        a.ld);
    else
        operator_expand(plant_b(system, pair), SIDE_FORWARD, b.data, b.ld);

    for (size_t j = 0; j < m && a.rows > n; j++) {
        dense_row(b, n + j)[j] = 1;
        /* What was in force acts just as a change does. */
        for (size_t i = 0; i < n + m && by_changes && hardware_holds(system, j); i++)
            dense_row(a, i)[n + j] += dense_row(b, i)[j];
    }
    for (size_t i = n + m; i < a.rows; i++)
        dense_row(a, i)[i - m] = 1;
}

ss_status hardware_add_extended(context *ctx, arena *home, plant *system) {
    size_t states = system->n + hardware_memory(system) * system->m;
    matrix a = dense_take(ctx, states, states);
    matrix b = dense_take(ctx, states, system->m);
    plant *extended = system->extended = arena_take(home, 1, sizeof *extended);
    TRY(context_memory(ctx));
    if (!extended)
        return SS_ERROR_NO_MEMORY;

    *extended = (plant){.n = states,
                        .m = system->m,
                        .p = states,
                        .steps = system->steps,
                        .rounding = system->rounding};
    plant_begin(home, extended);
    for (size_t pair = 0; pair < plant_pairs(system); pair++) {
        dense_zero(a);
        dense_zero(b);
        hardware_extend(system, pair, true, a, b);
        plant_set(home, extended, pair, operator_source_of(a, states),
                  operator_source_of(b, system->m));
    }
    return SS_OK;
}

void hardware_add_filter(arena *home, plant *system, operator_source c) {
    size_t pairs = plant_pairs(system);
    plant *filter = system->filter = arena_take(home, 1, sizeof *filter);
    if (!filter)
        return;

    *filter = (plant){.n = system->n,
                      .m = c.rows,
                      .p = system->n,
                      .steps = system->steps,
                      .sensors = true,
                      .period = system->period,
                      .reachable = system->n,
                      .rounding = system->rounding};
    plant_begin(home, filter);
    for (size_t pair = 0; pair < pairs; pair++)
        plant_set(home, filter, pair, operator_source_from(plant_a(system, pairs - 1 - pair)->side),
                  c);
    if (system->continuous)
        plant_set_continuous(home, filter, operator_source_from(system->continuous->side), c);
}
