/* EpochBST's leaves, and how a query finds those that were deleted while it ran.
 *
 * A thread announces the leaves that an SCX would delete before it starts, and moves them to its
 * retired list before it withdraws the announcement. So a query that reads the announcements and
 * then the list misses none that has left the tree. It reads those of the threads in the lineup,
 * which has every thread that was in a critical section at any moment of the query's own.
 *
 * A retired list is in order of deletion, newest first, and the epochs free its leaves without
 * unlinking them. Each pointer therefore comes with its leaf's deletion time. A query follows it
 * only if that is after its own time, and so inside its critical section. */
#ifndef BASELINES_EPOCH_BST_DELETIONS_H
#define BASELINES_EPOCH_BST_DELETIONS_H

#include "baselines/epoch_bst_link.h"

/* Both times are set before the swing can be seen; until then dtime is TBD. */
#define LEAF_FIELDS                                                                                \
    _Atomic timestamp itime, dtime;                                                                \
    struct leaf *older;                                                                            \
    timestamp older_dtime;
#include "trees/bst/unbalanced.h"

/* Only the owner writes the first line, with release stores: they need only stay in order, and
 * before the CAS that follows them. */
typedef struct thread_state {
    leaf *_Atomic announced[MAX_DELETED];
    leaf *_Atomic retired;
    _Atomic timestamp retired_dtime; /* written after `retired`, so never later than its leaf's */
    alignas(CACHE_LINE) dcss dcss;
} thread_state;

#define TREE_LOCAL_SIZE sizeof(thread_state)

static inline thread_state *state_of(thread *owner)
{
    return (thread_state *)(camera_local_of(owner) + 1);
}

static inline dcss *dcss_of(thread *owner)
{
    return &state_of(owner)->dcss;
}

/* Lists `top` if it is a leaf, and otherwise its children that are, but not `kept`. */
static inline size_t leaves_at(thread *self, node *top, const node *kept, leaf **leaves)
{
    size_t count = 0;
    for (side side = LEFT; side <= (is_leaf(top) ? LEFT : RIGHT); side++) {
        node *below = is_leaf(top) ? top : link_read(self, &as_inner(top)->children[side]);
        if (is_leaf(below) && below != kept)
            leaves[count++] = as_leaf(below);
    }
    return count;
}

/* An insert puts an inner node over the old leaf and a new one. Any other update deletes the
 * leaves at `old`, and inserts `fresh` if that is a leaf. */
static inline bool link_prepare(thread *self, swing *swing, node_link *link, void *old, void *fresh)
{
    bool splits = is_leaf(old) && !is_leaf(fresh);
    *swing = (struct swing){.link = link, .old = old, .fresh = fresh};
    _Atomic timestamp **stamp = swing->stamps;
    leaf *leaves[MAX_DELETED];
    if ((splits || is_leaf(fresh)) && leaves_at(self, fresh, old, leaves) > 0) {
        atomic_init(&leaves[0]->dtime, TBD);
        *stamp++ = &leaves[0]->itime;
    }
    for (size_t i = splits ? 0 : leaves_at(self, old, NULL, leaves); i-- > 0;) {
        *stamp++ = &leaves[i]->dtime;
        atomic_store_explicit(&state_of(self)->announced[i], leaves[i], memory_order_release);
    }
    return true;
}

static inline void link_abandon(thread *self, const swing *swing)
{
    (void)swing;
    for (size_t i = 0; i < MAX_DELETED; i++)
        atomic_store_explicit(&state_of(self)->announced[i], NULL, memory_order_release);
}

static inline void link_retire_node(thread *self, void *node, size_t size)
{
    thread_state *own = state_of(self);
    if (is_leaf(node)) {
        leaf *deleted = node;
        deleted->older = atomic_load(&own->retired);
        deleted->older_dtime = atomic_load(&own->retired_dtime);
        atomic_store_explicit(&own->retired, deleted, memory_order_release);
        atomic_store_explicit(&own->retired_dtime, atomic_load(&deleted->dtime),
                              memory_order_release);
        size_t slot = atomic_load(&own->announced[0]) == deleted ? 0 : 1;
        atomic_store_explicit(&own->announced[slot], NULL, memory_order_release);
    }
    epoch_retire(self, node, size);
}

/* Whether the leaf has a pair in [lo, hi] and was in the tree at `time`. That is right for a key
 * that the query has searched for since `time`, as the search finished any DCSS in its way. */
static inline bool leaf_counts(leaf *leaf, timestamp time, uint64_t lo, uint64_t hi)
{
    return leaf->node.count > 0 && lo <= leaf->pairs[0].key && leaf->pairs[0].key <= hi &&
           atomic_load(&leaf->itime) <= time && time < atomic_load(&leaf->dtime);
}

/* Shows `visit` the pairs in [lo, hi] that were in the tree at the view's time and have left it,
 * in no order. It may show a pair twice, or one that is still there. */
ALWAYS_INLINE void visit_deleted(view *view, uint64_t lo, uint64_t hi,
                                 void (*visit)(void *context, vcas_pair pair), void *context)
{
    thread *self = view->thread;
    for (seat *seat = lineup_first(self); seat; seat = lineup_next(self, seat)) {
        thread_state *state = state_of(seat->owner);
        for (size_t i = 0; i < MAX_DELETED; i++) {
            leaf *announced = atomic_load(&state->announced[i]);
            view->nodes_visited += announced != NULL;
            if (announced && leaf_counts(announced, view->time, lo, hi))
                visit(context, announced->pairs[0]);
        }
        timestamp dtime = atomic_load(&state->retired_dtime);
        for (leaf *retired = atomic_load(&state->retired); dtime > view->time;
             dtime = retired->older_dtime, retired = retired->older) {
            view->nodes_visited++;
            if (leaf_counts(retired, view->time, lo, hi))
                visit(context, retired->pairs[0]);
        }
    }
}

#endif
