/* Epoch-based reclamation (Fraser, "Practical lock-freedom", 2004).
 *
 * Safety. A thread announces the epoch before it reads a structure. The epoch goes from e to e + 1
 * only after a scan, made during e, found no thread inside with an older announcement. So while a
 * critical section that began in epoch g is open, the epoch stays at most g + 1. A thread that was
 * delayed and announces an older epoch only holds the epoch back sooner. Sections nest, and only
 * the outermost announces.
 *
 * What is retired in epoch e goes into a batch that is sealed with e or later, and is reclaimed
 * three epochs after that, by whichever thread has the batch then. That is one later than readers
 * need, and protects helpers: if a thread inside a critical section sees that another is still
 * inside its own, then all that the other can reach, it can use too.
 *
 * reclaim/lineup.h shows that a scan misses no thread, though it leaves out the idle, and that a
 * bag of garbage has one user at a time. That is why only a thread that is inside a critical
 * section or a reclaimer may retire. reclaim/collect.h bounds the garbage; nothing there bears on
 * safety.
 *
 * Progress. Opening a section is wait-free, or lock-free for a thread that has to take a seat on
 * the lineup. Closing one may collect. No thread waits for another without a bound. */
#ifndef MEMORY_EPOCH_H
#define MEMORY_EPOCH_H

#include "memory/reclaim/collect.h"

/* More than an update retires, but for rare cascades. */
enum { UPDATE_GARBAGE = LIMBO_CAPACITY - 64 };

/* Reclaims now all that this thread has retired, unless a thread inside is in the way. It does not
 * wait, and what it leaves gets reclaimed even if this thread never comes back. It advances the
 * epoch for everyone, so it is not for every operation. In a section or a reclaimer it does
 * nothing. */
void epoch_flush(thread *self);

/* For a domain that no other thread uses and that is about to be destroyed: reclaims what is
 * retired, whatever its epoch. True if there was any, in which case there may now be more. */
bool epoch_drain(domain *domain);

/* Drains the domain and destroys it. */
void epoch_destroy(domain *domain);

/* Called inside a critical section, this keeps all that it can reach, and all that is retired from
 * now on, until epoch_resume. Any thread may resume. Pauses nest. */
void epoch_pause(domain *domain);
void epoch_resume(domain *domain);

/* A guard is a critical section in which the library's user runs, and no operation is half done. */
void epoch_open_guard(thread *self);
void epoch_exit_guard(thread *self);

void epoch_open_nested(thread *self);
void epoch_exit_slow(thread *self);

static inline void epoch_open(thread *self)
{
    if (likely(self->depth++ == 0))
        lineup_arrive(self, atomic_load(&self->domain->epoch));
    else
        epoch_open_nested(self);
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
    /* Relaxed: it is only a hint. */
    if (likely(--self->depth == 0 &&
               !atomic_load_explicit(&self->collection_due, memory_order_relaxed)))
        lineup_leave(self);
    else
        epoch_exit_slow(self);
}

/* True if the next `count` calls of epoch_discard in this section will succeed. `count` is at most
 * LIMBO_CAPACITY. */
static inline bool epoch_reserve(thread *self, size_t count)
{
    limbo *filling = self->bag->filling;
    return likely(filling && filling->count + count <= LIMBO_CAPACITY) || collect_new_batch(self);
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
 * False if there is no memory for the record of it. A node is then not reused, but one that the
 * pools serve still goes with the domain, so structures need not look. A larger one is lost. */
static inline bool epoch_discard(thread *self, garbage item)
{
    if (unlikely(!epoch_make_room(self)))
        return false;
    limbo *filling = self->bag->filling;
    filling->items[filling->count++] = item;
    filling->bytes += item.size;
    if (unlikely(batch_is_full(self, filling)))
        ask_to_collect(self);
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

#endif
