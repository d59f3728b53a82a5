/* Epoch-based reclamation (Fraser, "Practical lock-freedom", 2004).
 *
 * A thread announces the epoch before it reads a structure, and the epoch advances only when every
 * thread inside has announced the current one. So while a critical section that began in epoch g
 * is open, the epoch stays at most g + 1. A thread that was delayed and announces an older epoch
 * only holds the epoch back sooner.
 *
 * What is retired in epoch e is reclaimed in e + 3, one later than readers need. That protects
 * helpers: if a thread inside a critical section sees that another is still inside its own, then
 * all that the other can reach, it can use too. */
#ifndef MEMORY_EPOCH_H
#define MEMORY_EPOCH_H

#include "memory/domain.h"

enum {
    EPOCH_GRACE = 3,
    EPOCH_BATCH = SIZED(64, 1), /* retirements between two attempts to advance */
    UPDATE_GARBAGE = 20,        /* more than an update retires, but for rare cascades */
    LIMBO_CAPACITY = 64 + UPDATE_GARBAGE,
};

/* Runs outside any critical section, on any thread of the domain. It may retire more. */
typedef void reclaimer(thread *self, void *object);

/* Either a node of `size` bytes for node_free, or an object for `reclaim`. */
typedef struct garbage {
    void *object;
    size_t size;
    reclaimer *reclaim;
} garbage;

struct limbo {
    limbo *next;
    uint64_t epoch; /* no earlier than that of any retirement in it */
    size_t count;
    garbage items[LIMBO_CAPACITY];
};

bool epoch_join(thread *self);
void epoch_destroy(domain *domain);
bool epoch_seal(thread *self);
void epoch_collect(thread *self);

/* Reclaims now all that this thread and exited ones have retired, as far as the threads inside
 * allow, and leaves the rest to whichever thread collects next. It waits only briefly.
 * Inside a critical section or a reclaimer it only leaves. */
void epoch_flush(thread *self);

/* For a domain that no other thread uses and that is about to be destroyed: reclaims what is
 * retired, whatever its epoch. True if there was any, in which case there may now be more. */
bool epoch_drain(domain *domain);

/* Called inside a critical section, this keeps all that it can reach, and all that is retired from
 * now on, until epoch_resume. Any thread may resume. Pauses nest. */
void epoch_pause(domain *domain);
void epoch_resume(domain *domain);

/* Opens a critical section. They nest, and only the outermost announces. */
static inline void epoch_open(thread *self)
{
    if (likely(self->depth++ == 0))
        atomic_store(&self->announced, atomic_load(&self->domain->epoch));
}

/* The same for the calling thread, whose record it returns. NULL when out of memory. */
static inline thread *epoch_enter(domain *domain)
{
    thread *self = domain_thread(domain);
    if (likely(self))
        epoch_open(self);
    return self;
}

static inline void epoch_exit(thread *self)
{
    if (unlikely(--self->depth != 0))
        return;
    /* Release: the section's reads come before it, and nothing after it depends on it. */
    atomic_store_explicit(&self->announced, QUIESCENT, memory_order_release);
    if (unlikely(self->collection_due))
        epoch_collect(self);
}

/* True if the next `count` calls of epoch_discard, at most LIMBO_CAPACITY, will succeed. */
static inline bool epoch_reserve(thread *self, size_t count)
{
    return likely(self->filling->count + count <= LIMBO_CAPACITY) || epoch_seal(self);
}

/* As epoch_enter, with room for what one update retires. Without memory for that, it is better to
 * refuse the update than to lose track of its garbage. */
static inline thread *epoch_enter_to_update(domain *domain)
{
    thread *self = epoch_enter(domain);
    if (likely(!self || epoch_reserve(self, UPDATE_GARBAGE)))
        return self;
    epoch_exit(self);
    return NULL;
}

static inline bool epoch_make_room(thread *self)
{
    return epoch_reserve(self, 1);
}

/* Reclaims something that no new operation can reach, once the current ones are done.
 * False if memory has been out for so long that the record of it does not fit. A node is then not
 * reused, but still goes with its pool, so structures need not look. */
static inline bool epoch_discard(thread *self, garbage item)
{
    if (unlikely(!epoch_make_room(self)))
        return false;
    limbo *filling = self->filling;
    filling->items[filling->count++] = item;
    self->collection_due |= filling->count >= EPOCH_BATCH;
    return true;
}

static inline void epoch_retire(thread *self, void *node, size_t size)
{
    epoch_discard(self, (garbage){.object = node, .size = size});
}

static inline void epoch_defer(thread *self, reclaimer *reclaim, void *object)
{
    epoch_discard(self, (garbage){.object = object, .reclaim = reclaim});
}

static inline void garbage_reclaim(thread *self, garbage item)
{
    if (item.reclaim)
        item.reclaim(self, item.object);
    else
        node_free(self, item.object, item.size);
}

#endif
