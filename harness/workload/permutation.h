/* A keyed bijection on [0, size), so that a random order of 100M keys takes no memory.
 *
 * Adding, multiplying by an odd number and folding the high half onto the low one are each
 * one-to-one on b-bit numbers. Applying them again until the result is below `size` (cycle
 * walking) restricts the bijection to [0, size), in under two passes on average. */
#ifndef HARNESS_PERMUTATION_H
#define HARNESS_PERMUTATION_H

#include "common/random.h"

enum { PERMUTATION_ROUNDS = 3 };

typedef struct permutation {
    uint64_t size, mask;
    unsigned fold;
    uint64_t offsets[PERMUTATION_ROUNDS];
} permutation;

static inline permutation permutation_of(uint64_t size, rng random)
{
    unsigned bits = 64 - __builtin_clzll((size - 1) | 1);
    permutation order = {.size = size, .mask = UINT64_MAX >> (64 - bits), .fold = (bits + 1) / 2};
    for (unsigned round = 0; round < PERMUTATION_ROUNDS; round++)
        order.offsets[round] = rng_next(&random);
    return order;
}

static inline uint64_t permute(const permutation *order, uint64_t index)
{
    do {
        for (unsigned round = 0; round < PERMUTATION_ROUNDS; round++) {
            index = ((index + order->offsets[round]) * 0xbf58476d1ce4e5b9) & order->mask;
            index ^= index >> order->fold;
        }
    } while (index >= order->size);
    return index;
}

#endif
