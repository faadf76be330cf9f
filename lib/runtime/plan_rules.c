/* Answers the search's questions by counting. */
#include "plan_rules.h"

static size_t count_on(const unsigned char *modes, size_t count) {
    size_t on = 0;
    for (size_t i = 0; i < count; i++)
        on += modes[i] == BOX_ON;
    return on;
}

static size_t limit_at(const plan_rules *rules, size_t time) {
    return rules->limits[time % rules->limit_rows];
}

bool plan_rules_require(const plan_rules *rules, size_t time, size_t choice) {
    size_t m = rules->actuators;
    return step_table_at(rules->required, m, time + choice / m, choice % m);
}

bool plan_rules_offer(const plan_rules *rules, size_t time, size_t choice) {
    size_t m = rules->actuators;
    return limit_at(rules, time + choice / m) > 0 &&
           (rules->mask.rows == 0 || step_table_at(rules->mask, m, time + choice / m, choice % m));
}

size_t plan_rules_room(const plan_rules *rules, size_t time, const unsigned char *modes,
                       size_t step) {
    size_t on = count_on(modes + step * rules->actuators, rules->actuators);
    size_t limit = limit_at(rules, time + step);
    return on < limit ? limit - on : 0;
}

size_t plan_rules_room_in_all(const plan_rules *rules, const unsigned char *modes) {
    size_t choices = rules->steps * rules->actuators;
    size_t on = rules->cap ? count_on(modes, choices) : 0;
    return !rules->cap ? choices : on < rules->cap ? rules->cap - on : 0;
}

bool plan_rules_allow(const plan_rules *rules, size_t time, const unsigned char *modes) {
    size_t m = rules->actuators;
    size_t total = 0;
    for (size_t step = 0; step < rules->steps; step++) {
        size_t on = count_on(modes + step * m, m);
        if (on > limit_at(rules, time + step))
            return false;
        total += on;
    }
    if (rules->mask.rows > 0 || rules->required.rows > 0)
        for (size_t choice = 0; choice < rules->steps * m; choice++)
            if (modes[choice] == BOX_ON ? !plan_rules_offer(rules, time, choice)
                                        : plan_rules_require(rules, time, choice))
                return false;
    return rules->cap == 0 || total <= rules->cap;
}

void plan_rules_adopt(const plan_rules *rules, size_t time, const unsigned char *wanted,
                      unsigned char *modes) {
    size_t choices = rules->steps * rules->actuators;
    for (size_t choice = 0; choice < choices; choice++)
        modes[choice] = plan_rules_require(rules, time, choice) ? BOX_ON : BOX_OFF;
    for (size_t choice = 0; choice < choices; choice++)
        if (wanted[choice] == BOX_ON && plan_rules_offer(rules, time, choice) &&
            plan_rules_room(rules, time, modes, choice / rules->actuators) > 0 &&
            plan_rules_room_in_all(rules, modes) > 0)
            modes[choice] = BOX_ON;
}
