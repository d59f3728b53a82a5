/* Traversals of a binary tree: sequential code on a view, with no recursion. */
#ifndef TREES_BINARY_TRAVERSAL_H
#define TREES_BINARY_TRAVERSAL_H

#include "trees/binary/stack.h"

/* Goes through the leaves that may hold keys of [lo, hi], in order. */
typedef struct cursor {
    uint64_t lo, hi;
    side first; /* LEFT to ascend */
    node_link *start;
    stack pending;
    vcas_status status;
} cursor;

ALWAYS_INLINE cursor cursor_open(tree *tree, walk walk, frame frames[static STACK_FRAMES])
{
    side first = walk.backward ? RIGHT : LEFT;
    return (cursor){walk.lo, walk.hi, first, root_link(tree), stack_over(frames), VCAS_OK};
}

/* NULL at the end, or when out of memory. */
ALWAYS_INLINE leaf *cursor_next(cursor *cursor, view *view)
{
    node_link *link = cursor->start;
    cursor->start = NULL;
    if (!link) {
        if (cursor->pending.count == 0)
            return NULL;
        link = &stack_pop(&cursor->pending).parent->children[!cursor->first];
    }
    node *current;
    while (!is_leaf(current = link_read_at(view, link))) {
        inner *parent = as_inner(current);
        side low = side_of(parent, cursor->lo), high = side_of(parent, cursor->hi);
        link = &parent->children[cursor->first == LEFT ? low : high];
        if (low == high)
            continue;
        prefetch(link_peek(view, &parent->children[!cursor->first]), CACHE_LINE);
        if (unlikely(!stack_push(&cursor->pending, (frame){.parent = parent}))) {
            cursor->status = VCAS_NO_MEMORY;
            return NULL;
        }
    }
    return as_leaf(current);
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
                prefetch(link_peek(view, links[i]), CACHE_LINE);
            }
        }
    }
}

static vcas_status tree_height(view *view, tree *tree, size_t *height)
{
    frame frames[STACK_FRAMES];
    stack pending = stack_over(frames);
    bool had_memory = stack_push(&pending, (frame){&tree->entry, 0});
    for (*height = 0; had_memory && pending.count > 0;) {
        frame above = stack_pop(&pending);
        uint64_t depth = above.depth + 1;
        node *current = link_read_at(view, &above.parent->children[RIGHT]);
        while (had_memory && !is_leaf(current)) {
            had_memory = stack_push(&pending, (frame){as_inner(current), depth++});
            current = link_read_at(view, &as_inner(current)->children[LEFT]);
        }
        *height = max_size(*height, depth);
    }
    stack_free(&pending);
    return had_memory ? VCAS_OK : VCAS_NO_MEMORY;
}

#endif
