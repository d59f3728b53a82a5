/* Waiting for another thread, and the lock of a node. */
#ifndef BASELINES_SNAPTREE_WAIT_H
#define BASELINES_SNAPTREE_WAIT_H

#include <sched.h>

#include "platform/base.h"
#include "platform/cpu.h"

enum { SPINS_BEFORE_YIELD = 200 };

/* One turn of a waiting loop. A long wait suggests that the other thread has no CPU. */
static void wait_turn(unsigned *turns)
{
    cpu_relax();
    if (++*turns > SPINS_BEFORE_YIELD)
        sched_yield();
}

typedef _Atomic bool spinlock;

static void lock(spinlock *held)
{
    for (unsigned turns = 0; atomic_exchange(held, true);) {
        while (atomic_load(held))
            wait_turn(&turns);
    }
}

static void unlock(spinlock *held)
{
    /* Release: it only has to follow what was done under the lock. */
    atomic_store_explicit(held, false, memory_order_release);
}

#endif
