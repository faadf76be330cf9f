/* Keeps the greedy scores and finds their winner. */
#include "greedy/scores.h"

#include <math.h>
#include <string.h>

/* The share of an update's terms that rounding is first taken to spoil. If a fresh score beats its
 * bound by more than BROKEN_BOUND, the share grows, up to a point where all is noise anyway. */
static const double FIRST_BIAS = 0x1p-44;
static const double BIAS_GROWTH = 64;
static const double LAST_BIAS = 1e-4;
static const double BROKEN_BOUND = 1e-7;

/* Once the best key is below this, the gains differ in their first digit and can be compared
 * directly. */
static const double LEAST_RANK_KEY = 10;

/* Scores are kept, and not made afresh, if their rounding is below this share of the best key. */
static const double USABLE_DOUBT = 1e-4;

/* Skipped steps come back in groups whose squared lengths span this ratio. */
static const double GROUP_RATIO = 30;

enum { LEAST_STEPS_TO_SKIP = 32 };

/* An early refresh waits until single scores have wasted one part in this many of its cost. It was
 * not fitted. */
enum { EARLY_REFRESH_PARTS = 8 };

#define NONE SIZE_MAX

ss_status scores_create(context *ctx, const column_source *source, size_t listed, scores *out) {
    *out = (scores){.ctx = ctx, .source = source};
    out->first = dense_take(ctx, source->horizon, source->m);
    out->second = dense_take(ctx, source->horizon, source->m);
    out->key = dense_take(ctx, source->horizon, source->m);
    out->top = TAKE(ctx, step_top, source->horizon);
    out->live = TAKE(ctx, size_t, source->horizon);
    out->reach = TAKE(ctx, double, source->horizon);
    out->zeros = dense_take(ctx, 1, source->m).data;
    out->xy = TAKE(ctx, double, 2 * source->n);
    if (listed > 0)
        out->likely = forecast_take(ctx, source->horizon, source->m);
    ss_status status = inverse_create(ctx, source, &out->m);
    shortlist_take(&out->m, listed, &out->list);
    NEEDS(ctx, norms_at_steps(ctx, source, NULL, (weighting){out->m.g, out->m.history, false}, NULL,
                              0, out->first, out->second));
    return status == SS_OK ? context_memory(ctx) : status;
}

ss_status scores_reset(scores *table, double epsilon, const metric_definition *goal) {
    table->epsilon = epsilon;
    table->bias = FIRST_BIAS;
    table->live_count = table->skipped = 0;
    table->stretch = 1 / epsilon;
    return inverse_reset(&table->m, epsilon, goal);
}

ss_status scores_absorb(scores *table, const selection *set) {
    shortlist *list = &table->list;
    if (table->m.form == KEY_RANK_GROWS && set->total > 0)
        table->m.form = KEY_GAIN;
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (!set->on[index])
            continue;
        TRY(context_poll(table->ctx));
        if (list->capacity == 0) {
            inverse_add(&table->m, index, false);
            continue;
        }
        size_t place = shortlist_find(list, index);
        size_t count = 0;
        for (size_t next = index + 1; place == NONE && count < list->capacity && next-- > 0;)
            if (set->on[next])
                list->indices[count++] = next;
        if (place == NONE)
            shortlist_fill(list, count);
        shortlist_add(list, place == NONE ? 0 : place);
    }
    return SS_OK;
}

/* Updates one step's scores and keys after a pick. p and q are its columns' products with the
 * pick's two vectors. */
static void rescore_step(void *data, size_t step, const double *p, const double *q) {
    scores *table = data;
    rescoring change = {table->m.form,
                        table->bias,
                        table->square,
                        p,
                        q,
                        dense_row(table->first, step),
                        dense_row(table->second, step),
                        dense_row(table->key, step)};
    table->top[step].key = table->ctx->kernel->rescore(&change, table->key.width);
}

/* Works out the keys of the live steps' scores as they stand. */
static void rekey(scores *table) {
    table->square = 0;
    for (size_t i = table->skipped; i < table->live_count; i++)
        rescore_step(table, table->live[i], table->zeros, table->zeros);
}

