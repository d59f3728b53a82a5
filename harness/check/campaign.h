/* The checks that run on real threads. They need only libc and pthreads. */
#ifndef CHECK_CAMPAIGN_H
#define CHECK_CAMPAIGN_H

#include <pthread.h>
#include <stdio.h>

#include "common/random.h"
#include "history.h"

typedef struct campaign {
    const structure *table;
    structure_options options;
    bool require_atomic;
    unsigned threads; /* at most HISTORY_THREADS */
    rng random;       /* the seed; it fixes the operations, though not their timing */
    FILE *report;     /* where a failure is explained */

    uint64_t histories, operations;
    uint64_t overlapping;    /* operations during which another began or ended */
    uint64_t prefix_queries; /* checked in long runs */
} campaign;

/* Each returns false, having written to c->report, if the structure fails. */

/* Checks short histories on one new instance, which grows to `keys` keys and drains again. Ends
 * after `rounds` histories or at `deadline`, on the clock of now_seconds. */
bool check_histories(campaign *c, uint64_t keys, unsigned rounds, double deadline);

/* Writers insert keys in a known order; every query must show a prefix of it. */
bool check_prefixes(campaign *c, uint64_t keys, double deadline);

/* Alternates the two, over a range of sizes. After a failure that is hard to read, it may look for
 * a shorter one for SECONDS_TO_IMPROVE. */
enum { SECONDS_TO_IMPROVE = 2 };
bool check_for(campaign *c, double seconds);

/* Closes and checks a history that has run on at most `keys` keys, and readies it for the next. */
bool campaign_judge(campaign *c, history *h, subject on, uint64_t keys);

/* A new instance, entered by the calling thread. */
subject campaign_create(const campaign *c);
bool campaign_validate(const campaign *c, subject on);
void subject_destroy(subject on);

/* A thread's first and last calls on an instance. */
void subject_enter(subject on);
void subject_leave(subject on);

pthread_t spawn(void *(*body)(void *), void *argument);

#endif
