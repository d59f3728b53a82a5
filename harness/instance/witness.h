/* Checks answers while updates run, so that a structure cannot gain by skipping work.
 *
 * One key in 512 or more is a witness, with a word that says whether it is present. An update of a
 * witness marks the word before it starts and after it ends, as in a sequence lock. A find or a
 * query that sees the same word before and after overlapped no update of that key, and so has just
 * one right answer. Updates that overlap each other leave the state unknown, until one runs alone.
 * So there is no false alarm, and no key is kept from the workload. */
#ifndef HARNESS_WITNESS_H
#define HARNESS_WITNESS_H

#include "instance.h"
#include "workload/permutation.h"

#include <stdatomic.h>

typedef enum presence { UNKNOWN, PRESENT, ABSENT } presence;

/* Each block of 2^shift ranks has one witness, at an offset that varies with the block. */
typedef struct witnesses {
    unsigned shift;
    uint64_t mask, salt, blocks;
    _Atomic uint64_t *words;
} witnesses;

/* While no update runs. `hot_keys` leads from Zipf's ranks to the key set's, or is NULL. */
witnesses witnesses_call(const instance *under_test, const point *at, const permutation *hot_keys);
void witnesses_dismiss(witnesses *all);

static inline bool is_witness(const witnesses *all, uint64_t rank)
{
    return ((rank ^ rank >> all->shift) & all->mask) == all->salt;
}

static inline uint64_t witness_in_block(const witnesses *all, uint64_t block)
{
    return block << all->shift | ((block ^ all->salt) & all->mask);
}

/* The least witness from `rank` on. */
static inline uint64_t witness_from(const witnesses *all, uint64_t rank)
{
    uint64_t own = witness_in_block(all, rank >> all->shift);
    return own >= rank ? own : witness_in_block(all, (rank >> all->shift) + 1);
}

/* A witness as it was before an operation. */
typedef struct sighting {
    _Atomic uint64_t *word; /* NULL past the last block */
    uint64_t seen;
} sighting;

/* Before and after a read. The second gives the key's state throughout the read, or UNKNOWN. */
sighting witness_watch(const witnesses *all, uint64_t rank);
presence witness_throughout(sighting before);

/* Before and after an update. If no other overlapped it, the second records `left`, and gives true
 * and the state that the update found. */
sighting witness_begin_update(const witnesses *all, uint64_t rank);
bool witness_end_update(sighting before, presence left, presence *found);

static inline bool contradicts(presence known, bool said_present)
{
    return known == (said_present ? ABSENT : PRESENT);
}

#endif
