/* Compiler hints and small helpers that every structure uses. */
#ifndef PLATFORM_BASE_H
#define PLATFORM_BASE_H

#include <stdalign.h>
#include <stdatomic.h>
#include <vcas/types.h>

enum { CACHE_LINE = 64 };

/* For functions whose constant arguments must fold away. */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define OUT_OF_LINE __attribute__((noinline))

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

/* A constant that tests shrink, so that a few keys reach every case. */
#ifdef VCAS_TINY
#define SIZED(normal, tiny) (tiny)
#else
#define SIZED(normal, tiny) (normal)
#endif

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t round_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit * unit;
}

/* A prefetch never faults, so the memory may be freed or shorter than `bytes`. */
ALWAYS_INLINE void prefetch(const void *start, size_t bytes)
{
#pragma GCC unroll 32
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE)
        __builtin_prefetch((const void *)((uintptr_t)start + offset));
}

/* The same, and takes the lines from other cores' caches. */
ALWAYS_INLINE void prefetch_to_write(const void *start, size_t bytes)
{
    for (size_t offset = 0; offset < bytes; offset += CACHE_LINE) {
#if defined(__x86_64__)
        /* The built-in only reads, in code for the base instruction set. Every x86-64 runs this. */
        __asm__ volatile("prefetchw (%0)" : : "r"((uintptr_t)start + offset));
#else
        __builtin_prefetch((const void *)((uintptr_t)start + offset), 1);
#endif
    }
}

/* A statistic that one thread writes and any may read. Relaxed: it orders nothing. */
typedef _Atomic uint64_t tally;

static inline uint64_t tally_read(tally *counter)
{
    return atomic_load_explicit(counter, memory_order_relaxed);
}

/* Returns the sum. */
static inline uint64_t tally_add(tally *counter, uint64_t amount)
{
    uint64_t sum = tally_read(counter) + amount;
    atomic_store_explicit(counter, sum, memory_order_relaxed);
    return sum;
}

#endif
