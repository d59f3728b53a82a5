/* Repeats a trial's kinds of read while no update runs, where every answer is known exactly. */
#ifndef HARNESS_DRILL_H
#define HARNESS_DRILL_H

#include "asker.h"
#include "common/random.h"

/* All that the structure holds in [lo, hi], as validation has scanned it. */
typedef struct stretch {
    uint64_t lo, hi;
    const vcas_pair *pairs;
    size_t count;
} stretch;

/* Each makes about `times` reads at the keys of `known`. Returns what is wrong at *key, or NULL. */
const char *drill_finds(asker *me, stretch known, uint64_t times, rng *random, uint64_t *key);
const char *drill_queries(asker *me, stretch known, uint64_t times, rng *random, uint64_t *key);

#endif
