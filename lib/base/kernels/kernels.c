/* Run-time choice among the kernel forms. */
#include "base/kernels/kernels.h"

const kernels *kernels_supported(size_t rank) {
    const kernels *forms[3];
    size_t count = 0;
#if defined(__x86_64__)
    __builtin_cpu_init(); /* a host's constructor may run before the one that does this */
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f"))
        forms[count++] = &kernels_avx512;
    if (avx2)
        forms[count++] = &kernels_avx2;
#endif
#if defined(__aarch64__)
    forms[count++] = &kernels_neon;
#endif
    forms[count++] = &kernels_portable;
    return rank < count ? forms[rank] : NULL;
}
