#include "dsp/kernels.h"

#include <stdlib.h>
#include <string.h>

#include "config.h"

const tine_kernels *tine_kernels_named(const char *name)
{
#ifdef TINE_X86_KERNELS
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        if (strcmp(name, "avx2") == 0)
            return &tine_kernels_avx2;
        if (strcmp(name, "avx512") == 0 && __builtin_cpu_supports("avx512f") &&
            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
            return &tine_kernels_avx512;
    }
#endif
    return strcmp(name, "c") == 0 ? &tine_kernels_c : NULL;
}

const tine_kernels *tine_kernels_select(void)
{
    const char *forced = getenv("TINE_KERNELS");
    if (forced && *forced)
        return tine_kernels_named(forced);
    const tine_kernels *kernels = tine_kernels_named("avx512");
    if (!kernels)
        kernels = tine_kernels_named("avx2");
    return kernels ? kernels : &tine_kernels_c;
}
