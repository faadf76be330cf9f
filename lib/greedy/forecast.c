/* Takes a pick to fill its slot, to put out its actuator's other columns, which are often much like
 * it, and to leave all other keys alone. Ties go as the greedy's do. */
#include "greedy/forecast.h"

#include <string.h>

#include "problem/problem.h"

forecast forecast_take(context *ctx, size_t horizon, size_t m) {
    forecast tool = {.guessed = TAKE(ctx, size_t, horizon)};
    tool.taken = TAKE(ctx, bool, m);
    tool.key = TAKE(ctx, double, m);
    tool.step = TAKE(ctx, size_t, m);
    return tool;
}

static bool is_full(const forecast *tool, size_t step) {
    return tool->set->used[step] + tool->guessed[step] >= rules_step_limit(tool->all, step);
}

static bool beats(double key, double other) {
    return key >= 0 && key > other * (1 + PROBLEM_TIE);
}

/* For each actuator, its best key among the steps that have room, and that step. */
static void find_best_steps(const forecast *tool, current_keys now) {
    for (size_t j = 0; j < tool->set->m; j++)
        tool->key[j] = -1;
    for (size_t i = 0; i < now.count; i++) {
        const double *key = dense_row(now.key, now.steps[i]);
        if (is_full(tool, now.steps[i]))
            continue;
        for (size_t j = 0; j < tool->set->m; j++) {
            if (beats(key[j], tool->key[j])) {
                tool->key[j] = key[j];
                tool->step[j] = now.steps[i];
            }
        }
        if (now.in_order)
            return;
    }
}

size_t forecast_picks(const forecast *tool, current_keys now, size_t index, size_t most,
                      size_t *indices) {
    size_t m = tool->set->m;
    size_t count = 0;
    memset(tool->guessed, 0, tool->set->horizon * sizeof *tool->guessed);
    memset(tool->taken, 0, m * sizeof *tool->taken);
    for (double best = 0; best >= 0 && count < most;) {
        indices[count++] = index;
        tool->taken[index % m] = true;
        tool->guessed[index / m]++;
        if (count == 1 || is_full(tool, index / m))
            find_best_steps(tool, now);
        best = -1;
        for (size_t j = 0; j < m; j++) {
            if (!tool->taken[j] && beats(tool->key[j], best)) {
                best = tool->key[j];
                index = tool->step[j] * m + j;
            }
        }
    }
    return count;
}
