/* Traversals of a binary tree: sequential code on a view, with no recursion. */
#ifndef TREES_BINARY_TRAVERSAL_H
#define TREES_BINARY_TRAVERSAL_H

#include "trees/binary/stack.h"

/* A cursor looks ahead through so many pending links, for a walk that takes at least so many pairs
 * or all of its range. */
enum { LOOKAHEAD = SIZED(16, 3), LONG_WALK = SIZED(1024, 8) };

/* Goes through the leaves that may hold keys of [lo, hi], in order. */
typedef struct cursor {
    uint64_t lo, hi;
    side first;       /* LEFT to ascend */
    bool looks_ahead; /* unless the leaves are batches */
    stack pending;
    vcas_status status;
} cursor;

ALWAYS_INLINE cursor cursor_open(tree *tree, walk walk, frame frames[static STACK_FRAMES])
{
    bool looks_ahead = walk.wanted >= LONG_WALK || walk.wanted > walk.hi - walk.lo;
    stack pending = stack_over(frames);
    stack_push(&pending, (frame){.link = root_link(tree), .leaf = NULL});
    return (cursor){walk.lo, walk.hi, walk.backward ? RIGHT : LEFT, looks_ahead, pending, VCAS_OK};
}

ALWAYS_INLINE void cursor_push(cursor *cursor, frame top)
{
    if (unlikely(!stack_push(&cursor->pending, top)))
        cursor->status = VCAS_NO_MEMORY;
}

/* Returns the first link of `parent` that is in range, and leaves the second pending if it is. */
ALWAYS_INLINE node_link *cursor_enter(cursor *cursor, view *view, inner *parent)
{
    if (!BATCHED)
        children_prefetch(view, parent);
    side low = side_of(parent, cursor->lo), high = side_of(parent, cursor->hi);
    if (low != high) {
        node_link *second = &parent->children[!cursor->first];
        if (BATCHED)
            node_prefetch(link_peek(view, second));
        cursor_push(cursor, (frame){.link = second, .leaf = NULL});
    }
    return &parent->children[cursor->first == LEFT ? low : high];
}

/* Takes each of the next pending links one level down. With one pair a leaf, a depth-first walk
 * would wait for a cache miss a pair; this makes the misses overlap. */
ALWAYS_INLINE void cursor_look_ahead(cursor *cursor, view *view)
{
    frame window[LOOKAHEAD];
    size_t count = min_size(cursor->pending.count, LOOKAHEAD);
    for (size_t i = 0; i < count; i++)
        window[i] = stack_pop(&cursor->pending);
    while (count > 0) {
        frame next = window[--count];
        if (!next.leaf) {
            node *below = link_read_at(view, next.link);
            if (is_leaf(below))
                next.leaf = as_leaf(below);
            else
                next.link = cursor_enter(cursor, view, as_inner(below));
        }
        cursor_push(cursor, next);
    }
}

/* NULL at the end, or when out of memory. */
ALWAYS_INLINE leaf *cursor_next(cursor *cursor, view *view)
{
    if (cursor->pending.count == 0)
        return NULL;
    frame next = stack_pop(&cursor->pending);
    if (!BATCHED && next.leaf)
        return next.leaf;
    node *current;
    while (!is_leaf(current = link_read_at(view, next.link))) {
        next.link = cursor_enter(cursor, view, as_inner(current));
        if (!BATCHED && cursor->looks_ahead && cursor->pending.count > 0)
            cursor_look_ahead(cursor, view);
    }
    return cursor->status == VCAS_OK ? as_leaf(current) : NULL;
}

/* VCAS_NO_MEMORY if that is why the leaves ended. */
ALWAYS_INLINE vcas_status cursor_close(cursor *cursor)
{
    stack_free(&cursor->pending);
    return cursor->status;
}

enum { SEARCH_GROUP = 8 };

/* Takes up to SEARCH_GROUP keys down together, so that their cache misses overlap. */
ALWAYS_INLINE void search_group(view *view, tree *tree, const uint64_t *keys, size_t count,
                                leaf **leaves)
{
    node_link *links[SEARCH_GROUP];
    for (size_t i = 0; i < count; i++)
        links[i] = root_link(tree);
    for (size_t searching = count; searching > 0;) {
        for (size_t i = 0; i < count; i++) {
            if (!links[i])
                continue;
            node *current = link_read_at(view, links[i]);
            if (is_leaf(current)) {
                leaves[i] = as_leaf(current);
                leaf_prefetch(leaves[i]);
                links[i] = NULL;
                searching--;
            } else {
                links[i] = link_toward(as_inner(current), keys[i]);
                node_prefetch(link_peek(view, links[i]));
            }
        }
    }
}

static vcas_status tree_height(view *view, tree *tree, size_t *height)
{
    frame frames[STACK_FRAMES];
    stack pending = stack_over(frames);
    bool had_memory = stack_push(&pending, (frame){root_link(tree), {0}});
    for (*height = 0; had_memory && pending.count > 0;) {
        frame above = stack_pop(&pending);
        uint64_t depth = above.depth + 1;
        node *current = link_read_at(view, above.link);
        while (had_memory && !is_leaf(current)) {
            had_memory =
                stack_push(&pending, (frame){&as_inner(current)->children[RIGHT], {depth++}});
            current = link_read_at(view, &as_inner(current)->children[LEFT]);
        }
        *height = max_size(*height, depth);
    }
    stack_free(&pending);
    return had_memory ? VCAS_OK : VCAS_NO_MEMORY;
}

#endif
