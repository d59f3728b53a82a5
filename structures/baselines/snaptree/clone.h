/* The gate between updates and clones.
 *
 * A clone closes the gate, waits for the updates inside, and takes the root: that is its
 * linearization point. Further clones share that root until an update opens the gate again, which
 * begins a generation. If a clone is alive then, every older node is shared for that generation,
 * and updates copy the ones that they pass. */
#ifndef BASELINES_SNAPTREE_CLONE_H
#define BASELINES_SNAPTREE_CLONE_H

#include "baselines/snaptree/node.h"

/* The gate is one word, so that the update that opens it knows whether a clone is alive. */
enum {
    OPEN = 1,
    NOTHING_SHARED = 2, /* this and the next are set only while it is open */
    CLOSING = 4,
    ONE_CLONE = 8, /* the rest counts the live clones */
};

static _Atomic bool *is_writing(thread *record)
{
    return (_Atomic bool *)record->local;
}

static void writer_leave(thread *self)
{
    /* Release: the clone that sees this needs only the update's earlier writes. */
    atomic_store_explicit(is_writing(self), false, memory_order_release);
}

/* Returns the gate as it is then. A CAS alone could lose for ever to the clones that come and go.
 */
static uint64_t open_gate(snaptree *tree)
{
    uint64_t no_clones = 0;
    if (atomic_compare_exchange_strong(&tree->gate, &no_clones, OPEN | NOTHING_SHARED))
        return OPEN | NOTHING_SHARED;
    return atomic_fetch_or(&tree->gate, OPEN) | OPEN;
}

static writer writer_enter(thread *self, snaptree *tree)
{
    for (unsigned turns = 0;;) {
        atomic_store(is_writing(self), true);
        uint64_t gate = atomic_load(&tree->gate);
        if (unlikely(!(gate & OPEN)))
            gate = open_gate(tree);
        if (likely(!(gate & CLOSING))) {
            uint64_t generation = atomic_load(&tree->generation);
            return (writer){self, tree, generation, gate & NOTHING_SHARED ? 0 : generation};
        }
        writer_leave(self);
        while (atomic_load(&tree->gate) & CLOSING)
            wait_turn(&turns);
    }
}

static void freeze(thread *self, snaptree *tree)
{
    for (seat *seat = lineup_first(self); seat; seat = lineup_next(self, seat)) {
        for (unsigned turns = 0; atomic_load(is_writing(seat->owner));)
            wait_turn(&turns);
    }
    atomic_store(&tree->frozen_root, child_of(&tree->holder, 0));
    atomic_fetch_add(&tree->generation, 1);
    atomic_fetch_and(&tree->gate, ~(uint64_t)(OPEN | NOTHING_SHARED | CLOSING));
}

/* The root of a tree that stays as it is until clone_release. Both belong in one critical section.
 */
static node *clone_take(thread *self, snaptree *tree)
{
    atomic_fetch_add(&tree->gate, ONE_CLONE);
    uint64_t generation = atomic_load(&tree->generation);
    for (unsigned turns = 0; atomic_load(&tree->generation) == generation;) {
        uint64_t gate = atomic_load(&tree->gate);
        if (!(gate & OPEN))
            break;
        if (gate & CLOSING)
            wait_turn(&turns);
        else if (atomic_compare_exchange_strong(&tree->gate, &gate, gate | CLOSING))
            freeze(self, tree);
    }
    return atomic_load(&tree->frozen_root);
}

static void clone_release(snaptree *tree)
{
    atomic_fetch_sub(&tree->gate, ONE_CLONE);
}

#endif
