/* Proposes moves, and makes those that the temperature lets through. */
#include "optimize/search/local_search.h"

#include "base/dense.h"

#define NONE SIZE_MAX

/* A column that saves less than this share of the temperature would be swapped at random in every
 * sweep, which costs much and explores nothing. It is only improved. */
static const double NEGLIGIBLE_WORTH = 0.3;

/* How many steps apart, on average, a trade may reach. */
enum { REACH_IN_STEPS = 4 };

static const move_kind *moves_of(const local_search *search) {
    return search->work->goal.kind->moves;
}

ss_status search_create(const problem *work, local_search *out) {
    context *ctx = work->ctx;
    const selection *like = &work->best.set;
    selection (*take)(context *, const selection *) =
        rules_have_weights(&work->rules) ? selection_take_weighted : selection_take_like;
    *out = (local_search){.work = work, .current = take(ctx, like), .power = 1};
    out->best = take(ctx, like);
    out->slot = TAKE(ctx, uint32_t, selection_columns(like));
    out->index = TAKE(ctx, size_t, rules_slots(&work->rules));
    out->leaving = TAKE(ctx, size_t, like->m + 1);
    out->outcome = dense_take(ctx, 1, like->m).data;
    return moves_of(out)->create(out);
}

void search_start(local_search *search, const selection *set) {
    size_t count = 0;
    selection_copy(set, &search->current);
    selection_copy(&search->current, &search->best);
    for (size_t index = selection_columns(&search->current); index-- > 0;) {
        if (search->current.on[index]) {
            search->slot[index] = (uint32_t)count;
            search->index[count++] = index;
        }
    }
    search->best_value = INFINITY;
    moves_of(search)->start(search);
}

void search_note_value(local_search *search, double value) {
    if (value < search->best_value * (1 - PROBLEM_TIE)) {
        search->best_value = value;
        selection_copy(&search->current, &search->best);
    }
}

/* Slice sampling: draws a ceiling above 1, and any move whose outcome is under it may be taken. */
static double draw_ceiling(local_search *search, double temperature) {
    return temperature > 0 ? exp(-temperature * search->power * log(random_unit(&search->stream)))
                           : 1 - SEARCH_LEAST_GAIN;
}

void search_make_move(local_search *search, size_t count, const size_t *leaving,
                      const size_t *entering, double outcome, bool goes_on) {
    selection *set = &search->current;
    for (size_t i = 0; i < count; i++) {
        selection_remove(set, leaving[i]);
        selection_add(set, entering[i]);
        if (set->weight)
            set->weight[entering[i]] = set->weight[leaving[i]];
        search->slot[entering[i]] = search->slot[leaving[i]];
        search->index[search->slot[entering[i]]] = entering[i];
    }
    moves_of(search)->accept(search, count, entering, outcome, goes_on);
}

/* Chooses evenly among the swaps under the ceiling and staying put, or at temperature 0 the best.
 */
static size_t choose_swap(local_search *search, size_t step, size_t leaving, double temperature) {
    size_t m = search->current.m;
    double ceiling = draw_ceiling(search, temperature);
    size_t choice = NONE;
    for (size_t j = 0, seen = 1, index = step * m; j < m; j++, index++) {
        if (!(search->outcome[j] < ceiling && search->outcome[j] > 0) ||
            !rules_may_exchange(&search->work->rules, &search->current, 1, &leaving,
                                &(size_t){index}))
            continue;
        if (temperature == 0)
            ceiling = search->outcome[j] * (1 - SEARCH_LEAST_GAIN);
        if (temperature == 0 || random_below(&search->stream, ++seen) == 0)
            choice = index;
    }
    return choice;
}

static bool is_stopped(const local_search *search) {
    return search->slow && context_poll(search->work->ctx) != SS_OK;
}

/* Lists the step's own columns and, if it has room for one, a column of any other step. */
static size_t list_leaving(local_search *search, size_t step) {
    const selection *set = &search->current;
    size_t count = 0;
    if (rules_may_move_to(&search->work->rules, set, step)) {
        size_t other = search->index[random_below(&search->stream, set->total)];
        if (other / set->m != step)
            search->leaving[count++] = other;
    }
    for (size_t index = step * set->m; index < (step + 1) * set->m; index++)
        if (set->on[index])
            search->leaving[count++] = index;
    return set->used[step] == rules_columns(&search->work->rules)->used[step] ? 0 : count;
}

/* Considers a swap for each actuator that is on at this step, and returns how many it made. */
static size_t swap_at_step(local_search *search, size_t step, double temperature) {
    const move_kind *moves = moves_of(search);
    size_t count = list_leaving(search, step);
    size_t swaps = 0;
    if (count > 0 && moves->visit)
        moves->visit(search, step);
    for (size_t i = 0; i < count && !search->broken && !(swaps > 0 && is_stopped(search)); i++) {
        size_t leaving = search->leaving[i];
        double worth = moves->score_swaps(search, step, leaving, temperature);
        size_t entering = choose_swap(search, step, leaving,
                                      worth < NEGLIGIBLE_WORTH * temperature ? 0 : temperature);
        if (entering == NONE)
            continue;
        search_make_move(search, 1, &leaving, &entering,
                         search->outcome[entering % search->current.m], i + 1 < count);
        swaps++;
    }
    return swaps;
}

/* Tries one trade between the column in this slot and a later one. */
static bool trade_from_slot(local_search *search, size_t slot, double temperature) {
    size_t m = search->current.m;
    size_t total = search->current.total;
    size_t reach = REACH_IN_STEPS * size_divide_up(total, search->current.horizon);
    size_t other = (slot + 1 + random_below(&search->stream, reach)) % total;
    size_t leaving[] = {search->index[slot], search->index[other]};
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): m is at least 1 */
    size_t entering[] = {leaving[0] / m * m + leaving[1] % m, leaving[1] / m * m + leaving[0] % m};
    if (!rules_may_exchange(&search->work->rules, &search->current, 2, leaving, entering))
        return false;
    double outcome = moves_of(search)->score_trade(search, leaving, entering);
    if (!(outcome > 0 && outcome < draw_ceiling(search, temperature)))
        return false;
    search_make_move(search, 2, leaving, entering, outcome, false);
    return true;
}

size_t search_sweep(local_search *search, double temperature) {
    bool moving = rules_choices_are_columns(&search->work->rules);
    size_t moves = 0;
    for (size_t step = search->current.horizon;
         moving && step-- > 0 && !search->broken && !is_stopped(search);)
        moves += swap_at_step(search, step, temperature);
    for (size_t slot = 0; moving && search->trades && slot < search->current.total &&
                          !search->broken && !is_stopped(search);
         slot++)
        moves += trade_from_slot(search, slot, temperature);
    if (moves_of(search)->end_sweep && !search->broken)
        moves += moves_of(search)->end_sweep(search);
    return moves;
}
