/* Chooses the record of each of YCSB's requests. Records are numbered from 0 in the order of their
 * inserts, and none is ever deleted. */
#ifndef HARNESS_CHOOSER_H
#define HARNESS_CHOOSER_H

#include "common/errors.h"
#include "workload/zipf.h"
#include "ycsb.h"

#include <stdalign.h>
#include <stdatomic.h>

enum { INSERT_WINDOW = 1 << 20 };

/* What the threads share. Inserts end in any order, and a request may only go to a record below
 * `complete`, all of which are in the structure. */
typedef struct record_counter {
    alignas(APART) _Atomic uint64_t issued;
    alignas(APART) _Atomic uint64_t complete;
    alignas(APART) _Atomic uint64_t requests; /* for the sequential distribution */
    alignas(APART) uint64_t first;
    _Atomic uint8_t *ended; /* a ring; a slot has the lap of its latest insert that has ended */
} record_counter;

/* With `records` of them present. */
void counter_init(record_counter *counter, uint64_t records);
void counter_free(record_counter *counter);

/* Before and after the insert of a new record. The second waits while an insert that is a whole
 * window older has not ended. */
uint64_t counter_issue(record_counter *counter);
void counter_acknowledge(record_counter *counter, uint64_t record);

/* A thread's own. */
typedef struct chooser {
    const ycsb *workload;
    record_counter *counter;
    uint64_t loaded, hot;
    uint64_t known;  /* a recent value of counter->complete */
    uint64_t ranked; /* by `popularity` */
    zipf popularity, lengths;
} chooser;

/* `loaded` is the recordcount. */
void chooser_init(chooser *me, const ycsb *workload, uint64_t loaded, record_counter *counter);

uint64_t choose_record(chooser *me, rng *random);
uint64_t choose_scan_length(const chooser *me, rng *random);

#endif
