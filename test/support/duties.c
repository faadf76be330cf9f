/* Each rule is checked as its definition reads, by looking at windows of steps. */
#include "duties.h"

#include <math.h>

enum { M = DUTY_ACTUATORS };

static bool sometimes(random_stream *stream, size_t one_in) {
    return random_below(stream, one_in) == 0;
}

void duties_draw(random_stream *stream, duties *out) {
    bool grouped = sometimes(stream, 4);
    bool quota = sometimes(stream, 3);
    *out = (duties){.least_load = quota && sometimes(stream, 3) ? 1 : -INFINITY,
                    .most_load = quota ? (double)(1 + random_below(stream, 4)) : INFINITY,
                    .distinct = sometimes(stream, 5) ? 2 : 0};
    for (size_t j = 0; j < M; j++) {
        out->group[j] = grouped ? 70 + random_below(stream, 2) : j;
        out->loads[j] = (double)random_below(stream, 5) - 1;
        out->least[j] = sometimes(stream, 8) ? 1 + random_below(stream, 2) : 0;
        out->most[j] = sometimes(stream, 6) ? out->least[j] + random_below(stream, 3) : SIZE_MAX;
        out->on[j] = sometimes(stream, 4) ? 2 + random_below(stream, 2) : 0;
        out->off[j] = sometimes(stream, 4) ? 2 : 0;
        out->rest[j] = sometimes(stream, 8) ? 1 + random_below(stream, 3) : SIZE_MAX;
    }
    if (sometimes(stream, 4))
        out->required[random_below(stream, sizeof out->required)] = 1;
}

void duties_set(const duties *rules, size_t steps, ss_options *options) {
    ss_options_set_groups(options, M, rules->group);
    ss_options_set_required(options, steps, M, rules->required);
    ss_options_add_quota(options, M, rules->loads, rules->least_load, INFINITY);
    ss_options_add_quota(options, M, rules->loads, -INFINITY, rules->most_load);
    ss_options_set_uses(options, M, rules->least, rules->most);
    ss_options_set_dwell(options, M, rules->on, rules->off);
    ss_options_set_longest_rest(options, M, rules->rest);
    ss_options_set_max_distinct(options, rules->distinct);
}

size_t duties_groups_on(const duties *rules, const unsigned char *row) {
    size_t count = 0;
    for (size_t j = 0; j < M; j++) {
        bool first = true;
        for (size_t i = 0; i < j; i++) {
            if (rules->group[i] == rules->group[j] && row[i] != row[j])
                return SIZE_MAX;
            first &= rules->group[i] != rules->group[j];
        }
        count += first && row[j];
    }
    return count;
}

/* 1 or 0, or -1 past an open end. */
static int at(const unsigned char *on, size_t steps, duty_ends ends, size_t j, long step) {
    long count = (long)steps;
    if (ends == DUTY_CYCLE)
        return on[(size_t)((step + count) % count) * M + j];
    return step < 0 ? 0 : step < count ? on[(size_t)step * M + j] : ends == DUTY_OPEN ? -1 : 0;
}

bool duties_keep_spells(const duties *rules, const unsigned char *on, size_t steps,
                        duty_ends ends) {
    for (size_t j = 0; j < M; j++) {
        for (long k = 0; k < (long)steps; k++) {
            int change = at(on, steps, ends, j, k) - at(on, steps, ends, j, k - 1);
            for (long i = 0; change == 1 && i < (long)rules->on[j]; i++)
                if (at(on, steps, ends, j, k + i) == 0)
                    return false;
            for (long i = 0; change == -1 && i < (long)rules->off[j]; i++)
                if (at(on, steps, ends, j, k + i) == 1)
                    return false;
            bool served = rules->rest[j] == SIZE_MAX ||
                          (ends != DUTY_CYCLE && (size_t)k + rules->rest[j] >= steps);
            for (long i = 0; !served && i <= (long)rules->rest[j]; i++)
                served = at(on, steps, ends, j, k + i) == 1;
            if (!served)
                return false;
        }
    }
    return true;
}

bool duties_hold(const duties *rules, const unsigned char *on, size_t steps, duty_ends ends) {
    size_t uses[M] = {0};
    size_t distinct = 0;
    for (size_t k = 0; k < steps; k++) {
        double load = 0;
        for (size_t j = 0; j < M; j++) {
            if (rules->required[k * M + j] && !on[k * M + j])
                return false;
            load += on[k * M + j] * rules->loads[j];
            uses[j] += on[k * M + j];
        }
        if (duties_groups_on(rules, on + k * M) == SIZE_MAX || load < rules->least_load ||
            load > rules->most_load)
            return false;
    }
    for (size_t j = 0; j < M; j++) {
        if (uses[j] < rules->least[j] || uses[j] > rules->most[j])
            return false;
        distinct += uses[j] > 0;
    }
    return (rules->distinct == 0 || distinct <= rules->distinct) &&
           duties_keep_spells(rules, on, steps, ends);
}
