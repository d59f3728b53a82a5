/* The processor instructions that C has no word for. */
#ifndef PLATFORM_CPU_H
#define PLATFORM_CPU_H

#include <stdint.h>

/* Belongs in the body of every loop that waits for another thread. */
static inline void cpu_relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* The hardware clock, read after all earlier loads and atomic updates and before all later loads.
 * 0 where there is none. */
static inline uint64_t cpu_ticks(void)
{
    uint64_t ticks = 0;
#if defined(__x86_64__)
    uint64_t high;
    __asm__ volatile("lfence; rdtsc; lfence" : "=a"(ticks), "=d"(high) : : "memory");
    ticks |= high << 32;
#elif defined(__aarch64__)
    __asm__ volatile("dsb ish; isb; mrs %0, cntvct_el0; isb" : "=r"(ticks) : : "memory");
#endif
    return ticks;
}

#endif
