/* Wang Yi's wyrand: an addition and a multiplication a draw, and it passes BigCrush. */
#ifndef HARNESS_RANDOM_H
#define HARNESS_RANDOM_H

#include <stdint.h>

typedef struct rng {
    uint64_t state;
} rng;

/* The high half of a x b; the low half goes to *low. */
static inline uint64_t multiply_wide(uint64_t a, uint64_t b, uint64_t *low)
{
    unsigned __int128 product = (unsigned __int128)a * b;
    *low = (uint64_t)product;
    return (uint64_t)(product >> 64);
}

static inline uint64_t rng_next(rng *random)
{
    random->state += 0xa0761d6478bd642f;
    uint64_t low, high = multiply_wide(random->state, random->state ^ 0xe7037ed1a0b428db, &low);
    return high ^ low;
}

/* In [0, bound), with a bias of at most bound / 2^64. */
static inline uint64_t rng_below(rng *random, uint64_t bound)
{
    uint64_t low;
    return multiply_wide(rng_next(random), bound, &low);
}

/* In [0, 1). */
static inline double rng_fraction(rng *random)
{
    return (double)(int64_t)(rng_next(random) >> 11) * 0x1p-53;
}

/* One of a seed's many unrelated streams. */
static inline rng rng_seeded(uint64_t seed, uint64_t stream)
{
    rng first = {seed};
    rng second = {rng_next(&first) + stream};
    return (rng){rng_next(&second)};
}

#endif