/* Scores this many steps afresh, from the first that is not skipped. */
static ss_status refresh_some(scores *table, size_t count) {
    bool empty = table->m.form == KEY_RANK_GROWS && table->m.picks == 0;
    weighting view = empty ? (weighting){0} : inverse_weighting(&table->m);
    shortlist_flush(&table->list);
    if (!(empty && table->has_lengths))
        TRY(norms_at_steps(table->ctx, table->source, &table->m.tool.jump, view,
                           table->live + table->skipped, count, table->first, table->second));
    for (size_t i = table->skipped; i < table->skipped + count && table->m.form == KEY_RANK_GROWS;
         i++) {
        double *first = dense_row(table->first, table->live[i]);
        if (empty) {
            dense_scale(first, table->key.width, 1 / table->epsilon);
            dense_zero(dense_rows(table->second, table->live[i], 1));
        }
        table->top[table->live[i]].highest = dense_largest(first, table->key.width);
    }
    rekey(table);
    return SS_OK;
}

/* Scores all the steps afresh that are not skipped. */
static ss_status refresh(scores *table) {
    table->rechecks = 0;
    ss_status status = refresh_some(table, table->live_count - table->skipped);
    table->has_lengths = false;
    return status;
}

/* Skips the early steps whose columns are all far shorter than the longest. */
static ss_status skip_short_steps(scores *table) {
    double longest = 0;
    table->skipped = 0;
    if (table->live_count < LEAST_STEPS_TO_SKIP || table->in_order ||
        (table->source->route == ROUTE_SWEEP && !columns_are_stored(table->source)))
        return SS_OK;
    TRY(norms_at_steps(table->ctx, table->source, &table->m.tool.jump, (weighting){0}, table->live,
                       table->live_count, table->first, table->second));
    for (size_t i = 0; i < table->live_count; i++)
        table->reach[i] = longest =
            fmax(longest, dense_largest(dense_row(table->first, table->live[i]), table->key.width));
    table->has_lengths = true;
    double shortest = longest / GROUP_RATIO;
    /* A step that must come back while the rank grows would cost more to make afresh than to keep.
     */
    if (!columns_are_stored(table->source) && table->m.form == KEY_RANK_GROWS)
        shortest = fmin(shortest, table->epsilon * LEAST_RANK_KEY / 2);
    while (table->reach[table->skipped] < shortest)
        table->skipped++;
    return SS_OK;
}

/* No key of a column with this squared length is higher. */
static double highest_key(const scores *table, double length) {
    double first = length * table->stretch;
    if (table->m.form != KEY_GAIN)
        return table->m.form == KEY_RANK_GROWS ? 1 + first : first;
    return first * (table->m.directed ? dense_squares(table->m.history) : table->stretch);
}

/* Brings back the skipped steps that could reach the best key, and some more so that this is seldom
 * needed. */
static ss_status bring_back(scores *table, double best, bool *brought_back) {
    size_t before = table->skipped;
    *brought_back = false;
    best = table->m.form == KEY_RANK_GROWS ? fmax(best, LEAST_RANK_KEY)
                                           : best; /* below that, the form changes */
    if (before == 0 || highest_key(table, table->reach[before - 1]) < best / 2)
        return SS_OK;
    table->stretch = fmin(table->stretch, dense_squares(table->m.g));
    if (highest_key(table, table->reach[before - 1]) < best / 2)
        return SS_OK;
    double shortest = table->reach[before - 1] / GROUP_RATIO;
    /* Columns that are not stored are made from the last step on, so then the span is doubled. */
    size_t horizon = table->source->horizon;
    size_t span = columns_are_stored(table->source) ? 0 : 2 * (horizon - table->live[before - 1]);
    while (table->skipped > 0 && (table->reach[table->skipped - 1] >= shortest ||
                                  horizon - table->live[table->skipped - 1] <= span))
        table->skipped--;
    *brought_back = true;
    return refresh_some(table, before - table->skipped);
}

