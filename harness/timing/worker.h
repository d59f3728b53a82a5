/* The timed loop. */
#ifndef HARNESS_WORKER_H
#define HARNESS_WORKER_H

#include "client.h"
#include "common/errors.h"
#include "instance/witness.h"
#include "statistics/latency.h"
#include "workload/zipf.h"

#include <stdalign.h>

/* Operations count if they end in PHASE_TIMED. */
typedef enum phase { PHASE_LEAD_IN, PHASE_TIMED, PHASE_OVER } phase;

/* What the threads share while they work on one instance. */
typedef struct shared_work {
    alignas(APART) _Atomic phase phase;
    alignas(APART) atomic_bool timing_seen;           /* by some thread, in this slice */
    alignas(APART) atomic_uint_fast64_t sorted_taken; /* keys handed out */

    alignas(APART) const instance *under_test;
    const point *point;
    witnesses witnesses;
    permutation hot_keys; /* from Zipf's ranks to keys */
    zipf ranks;
    ycsb_table *table; /* for YCSB, in place of these three */

    /* For each thread. */
    struct worker **workers;
    thread_report *reports;
    histogram (*latencies)[OP_KINDS]; /* or NULL */
} shared_work;

/* Jobs for a team, with a shared_work as context. The reports are whole after the second. */
void worker_create(void *context, unsigned thread);
void worker_destroy(void *context, unsigned thread);

/* A slice is these two. It lasts until PHASE_OVER, or until no new key is left. Each thread leaves
 * the instance as it ends, since a plugin's other threads may be waiting for that. */
void worker_enter(void *context, unsigned thread);
void worker_run_slice(void *context, unsigned thread);

#endif
