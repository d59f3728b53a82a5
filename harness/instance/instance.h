/* A structure under measurement, and what the driver knows of its contents. */
#ifndef HARNESS_INSTANCE_H
#define HARNESS_INSTANCE_H

#include "common/variant.h"
#include "ledger.h"
#include "machine/placement.h"
#include "workload/permutation.h"
#include "workload/point.h"

/* The streams of a seed. Threads of bursts take theirs from STREAM_BURSTS on. */
enum { STREAM_PREFILL, STREAM_HOT_KEYS, STREAM_DRILLS, STREAM_BURSTS };

typedef struct instance {
    variant variant;
    void *self;                  /* NULL until it is filled, and after it is discarded */
    const point *filled_for;     /* decided the prefill */
    const point *last_point;     /* of its latest trial */
    double warm_queries_per_sec; /* in its latest untimed run */
    unsigned trials_unchecked;   /* since its invariants were checked */
    permutation order;           /* in which the prefill took the ranks, and YCSB's inserts go on */
    uint64_t records;            /* how many of them they have taken */
    ledger expected;
    uint64_t blind_updates; /* since the last validation; their effect on `expected` is unknown */
    const char *contradiction; /* of a witness; validation may find a more telling fault */
    uint64_t highest_key;      /* that it may hold, as a rank; for a queue, a sequence number */
    uint64_t streams_used;     /* no stream is replayed, since its updates would all fail */
    char error[256];           /* the first thing that went wrong in this trial, or "" */
} instance;

static inline uint64_t record_rank(const instance *under_test, uint64_t record)
{
    return 1 +
           (loads_in_order(under_test->filled_for) ? record : permute(&under_test->order, record));
}

/* Whether the contents are a fair start for a trial at this point. */
bool instance_is_ready(const instance *under_test, const point *at);

/* Replaces the structure by a new one, prefilled for the point. Returns false after a fault. */
bool instance_fill(instance *under_test, const point *at, const placement *places);

void instance_discard(instance *under_test);

/* Notes why the trial is invalid, unless there is a reason already. Returns false. */
__attribute__((format(printf, 2, 3))) bool instance_fault(instance *under_test, const char *format,
                                                          ...);

static inline bool instance_is_sound(const instance *under_test)
{
    return under_test->error[0] == '\0';
}

/* A thread calls these before its first operation on the instance, and after its last. */
void instance_enter(const instance *under_test);
void instance_leave(const instance *under_test);

/* Tells the watchdog that a walk over the whole structure is starting. */
void instance_allow_walk(const instance *under_test);

static inline structure_stats instance_stats(const instance *under_test)
{
    return under_test->variant.type->stats(under_test->self);
}

/* Why an operation returned a negative status. */
static inline const char *status_error(vcas_status status)
{
    return status == VCAS_NO_MEMORY ? "an operation ran out of memory"
                                    : "an operation returned an error";
}

#endif
