/* Walks over a subtree that does not change meanwhile: a clone's, or an idle tree's. They recurse
 * as deep as it really is, whatever its heights say. `fetched` says that it has been prefetched. */
#ifndef BASELINES_SNAPTREE_WALK_H
#define BASELINES_SNAPTREE_WALK_H

#include "baselines/snaptree/repair.h"

enum { FETCH_HEIGHT = SIZED(9, 2), FETCH_NODES = 1 << FETCH_HEIGHT };

/* With one pair a node, a depth-first walk would wait for a cache miss a pair. This goes through a
 * low subtree's part of [lo, hi] level by level, so that the misses overlap. */
static bool fetch_if_low(node *top, uint64_t lo, uint64_t hi)
{
    if (height_of(top) > FETCH_HEIGHT)
        return false;
    node *queue[FETCH_NODES + 1];
    queue[0] = top;
    for (size_t next = 0, end = 1; next < end && end < FETCH_NODES; next++) {
        node *parent = queue[next];
        for (int side = 0; side < 2; side++) {
            queue[end] = child_of(parent, side);
            end += (queue[end] != NULL) & (side ? parent->key < hi : parent->key > lo);
            prefetch(queue[end - 1], sizeof(node));
        }
    }
    return true;
}

typedef struct scan {
    uint64_t lo, hi;
    vcas_pair *out;
    size_t capacity, count;
    uint64_t nodes_visited;
} scan;

static void scan_subtree(node *top, bool fetched, scan *scan)
{
    while (top && scan->count < scan->capacity) {
        scan->nodes_visited++;
        if (top->key < scan->lo || top->key > scan->hi) {
            top = child_of(top, top->key < scan->lo);
            continue;
        }
        node *left = child_of(top, 0), *right = child_of(top, 1);
        if (!fetched && !(fetched = fetch_if_low(top, scan->lo, scan->hi)))
            prefetch(right, sizeof *right);
        if (left)
            scan_subtree(left, fetched, scan);
        if (scan->count < scan->capacity && atomic_load(&top->present))
            scan->out[scan->count++] = (vcas_pair){top->key, atomic_load(&top->value)};
        top = right;
    }
}

static const char *validate_subtree(node *parent, bool side, bool fetched, uint64_t lo, uint64_t hi,
                                    bool strict)
{
    static const char *const unmet[] = {
        [NEEDS_HEIGHT] = "a node's height is wrong",
        [NEEDS_UNLINK] = "a routing node has fewer than two children",
        [NEEDS_ROTATION] = "a node is out of balance",
    };
    node *top = child_of(parent, side);
    if (!top)
        return NULL;
    if (top->key < lo || top->key > hi)
        return "the keys are out of order";
    if (atomic_load(&top->parent) != parent)
        return "a node has the wrong parent";
    if (atomic_load(&top->lock) || atomic_load(&top->version) % VERSION_STEP != 0)
        return "a node is still locked, shrinking or unlinked";
    if ((top->key == lo && child_of(top, 0)) || (top->key == hi && child_of(top, 1)))
        return "a node has a child where no key fits";
    fetched = fetched || fetch_if_low(top, 0, UINT64_MAX);
    const char *fault = strict ? unmet[diagnose(top).need] : NULL;
    fault = fault ? fault : validate_subtree(top, 0, fetched, lo, top->key - 1, strict);
    return fault ? fault : validate_subtree(top, 1, fetched, top->key + 1, hi, strict);
}

static void free_subtree(thread *self, node *top, bool fetched)
{
    if (!top)
        return;
    fetched = fetched || fetch_if_low(top, 0, UINT64_MAX);
    free_subtree(self, child_of(top, 0), fetched);
    free_subtree(self, child_of(top, 1), fetched);
    node_free(self, top, sizeof *top);
}

#endif
