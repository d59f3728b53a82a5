/* What the checks on real threads share: their settings, their counts and their instances. A check
 * returns false, having written to `report`, if the structure fails. */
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

/* Closes and checks a history that has run on at most `keys` keys, and readies it for the next. */
bool campaign_judge(campaign *c, history *h, checked_instance on, uint64_t keys);

/* A new instance, entered by the calling thread. */
checked_instance campaign_create(const campaign *c);
bool campaign_validate(const campaign *c, checked_instance on);
void checked_instance_destroy(checked_instance on);

/* A thread's first and last calls on an instance. */
void checked_instance_enter(checked_instance on);
void checked_instance_leave(checked_instance on);

pthread_t spawn(void *(*body)(void *), void *argument);

#endif
