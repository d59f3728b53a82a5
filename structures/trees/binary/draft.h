/* The new nodes of one update, until it takes effect or is given up.
 *
 * A function that runs out of memory returns NULL, and so does one that is given a NULL child. A
 * subtree can therefore be written as one expression, and only its top needs a test. */
#ifndef TREES_BINARY_DRAFT_H
#define TREES_BINARY_DRAFT_H

#include "trees/binary/node.h"

enum { DRAFT_NODES = 5 };

typedef struct draft {
    thread *thread;
    size_t count;
    node *nodes[DRAFT_NODES];
} draft;

static inline void draft_begin(draft *draft, thread *self)
{
    draft->thread = self;
    draft->count = 0;
}

static inline void draft_discard(draft *draft)
{
    while (draft->count > 0)
        node_destroy(draft->thread, draft->nodes[--draft->count]);
}

static inline node *draft_add(draft *draft, node *fresh)
{
    if (likely(fresh))
        draft->nodes[draft->count++] = fresh;
    return fresh;
}

static inline node *draft_leaf(draft *draft, const vcas_pair *pairs, size_t count, uint32_t weight)
{
    return draft_add(draft, leaf_create(draft->thread, pairs, count, weight));
}

/* An inner node with `near` on the given side and `far` on the other. */
static inline node *draft_inner(draft *draft, uint64_t key, uint32_t weight, side side, node *near,
                                node *far)
{
    node *left = side == LEFT ? near : far, *right = side == LEFT ? far : near;
    return draft_add(draft, inner_create(draft->thread, key, left, right, weight));
}

/* `old` after an edit that fits in one leaf. It must be the `fresh` of a swing. */
static inline node *draft_edit(draft *draft, const leaf *old, edit edit, vcas_pair pair)
{
    size_t count = old->node.count;
    leaf *fresh = leaf_allocate(draft->thread, edit_count(edit, count), old->node.weight);
    if (unlikely(!fresh))
        return NULL;
    pairs_apply(fresh->pairs, old->pairs, count, edit, pair);
    return draft_add(draft, &fresh->node);
}

/* Whether draft_split keeps `old` as a child, and so `old` must not be retired. */
static inline bool split_keeps(const leaf *old, edit edit)
{
    return old->node.weight == 1 && (edit.at == 0 || edit.at == LEAF_PAIRS);
}

/* An inner node over two leaves of weight 1, for an edit that adds to the full leaf `old`.
 * A pair beyond either end gets a leaf of its own, so sorted inserts leave full leaves. */
static inline node *draft_split(draft *draft, leaf *old, edit edit, vcas_pair pair, uint32_t weight)
{
    if (edit.at == 0 || edit.at == LEAF_PAIRS) {
        node *kept =
            split_keeps(old, edit) ? &old->node : draft_leaf(draft, old->pairs, LEAF_PAIRS, 1);
        node *added = draft_leaf(draft, &pair, 1, 1);
        if (edit.at == 0)
            return draft_inner(draft, old->pairs[0].key, weight, LEFT, added, kept);
        /* A full batch gets none of the gap, or keys that descend into it would get a leaf each. */
        uint64_t key = BATCHED ? old->pairs[LEAF_PAIRS - 1].key + 1 : pair.key;
        return draft_inner(draft, key, weight, RIGHT, added, kept);
    }
    enum { TOTAL = LEAF_PAIRS + 1, HALF = TOTAL / 2 };
    vcas_pair pairs[TOTAL];
    pairs_apply(pairs, old->pairs, LEAF_PAIRS, edit, pair);
    node *left = draft_leaf(draft, pairs, HALF, 1);
    node *right = draft_leaf(draft, pairs + HALF, TOTAL - HALF, 1);
    return draft_inner(draft, pairs[HALF].key, weight, LEFT, left, right);
}

/* One leaf with the pairs of `old`, after an edit that drops one, and those of `neighbour`.
 * `side` is where `old` lies. */
static inline node *draft_join(draft *draft, const leaf *old, edit edit, side side,
                               const leaf *neighbour, uint32_t weight)
{
    size_t own = old->node.count - 1, other = neighbour->node.count;
    leaf *fresh = leaf_allocate(draft->thread, own + other, weight);
    if (unlikely(!fresh))
        return NULL;
    link_birth(draft->thread, fresh);
    pairs_apply(fresh->pairs + (side == LEFT ? 0 : other), old->pairs, own + 1, edit,
                (vcas_pair){0});
    pairs_copy(fresh->pairs + (side == LEFT ? own : 0), neighbour->pairs, other);
    return draft_add(draft, &fresh->node);
}

#endif
