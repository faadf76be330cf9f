/* The source of runtime/ as text, which embed.py makes when the library is built. */
#ifndef SS_EXPORT_RUNTIME_TEXT_H
#define SS_EXPORT_RUNTIME_TEXT_H

#include <stdint.h>

/* A variant is the sum of these. A planner's parts go with VARIANT_PLANNER alone. */
enum {
    VARIANT_FLOAT = 1,
    VARIANT_SENSORS = 2,
    VARIANT_PLANNER = 4,
    VARIANT_HOLD = 2,
    VARIANT_EXACT_END = 4,
    VARIANT_PROOF = 8,
    VARIANT_DUTY_RULES = 16
};

typedef struct runtime_piece {
    uint64_t variants; /* a bit for each that has it */
    const char *text;
} runtime_piece;

/* It ends with a piece of no variant. */
extern const runtime_piece RUNTIME_PIECES[];

#endif
