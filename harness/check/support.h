/* Small things that all the checks share. */
#ifndef CHECK_SUPPORT_H
#define CHECK_SUPPORT_H

#include "common/errors.h"
#include "common/random.h"
#include "common/stopwatch.h"

/* SplitMix64's output function, a bijection. */
static inline uint64_t scramble(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

/* A number in [0, bound), of which every magnitude is about as likely. */
static inline uint64_t rng_magnitude(rng *random, uint64_t bound)
{
    uint64_t bits = 64 - (uint64_t)__builtin_clzll(bound);
    return rng_below(random, (uint64_t)2 << rng_below(random, bits)) % bound;
}

#endif