ss_status scores_open(scores *table, const rules *all, const selection *set, size_t first,
                      size_t last, bool in_order) {
    table->likely.all = all;
    table->likely.set = set;
    table->in_order = in_order;
    table->may_refresh_early = true;
    table->live_count = 0;
    for (size_t step = first; step < last; step++) {
        if (!rules_have_room(all, set, step))
            continue;
        table->live[table->live_count++] = step;
        for (size_t j = 0, index = step * set->m; j < table->key.width; j++, index++)
            dense_row(table->key, step)[j] = j < set->m && rules_may_add(all, set, index) ? 0 : -1;
    }
    TRY(skip_short_steps(table));

    return refresh(table);
}

/* Also updates the largest key of the candidate's step. */
static void set_key(scores *table, size_t index, double key) {
    size_t step = index / table->source->m;
    double *row = dense_row(table->key, step);
    row[index % table->source->m] = key;
    double top = -1;
    for (size_t j = 0; j < table->source->m; j++)
        top = row[j] > top ? row[j] : top;
    table->top[step].key = top;
}

/* Past the last live step that may be picked from. */
static size_t open_end(const scores *table) {
    return table->in_order ? size_min(1, table->live_count) : table->live_count;
}

/* A column's place in the list, which is made anew if it has none. */
static size_t place_of(scores *table, size_t index) {
    shortlist *list = &table->list;
    size_t place = shortlist_find(list, index);
    if (place != NONE)
        return place;
    current_keys now = {table->key, table->live + table->skipped,
                        table->live_count - table->skipped, table->in_order};
    shortlist_fill(
        list, forecast_picks(&table->likely, now, index, shortlist_length(list), list->indices));
    return 0;
}

/* Replaces a candidate's kept score by a fresh one, O(n^2). */
static double recheck(scores *table, size_t index) {
    double first = 0;
    double second = 0;
    if (table->list.capacity > 0)
        shortlist_measure(&table->list, place_of(table, index), &first, &second);
    else
        inverse_measure(&table->m, index, &first, &second);
    double key = first;
    if (table->m.form != KEY_VOLUME)
        key = table->m.form == KEY_GAIN ? second / (1 + first) : (1 + first) / (1 + second);
    if (!isfinite(key))
        first = second = key = 0;
    size_t cell = index / table->source->m * table->key.ld + index % table->source->m;
    table->first.data[cell] = first;
    table->second.data[cell] = second;
    set_key(table, index, key);
    return key;
}

/* Among the steps that may be picked from. It is -1 if they have no candidate. */
static double largest_key(const scores *table) {
    double largest = -1;
    for (size_t i = table->skipped; i < open_end(table); i++) {
        double top = table->top[table->live[i]].key;
        largest = top > largest ? top : largest;
    }
    return largest;
}

/* The first candidate whose key is at least this. There must be one. */
static size_t first_reaching(const scores *table, double key) {
    size_t i = table->skipped;
    size_t j = 0;
    while (table->top[table->live[i]].key < key)
        i++;
    while (dense_row(table->key, table->live[i])[j] < key)
        j++;
    return table->live[i] * table->source->m + j;
}

/* About as many single scores as cost the same as all of them together. */
static size_t rechecks_worth_a_refresh(const scores *table) {
    size_t all = (table->live_count - table->skipped) * table->source->m / 4;
    if (table->source->route == ROUTE_SWEEP)
        return 8 + size_min(all, table->source->n / 2);
    return 8 + (columns_are_stored(table->source) ? all : all / 4);
}

/* Whether to score all afresh, after this pick has wasted so many single scores. The rounding that
 * large early scores leave in the bounds stays while the scores fall, so the waste grows from pick
 * to pick. Once in a pass it is therefore enough that the picks to come, at least one for each live
 * step, would waste as much as a refresh costs. */
static bool refresh_is_due(scores *table, size_t wasted) {
    size_t worth = rechecks_worth_a_refresh(table);
    bool early = table->may_refresh_early && table->rechecks > worth / EARLY_REFRESH_PARTS &&
                 wasted * (table->live_count - table->skipped) > worth;
    table->may_refresh_early &= !early;
    return early || table->rechecks > worth;
}

