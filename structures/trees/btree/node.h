/* The nodes of the B-tree. All of a node is immutable but its links and its cause. */
#ifndef TREES_BTREE_NODE_H
#define TREES_BTREE_NODE_H

#include "trees/map.h"
#include "versioning/links/link.h"

enum {
    FANOUT = SIZED(32, 8),
    LEAF_PAIRS = SIZED(30, 4),  /* with the header, eight cache lines */
    SPARSE_FANOUT = FANOUT / 4, /* an inner node with fewer children is joined with a sibling */
    SPARSE_PAIRS = SIZED(8, 2), /* a leaf with fewer pairs is, if the result has room to spare */
    ROOMY_FANOUT = FANOUT * 3 / 4,
    ROOMY_PAIRS = LEAF_PAIRS * 3 / 4,
    /* Every inner node but a few on their way to a join has two children or more. */
    MAX_HEIGHT = 64,
};

typedef struct node {
    LINK_FIELDS
    uint32_t count;         /* of pairs or children */
    uint16_t level;         /* 0 for a leaf */
    _Atomic uint16_t cause; /* of an inner node's replacement; see restructure.h */
} node;

/* Allocated to fit its pairs. */
typedef struct leaf {
    node node;
    alignas(sizeof(vcas_pair)) vcas_pair pairs[];
} leaf;

/* Child i has the keys in (limits[i - 1], limits[i]]. From the last child on, the limits are the
 * greatest key, so a search needs no count. The links have cache lines of their own, as updates
 * write to them. */
typedef struct inner {
    node node;
    alignas(CACHE_LINE) int64_t limits[FANOUT]; /* biased */
    alignas(CACHE_LINE) node_link children[FANOUT];
} inner;

typedef struct tree {
    map map;
    node_link root;
} tree;

static inline leaf *as_leaf(node *node)
{
    return (leaf *)node;
}

static inline inner *as_inner(node *node)
{
    return (inner *)node;
}

static inline size_t leaf_size(size_t count)
{
    return round_up(sizeof(leaf) + count * sizeof(vcas_pair), CACHE_LINE);
}

static inline size_t node_size(const node *node)
{
    return node->level == 0 ? leaf_size(node->count) : sizeof(inner);
}

static inline void node_init(node *node, size_t level, size_t count)
{
    node->count = (uint32_t)count;
    node->level = (uint16_t)level;
    atomic_init(&node->cause, 0);
}

/* The caller fills in the pairs. NULL when out of memory. */
static inline leaf *leaf_allocate(thread *self, size_t count)
{
    leaf *fresh = node_allocate(self, leaf_size(count));
    if (likely(fresh))
        node_init(&fresh->node, 0, count);
    return fresh;
}

static node *leaf_create(thread *self, const vcas_pair *pairs, size_t count)
{
    leaf *fresh = leaf_allocate(self, count);
    if (!fresh)
        return NULL;
    link_birth(self, fresh);
    if (count > 0)
        pairs_copy(fresh->pairs, pairs, count);
    return &fresh->node;
}

/* A child with the greatest key that it may hold. */
typedef struct branch {
    node *child;
    uint64_t limit;
} branch;

static node *inner_create(thread *self, const branch *branches, size_t count, size_t level)
{
    inner *fresh = node_allocate(self, sizeof *fresh);
    if (!fresh)
        return NULL;
    node_init(&fresh->node, level, count);
    link_birth(self, fresh);
    for (size_t i = 0; i < FANOUT; i++)
        fresh->limits[i] = simd_bias(i + 1 < count ? branches[i].limit : UINT64_MAX);
    for (size_t i = 0; i < count; i++)
        link_init(self, &fresh->children[i], branches[i].child);
    return &fresh->node;
}

ALWAYS_INLINE size_t child_index(simd level, const inner *parent, uint64_t key)
{
    return simd_rank_keys(level, parent->limits, FANOUT, simd_bias(key));
}

/* Asks for all of a leaf, or most of an inner node, before its header says how large it is. */
ALWAYS_INLINE void node_prefetch(const void *node)
{
    prefetch(node, leaf_size(LEAF_PAIRS));
}

#endif
