/* A step is one read or write of up to 16 bytes. */
#ifndef COUNTS_STEPS_H
#define COUNTS_STEPS_H

#include "counts.h"

/* Before the operation's step `at`, another thread makes `updates` updates next to `key`. */
typedef struct interruption {
    uint64_t at, updates, key;
} interruption;

uint64_t count_steps(specimen *s, operation op, vcas_snapshot **snapshot);
uint64_t count_interrupted_steps(specimen *s, operation op, interruption pause);

#endif
