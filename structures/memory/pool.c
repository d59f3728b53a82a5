#include "memory/pool.h"

#include "platform/os.h"

enum { FIRST_CHUNK = 16 << 10, SECOND_CHUNK = 128 << 10, FIRST_RUN = 2 << 10, RUN = 32 << 10 };

typedef struct chunk {
    alignas(CACHE_LINE) struct chunk *next;
    size_t size;
} chunk;

static void shelve(struct shelf *shelf, free_node *batch)
{
    batch->next_batch = atomic_load(&shelf->batches);
    free_node *top = batch->next_batch;
    while (!atomic_compare_exchange_weak(&shelf->batches, &top, batch))
        batch->next_batch = top;
}

/* One taker at a time rules out ABA. The others do not wait: they take fresh memory. */
static free_node *unshelve(struct shelf *shelf)
{
    if (!atomic_load(&shelf->batches) || atomic_exchange(&shelf->taking, true))
        return NULL;
    free_node *batch = atomic_load(&shelf->batches);
    while (batch && !atomic_compare_exchange_weak(&shelf->batches, &batch, batch->next_batch))
        continue;
    atomic_store(&shelf->taking, false);
    return batch;
}

/* Small structures stay small; large ones make few system calls. */
static size_t next_chunk_size(size_t reserved)
{
    if (reserved < SECOND_CHUNK)
        return reserved == 0 ? FIRST_CHUNK : SECOND_CHUNK;
    return round_up(reserved / 64, HUGE_PAGE);
}

static bool add_chunk(pool *pool)
{
    size_t size = next_chunk_size(tally_read(&pool->reserved_bytes));
    chunk *fresh = os_allocate(size);
    if (!fresh)
        return false;
    *fresh = (chunk){pool->chunks, size};
    pool->chunks = fresh;
    pool->unused = (char *)(fresh + 1);
    pool->unused_end = (char *)fresh + size;
    tally_add(&pool->reserved_bytes, size);
    return true;
}

/* Cuts a run of nodes at once, so that nodes of one kind share pages. */
static void carve(pool *pool, struct free_list *list, size_t size)
{
    if ((size_t)(pool->unused_end - pool->unused) < size && !add_chunk(pool))
        return;
    size_t run = pool->chunks->size < HUGE_PAGE ? FIRST_RUN : RUN;
    size_t count = min_size(run, (size_t)(pool->unused_end - pool->unused)) / size;
    list->count = min_size(count, POOL_BATCH);
    for (size_t i = list->count; i-- > 0;) {
        free_node *node = (free_node *)(pool->unused + i * size);
        node->next = list->first;
        list->first = node;
    }
    pool->unused += round_up(list->count * size, CACHE_LINE);
}

void *pool_allocate_slow(pool *pool, size_t size)
{
    if (!pool_serves(size)) {
        void *node = os_allocate(size);
        if (node)
            tally_add(&pool->live_bytes, pool_size(size));
        return node;
    }
    size_t class = pool_class(size);
    struct free_list *list = &pool->lists[class];
    free_node *batch = pool->spare_batches[class];
    pool->spare_batches[class] = NULL;
    if (!batch)
        batch = unshelve(&pool->depot->shelves[class]);
    if (batch)
        *list = (struct free_list){batch, POOL_BATCH};
    else
        carve(pool, list, pool_size(size));
    return list->first ? pool_pop(pool, list, size) : NULL;
}

void pool_free_slow(pool *pool, void *node, size_t size)
{
    if (!pool_serves(size)) {
        tally_add(&pool->live_bytes, -(uint64_t)pool_size(size));
        os_free(node, size);
        return;
    }
    /* One batch stays behind, so that a list that hovers at the limit never reaches the depot. */
    size_t class = pool_class(size);
    struct free_list *list = &pool->lists[class];
    if (pool->spare_batches[class])
        shelve(&pool->depot->shelves[class], pool->spare_batches[class]);
    pool->spare_batches[class] = list->first;
    *list = (struct free_list){NULL, 0};
    pool_push(pool, list, node, size);
}

void pool_destroy(pool *pool)
{
    while (pool->chunks) {
        chunk *dead = pool->chunks;
        pool->chunks = dead->next;
        os_free(dead, dead->size);
    }
}
