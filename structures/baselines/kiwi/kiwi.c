/* KiWi (Basin, Bortnikov, Braginsky, Golan-Gueta, Hillel, Keidar and Sulamy, PPoPP 2017): a
 * multi-version map of chunks under an index, in which only scans raise the global version.
 *
 * A scan takes effect when it raises the version, and reads each key's newest cell of at most the
 * version before. Between two such moments, the puts with that version take effect in the order of
 * their cells (chunk.h), and a get right after the put that it returns or as it begins, whichever
 * is later. A put does not learn what it replaced, and a removal is a put of a tombstone.
 *
 * A chunk takes no puts once it is frozen, and its successors take none until it has left the index
 * (rebalance.h), so a reader can use the chunk that it found whatever happens to it next.
 * Gets and scans never retry; puts are lock-free. */
#include "baselines/kiwi/rebalance.h"
#include "platform/os.h"
#include "stats.h"

static vcas_status kiwi_put(kiwi *map, const cell *put)
{
    thread *self = epoch_enter_to_update(&map->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    ticket ticket;
    vcas_status status;
    do {
        chunk *target = locate(map, put->pair.key);
        status =
            publish(target, put, &ticket) ? VCAS_OK : rebalance(self, map, target, put, &ticket);
    } while (unlikely(status == VCAS_MISMATCH));
    if (likely(status == VCAS_OK))
        complete_put(&map->version, ticket);
    epoch_exit(self);
    return status;
}

static vcas_status kiwi_insert(void *map, uint64_t key, uint64_t value)
{
    return kiwi_put(map, &(cell){.pair = {key, value}});
}

/* The tombstone is written even if the key seems absent: an older put of it may be pending. */
static vcas_status kiwi_remove(void *map, uint64_t key, uint64_t *value)
{
    *value = 0;
    return kiwi_put(map, &(cell){.pair.key = key, .removed = true});
}

static vcas_status kiwi_find(void *opaque, uint64_t key, uint64_t *value)
{
    kiwi *map = opaque;
    thread *self = epoch_enter(&map->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    cursor cursor;
    cursor_open(&cursor, &map->version, locate(map, key), key, key);
    const cell *newest = cursor_next(&cursor);
    bool found = newest && !newest->removed;
    if (found)
        *value = newest->pair.value;
    epoch_exit(self);
    return found ? VCAS_OK : VCAS_NOT_FOUND;
}

static void scan_cells(cursor *cursor, uint64_t version, harvest *harvest)
{
    const cell *answered = NULL;
    size_t count = harvest->count, visited = 0;
    for (cell *next; count < harvest->capacity && (next = cursor_next(cursor)); visited++) {
        if (atomic_load(&next->version) > version)
            continue;
        /* Written either way, since no branch could predict which cells count. */
        harvest->out[count] = next->pair;
        count += !next->removed & (!answered || answered->pair.key != next->pair.key);
        answered = next;
    }
    harvest->count = count;
    harvest->nodes_visited += visited;
}

static void scan_chunks(kiwi *map, uint64_t version, uint64_t lo, uint64_t hi, harvest *harvest)
{
    for (bool more = lo <= hi; more && harvest->count < harvest->capacity;) {
        chunk *source = locate(map, lo);
        cursor cursor;
        cursor_open(&cursor, &map->version, source, lo, hi);
        scan_cells(&cursor, version, harvest);
        more = source->hi < hi;
        lo = source->hi + 1;
    }
}

static vcas_status kiwi_range(void *opaque, uint64_t lo, uint64_t hi, vcas_pair *out,
                              size_t capacity, size_t *count)
{
    kiwi *map = opaque;
    thread *self = epoch_enter(&map->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    harvest harvest = {.out = out, .capacity = capacity};
    uint64_t version = scan_begin(map, local_of(self), lo, hi);
    scan_chunks(map, version, lo, hi, &harvest);
    scan_end(local_of(self));
    tally_add(&self->nodes_visited, harvest.nodes_visited);
    epoch_exit(self);
    *count = harvest.count;
    return VCAS_OK;
}

static const char *validate_chunk(chunk *subject, uint64_t global_version)
{
    for (size_t slot = 0; slot < PENDING_SLOTS; slot++) {
        uint32_t seen = atomic_load(&subject->pending[slot]);
        if (seen != NO_CELL && !(seen & FROZEN))
            return "a put is still pending";
    }
    uint64_t last = min_size(atomic_load(&subject->taken), subject->capacity);
    uint32_t prefix = 0;
    cell *before = NULL;
    for (uint32_t i = atomic_load(&subject->cells[HEAD].next); i != NO_CELL;
         i = atomic_load(&before->next)) {
        if (i > last)
            return "a chunk's list has a cell that was not given out";
        cell *next = &subject->cells[i];
        uint64_t version = atomic_load(&next->version);
        if (version == NO_VERSION || version > global_version)
            return "a linked cell has no version, or one from the future";
        if (next->pair.key < subject->lo || next->pair.key > subject->hi)
            return "a key is outside its chunk";
        if ((before && !precedes(before, next)) || (i <= subject->sorted && i != ++prefix))
            return "a chunk's list or prefix is out of order";
        before = next;
    }
    return prefix == subject->sorted ? NULL : "a chunk's list skips part of its prefix";
}

static const char *kiwi_validate(void *opaque)
{
    kiwi *map = opaque;
    const treap *index = atomic_load(&map->index);
    const char *fault = treap_validate(index, 0, UINT64_MAX);
    for (uint64_t lo = 0; !fault;) {
        chunk *next = chunk_in(index, lo);
        uint64_t entry;
        if (next->lo != lo || !treap_find(simd_level, index, next->hi, &entry) ||
            entry != (uintptr_t)next)
            return "the chunks do not tile the keys as the index says";
        fault = validate_chunk(next, atomic_load(&map->version));
        if (next->hi == UINT64_MAX)
            break;
        lo = next->hi + 1;
    }
    return fault;
}

static void kiwi_destroy(void *opaque)
{
    kiwi *map = opaque;
    thread *self = domain_any_thread(&map->domain);
    treap *index = atomic_load(&map->index);
    for (uint64_t lo = 0; index;) {
        chunk *dead = chunk_in(index, lo);
        lo = dead->hi + 1;
        chunk_free(self, dead);
        if (lo == 0)
            break;
    }
    treap_free(self, index);
    epoch_destroy(&map->domain);
    os_free(map, sizeof *map);
}

static bool add_first_chunk(thread *self, kiwi *map)
{
    chunk *first = chunk_create(self, 0, UINT64_MAX, NULL, 0);
    if (!first)
        return false;
    draft draft;
    draft_begin(&draft, self, &local_of(self)->random);
    treap *index = NULL;
    index_chunk(&draft, &index, CHANGE_PUT, first);
    if (draft.failed)
        chunk_free(self, first);
    else
        atomic_store(&map->index, index);
    return !draft.failed;
}

static void *kiwi_create(const structure_options *options)
{
    (void)options;
    kiwi *map = os_allocate(sizeof *map);
    if (!map)
        return NULL;
    *map = (kiwi){.version = NO_VERSION + 1};
    domain_init(&map->domain, sizeof(local));
    thread *self = domain_thread(&map->domain);
    if (self && add_first_chunk(self, map))
        return map;
    kiwi_destroy(map);
    return NULL;
}

static structure_stats kiwi_stats(void *map)
{
    return domain_stats(&((kiwi *)map)->domain);
}

const structure kiwi_structure = {
    .name = "KiWi",
    .summary = "multi-version chunks, versioned by scans (Basin et al.)",
    .traits = ATOMIC_QUERIES | LOCK_FREE | BALANCED | BLIND_UPDATES,
    .bytes_per_key = 72,
    .create = kiwi_create,
    .destroy = kiwi_destroy,
    .validate = kiwi_validate,
    .stats = kiwi_stats,
    .insert = kiwi_insert,
    .remove = kiwi_remove,
    .find = kiwi_find,
    .range = kiwi_range,
};
