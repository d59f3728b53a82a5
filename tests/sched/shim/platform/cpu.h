/* Stands in for platform/cpu.h, so that waiting and the hardware clock belong to the scheduler. */
#ifndef PLATFORM_CPU_H
#define PLATFORM_CPU_H

#include <stdatomic.h>

static inline void cpu_relax(void)
{
    sched_wait();
}

static inline uint64_t cpu_ticks(void)
{
    uint64_t ticks = sched_ticks();
    SCHED_STEP();
    return ticks;
}

#endif
