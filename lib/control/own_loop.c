/* Counts a loop's arrays, takes them, and lays the loop out in them. */
#include "control/own_loop.h"

#include "control/steady_state.h"
#include "planner/planner.h"
#include "system/hardware.h"

void own_loop_take_plant(const plant *system, arena *home, loop_model *model) {
    size_t n = model->states = model->reference_length = system->n;
    size_t m = model->actuators = system->m;
    model->sensors = plant_bus_sensors(system);
    model->preview = 1;
    model->delay = system->delay;
    model->past_steps = hardware_memory(system);
    model->plant_count = plant_pairs(system);
    double *a = arena_take(home, model->plant_count * n, n * sizeof *a);
    double *b = arena_take(home, model->plant_count * m, n * sizeof *b);
    double *c = arena_take(home, model->sensors, n * sizeof *c);
    unsigned char *holds = system->holds ? arena_take(home, m, 1) : NULL;
    if (home->refused)
        return;

    for (size_t pair = 0; pair < model->plant_count; pair++) {
        operator_expand(plant_a(system, pair), SIDE_FORWARD, a + pair * n * n, n);
        operator_expand(plant_b(system, pair), SIDE_TRANSPOSED, b + pair * m * n, n);
    }
    if (system->filter)
        operator_expand(system->filter->b, SIDE_TRANSPOSED, c, n);
    model->a = a;
    model->b_transposed = b;
    model->c = c;
    model->holds = holds ? memcpy(holds, system->holds, m) : NULL;
}

ss_status own_loop_take_outputs(context *ctx, const plant *system, arena *home, own_loop *own) {
    size_t p = own->outputs = system->p;
    own->sampling_period = system->period;
    if (!system->c)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    double *states = arena_take(home, system->n, p * sizeof *states);
    double *rows = arena_take(home, p, system->n * sizeof *rows);
    double *identity = TAKE(ctx, double, p *p);
    TRY(states && rows ? context_memory(ctx) : SS_ERROR_NO_MEMORY);
    for (size_t i = 0; i < p; i++) {
        identity[i * p + i] = 1;
        plant_output_row(system, i, rows + i * system->n);
    }
    own->output_rows = rows;
    ss_status status = steady_state_find(ctx, system, p, identity, states);
    own->steady_states = status == SS_OK ? states : NULL;
    return context_release_attempt(ctx, mark, status);
}

static void lay_out(own_loop *own, memory_pools *scratch) {
    own->run.time = memory_counts(&own->kept, 1);
    own->run.z = memory_reals(&own->kept, loop_extended(&own->model) + own->model.states);
    loop_take(&own->kept, scratch, &own->model, &own->run);
}

ss_status own_loop_start(arena *home, own_loop *own) {
    memory_pools scratch = {0};
    own->kept = scratch;
    own->run.plan = own->model.plan ? arena_take(home, 1, sizeof(plan_state)) : NULL;
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    lay_out(own, &scratch);
    planner_fill_pools(home, &own->kept);
    planner_fill_pools(home, &scratch);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    lay_out(own, &scratch);
    loop_reset(&own->run, NULL);
    return SS_OK;
}

memory_pools own_loop_take_copy(arena *home, const own_loop *own) {
    memory_pools copy = own->kept;
    planner_fill_pools(home, &copy);
    copy.reals_used = own->kept.reals_used;
    copy.counts_used = own->kept.counts_used;
    copy.bytes_used = own->kept.bytes_used;
    return copy;
}

void own_loop_copy(const memory_pools *from, const memory_pools *to) {
    memcpy(to->reals, from->reals, from->reals_used * sizeof(double));
    memcpy(to->counts, from->counts, from->counts_used * sizeof(size_t));
    memcpy(to->bytes, from->bytes, from->bytes_used);
}
