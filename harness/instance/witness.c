#include "witness.h"

#include "common/errors.h"

#include <stdlib.h>

/* A witness's operations cost a cache miss or two more, so they must be rare, and never those of
 * the hottest keys. */
enum { LEAST_SHIFT = 9, MOST_BLOCKS = 4096, HOT_KEYS = 64 };

/* A word holds a presence, the number of updates under way, and the number ever begun. */
enum { PRESENCE_BITS = 3, UNDER_WAY = 1 << 2, BEGUN = 1 << 16 };
_Static_assert(MAX_THREADS < BEGUN / UNDER_WAY, "every thread may be updating one witness");

static bool is_at_rest(uint64_t word)
{
    return word % BEGUN < UNDER_WAY;
}

static bool has_hot_witness(const witnesses *all, const permutation *hot_keys)
{
    for (uint64_t rank = 0; hot_keys && rank < HOT_KEYS && rank < hot_keys->size; rank++)
        if (is_witness(all, 1 + permute(hot_keys, rank)))
            return true;
    return false;
}

witnesses witnesses_call(const instance *under_test, const point *at, const permutation *hot_keys)
{
    witnesses all = {.shift = LEAST_SHIFT, .salt = 1};
    /* Sorted keys have no known end, so the witnesses are among the first. */
    while (at->dist != DIST_SORTED && at->key_range >> all.shift >= MOST_BLOCKS)
        all.shift++;
    all.mask = (UINT64_C(1) << all.shift) - 1;
    while (has_hot_witness(&all, hot_keys))
        all.salt++;
    uint64_t blocks = is_queue(under_test->variant.type) ? 0 : (at->key_range >> all.shift) + 1;
    all.blocks = blocks < MOST_BLOCKS ? blocks : MOST_BLOCKS;
    all.words = allocate(all.blocks, sizeof *all.words);
    for (uint64_t block = 0, value; block < all.blocks; block++) {
        uint64_t rank = witness_in_block(&all, block);
        bool present = rank > 0 && rank <= under_test->highest_key &&
                       under_test->variant.type->find(under_test->self, key_at(at->key_set, rank),
                                                      &value) == VCAS_OK;
        all.words[block] = present ? PRESENT : ABSENT;
    }
    return all;
}

void witnesses_dismiss(witnesses *all)
{
    free(all->words);
}

static _Atomic uint64_t *word_of(const witnesses *all, uint64_t rank)
{
    return rank >> all->shift < all->blocks ? &all->words[rank >> all->shift] : NULL;
}

sighting witness_watch(const witnesses *all, uint64_t rank)
{
    _Atomic uint64_t *word = word_of(all, rank);
    return (sighting){word, word ? *word : UNKNOWN};
}

presence witness_throughout(sighting before)
{
#ifndef __SANITIZE_THREAD__ /* which has no fences */
    /* A plugin's own loads may be relaxed, and must not pass the next one. */
    atomic_thread_fence(memory_order_acquire);
#endif
    bool still = before.word && *before.word == before.seen && is_at_rest(before.seen);
    return still ? before.seen & PRESENCE_BITS : UNKNOWN;
}

sighting witness_begin_update(const witnesses *all, uint64_t rank)
{
    _Atomic uint64_t *word = word_of(all, rank);
    return (sighting){word, word ? atomic_fetch_add(word, BEGUN + UNDER_WAY) : UNKNOWN};
}

bool witness_end_update(sighting before, presence left, presence *found)
{
    if (!before.word)
        return false;
    *found = before.seen & PRESENCE_BITS;
    uint64_t alone = before.seen + BEGUN + UNDER_WAY, ended = before.seen + BEGUN - *found + left;
    if (is_at_rest(before.seen) && atomic_compare_exchange_strong(before.word, &alone, ended))
        return true;
    *before.word &= ~(uint64_t)PRESENCE_BITS;
    *before.word -= UNDER_WAY;
    return false;
}
