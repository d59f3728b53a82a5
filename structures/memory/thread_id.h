/* Small numbers for threads, taken on first use and given back at exit.
 *
 * Whoever holds a number owns that number's record in every domain. So an exiting thread has
 * nothing to clean up, and cannot race with the destruction of a domain: its records pass to the
 * next thread that takes the number, or to one that borrows it. */
#ifndef MEMORY_THREAD_ID_H
#define MEMORY_THREAD_ID_H

#include "platform/base.h"
#include "platform/threads.h"

enum { NO_THREAD_ID = 0 };

typedef struct thread_lease {
    _Atomic bool held;
    _Atomic cpu_clock clock; /* of its latest holder */
} thread_lease;

typedef struct thread_id {
    size_t number;
    thread_lease *lease;
} thread_id;

/* initial-exec: one load, in the shared library too. */
extern _Thread_local thread_id this_thread_id __attribute__((tls_model("initial-exec")));

/* Gives the calling thread a number if it has none. False when out of memory. */
bool thread_id_acquire(void);

/* Runs by itself when a thread exits. */
void thread_id_release(void);

/* How many threads have given a number back. */
uint64_t thread_id_exits(void);

/* For the one thread of a forked child. Numbers that others held are never used again. */
void thread_id_after_fork(void);

static inline bool thread_id_is_held(thread_lease *lease)
{
    return atomic_load(&lease->held);
}

/* Holds a number for a moment, if it is free. */
bool thread_id_borrow(thread_lease *lease);
void thread_id_return(thread_lease *lease);

#endif
