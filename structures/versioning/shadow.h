/* An insert-only, lock-free map from the address of a word to a pointer, shaped like a page table.
 * Neighbouring words share a page, so the links of one node share their cache misses. */
#ifndef VERSIONING_SHADOW_H
#define VERSIONING_SHADOW_H

#include "memory/domain.h"

typedef void *_Atomic shadow_slot;

enum {
    ADDRESS_BITS = 48, /* Linux gives higher addresses only on request */
    SHADOW_WORD_BITS = 3,
    SHADOW_PAGE_BITS = 3, /* a cache line: larger pages would be mostly empty */
    SHADOW_DIRECTORY_BITS = 7,
    SHADOW_PAGE_SHIFT = SHADOW_WORD_BITS + SHADOW_PAGE_BITS,
    SHADOW_DIRECTORIES = (ADDRESS_BITS - SHADOW_PAGE_SHIFT) / SHADOW_DIRECTORY_BITS,
};

/* Level 0 is a page, and the levels above it are directories. */
static inline size_t shadow_slots(unsigned level)
{
    return (size_t)1 << (level == 0 ? SHADOW_PAGE_BITS : SHADOW_DIRECTORY_BITS);
}

static inline size_t shadow_index(const void *address, unsigned level)
{
    unsigned shift =
        level == 0 ? SHADOW_WORD_BITS : SHADOW_PAGE_SHIFT + (level - 1) * SHADOW_DIRECTORY_BITS;
    return ((uintptr_t)address >> shift) % shadow_slots(level);
}

/* NULL if nothing was put for `address`. An empty map is a NULL root. */
static inline void *shadow_get(const shadow_slot *root, const void *address)
{
    void *below = atomic_load((shadow_slot *)root);
#pragma GCC unroll 8
    for (unsigned level = SHADOW_DIRECTORIES + 1; level-- > 0;) {
        if (!below)
            return NULL;
        below = atomic_load((shadow_slot *)below + shadow_index(address, level));
    }
    return below;
}

/* False when out of memory. */
bool shadow_put(thread *self, shadow_slot *root, const void *address, void *value);

void shadow_destroy(thread *self, shadow_slot *root);

#endif
