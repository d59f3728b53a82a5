/* Building, checking and freeing a whole binary tree, which no other thread uses meanwhile. */
#ifndef TREES_BINARY_WHOLE_H
#define TREES_BINARY_WHOLE_H

#include "trees/binary/stack.h"

/* Needs no memory: the nodes that wait for their right subtree are chained through their keys. */
static void free_subtree(thread *self, node *current)
{
    for (inner *waiting = NULL;;) {
        for (; !is_leaf(current); current = link_read(self, &waiting->children[LEFT])) {
            as_inner(current)->key = (uintptr_t)waiting;
            waiting = as_inner(current);
        }
        node_destroy(self, current);
        if (!waiting)
            return;
        inner *done = waiting;
        waiting = (inner *)(uintptr_t)done->key;
        current = link_read(self, &done->children[RIGHT]);
        node_destroy(self, &done->node);
    }
}

static void tree_free(thread *self, tree *tree)
{
    free_subtree(self, link_read(self, root_link(tree)));
    link_free(self, root_link(tree));
}

/* Shares the pairs evenly among `leaves` leaves, of which there are `fewest` to twice as many, a
 * power of two. Inner nodes below that many full levels are red, which makes a red-black tree. */
static node *build_subtree(thread *self, const vcas_pair *pairs, size_t count, size_t leaves,
                           size_t fewest)
{
    if (leaves == 1)
        return leaf_create(self, pairs, count, 1);
    size_t half = leaves / 2, split = count / leaves * half + min_size(count % leaves, half);
    node *left = build_subtree(self, pairs, split, half, fewest / 2);
    if (!left)
        return NULL;
    node *right = build_subtree(self, pairs + split, count - split, leaves - half, fewest / 2);
    node *top = inner_create(self, pairs[split].key, left, right, fewest > 1);
    if (!top)
        free_subtree(self, left);
    if (!top && right)
        free_subtree(self, right);
    return top;
}

static bool tree_build(thread *self, tree *tree, const vcas_pair *pairs, size_t count)
{
    size_t leaves = max_size((count + ROOMY_PAIRS - 1) / ROOMY_PAIRS, 1), fewest = 1;
    while (fewest <= leaves / 2)
        fewest *= 2;
    node *root = build_subtree(self, pairs, count, leaves, fewest);
    if (!root)
        return false;
    *tree = (struct tree){.entry.node = {.count = NOT_A_LEAF, .weight = 1}};
    if (link_init(self, root_link(tree), root))
        return true;
    free_subtree(self, root);
    return false;
}

/* An algorithm's own check of one node: NULL, or the invariant that is broken. `path_weight` is
 * the sum of the weights from the root down to the node, both included. */
typedef const char *inspector(tree *tree, inner *parent, node *child, uint64_t path_weight,
                              void *context);

static const char *check_order(node *top, uint64_t lo, uint64_t hi)
{
    if (!is_leaf(top))
        return lo < as_inner(top)->key && as_inner(top)->key <= hi
                   ? NULL
                   : "an inner node's key is outside its limits";
    if (top->count > LEAF_PAIRS)
        return "a leaf has too many pairs";
    return pairs_valid(as_leaf(top)->pairs, top->count, lo, hi)
               ? NULL
               : "a leaf's keys are out of order or outside its limits";
}

static inline inner *owner_of(node_link *right_link)
{
    return (inner *)((char *)(right_link - RIGHT) - offsetof(inner, children));
}

/* Checks the order of all keys, and shows each node to `inspect`, parents first. */
static const char *validate_nodes(thread *self, tree *tree, inspector *inspect, void *context)
{
    frame frames[STACK_FRAMES];
    stack pending = stack_over(frames);
    stack_push(&pending, (frame){root_link(tree), {0}});
    const char *fault = NULL;
    while (!fault && pending.count > 0) {
        frame above = stack_pop(&pending);
        inner *parent = owner_of(above.link);
        uint64_t lo = parent->key, hi = UINT64_MAX, weight = above.depth;
        if (pending.count > 0)
            hi = owner_of(pending.frames[pending.count - 1].link)->key - 1;
        for (node_link *link = above.link; !fault; link = &parent->children[LEFT]) {
            node *current = link_read(self, link);
            weight += current->weight;
            if ((fault = check_order(current, lo, hi)) ||
                (fault = inspect(tree, parent, current, weight, context)) || is_leaf(current))
                break;
            parent = as_inner(current);
            hi = parent->key - 1;
            for (side side = LEFT; side <= RIGHT; side++)
                prefetch(link_read(self, &parent->children[side]), leaf_size(ROOMY_PAIRS));
            if (!stack_push(&pending, (frame){&parent->children[RIGHT], {weight}}))
                fault = "there is no memory to validate with";
        }
    }
    stack_free(&pending);
    return fault;
}

#endif
