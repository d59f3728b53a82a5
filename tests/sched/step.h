/* What the code under test calls, through the headers in shim/. */
#ifndef SCHED_STEP_H
#define SCHED_STEP_H

#include <stdint.h>

/* One atomic access in the source. */
typedef struct site {
    const char *file;
    int line;
    uint64_t run, visits; /* how often it was passed in that run */
} site;

/* Another thread may run now. */
void sched_step(site *at);

/* The same, from a thread that waits for another. */
void sched_wait(void);

/* A clock that all threads agree on, and so coarse that readings tie. */
uint64_t sched_ticks(void);

#endif
