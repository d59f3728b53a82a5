/* A domain is the memory and the epochs that one or more structures share, with a record for each
 * thread that has used them. Domains are independent: a thread stopped in one delays no other. */
#ifndef MEMORY_DOMAIN_H
#define MEMORY_DOMAIN_H

#include "memory/pool.h"
#include "memory/thread_id.h"
#include "structure.h"

enum { THREADS_PER_PAGE = SIZED(256, 4), QUIESCENT = 0 };

typedef struct domain domain;
typedef struct limbo limbo;

/* One thread's record in one domain. Records live as long as the domain. */
typedef struct thread {
    /* What other threads read. */
    alignas(CACHE_LINE) _Atomic uint64_t announced; /* an epoch, or QUIESCENT */
    struct thread *next;
    thread_lease *lease;
    _Atomic uint64_t adopted_at; /* the lease's state when the garbage was last taken over */

    alignas(CACHE_LINE) domain *domain;
    unsigned depth; /* of nested critical sections */
    unsigned clock_backoff;
    bool collection_due, collecting;
    limbo *filling, *spare;
    limbo *oldest_sealed, *newest_sealed;
    tally nodes_visited;
    uint64_t scan_epoch;      /* the epoch that this thread is trying to end... */
    struct thread *scan_next; /* ...and the first record not yet seen to allow it */
    pool pool;

    /* Zeroed space for the structure, of the size given to domain_init. */
    alignas(CACHE_LINE) unsigned char local[];
} thread;

typedef struct thread_page {
    thread *_Atomic by_number[THREADS_PER_PAGE];
    struct thread_page *_Atomic next;
} thread_page;

struct domain {
    alignas(CACHE_LINE) _Atomic uint64_t epoch;
    _Atomic size_t pauses;
    limbo *_Atomic orphans;

    alignas(CACHE_LINE) thread *_Atomic threads; /* newest first, through thread.next */
    size_t local_size;
    thread_page first_page;

    alignas(CACHE_LINE) depot depot;
};

/* The memory of `domain` must be aligned as its type asks, as that from os_allocate is. */
void domain_init(domain *domain, size_t local_size);

/* Reclaims all that is retired and frees the pools. No thread may be inside the domain. */
void domain_destroy(domain *domain);

structure_stats domain_stats(domain *domain);

thread *domain_thread_slow(domain *domain);

/* The calling thread's record, made on first use. NULL when out of memory. */
static inline thread *domain_thread(domain *domain)
{
    size_t number = this_thread_id.number;
    if (likely(number < THREADS_PER_PAGE)) {
        /* Relaxed: the record was written by this thread, or before it took the number. */
        thread *self =
            atomic_load_explicit(&domain->first_page.by_number[number], memory_order_relaxed);
        if (likely(self))
            return self;
    }
    return domain_thread_slow(domain);
}

/* A record to free nodes with, when no other thread uses the domain. It allocates nothing.
 * NULL only if no thread has used the domain, which then has no nodes. */
static inline thread *domain_any_thread(domain *domain)
{
    return atomic_load(&domain->threads);
}

static inline void *node_allocate(thread *self, size_t size)
{
    return pool_allocate(&self->pool, size);
}

/* For a node that no other thread can have seen; epoch_retire is for the rest. */
static inline void node_free(thread *self, void *node, size_t size)
{
    pool_free(&self->pool, node, size);
}

#endif
