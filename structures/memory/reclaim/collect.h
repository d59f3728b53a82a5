/* Collections: what a thread does between critical sections to get its garbage reclaimed.
 *
 * Pace. A collection seals a batch and reclaims a few ripe ones. It joins in the scan only if the
 * epoch has not moved since the thread's last collection. So an epoch lasts about one batch of each
 * thread, however many there are, and a thread has about five batches of garbage. Threads that only
 * read do not scan, so they lengthen the epoch, and the others hold some of their share. A thread's
 * batches start small and grow with all it has retired, so a brief visitor leaves little behind.
 *
 * Restraint. A thread that is preempted in a critical section holds the epoch, while the others
 * would fill their whole time slices with garbage. So once the domain's backlog is over its budget,
 * a thread with a large one naps, which also frees a CPU for the thread in the way. It does not
 * wait for a thread that is running, as a long query is. It gives up after a bounded time, and then
 * does not wait again until its backlog has doubled, so operations stay lock-free. */
#ifndef MEMORY_RECLAIM_COLLECT_H
#define MEMORY_RECLAIM_COLLECT_H

#include "memory/reclaim/lineup.h"

enum {
    /* A batch is full, and a collection due, at so many items or at the thread's batch_bytes. */
    BATCH_ITEMS = SIZED(64, 1),
    /* A thread that wants all reclaimed goes round so many more times, for what reclaimers retire.
     */
    EXTRA_ROUNDS = 3,
};

static inline bool batch_is_full(const thread *self, const limbo *batch)
{
    return batch->count >= BATCH_ITEMS || batch->bytes >= self->batch_bytes;
}

static inline void garbage_reclaim(thread *self, garbage item)
{
    if (item.reclaim)
        item.reclaim(self, item.object);
    else
        node_free(self, item.object, item.size);
}

/* False inside a critical section or a reclaimer. Those of a domain that is being destroyed may
 * run on another thread's record. */
static inline bool may_collect(const thread *self)
{
    return self->depth == 0 && !self->collecting && !self->domain->draining;
}

/* Replaces a filling batch that is missing or not empty. False, with nothing changed, when out of
 * memory. */
bool collect_new_batch(thread *self);

/* Empties a batch that is in no bag. */
void collect_batch(thread *self, limbo *batch);

/* The functions below belong between these two. */
void collection_begin(thread *self);
void collection_end(thread *self);

/* The usual collection: a bounded share of the work, and then restraint. */
void collect_some(thread *self);

/* Advances the epoch to `goal`. False as soon as another thread or a pause is in the way. */
bool collect_advance(thread *self, uint64_t goal);

/* Reclaims all in the bag, given that EPOCH_GRACE epochs have passed since `epoch`, and that
 * nothing has come into it since then. */
void collect_everything(thread *self, uint64_t epoch);

/* Reclaims the thread's garbage and the orphans, with `attempts` tries at advancing the epoch.
 * False if they were not enough. Reclaimers may have retired more. */
bool collect_now(thread *self, unsigned attempts);

#endif
