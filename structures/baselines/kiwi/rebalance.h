/* Rebalancing: compacting a chunk, splitting it, or merging it with the next.
 *
 * The stages are engage, freeze, collect the scans, build and replace. Any put that cannot get into
 * the chunk runs them all, so none waits. Each builds chunks of its own, with its put pending in
 * them, and the CAS on the index picks the winner. So every rebalance completes a put. */
#ifndef BASELINES_KIWI_REBALANCE_H
#define BASELINES_KIWI_REBALANCE_H

#include "baselines/kiwi/map.h"

enum {
    MOST_SORTED = SIZED(620, 4), /* so that a chunk has at most the paper's 1024 cells */
    MOST_MERGED = MOST_SORTED / 2,
};

/* Adjacent chunks that are replaced together. They are the same chunk if there is only one. */
typedef struct group {
    chunk *first, *last;
} group;

/* The cells that a rebalance keeps, and the versions of the scans that it keeps them for. */
typedef struct compaction {
    size_t bytes;
    size_t scan_count, count;
    uint64_t *scans;
    cell *cells;
} compaction;

/* Sets an empty field, and returns what the field holds then. */
static chunk *decide(chunk *_Atomic *field, chunk *proposal)
{
    chunk *decided = NULL;
    return atomic_compare_exchange_strong(field, &decided, proposal) ? proposal : decided;
}

/* A chunk's leader is decided once. A leader names one candidate for a partner, and gets it unless
 * that has another leader, so all helpers arrive at the same group. */
static group engage(kiwi *map, chunk *member)
{
    chunk *first = decide(&member->leader, member);
    chunk *next = first->hi < UINT64_MAX ? locate(map, first->hi + 1) : first;
    next = decide(&first->partner, first->sorted + next->sorted <= MOST_MERGED ? next : first);
    if (decide(&next->leader, first) == first)
        return (group){first, next};
    /* The candidate goes its own way, and may be freed long before `first` is replaced. */
    atomic_store(&first->partner, first);
    return (group){first, first};
}

/* Afterwards no put gets in, and all that did have versions. */
static void freeze(kiwi *map, chunk *target)
{
    for (size_t slot = 0; slot < PENDING_SLOTS; slot++) {
        uint32_t seen = atomic_load(&target->pending[slot]);
        if (!(seen & FROZEN))
            seen = atomic_fetch_or(&target->pending[slot], FROZEN);
        if (seen % FROZEN != NO_CELL)
            ensure_version(&map->version, &target->cells[seen % FROZEN]);
    }
}

/* False if more than `room` scans read the chunks. */
static bool list_scans(compaction *kept, thread *self, kiwi *map, group old, size_t room)
{
    for (seat *seat = lineup_first(self); seat; seat = lineup_next(self, seat)) {
        local *scanner = local_of(seat->owner);
        uint64_t version = scan_version(map, scanner);
        if (version == IDLE || atomic_load(&scanner->scan_lo) > old.last->hi ||
            atomic_load(&scanner->scan_hi) < old.first->lo)
            continue;
        if (kept->scan_count == room)
            return false;
        kept->scans[kept->scan_count++] = version;
    }
    return true;
}

/* Follows the freeze, so a scan that it misses needs only the newest version of each key. */
static bool compaction_begin(compaction *kept, thread *self, kiwi *map, group old)
{
    size_t cells = old.first->capacity + (old.last != old.first ? old.last->capacity : 0);
    for (size_t room = atomic_load(&map->domain.seated);; room *= 2) {
        *kept = (compaction){.bytes = cells * sizeof(cell) + room * sizeof(uint64_t)};
        if (!(kept->cells = node_allocate(self, kept->bytes)))
            return false;
        kept->scans = (uint64_t *)(kept->cells + cells);
        if (list_scans(kept, self, map, old, room))
            return true;
        node_free(self, kept->cells, kept->bytes); /* threads have joined */
    }
}

static bool is_scanned(const compaction *kept, uint64_t version, uint64_t superseded_at)
{
    for (size_t i = 0; i < kept->scan_count; i++) {
        if (version <= kept->scans[i] && kept->scans[i] < superseded_at)
            return true;
    }
    return false;
}

