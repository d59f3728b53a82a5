/* The multi-point queries of a binary tree, as trees/map_operations.h wants them. */
#ifndef TREES_BINARY_QUERIES_H
#define TREES_BINARY_QUERIES_H

#include "trees/binary/traversal.h"

/* Returns how many more pairs the visitor wants. */
ALWAYS_INLINE size_t visit_leaf(simd level, const leaf *leaf, walk walk)
{
    const vcas_pair *pairs = leaf->pairs;
    size_t count = leaf->node.count;
    if (unlikely(count == 0 || pairs[0].key > walk.hi || pairs[count - 1].key < walk.lo))
        return walk.wanted;
    if (!BATCHED)
        return walk.visit(walk.context, pairs, 1);
    size_t low = 0, high = count;
    if (pairs[0].key < walk.lo)
        low = pairs_rank(level, pairs, count, LEAF_PAIRS, walk.lo);
    if (pairs[count - 1].key > walk.hi)
        high = pairs_rank_through(level, pairs, count, LEAF_PAIRS, walk.hi);
    return walk.visit(walk.context, pairs + low, high - low);
}

ALWAYS_INLINE vcas_status tree_walk(simd level, view *view, tree *tree, walk walk)
{
    frame frames[STACK_FRAMES];
    cursor cursor = cursor_open(tree, walk, frames);
    /* A leaf that cannot satisfy the visitor waits, while its lines arrive, until the next one has
     * been found and asked for too. */
    for (const leaf *waiting = NULL; walk.wanted > 0;) {
        const leaf *next = cursor_next(&cursor, view);
        if (next)
            leaf_prefetch(next);
        if (waiting)
            walk.wanted = visit_leaf(level, waiting, walk);
        if (!next || walk.wanted == 0)
            break;
        waiting = BATCHED && walk.wanted > next->node.count ? next : NULL;
        if (!waiting)
            walk.wanted = visit_leaf(level, next, walk);
    }
    return cursor_close(&cursor);
}

ALWAYS_INLINE void tree_multisearch(simd level, view *view, tree *tree, const uint64_t *keys,
                                    size_t count, uint64_t *values, bool *found)
{
    for (size_t start = 0; start < count; start += SEARCH_GROUP) {
        size_t group = min_size(count - start, SEARCH_GROUP);
        leaf *leaves[SEARCH_GROUP];
        search_group(view, tree, keys + start, group, leaves);
        for (size_t i = 0; i < group; i++)
            found[start + i] = leaf_find(level, leaves[i], keys[start + i], &values[start + i]);
    }
}

#endif
