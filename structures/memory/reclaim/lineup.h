/* The lineup lists the threads that have used a domain lately. A scan of it advances the epoch, and
 * parks the threads that are idle or gone, after which they cost nothing.
 *
 * A thread's announcement says where it is, and who may use its bag:
 *
 *     an epoch           in a critical section             the thread
 *     RECLAIMING         outside, and reclaiming           the thread
 *     OUTSIDE + epoch    outside, since that epoch         whoever changes the announcement
 *     PARKED             not in the lineup, or leaving it  the scanner that parked it
 *
 * A thread comes in by an exchange and a scanner parks it by a CAS, so exactly one has the bag. A
 * thread that finds itself parked does not wait for the scanner, which may still be emptying the
 * bag and unlinking the seat. It has two seats, each with a bag, and pushes the other. That one is
 * free: there is one scanner at a time, which finishes with one seat before it looks at another.
 *
 * So a thread is in the lineup from before it first reads a structure until after its critical
 * section. The scan of an epoch reads the head of the lineup during that epoch. A thread that it
 * misses was pushed later, so its section begins in that epoch or after, and need not hold it up.
 *
 * The scanner's lock is only ever tried. A thread that stops with it delays reclamation, as one
 * that stops in a critical section does, and no operation. */
#ifndef MEMORY_RECLAIM_LINEUP_H
#define MEMORY_RECLAIM_LINEUP_H

#include "memory/domain.h"

#define OUTSIDE (UINT64_C(1) << 63)
#define RECLAIMING (UINT64_C(1) << 62)
/* Added to an epoch while the thread is in the middle of no operation: in guards, or a lull. */
#define RESTING (UINT64_C(1) << 61)

enum {
    /* A thread is parked after so many epochs outside. Two are what lineup_first promises. */
    IDLE_EPOCHS = SIZED(4, 2),
    /* A backlog smaller than this is usual, and the domain does not count it. */
    BACKLOG_UNIT = SIZED(256 << 10, 8 << 10),
    SEATS_A_COLLECTION = SIZED(1024, 8),
};

void lineup_join(thread *self);

/* Takes the thread's bag, and a seat if it has none. */
static inline void lineup_arrive(thread *self, uint64_t announcement)
{
    if (unlikely(atomic_exchange(&self->announced, announcement) == PARKED))
        lineup_join(self);
}

static inline void lineup_leave(thread *self)
{
    /* Release: all that the thread did inside comes before it, and nothing after depends on it. */
    atomic_store_explicit(&self->announced, OUTSIDE + atomic_load(&self->domain->epoch),
                          memory_order_release);
}

/* Goes on with this epoch's scan for up to `steps` active threads, and advances the epoch at its
 * end. Returns the thread that is in the way, if one is. */
thread *lineup_scan(thread *self, size_t steps);

/* Brings domain.backlog up to date with a bag that the caller may use. */
void lineup_report(domain *domain, bag *bag);

/* Leaves all that is in such a bag to the next thread that collects. */
void lineup_abandon(domain *domain, bag *bag);

/* Empties the pool of a thread that has exited. One that lives uses it outside sections too. */
void lineup_take_back_memory(thread *record);

/* Follows the caller's last announcement. The fence is only the compiler's, so that calls in guards
 * pay nothing: the thread that forks supplies the processor's, by threads_fence_all. */
static inline bool lineup_in_lull(domain *domain)
{
    atomic_signal_fence(memory_order_seq_cst);
    return atomic_load(&domain->lull) != NO_LULL;
}

void lineup_wait_out_lull(thread *self);

/* For a seated thread that has announced an operation or a collection, and has yet to begin it.
 * While the process is about to fork, it rests, for a bounded time. */
static inline void lineup_heed_lull(thread *self)
{
    if (unlikely(lineup_in_lull(self->domain)))
        lineup_wait_out_lull(self);
}

/* `holder` is the caller's record, or NULL. */
bool lineup_try_lock(domain *domain, thread *holder);
void lineup_unlock(domain *domain);

/* With the lock: takes the seat at `*link` out of the lineup, and its garbage, if its owner still
 * announces `seen`. Returns the link to the next seat, or NULL if it does not. */
seat *_Atomic *lineup_park(domain *domain, seat *_Atomic *link, seat *seat, uint64_t seen);

/* Relaxed: it is only a hint, and orders nothing. */
static inline void ask_to_collect(thread *record)
{
    atomic_store_explicit(&record->collection_due, true, memory_order_relaxed);
}

/* For a structure whose operations read all threads' local space. Inside a critical section,
 *
 *     for (seat *seat = lineup_first(self); seat; seat = lineup_next(self, seat))
 *
 * meets every thread that has been in a critical section since this one began, up to the start of
 * the walk. It may meet one twice. That holds in a domain without recalls, which park at once.
 *
 * A seat keeps its `next` when it is unlinked, and leads to the head when it is pushed again, so a
 * walk needs no lock. Walking counts towards a collection, and so parks the idle without updates.
 */
static inline seat *lineup_first(thread *self)
{
    return atomic_load(&self->domain->lineup);
}

static inline seat *lineup_next(thread *self, seat *seat)
{
    if (unlikely(++self->seats_walked % SEATS_A_COLLECTION == 0))
        ask_to_collect(self);
    return atomic_load(&seat->next);
}

#endif
