/* What the timed part of a trial gives. */
#ifndef HARNESS_MEASUREMENT_H
#define HARNESS_MEASUREMENT_H

#include "machine/placement.h"
#include "statistics/latency.h"
#include "workload/point.h"

typedef enum stop_reason { STOPPED_TIME, STOPPED_MEMORY, STOPPED_KEYS } stop_reason;

typedef struct memory_sample {
    double seconds;
    size_t live_bytes;
} memory_sample;

typedef struct measurement {
    double seconds;
    stop_reason stopped;
    uint64_t ops[OP_KINDS];
    double keys_per_query, nodes_per_query;
    double least_share, greatest_share; /* a thread's operations over the mean of its role */
    double disturbance;                 /* the share of the threads' time that went elsewhere */
    structure_stats stats;              /* at the end */
    unsigned threads;                   /* 0 if nothing ran */
    int cpus[MAX_THREADS];
    histogram latencies[OP_KINDS];
    memory_sample *samples; /* the owner frees them */
    size_t sample_count;
} measurement;

static inline double per_second(const measurement *result, uint64_t count)
{
    return result->seconds > 0 ? (double)count / result->seconds : 0;
}

static inline uint64_t updates_of(const measurement *result)
{
    return result->ops[OP_INSERT] + result->ops[OP_DELETE] + result->ops[OP_PUT] +
           result->ops[OP_MODIFY];
}

static inline uint64_t operations_of(const measurement *result)
{
    return updates_of(result) + result->ops[OP_FIND] + result->ops[OP_QUERY];
}

#endif
