/* Switches the floating-point mode. On x86-64 only SSE arithmetic is used, so MXCSR is all of it.
 */
#include "base/fpmode.h"

#if defined(__x86_64__)
#include <xmmintrin.h>

enum { MASK_ALL_TRAPS = 0x1F80, FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x0040 };

fpmode fpmode_enter(void) {
    fpmode saved = _mm_getcsr();
    _mm_setcsr(MASK_ALL_TRAPS | FLUSH_RESULTS | FLUSH_OPERANDS);
    return saved;
}

void fpmode_leave(fpmode saved) {
    _mm_setcsr(saved);
}

#else

fpmode fpmode_enter(void) {
    fpmode saved;
    feholdexcept(&saved);
    fesetround(FE_TONEAREST);
#if defined(__aarch64__)
    unsigned long control = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | 1UL << 24)); /* flush to zero */
#endif
    return saved;
}

void fpmode_leave(fpmode saved) {
    fesetenv(&saved);
}

#endif
