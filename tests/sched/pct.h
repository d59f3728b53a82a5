/* Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010).
 * Threads get random priorities, the highest runs, and at a few random steps the running thread
 * drops to the lowest. */
#ifndef SCHED_PCT_H
#define SCHED_PCT_H

#include "scenario.h"

enum { MAX_CHANGES = 5 };

typedef struct pct {
    policy policy;
    rng random;
    int64_t priorities[MAX_THREADS], lowest;
    uint64_t step, changes[MAX_CHANGES];
    uint64_t rarity;
} pct;

/* For a run of about `steps` steps. */
pct pct_create(uint64_t seed, uint64_t steps);

/* Plays a scenario under a few such schedules. */
void pct_search(scenario *s);

#endif
