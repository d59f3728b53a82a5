#include "platform/simd.h"

#include <stdlib.h>
#include <string.h>

#ifdef SIMD_ARM
static const char *const names[] = {[SIMD_PORTABLE] = "portable", [SIMD_NEON] = "neon"};
#else
static const char *const names[] = {
    [SIMD_PORTABLE] = "portable", [SIMD_AVX2] = "avx2", [SIMD_AVX512] = "avx512"};
#endif

simd simd_level = SIMD_PORTABLE;

static simd widest(void)
{
#if defined(SIMD_X86)
    __builtin_cpu_init();
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") ||
        !__builtin_cpu_supports("bmi2") || !__builtin_cpu_supports("popcnt"))
        return SIMD_PORTABLE;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") ? SIMD_AVX512
                                                                                   : SIMD_AVX2;
#elif defined(SIMD_ARM)
    return SIMD_NEON;
#else
    return SIMD_PORTABLE;
#endif
}

__attribute__((constructor)) static void choose_level(void)
{
    const char *asked = getenv("VCAS_SIMD");
    simd_level = widest();
    for (simd level = SIMD_PORTABLE; asked && level < simd_level; level++) {
        if (strcmp(asked, names[level]) == 0)
            simd_level = level;
    }
}

const char *simd_name(void)
{
    return names[simd_level];
}
