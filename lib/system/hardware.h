/* What stands between a controller and its plant: actuators that hold their value, commands that
 * take effect late, and sensors that share the bus.
 *
 * Let h(k) be the commands in force after step k. The plant gets h(k - delay), so the "extended"
 * state is z = (x, h(k-1), ..., h(k-L)), where L is the delay, or 1 if there is only hold. The
 * input of an actuator that holds is the change in its command. An actuator that is not served then
 * has an input of 0 either way, so a schedule only picks columns of a fixed extended B. */
#ifndef SS_SYSTEM_HARDWARE_H
#define SS_SYSTEM_HARDWARE_H

#include "system/plant.h"

/* L, the number of past commands that the extended state has. */
static inline size_t hardware_memory(const plant *system) {
    return size_max(system->delay, system->holds != NULL);
}

static inline bool hardware_holds(const plant *system, size_t j) {
    return system->holds && system->holds[j];
}

/* Writes the extended A and B of one step over zeros. Unless `by_changes`, every input is the
 * command itself, as though nothing held. */
void hardware_extend(const plant *system, size_t pair, bool by_changes, matrix a, matrix b);

/* Gives a plant in `home`, whose holds and delay are set, its extended plant. */
ss_status hardware_add_extended(context *ctx, arena *home, plant *system);

/* Gives it the sensors y = C x, as a plant of their own whose steps run backwards. */
void hardware_add_filter(arena *home, plant *system, operator_source c);

#endif
