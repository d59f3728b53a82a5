/* A KiWi chunk: all versions of the keys in an interval.
 *
 * Its cells form a list, by ascending key and then from newest to oldest. The first cells of the
 * array are in that order too, so a search bisects them and walks only the rest. Cells are added to
 * the list and never leave it.
 *
 * A put takes a cell, publishes it in the pending put array, gives it a version, links it and
 * withdraws it. Anyone who sees it pending may give it the version. The version is read after the
 * cell is published, so a reader that looks at the array and then at the list misses no put with a
 * version from before it began. Puts of a key are ordered by version, and then by cell; a put that
 * begins after another has ended is later by both measures. */
#ifndef BASELINES_KIWI_CHUNK_H
#define BASELINES_KIWI_CHUNK_H

#include "memory/epoch.h"

enum {
    PENDING_SLOTS = SIZED(30, 2), /* with the count of cells, two cache lines */
    SPARE_CELLS = SIZED(32, 2),
    HEAD = 0,    /* the cell before the first */
    NO_CELL = 0, /* in a link or a slot */
    NO_VERSION = 0,
    FROZEN = 1 << 30, /* in a slot, which then never changes */
};

typedef struct cell {
    vcas_pair pair;
    _Atomic uint64_t version;
    _Atomic uint32_t next;
    bool removed; /* a tombstone */
} cell;

typedef struct chunk {
    uint64_t lo, hi;
    uint32_t sorted;   /* cells 1 to this one are the prefix */
    uint32_t capacity; /* the last cell */
    struct chunk *next_built;
    struct chunk *_Atomic leader, *_Atomic partner; /* see rebalance.h */

    alignas(CACHE_LINE) _Atomic uint64_t taken; /* the last cell given out, or more once full */
    _Atomic uint32_t pending[PENDING_SLOTS];

    alignas(CACHE_LINE) cell cells[];
} chunk;

/* The global version, which scans raise and puts only read. */
typedef _Atomic uint64_t version_counter;

/* A put that is published. */
typedef struct ticket {
    chunk *chunk;
    uint32_t cell, slot;
} ticket;

static size_t chunk_size(size_t capacity)
{
    return sizeof(chunk) + (capacity + 1) * sizeof(cell);
}

static void chunk_free(thread *self, chunk *dead)
{
    node_free(self, dead, chunk_size(dead->capacity));
}

static void cell_fill(cell *fresh, const cell *from, uint64_t version, uint32_t next)
{
    *fresh = (cell){from->pair, version, next, from->removed};
}

/* The prefix may shrink to 5/8 of the list, the paper's threshold for a rebalance. */
static chunk *chunk_create(thread *self, uint64_t lo, uint64_t hi, cell *cells, uint32_t count)
{
    uint32_t capacity = count * 8 / 5 + SPARE_CELLS;
    chunk *fresh = node_allocate(self, chunk_size(capacity));
    if (!fresh)
        return NULL;
    *fresh = (chunk){.lo = lo, .hi = hi, .sorted = count, .capacity = capacity, .taken = count};
    fresh->cells[HEAD] = (cell){.next = count > 0 ? 1 : NO_CELL};
    for (uint32_t i = 0; i < count; i++)
        cell_fill(&fresh->cells[i + 1], &cells[i], atomic_load(&cells[i].version),
                  i + 1 < count ? i + 2 : NO_CELL);
    return fresh;
}

static void ensure_version(version_counter *global, cell *published)
{
    uint64_t none = NO_VERSION;
    if (atomic_load(&published->version) == NO_VERSION)
        atomic_compare_exchange_strong(&published->version, &none, atomic_load(global));
}

/* The order of the list, for two cells of one chunk that have versions. */
static bool precedes(cell *a, cell *b)
{
    if (a->pair.key != b->pair.key)
        return a->pair.key < b->pair.key;
    uint64_t version_a = atomic_load(&a->version), version_b = atomic_load(&b->version);
    return version_a != version_b ? version_a > version_b : a > b;
}

