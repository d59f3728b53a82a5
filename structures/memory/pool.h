/* Node memory: a free list for each thread and size, over chunks of huge pages.
 *
 * The node freed last is reused first, while it is still in cache. Threads that free more than
 * they allocate pass whole batches to the others through a depot. Chunks go back to the system
 * only when their pool is destroyed.
 *
 * Nodes are aligned to 16 bytes, and to a cache line if their size is a multiple of one or more
 * than two. */
#ifndef MEMORY_POOL_H
#define MEMORY_POOL_H

#include "platform/base.h"

enum {
    POOL_FINE_STEP = 16,
    POOL_FINE_LIMIT = 2 * CACHE_LINE,
    POOL_LARGEST = 32 * CACHE_LINE, /* larger nodes come straight from the system */
    POOL_CLASSES =
        POOL_FINE_LIMIT / POOL_FINE_STEP + (POOL_LARGEST - POOL_FINE_LIMIT) / CACHE_LINE + 1,
    POOL_BATCH = SIZED(128, 4),
};

typedef struct free_node {
    struct free_node *next;
    struct free_node *next_batch;
} free_node;

/* What the pools of one domain share: for each size, a stack of full batches. */
typedef struct depot {
    struct shelf {
        free_node *_Atomic batches;
        _Atomic bool taking;
    } shelves[POOL_CLASSES];
} depot;

typedef struct pool {
    tally live_bytes; /* allocated minus freed by this pool; only the sum over pools has meaning */
    tally reserved_bytes;
    struct free_list {
        free_node *first;
        size_t count;
    } lists[POOL_CLASSES];
    free_node *spare_batches[POOL_CLASSES];
    depot *depot;
    struct chunk *chunks;
    char *unused, *unused_end; /* the rest of the newest chunk */
} pool;

void *pool_allocate_slow(pool *pool, size_t size);
void pool_free_slow(pool *pool, void *node, size_t size);

/* Frees the chunks, which other pools of the depot may hold nodes of: destroy them together. */
void pool_destroy(pool *pool);

static inline bool pool_serves(size_t size)
{
#ifdef VCAS_POOL_BYPASS
    (void)size;
    return false;
#else
    return size <= POOL_LARGEST;
#endif
}

static inline size_t pool_size(size_t size)
{
    return size <= POOL_FINE_LIMIT ? round_up(size, POOL_FINE_STEP) : round_up(size, CACHE_LINE);
}

static inline size_t pool_class(size_t size)
{
    size = pool_size(size);
    if (size <= POOL_FINE_LIMIT)
        return size / POOL_FINE_STEP;
    return POOL_FINE_LIMIT / POOL_FINE_STEP + (size - POOL_FINE_LIMIT) / CACHE_LINE;
}

static inline void *pool_pop(pool *pool, struct free_list *list, size_t size)
{
    free_node *node = list->first;
    list->first = node->next;
    list->count--;
    /* Readers on other cores still cache the next node, from its last life. */
    prefetch_to_write(list->first, size);
    tally_add(&pool->live_bytes, pool_size(size));
    return node;
}

static inline void pool_push(pool *pool, struct free_list *list, void *node, size_t size)
{
    ((free_node *)node)->next = list->first;
    list->first = node;
    list->count++;
    tally_add(&pool->live_bytes, -(uint64_t)pool_size(size));
}

/* Uninitialised memory, or NULL. */
static inline void *pool_allocate(pool *pool, size_t size)
{
    if (likely(pool_serves(size) && pool->lists[pool_class(size)].first))
        return pool_pop(pool, &pool->lists[pool_class(size)], size);
    return pool_allocate_slow(pool, size);
}

/* `size` is the one it was allocated with, by any pool of the same depot. */
static inline void pool_free(pool *pool, void *node, size_t size)
{
    if (likely(pool_serves(size) && pool->lists[pool_class(size)].count < POOL_BATCH))
        pool_push(pool, &pool->lists[pool_class(size)], node, size);
    else
        pool_free_slow(pool, node, size);
}

#endif