/* Keeps each key's newest cell, and the older ones that a scan reads. */
static void compact(compaction *kept, kiwi *map, chunk *frozen)
{
    cursor cursor;
    cursor_open(&cursor, &map->version, frozen, frozen->lo, frozen->hi);
    for (cell *next = cursor_next(&cursor); next;) {
        uint64_t key = next->pair.key, superseded_at = NO_VERSION;
        size_t needed = kept->count;
        for (; next && next->pair.key == key; next = cursor_next(&cursor)) {
            uint64_t version = atomic_load(&next->version);
            if (superseded_at == NO_VERSION || is_scanned(kept, version, superseded_at)) {
                cell_fill(&kept->cells[kept->count++], next, version, NO_CELL);
                needed = next->removed ? needed : kept->count;
            }
            superseded_at = version;
        }
        /* A tombstone with no value under it hides nothing, as later puts get no older version. */
        kept->count = needed;
    }
}

static void free_built(thread *self, chunk *built)
{
    for (chunk *next; built; built = next) {
        next = built->next_built;
        chunk_free(self, built);
    }
}

/* Shares the cells out evenly, but never parts the versions of a key. NULL when out of memory. */
static chunk *build(thread *self, group old, const compaction *kept)
{
    chunk *built = NULL;
    uint64_t lo = old.first->lo;
    for (size_t start = 0, end;; start = end) {
        size_t rest = kept->count - start;
        end = start + rest / max_size(1, (rest + MOST_SORTED - 1) / MOST_SORTED);
        while (end < kept->count && kept->cells[end].pair.key == kept->cells[end - 1].pair.key)
            end++;
        uint64_t hi = end < kept->count ? kept->cells[end].pair.key - 1 : old.last->hi;
        chunk *fresh = chunk_create(self, lo, hi, kept->cells + start, (uint32_t)(end - start));
        if (!fresh) {
            free_built(self, built);
            return NULL;
        }
        fresh->next_built = built;
        built = fresh;
        if (end == kept->count)
            return built;
        lo = hi + 1;
    }
}

static void index_chunk(draft *draft, treap **index, change_kind kind, chunk *entry)
{
    treap_update(draft, index, &(change){.kind = kind, .pair = {entry->hi, (uintptr_t)entry}});
}

/* OK, NO_MEMORY, or MISMATCH if another thread has replaced the group. */
static vcas_status replace(thread *self, kiwi *map, group old, chunk *built)
{
    for (;;) {
        treap *seen = atomic_load(&map->index), *index = seen;
        if (chunk_in(seen, old.first->hi) != old.first)
            return VCAS_MISMATCH;
        draft draft;
        draft_begin(&draft, self, &local_of(self)->random);
        if (old.first != old.last)
            index_chunk(&draft, &index, CHANGE_REMOVE, old.first);
        for (chunk *fresh = built; fresh; fresh = fresh->next_built)
            index_chunk(&draft, &index, CHANGE_PUT, fresh);
        if (!draft.failed && atomic_compare_exchange_strong(&map->index, &seen, index)) {
            /* The chunks first, while there is sure to be room: no pool would free them. */
            epoch_retire(self, old.first, chunk_size(old.first->capacity));
            if (old.first != old.last)
                epoch_retire(self, old.last, chunk_size(old.last->capacity));
            draft_commit(&draft);
            return VCAS_OK;
        }
        draft_abandon(&draft);
        if (draft.failed)
            return VCAS_NO_MEMORY;
    }
}

/* Returns as replace does. With OK, the put is published. */
static vcas_status rebalance(thread *self, kiwi *map, chunk *full, const cell *put, ticket *ticket)
{
    group old = engage(map, full);
    freeze(map, old.first);
    if (old.last != old.first)
        freeze(map, old.last);

    compaction kept;
    if (!compaction_begin(&kept, self, map, old))
        return VCAS_NO_MEMORY;
    compact(&kept, map, old.first);
    if (old.last != old.first)
        compact(&kept, map, old.last);
    chunk *built = build(self, old, &kept);
    node_free(self, kept.cells, kept.bytes);
    if (!built)
        return VCAS_NO_MEMORY;

    chunk *home = built;
    while (home->next_built && home->lo > put->pair.key)
        home = home->next_built;
    publish(home, put, ticket);
    vcas_status status = replace(self, map, old, built);
    if (status != VCAS_OK)
        free_built(self, built);
    return status;
}

#endif
