/* A key set gives a key to each rank of [1, size], in ascending order. The driver draws ranks, so a
 * workload does the same operations, and gets as many pairs back, on every key set.
 *
 * A table of all keys would take cache from the structure, so generated keys are computed. Each
 * block of up to 1024 ranks has an equal slot of the 64-bit numbers. All blocks share one circular
 * pattern of gaps, and a hash of the block says where in the circle it starts. For clustered keys
 * the hash also says by how many bits the gaps shrink; one that vanishes joins two runs.
 *
 * A file's keys need the table. It takes them at even steps, from the least to the greatest. */
#ifndef HARNESS_KEY_SET_H
#define HARNESS_KEY_SET_H

#include "common/random.h"
#include "files/key_file.h"
#include "platform/base.h"

typedef enum key_kind { KEYS_DENSE, KEYS_HASHED, KEYS_CLUSTERED, KEYS_FILE } key_kind;

enum { MOST_BLOCK_BITS = 10 };

typedef struct key_set {
    key_kind kind;
    const char *name;
    uint64_t size;

    const key_file *file;
    uint64_t *table;

    unsigned block_bits, shrinks;
    uint64_t block_mask, slot;
    uint64_t circle;  /* the sum of the gaps */
    uint64_t *before; /* the sum of those before each place in the circle */

    struct key_set *next;
} key_set;

/* What --key-set names, before its size is known. Ends with a usage error if that is nothing. */
key_set key_source_called(const char *name);

/* Equal sets are one object, which lasts as long as the process. A file must have enough keys. */
const key_set *key_set_called(const char *name, uint64_t size);

/* For any set but the dense one. */
ALWAYS_INLINE uint64_t sparse_key(const key_set *set, uint64_t rank)
{
    if (set->table)
        return set->table[rank - 1];
    uint64_t block = (rank - 1) >> set->block_bits, index = (rank - 1) & set->block_mask;
    uint64_t hash = rng_next(&(rng){block * 0x9e3779b97f4a7c15});
    uint64_t start = hash & set->block_mask, place = (start + index) & set->block_mask;
    uint64_t gaps =
        set->before[place] - set->before[start] + (set->circle & -(uint64_t)(place < start));
    return 1 + block * set->slot + index + (gaps >> ((hash >> 32) * set->shrinks >> 32));
}

static inline uint64_t key_at(const key_set *set, uint64_t rank)
{
    return set->kind == KEYS_DENSE ? rank : sparse_key(set, rank);
}

/* The greatest rank whose key is at most `key`, or 0. */
uint64_t rank_of(const key_set *set, uint64_t key);

#endif
