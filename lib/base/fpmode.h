/* The floating-point mode that the library computes in: round to nearest, no traps, and subnormals
 * flushed to zero, because powers of a stable A go subnormal and those are slow. The host's mode
 * and exception flags are put back afterwards. */
#ifndef SS_BASE_FPMODE_H
#define SS_BASE_FPMODE_H

#if defined(__x86_64__)
typedef unsigned int fpmode;
#else
#include <fenv.h>
typedef fenv_t fpmode;
#endif

/* Returns the mode that was in force. */
fpmode fpmode_enter(void);
void fpmode_leave(fpmode saved);

#endif