/* The best fresh key, once no bound is above it by more than a tie. */
static ss_status best_of_scored(scores *table, double *best, size_t *leader) {
    bool refreshed = false;
    size_t before = table->rechecks;
    *best = -1;
    for (double kept = 0; (kept = largest_key(table)) > *best * (1 + PROBLEM_TIE) || *best < 0;) {
        size_t index = first_reaching(table, kept * (1 - PROBLEM_TIE / 4));
        double fresh = recheck(table, index);
        if (*best >= 0 && (++table->rechecks % 16 == 0 || table->list.capacity > 0))
            TRY(context_poll(table->ctx));
        if (fresh > *best) {
            *best = fresh;
            *leader = index;
        }
        bool broken = fresh > kept * (1 + BROKEN_BOUND) && table->bias < LAST_BIAS;
        if (!refreshed && (broken || refresh_is_due(table, table->rechecks - before))) {
            table->bias *= broken ? BIAS_GROWTH : 1;
            TRY(refresh(table));
            refreshed = true;
            *best = -1;
        }
    }
    return SS_OK;
}

/* The best candidate of all. Skipped steps are brought back until none of the rest could win. */
static ss_status best_of_all(scores *table, double *best, size_t *leader) {
    for (bool brought_back = true; brought_back;) {
        *best = 0;
        if (table->skipped < table->live_count)
            TRY(best_of_scored(table, best, leader));
        TRY(bring_back(table, *best, &brought_back));
    }
    return SS_OK;
}

/* Moves from c to b = (a - c) / e, still rounded in each candidate's favour. That cancels when e is
 * small, and then all are scored afresh. */
static ss_status switch_to_gains(scores *table) {
    double most_doubt = 0;
    shortlist_clear(&table->list);
    table->m.form = KEY_GAIN;
    for (size_t i = table->skipped; i < table->live_count; i++) {
        double *first = dense_row(table->first, table->live[i]);
        double *second = dense_row(table->second, table->live[i]);
        double doubt = table->bias * table->top[table->live[i]].highest;
        for (size_t j = 0; j < table->key.width; j++) {
            second[j] = (first[j] - second[j] + doubt) / table->epsilon;
            first[j] -= 2 * doubt;
        }
        most_doubt = fmax(most_doubt, 2 * doubt);
    }
    rekey(table);
    bool usable = most_doubt < USABLE_DOUBT &&
                  most_doubt / table->epsilon < USABLE_DOUBT * largest_key(table);
    return usable ? SS_OK : refresh(table);
}

ss_status scores_choose(scores *table, size_t *index) {
    double best = 0;
    size_t leader = NONE;
    TRY(best_of_all(table, &best, &leader));
    if (table->m.form == KEY_RANK_GROWS &&
        (best < LEAST_RANK_KEY || table->m.picks == table->m.history.ld)) {
        TRY(switch_to_gains(table));
        TRY(best_of_all(table, &best, &leader));
    }
    double tied = best * (1 - PROBLEM_TIE);
    do
        *index = first_reaching(table, tied);
    while (*index != leader && recheck(table, *index) < tied);
    return SS_OK;
}

void scores_pick(scores *table, size_t index, bool closes_step) {
    const pick_effect *effect = &table->m.last;
    if (table->list.capacity > 0)
        shortlist_add(&table->list, place_of(table, index));
    else
        inverse_add(&table->m, index, true);
    table->square = effect->square;
    for (size_t i = 0; i < table->source->n; i++) {
        table->xy[2 * i] = effect->u[i];
        table->xy[2 * i + 1] = effect->z[i];
    }
    size_t step = index / table->source->m;
    dense_row(table->key, step)[index % table->source->m] = -1;
    if (closes_step) {
        size_t kept = 0;
        for (size_t i = 0; i < table->live_count; i++)
            if (table->live[i] != step)
                table->live[kept++] = table->live[i];
        table->live_count = kept;
    }
    products_with_pair(table->ctx, &table->m.tool, table->xy, table->live + table->skipped,
                       table->live_count - table->skipped, rescore_step, table);
}
