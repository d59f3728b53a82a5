/* What reclamation asks of the system's scheduler. None of it changes errno or can be cancelled. */
#ifndef PLATFORM_THREADS_H
#define PLATFORM_THREADS_H

#include <stdbool.h>
#include <stddef.h>

/* Names a thread to threads_is_running, for as long as it lives. */
typedef int cpu_clock;

cpu_clock threads_own_clock(void);

/* Whether that thread has a CPU at this moment. It takes two system calls. */
bool threads_is_running(cpu_clock clock);

/* The CPUs that the process was allowed when this was first called. */
size_t threads_cpu_count(void);

void threads_sleep(unsigned microseconds);

/* Has every thread of the process pass a full memory fence, where the kernel offers that. */
void threads_fence_all(void);

/* A bounded wait, as naps that grow longer, and longest in a long wait, which many may share.
 * Start it with only `left` set. */
typedef struct patience {
    unsigned left, last; /* microseconds */
} patience;

/* Sleeps a little, or returns false if the patience is spent. */
static inline bool threads_nap(patience *patience)
{
    enum { SHORTEST = 50, LONG = 6400, LONGEST = 51200 };
    if (patience->left == 0)
        return false;
    if (patience->last < LONG || (patience->last < LONGEST && patience->last < patience->left / 64))
        patience->last = patience->last ? 2 * patience->last : SHORTEST;
    patience->left -= patience->last < patience->left ? patience->last : patience->left;
    threads_sleep(patience->last);
    return true;
}

#endif
