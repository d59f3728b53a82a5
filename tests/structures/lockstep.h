/* A structure and the sequential model, driven together from one thread. */
#ifndef TESTS_LOCKSTEP_H
#define TESTS_LOCKSTEP_H

#include "generic.h"

typedef struct lockstep {
    campaign *campaign;
    checked_instance on;
    model contents;
    bool failed; /* once set, the functions below do nothing */
} lockstep;

/* A snapshot, and what it must show. */
typedef struct held {
    vcas_snapshot *snapshot;
    model contents;
} held;

lockstep lockstep_begin(campaign *c);

/* Compares the answer that `op` got with the model's, and then applies `op` to the model. */
void lockstep_judge(lockstep *l, model *against, const operation *op);

void lockstep_perform(lockstep *l, operation op);

/* Inserts `key` or enqueues; removes `key` or dequeues. */
void lockstep_add(lockstep *l, uint64_t key, uint64_t value);
void lockstep_remove(lockstep *l, uint64_t key);

/* Validates the structure, and compares all of it with the model through every kind of query. */
void lockstep_compare(lockstep *l);

/* Both do nothing if the structure has no snapshots. Release compares the snapshot first. */
held lockstep_hold(lockstep *l);
void lockstep_release(lockstep *l, held *h);

/* Destroys the structure. */
outcome lockstep_end(lockstep *l);

#endif
