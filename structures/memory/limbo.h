/* Garbage that waits out its grace period: batches of items, and a thread's bag of batches. */
#ifndef MEMORY_LIMBO_H
#define MEMORY_LIMBO_H

#include "platform/base.h"

enum { LIMBO_CAPACITY = 84, EPOCH_GRACE = 3 };

typedef struct thread thread;

/* Runs outside any critical section, on any thread of the domain. It may retire more. */
typedef void reclaimer(thread *self, void *object);

/* Either a node of `size` bytes for node_free, or an object for `reclaim`, which will free about
 * `size` bytes. */
typedef struct garbage {
    void *object;
    size_t size;
    reclaimer *reclaim;
} garbage;

typedef struct limbo {
    struct limbo *next;
    uint64_t epoch; /* once sealed: no earlier than that of any retirement in it */
    size_t count, bytes;
    garbage items[LIMBO_CAPACITY];
} limbo;

/* One thread at a time uses a bag; memory/reclaim/lineup.h says which. All zeros is empty. */
typedef struct bag {
    limbo *filling; /* may be NULL */
    limbo *oldest, *newest;
    size_t backlog;  /* the bytes of the sealed batches, and of their items */
    size_t reported; /* its share of domain.backlog */
} bag;

/* A stack of sealed batches that belong to no thread. */
typedef limbo *_Atomic orphanage;

static inline bool limbo_is_ripe(const limbo *batch, uint64_t epoch)
{
    return batch->epoch + EPOCH_GRACE <= epoch;
}

static inline void bag_append(bag *bag, limbo *batch)
{
    batch->next = NULL;
    *(bag->oldest ? &bag->newest->next : &bag->oldest) = batch;
    bag->newest = batch;
    bag->backlog += sizeof *batch + batch->bytes;
}

static inline void bag_prepend(bag *bag, limbo *batch)
{
    batch->next = bag->oldest;
    if (!bag->oldest)
        bag->newest = batch;
    bag->oldest = batch;
    bag->backlog += sizeof *batch + batch->bytes;
}

static inline limbo *bag_take_oldest(bag *bag)
{
    limbo *batch = bag->oldest;
    bag->oldest = batch->next;
    bag->backlog -= sizeof *batch + batch->bytes;
    return batch;
}

static inline bool bag_has_unsealed(const bag *bag)
{
    return bag->filling && bag->filling->count > 0;
}

static inline bool bag_is_empty(const bag *bag)
{
    return !bag->oldest && !bag_has_unsealed(bag);
}

/* Leaves the bag with no filling batch, unless that was empty. */
static inline void bag_seal(bag *bag, uint64_t epoch)
{
    if (!bag_has_unsealed(bag))
        return;
    bag->filling->epoch = epoch;
    bag_append(bag, bag->filling);
    bag->filling = NULL;
}

static inline void bag_abandon_sealed(bag *bag, orphanage *orphans)
{
    if (!bag->oldest)
        return;
    limbo *first = atomic_load(orphans);
    do
        bag->newest->next = first;
    while (!atomic_compare_exchange_weak(orphans, &first, bag->oldest));
    bag->oldest = NULL;
    bag->backlog = 0;
}

/* Takes all at once, which rules out ABA. The ripe ones go first, or they would wait behind the
 * thread's own, and could pass from one brief visitor to the next for ever. */
static inline void bag_adopt(bag *bag, orphanage *orphans, uint64_t epoch)
{
    for (limbo *batch = atomic_exchange(orphans, NULL), *next; batch; batch = next) {
        next = batch->next;
        if (limbo_is_ripe(batch, epoch))
            bag_prepend(bag, batch);
        else
            bag_append(bag, batch);
    }
}

#endif