/* The last cell of the prefix with a key less than `key`, or the head. */
static cell *bisect(chunk *within, uint64_t key)
{
    cell *below = &within->cells[HEAD];
    for (size_t span = within->sorted + 1; span > 1; span -= span / 2) {
        prefetch(below + span / 4, sizeof(cell));
        prefetch(below + span / 2 + span / 4, sizeof(cell));
        below += below[span / 2].pair.key < key ? span / 2 : 0;
    }
    return below;
}

/* False if the chunk has no cell or no slot to give, which calls for a rebalance. */
static bool publish(chunk *target, const cell *put, ticket *ticket)
{
    uint64_t index = atomic_fetch_add(&target->taken, 1) + 1;
    if (unlikely(index > target->capacity))
        return false;
    cell_fill(&target->cells[index], put, NO_VERSION, NO_CELL);
    for (uint32_t slot = 0; slot < PENDING_SLOTS; slot++) {
        uint32_t seen = atomic_load(&target->pending[slot]);
        if (seen == NO_CELL &&
            atomic_compare_exchange_strong(&target->pending[slot], &seen, (uint32_t)index)) {
            *ticket = (struct ticket){target, (uint32_t)index, slot};
            return true;
        }
    }
    return false;
}

/* Cannot fail: if the chunk is frozen meanwhile, the rebalance takes the put from its slot. */
static void complete_put(version_counter *global, ticket ticket)
{
    cell *cells = ticket.chunk->cells, *own = &cells[ticket.cell];
    ensure_version(global, own);
    for (cell *before = bisect(ticket.chunk, own->pair.key);;) {
        uint32_t next = atomic_load(&before->next);
        if (next != NO_CELL && precedes(&cells[next], own)) {
            before = &cells[next];
            continue;
        }
        /* Relaxed: the link is read only through the CAS below. */
        atomic_store_explicit(&own->next, next, memory_order_relaxed);
        if (atomic_compare_exchange_strong(&before->next, &next, ticket.cell))
            break;
    }
    atomic_compare_exchange_strong(&ticket.chunk->pending[ticket.slot], &ticket.cell, NO_CELL);
}

/* A walk over the cells of [lo, hi], linked and pending, in the order of the list. A cell that is
 * both comes twice in a row. */
typedef struct cursor {
    cell *cells;
    uint64_t hi;
    uint32_t linked;
    size_t pending_count;
    cell *pending[PENDING_SLOTS]; /* the first to come is last */
} cursor;

static void cursor_add_pending(cursor *cursor, cell *put)
{
    size_t at = cursor->pending_count++;
    for (; at > 0 && precedes(cursor->pending[at - 1], put); at--)
        cursor->pending[at] = cursor->pending[at - 1];
    cursor->pending[at] = put;
}

static void cursor_open(cursor *cursor, version_counter *global, chunk *source, uint64_t lo,
                        uint64_t hi)
{
    cell *cells = cursor->cells = source->cells;
    cursor->hi = hi;
    cursor->pending_count = 0;
    prefetch(source->pending, sizeof source->pending);
    cell *before = bisect(source, lo);
    for (size_t slot = 0; slot < PENDING_SLOTS; slot++) {
        uint32_t index = atomic_load(&source->pending[slot]) % FROZEN;
        if (unlikely(index != NO_CELL) && lo <= cells[index].pair.key &&
            cells[index].pair.key <= hi) {
            ensure_version(global, &cells[index]);
            cursor_add_pending(cursor, &cells[index]);
        }
    }
    uint32_t next = atomic_load(&before->next);
    while (next != NO_CELL && cells[next].pair.key < lo)
        next = atomic_load(&cells[next].next);
    cursor->linked = next;
}

/* NULL at the end. */
ALWAYS_INLINE cell *cursor_next(cursor *cursor)
{
    cell *linked = &cursor->cells[cursor->linked];
    bool more = cursor->linked != NO_CELL && linked->pair.key <= cursor->hi;
    if (unlikely(cursor->pending_count > 0) &&
        (!more || precedes(cursor->pending[cursor->pending_count - 1], linked)))
        return cursor->pending[--cursor->pending_count];
    if (!more)
        return NULL;
    cursor->linked = atomic_load(&linked->next);
    return linked;
}

#endif
