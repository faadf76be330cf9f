/* The list has the format's number and a checksum, and then the loop's counts, bytes and reals in
 * turn. */
#include "control/saved_state.h"

#include <math.h>

enum { FORMAT = 1 };
enum { FORMAT_PLACE, CHECKSUM_PLACE, FIRST_VALUE };

size_t saved_state_length(const own_loop *own) {
    return FIRST_VALUE + own->kept.counts_used + own->kept.bytes_used + own->kept.reals_used;
}

static uint64_t mixed(uint64_t sum, uint64_t bits) {
    sum = (sum ^ bits) * 0x9E3779B97F4A7C15U;
    return sum ^ sum >> 29;
}

/* It covers the loop's sizes too. It has few enough digits to survive any spreadsheet. */
static double checksum(const own_loop *own, const double *values) {
    const loop_model *model = &own->model;
    size_t sizes[] = {model->states, model->actuators,      model->sensors,      model->preview,
                      model->period, own->kept.counts_used, own->kept.bytes_used};
    uint64_t sum = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        sum = mixed(sum, sizes[i]);
    for (size_t i = FIRST_VALUE; i < saved_state_length(own); i++) {
        uint64_t bits = 0;
        if (values[i] != 0) /* some languages lose the sign of a zero */
            memcpy(&bits, values + i, sizeof bits);
        sum = mixed(sum, bits);
    }
    return (double)(sum >> 20);
}

void saved_state_write(const own_loop *own, double *values) {
    double *next = values + FIRST_VALUE;
    for (size_t i = 0; i < own->kept.counts_used; i++)
        *next++ = (double)own->kept.counts[i];
    for (size_t i = 0; i < own->kept.bytes_used; i++)
        *next++ = own->kept.bytes[i];
    memcpy(next, own->kept.reals, own->kept.reals_used * sizeof *next);
    values[FORMAT_PLACE] = FORMAT;
    values[CHECKSUM_PLACE] = checksum(own, values);
}

ss_status saved_state_read(context *ctx, own_loop *own, size_t count, const double *values) {
    if (count > 0 && values[FORMAT_PLACE] != FORMAT)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "this is no saved state of format %d, which this release reads", FORMAT);
    if (count != saved_state_length(own))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the saved state has %zu values, and this loop's has %zu; make it from the "
                    "same system and options",
                    count, saved_state_length(own));
    if (values[CHECKSUM_PLACE] != checksum(own, values))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the saved state is of another kind of loop, or its values have been changed "
                    "or rounded");
    const double *next = values + FIRST_VALUE;
    for (size_t i = 0; i < own->kept.counts_used; i++)
        own->kept.counts[i] = (size_t)*next++;
    for (size_t i = 0; i < own->kept.bytes_used; i++)
        own->kept.bytes[i] = (unsigned char)*next++;
    memcpy(own->kept.reals, next, own->kept.reals_used * sizeof *next);
    return SS_OK;
}
