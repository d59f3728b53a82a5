/* The timed loop. */
#ifndef HARNESS_WORKER_H
#define HARNESS_WORKER_H

#include "instance/instance.h"
#include "instance/witness.h"
#include "statistics/latency.h"
#include "workload/permutation.h"
#include "workload/zipf.h"

#include <stdalign.h>
#include <stdatomic.h>

/* Two lines, since prefetchers fetch them in pairs. */
enum { APART = 128 };

/* What one thread did. */
typedef struct tally {
    uint64_t ops[OP_KINDS];
    uint64_t keys_returned;
    ledger change;
    const char *error;
    int cpu;
    double ended;
} tally;

/* What the threads of a burst share. */
typedef struct workload {
    alignas(APART) atomic_bool stop;
    alignas(APART) atomic_bool go;
    atomic_uint ready;
    alignas(APART) atomic_uint_fast64_t sorted_taken; /* keys handed out */

    alignas(APART) const instance *under_test;
    const point *point;
    permutation hot_keys; /* from Zipf's ranks to keys */
    zipf ranks;

    /* For each thread. The last two are NULL where they are not wanted. */
    tally *tallies;
    histogram (*latencies)[OP_KINDS];
    testimony *testimonies;
} workload;

/* A team_job: counts itself ready, waits for `go`, and works until `stop` or the last sorted key.
 */
void worker_run(void *context, unsigned thread);

#endif
