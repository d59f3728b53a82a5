/* A burst: the threads of a point, started and stopped together. A trial times one, and others
 * warm it up. */
#ifndef HARNESS_BURST_H
#define HARNESS_BURST_H

#include "instance/instance.h"
#include "statistics/latency.h"

/* What every trial of an invocation shares. */
typedef struct bench {
    placement places;
    uint64_t memory_limit; /* for the whole process */
    uint64_t spare_memory; /* what the prefilled structures leave of it */
} bench;

typedef enum stop_reason { STOPPED_TIME, STOPPED_MEMORY, STOPPED_KEYS } stop_reason;

typedef struct memory_sample {
    double seconds;
    size_t live_bytes;
} memory_sample;

typedef struct measurement {
    double seconds;
    stop_reason stopped;
    uint64_t ops[OP_KINDS];
    uint64_t keys_returned, nodes_visited;
    structure_stats stats; /* at the end */
    unsigned threads;      /* 0 if nothing ran */
    int cpus[MAX_THREADS];
    histogram latencies[OP_KINDS];
    memory_sample *samples; /* the owner frees them */
    size_t sample_count;
} measurement;

/* Runs for `seconds`, or until live bytes pass `ceiling`, and brings the ledger up to date.
 * `result` is zeroed, or NULL for an untimed burst. Returns false after noting a fault. */
bool run_burst(const bench *setup, instance *under_test, const point *at, double seconds,
               size_t ceiling, measurement *result);

static inline double per_second(const measurement *result, uint64_t count)
{
    return result->seconds > 0 ? (double)count / result->seconds : 0;
}

static inline double per_query(const measurement *result, uint64_t count)
{
    return result->ops[OP_QUERY] ? (double)count / (double)result->ops[OP_QUERY] : 0;
}

static inline uint64_t updates_of(const measurement *result)
{
    return result->ops[OP_INSERT] + result->ops[OP_DELETE];
}

static inline uint64_t operations_of(const measurement *result)
{
    return updates_of(result) + result->ops[OP_FIND] + result->ops[OP_QUERY];
}

#endif
