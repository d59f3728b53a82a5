/* What all chunks of a KiWi map share: the index, the global version and the pending scan array. */
#ifndef BASELINES_KIWI_MAP_H
#define BASELINES_KIWI_MAP_H

#include "baselines/kiwi/chunk.h"
#include "baselines/treap.h"

typedef struct kiwi {
    alignas(CACHE_LINE) treap *_Atomic index; /* from each chunk's highest key to the chunk */
    alignas(CACHE_LINE) version_counter version;
    domain domain;
} kiwi;

/* A scan's state is IDLE, a version, or UNDECIDED with a number that its thread never repeats. */
enum { IDLE = 0 };
static const uint64_t UNDECIDED = UINT64_C(1) << 63;

/* A thread's own space. Those of the threads in the lineup are the pending scan array. */
typedef struct local {
    _Atomic uint64_t scan_state, scan_lo, scan_hi;
    uint64_t scans;
    uint64_t random;
} local;

static local *local_of(thread *record)
{
    return (local *)record->local;
}

static chunk *chunk_in(const treap *index, uint64_t key)
{
    return (chunk *)(uintptr_t)treap_ceiling(index, key);
}

static chunk *locate(kiwi *map, uint64_t key)
{
    return chunk_in(atomic_load(&map->index), key);
}

/* Gives a version to the scan that the thread has pending, if it has none yet, and returns it.
 * IDLE if there is no scan, or only one that began during this call. */
static uint64_t scan_version(kiwi *map, local *scanner)
{
    uint64_t state = atomic_load(&scanner->scan_state);
    if (state & UNDECIDED) {
        uint64_t version = atomic_fetch_add(&map->version, 1);
        if (atomic_compare_exchange_strong(&scanner->scan_state, &state, version))
            return version;
    }
    return state & UNDECIDED ? IDLE : state;
}

/* Until scan_end, rebalances keep what [lo, hi] held at the version that this returns. */
static uint64_t scan_begin(kiwi *map, local *own, uint64_t lo, uint64_t hi)
{
    /* Release: one who sees these bounds with an earlier state knows that scan to be over. */
    atomic_store_explicit(&own->scan_lo, lo, memory_order_release);
    atomic_store_explicit(&own->scan_hi, hi, memory_order_release);
    atomic_store(&own->scan_state, UNDECIDED | ++own->scans);
    return scan_version(map, own);
}

static void scan_end(local *own)
{
    /* Release: the scan's reads come before it, and seeing it late only keeps more versions. */
    atomic_store_explicit(&own->scan_state, IDLE, memory_order_release);
}

#endif
