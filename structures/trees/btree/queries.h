/* The B-tree's multi-point queries: sequential code on a view, with prefetching. */
#ifndef TREES_BTREE_QUERIES_H
#define TREES_BTREE_QUERIES_H

#include "trees/btree/node.h"

enum { LEAVES_AHEAD = 4, TYPICAL_PAIRS = LEAF_PAIRS * 2 / 3, SEARCH_GROUP = 8 };

/* The children of one inner node that a walk has still to visit, in its own direction. */
typedef struct stretch {
    node_link *next;
    size_t left;
    bool ends_walk; /* the last of them holds the walk's far bound */
} stretch;

ALWAYS_INLINE stretch stretch_of(simd level, inner *parent, walk walk, bool at_start, bool at_end)
{
    bool clip_low = walk.backward ? at_end : at_start,
         clip_high = walk.backward ? at_start : at_end;
    size_t low = clip_low ? child_index(level, parent, walk.lo) : 0;
    size_t high = clip_high && walk.hi != UINT64_MAX ? child_index(level, parent, walk.hi)
                                                     : parent->node.count - 1;
    return (stretch){&parent->children[walk.backward ? high : low], high - low + 1, at_end};
}

/* Returns how many more pairs the visitor wants. */
ALWAYS_INLINE size_t visit_leaf(simd level, const leaf *leaf, walk walk, bool at_start, bool at_end)
{
    size_t count = leaf->node.count, low = 0, high = count;
    if (walk.backward ? at_end : at_start)
        low = pairs_rank(level, leaf->pairs, count, LEAF_PAIRS, walk.lo);
    if (walk.backward ? at_start : at_end)
        high = pairs_rank_through(level, leaf->pairs, count, LEAF_PAIRS, walk.hi);
    return walk.visit(walk.context, leaf->pairs + low, high - low);
}

ALWAYS_INLINE size_t visit_leaves(simd level, view *view, stretch leaves, walk walk, bool at_start)
{
    ptrdiff_t step = walk.backward ? -1 : 1;
    for (size_t i = 0, asked = 0; i < leaves.left && walk.wanted > 0; i++) {
        size_t ahead = min_size(walk.wanted / TYPICAL_PAIRS, LEAVES_AHEAD);
        for (; asked <= i + ahead && asked < leaves.left; asked++)
            node_prefetch(link_peek(view, leaves.next + step * (ptrdiff_t)asked));
        const leaf *leaf = link_read_at(view, leaves.next + step * (ptrdiff_t)i);
        walk.wanted = visit_leaf(level, leaf, walk, at_start && i == 0,
                                 leaves.ends_walk && i + 1 == leaves.left);
    }
    return walk.wanted;
}

ALWAYS_INLINE vcas_status tree_walk(simd level, view *view, tree *tree, walk walk)
{
    node *current = link_read_at(view, &tree->root);
    if (unlikely(current->level == 0)) {
        visit_leaf(level, as_leaf(current), walk, true, true);
        return VCAS_OK;
    }
    stretch pending[MAX_HEIGHT];
    size_t depth = 0;
    for (bool at_start = true, at_end = true;;) {
        stretch below = stretch_of(level, as_inner(current), walk, at_start, at_end);
        if (current->level == 1) {
            if (depth > 0 && walk.wanted > below.left * TYPICAL_PAIRS)
                prefetch(link_peek(view, pending[depth - 1].next), sizeof(inner));
            walk.wanted = visit_leaves(level, view, below, walk, at_start);
            if (walk.wanted == 0 || depth == 0)
                return VCAS_OK;
            at_start = false;
            below = pending[--depth];
        }
        node_link *link = below.next;
        at_end = below.ends_walk && below.left == 1;
        below.next += walk.backward ? -1 : 1;
        below.left--;
        pending[depth] = below;
        depth += below.left > 0;
        node_prefetch(link_peek(view, link));
        current = link_read_at(view, link);
    }
}

/* Takes a group of keys down together, a level at a time, so that their cache misses overlap. */
ALWAYS_INLINE void tree_multisearch(simd level, view *view, tree *tree, const uint64_t *keys,
                                    size_t count, uint64_t *values, bool *found)
{
    node *root = link_read_at(view, &tree->root);
    for (size_t start = 0; start < count; start += SEARCH_GROUP) {
        size_t group = min_size(count - start, SEARCH_GROUP);
        node *nodes[SEARCH_GROUP];
        node_link *links[SEARCH_GROUP];
        for (size_t i = 0; i < group; i++)
            nodes[i] = root;
        for (size_t height = root->level; height > 0; height--) {
            for (size_t i = 0; i < group; i++) {
                inner *parent = as_inner(nodes[i]);
                links[i] = &parent->children[child_index(level, parent, keys[start + i])];
                node_prefetch(link_peek(view, links[i]));
            }
            for (size_t i = 0; i < group; i++)
                nodes[i] = link_read_at(view, links[i]);
        }
        for (size_t i = 0; i < group; i++)
            found[start + i] = pairs_find(level, as_leaf(nodes[i])->pairs, nodes[i]->count,
                                          LEAF_PAIRS, keys[start + i], &values[start + i]);
    }
}

static vcas_status tree_height(view *view, tree *tree, size_t *height)
{
    *height = ((node *)link_read_at(view, &tree->root))->level + 1U;
    return VCAS_OK;
}

#endif
