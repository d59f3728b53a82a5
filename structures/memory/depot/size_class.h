/* The sizes that nodes are rounded up to: steps of 16 bytes, and from two cache lines on, of one.
 * Classes are numbered from 1, as no node is empty. */
#ifndef MEMORY_DEPOT_SIZE_CLASS_H
#define MEMORY_DEPOT_SIZE_CLASS_H

#include "platform/base.h"

enum {
    FINE_STEP = 16,
    FINE_LIMIT = 2 * CACHE_LINE,
    LARGEST_CLASS_SIZE = 32 * CACHE_LINE,
    SIZE_CLASSES = FINE_LIMIT / FINE_STEP + (LARGEST_CLASS_SIZE - FINE_LIMIT) / CACHE_LINE + 1,
};

static inline size_t rounded_size(size_t size)
{
    return size <= FINE_LIMIT ? round_up(size, FINE_STEP) : round_up(size, CACHE_LINE);
}

static inline size_t size_class(size_t size)
{
    size = rounded_size(size);
    if (size <= FINE_LIMIT)
        return size / FINE_STEP;
    return FINE_LIMIT / FINE_STEP + (size - FINE_LIMIT) / CACHE_LINE;
}

static inline size_t class_size(size_t class)
{
    if (class <= FINE_LIMIT / FINE_STEP)
        return class * FINE_STEP;
    return FINE_LIMIT + (class - FINE_LIMIT / FINE_STEP) * CACHE_LINE;
}

#endif
