/* The B-tree's nodes of both kinds, and how full they are kept. */
#ifndef TREES_BTREE_SHAPE_H
#define TREES_BTREE_SHAPE_H

#include "trees/btree/inner.h"
#include "trees/btree/leaf.h"

enum {
    SPARSE_FANOUT = FANOUT / 4, /* an inner node with fewer children is joined with a sibling */
    SPARSE_PAIRS = SIZED(8, 2), /* a leaf with fewer pairs is, if the result has room to spare */
    ROOMY_FANOUT = FANOUT * 3 / 4,
    ROOMY_PAIRS = SURE_PAIRS * 3 / 4,
    /* Every inner node but a few on their way to a join has two children or more. */
    MAX_HEIGHT = 64,
};

static inline size_t node_size(const node *node)
{
    return node->level == 0 ? leaf_size(node) : inner_size(node);
}

static inline node *child_of(const thread *self, const node *parent, size_t index)
{
    return link_read(self, &inner_links(parent)[index]);
}

/* Asks for the child of a node at `height`, unless so few nodes are at its level that it is
 * probably in the cache. `top` is the root's level. */
ALWAYS_INLINE void prefetch_child(const void *child, size_t height, size_t top)
{
    if (height == 1)
        leaf_prefetch(child);
    else if (height + 1 < top)
        inner_prefetch_keys(child);
}

#endif
