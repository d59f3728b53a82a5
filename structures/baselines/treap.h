/* An immutable treap with its pairs in sorted leaves: LFCA's container and KiWi's index.
 *
 * A change copies a path and shares the rest. It is written in a draft, which records the nodes
 * that it made and those that it superseded. The owner publishes the new root with a CAS, so the
 * versions of a treap form one line, and the draft that wins knows exactly which nodes have left
 * it. Epochs keep those for readers of older versions; nothing is reference-counted.
 *
 * The empty treap is NULL. Functions recurse to the depth of the treap, which is logarithmic with
 * high probability for any order of keys. */
#ifndef BASELINES_TREAP_H
#define BASELINES_TREAP_H

#include "memory/epoch.h"
#include "trees/pairs.h"

enum {
    TREAP_PAIRS = SIZED(64, 3),
    DRAFT_NODES = 512, /* five times the height of a treap of 2^32 leaves */
};

typedef struct treap {
    uint32_t count;    /* 0 in an inner node; a leaf is never empty */
    uint32_t priority; /* 0 in a leaf; never above the parent's */
} treap;

typedef struct treap_inner {
    treap head;
    uint64_t limit; /* keys up to this one are on the left */
    treap *child[2];
} treap_inner;

typedef struct treap_leaf {
    treap head;
    vcas_pair pairs[];
} treap_leaf;

typedef struct draft {
    thread *self;
    uint64_t *random;
    bool failed; /* memory ran out: the roots that it returned are meaningless */
    size_t made_count, superseded_count;
    treap *made[DRAFT_NODES], *superseded[DRAFT_NODES];
} draft;

/* Where a scan puts its pairs. */
typedef struct harvest {
    vcas_pair *out;
    size_t capacity, count;
    uint64_t nodes_visited;
} harvest;

/* SplitMix64, for which any state will do, 0 too. */
static inline uint64_t random_next(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

/* `random` is a state of the thread's own, from which priorities are drawn. */
static inline void draft_begin(draft *draft, thread *self, uint64_t *random)
{
    draft->self = self;
    draft->random = random;
    draft->failed = false;
    draft->made_count = draft->superseded_count = 0;
}

/* Every draft ends in one of these: commit once the old root is out of reach, else abandon. */
void draft_commit(draft *draft);
void draft_abandon(draft *draft);

/* Replaces *root, unless the change changes nothing, and returns the status of the change. */
vcas_status treap_update(draft *draft, treap **root, change *change);

/* Cuts at the root, and returns the limit between the halves. There are at least two pairs. */
uint64_t treap_split(draft *draft, treap *root, treap *halves[2]);

/* The keys of `left` are at most `limit`, and those of `right` are above it. */
treap *treap_join(draft *draft, treap *left, uint64_t limit, treap *right);

/* Appends the pairs of [lo, hi] that fit. */
void treap_scan(const treap *root, uint64_t lo, uint64_t hi, harvest *harvest);

const char *treap_validate(const treap *root, uint64_t lo, uint64_t hi);
void treap_free(thread *self, treap *root);

static inline const treap_leaf *treap_leaf_for(const treap *top, uint64_t key)
{
    while (top->count == 0) {
        const treap_inner *inner = (const treap_inner *)top;
        top = inner->child[key > inner->limit];
    }
    return (const treap_leaf *)top;
}

ALWAYS_INLINE bool treap_find(simd level, const treap *root, uint64_t key, uint64_t *value)
{
    if (unlikely(!root))
        return false;
    const treap_leaf *leaf = treap_leaf_for(root, key);
    return pairs_find(level, leaf->pairs, leaf->head.count, TREAP_PAIRS, key, value);
}

/* The value of the least key that is at least `key`. There must be one. */
uint64_t treap_ceiling(const treap *root, uint64_t key);

#endif
