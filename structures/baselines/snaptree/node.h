/* SnapTree's nodes, and the lazy copying of those that a clone shares.
 *
 * A node's lock guards its links, height and value, and its children's parent pointers. Locks are
 * taken from parent to child. Searches take none. */
#ifndef BASELINES_SNAPTREE_NODE_H
#define BASELINES_SNAPTREE_NODE_H

#include "baselines/snaptree/wait.h"
#include "memory/epoch.h"

/* A version changes whenever the set of keys that belong under its node gets smaller. */
enum { SHRINKING = 1, UNLINKED = 2, VERSION_STEP = 4 };

typedef struct node {
    uint64_t key;
    _Atomic uint64_t version;
    struct node *_Atomic child[2];
    _Atomic uint64_t value;
    struct node *_Atomic parent; /* NULL only in the holder of the root */
    uint64_t generation;         /* of the update that made it */
    _Atomic int height;
    _Atomic bool present; /* false in a routing node */
    spinlock lock;
} node;

typedef struct snaptree {
    alignas(CACHE_LINE) node holder; /* its left child is the root */

    /* See clone.h. */
    alignas(CACHE_LINE) _Atomic uint64_t gate;
    _Atomic uint64_t generation;
    node *_Atomic frozen_root;

    _Atomic bool repair_abandoned; /* for lack of memory, so the tree may be out of balance */
    domain domain;
} snaptree;

/* An update in progress. All that overlap agree on both generations. */
typedef struct writer {
    thread *self;
    snaptree *tree;
    uint64_t generation;
    uint64_t oldest_private; /* older nodes, and so all below them, are shared and never change */
} writer;

static node *child_of(node *parent, bool side)
{
    return atomic_load(&parent->child[side]);
}

static int height_of(node *top)
{
    return top ? atomic_load(&top->height) : 0;
}

static bool is_unlinked(node *subject)
{
    return atomic_load(&subject->version) & UNLINKED;
}

static bool is_shared(const writer *writer, const node *subject)
{
    return subject->generation < writer->oldest_private;
}

static void adopt(node *parent, bool side, node *child)
{
    atomic_store(&parent->child[side], child);
    if (child)
        atomic_store(&child->parent, parent);
}

static void retire(const writer *writer, node *gone)
{
    atomic_store(&gone->version, UNLINKED);
    epoch_retire(writer->self, gone, sizeof *gone);
}

/* The child of a locked node, copied first if it is shared. NULL when out of memory.
 *
 * The original is retired at once: a clone lives inside one critical section, which keeps it. */
static node *private_child(const writer *writer, node *parent, bool side)
{
    node *old = child_of(parent, side);
    if (!is_shared(writer, old))
        return old;
    node *copy = node_allocate(writer->self, sizeof *copy);
    if (!copy)
        return NULL;
    node *children[2] = {child_of(old, 0), child_of(old, 1)};
    *copy = (node){.key = old->key,
                   .child = {children[0], children[1]},
                   .value = atomic_load(&old->value),
                   .parent = parent,
                   .generation = writer->generation,
                   .height = height_of(old),
                   .present = atomic_load(&old->present)};
    /* Clones never look up, and the children need a parent if their sharing ends. Relaxed: no one
     * reads these before the store that publishes the copy. */
    for (int i = 0; i < 2; i++) {
        if (children[i])
            atomic_store_explicit(&children[i]->parent, copy, memory_order_relaxed);
    }
    atomic_store(&parent->child[side], copy);
    retire(writer, old);
    return copy;
}

#endif
