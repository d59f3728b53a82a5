/* The monotonic clock. */
#ifndef HARNESS_STOPWATCH_H
#define HARNESS_STOPWATCH_H

#include <stdint.h>
#include <time.h>

static inline uint64_t now_nanoseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static inline double seconds_on(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static inline double now_seconds(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

#endif
