/* The updates of a leaf-oriented tree on LLX and SCX, for the BST and the chromatic tree alike.
 *
 * An update that changes the contents is one SCX, and takes effect at its swing. Every node that a
 * search meets was on its key's path at some moment during the search, so a find, and an update
 * that changes nothing, take effect when that held of the leaf. Each swing installs a new node (a
 * removal copies the sibling), so nodes are recorded once. Updates are lock-free. */
#ifndef TREES_BST_UPDATE_H
#define TREES_BST_UPDATE_H

#include "trees/bst/rewrite.h"

/* The weight for a new child of `parent`, where `balanced` would keep the weight of every path. */
static inline uint32_t weight_below(const tree *tree, const inner *parent, uint32_t balanced);

/* Called once an update of `key` has put the new node `fresh` below `parent`, in place of a leaf
 * that it split or of an inner node. */
static inline void reshaped(thread *self, tree *tree, uint64_t key, const inner *parent,
                            const node *fresh);

/* A removal that leaves fewer pairs tries to join the leaf with its neighbour. */
enum { SPARSE_PAIRS = BATCHED ? SIZED(LEAF_PAIRS / 4, 2) : 1 };

/* The steps below return as scx does. */

ALWAYS_INLINE vcas_status replace_leaf(thread *self, path path, edit edit, vcas_pair pair)
{
    rewrite rewrite;
    rewrite_begin(&rewrite, self, path.parent, pair.key, &path.leaf->node);
    rewrite_take_leaf(&rewrite, &path.leaf->node);
    return rewrite_commit(&rewrite, draft_edit(&rewrite.draft, path.leaf, edit, pair));
}

static vcas_status split_leaf(thread *self, tree *tree, path path, edit edit, vcas_pair pair)
{
    rewrite rewrite;
    rewrite_begin(&rewrite, self, path.parent, pair.key, &path.leaf->node);
    if (!split_keeps(path.leaf, edit))
        rewrite_take_leaf(&rewrite, &path.leaf->node);
    uint32_t weight = weight_below(tree, path.parent, path.leaf->node.weight - 1);
    node *fresh = draft_split(&rewrite.draft, path.leaf, edit, pair, weight);
    vcas_status status = rewrite_commit(&rewrite, fresh);
    if (status == VCAS_OK)
        reshaped(self, tree, pair.key, path.parent, fresh);
    return status;
}

/* Whether `neighbour` is a leaf with room for what a removal leaves of `old`. */
static inline bool can_join(const leaf *old, const node *neighbour)
{
    return is_leaf(neighbour) && old->node.count - 1 + neighbour->count <= ROOMY_PAIRS;
}

/* Whether a removal should unlink the leaf: it empties, or the rest fits in the sibling or in the
 * sibling's nearer child. In a red-black tree one of those two is a leaf. */
static inline bool should_unlink(thread *self, path path, uint64_t key)
{
    if (!path.grandparent || path.leaf->node.count == 1)
        return path.grandparent != NULL;
    side side = side_of(path.parent, key);
    node *neighbour = link_read(self, &path.parent->children[!side]);
    if (!is_leaf(neighbour))
        neighbour = link_read(self, &as_inner(neighbour)->children[side]);
    return can_join(path.leaf, neighbour);
}

/* A copy of `sibling` that also has what a removal leaves of `old`, which lies on `side`. */
static inline node *absorb(rewrite *rewrite, node *sibling, uint32_t weight, const leaf *old,
                           edit edit, side side)
{
    if (!BATCHED || old->node.count == 1)
        return rewrite_copy(rewrite, sibling, weight);
    if (can_join(old, sibling))
        return draft_join(&rewrite->draft, old, edit, side, rewrite_take_leaf(rewrite, sibling),
                          weight);
    if (!is_leaf(sibling)) {
        branches below = rewrite_take(rewrite, sibling, side);
        if (can_join(old, below.near)) {
            node *joined = draft_join(&rewrite->draft, old, edit, side,
                                      rewrite_take_leaf(rewrite, below.near), below.near->weight);
            return draft_inner(&rewrite->draft, below.key, weight, side, joined, below.far);
        }
    }
    rewrite->stale = true; /* the neighbour has changed since should_unlink */
    return NULL;
}

static vcas_status unlink_leaf(thread *self, tree *tree, path path, edit edit, uint64_t key)
{
    rewrite rewrite;
    side side = side_of(path.parent, key);
    rewrite_begin(&rewrite, self, path.grandparent, key, &path.parent->node);
    branches below = rewrite_take(&rewrite, &path.parent->node, side);
    if (rewrite_take_leaf(&rewrite, below.near) != path.leaf)
        return VCAS_MISMATCH;
    uint32_t weight =
        weight_below(tree, path.grandparent, path.parent->node.weight + below.far->weight);
    node *fresh = absorb(&rewrite, below.far, weight, path.leaf, edit, side);
    vcas_status status = rewrite_commit(&rewrite, fresh);
    if (status == VCAS_OK)
        reshaped(self, tree, key, path.grandparent, fresh);
    return status;
}

ALWAYS_INLINE vcas_status tree_update(simd level, thread *self, tree *tree, change *change)
{
    for (;;) {
        path path = search(self, tree, change->pair.key);
        edit edit = pairs_plan(level, path.leaf->pairs, path.leaf->node.count, LEAF_PAIRS, change);
        if (edit_is_empty(edit))
            return edit.status;

        prefetch_to_write(path.parent, sizeof(inner));
        size_t count = edit_count(edit, path.leaf->node.count);
        vcas_status status;
        if (count > LEAF_PAIRS)
            status = split_leaf(self, tree, path, edit, change->pair);
        else if (count < SPARSE_PAIRS && !edit.adds && should_unlink(self, path, change->pair.key))
            status = unlink_leaf(self, tree, path, edit, change->pair.key);
        else
            status = replace_leaf(self, path, edit, change->pair);
        if (likely(status != VCAS_MISMATCH))
            return status == VCAS_OK ? edit.status : status;
    }
}

/* What holds of every node between operations, for an inspector of trees/binary/whole.h. */
static const char *check_settled(tree *tree, const inner *parent, node *child)
{
    if (is_leaf(child))
        return child->count == 0 && parent != &tree->entry ? "an empty leaf is not the root" : NULL;
    return atomic_load(&as_inner(child)->info) & INFO_FROZEN ? "a node in the tree is frozen"
                                                             : NULL;
}

#endif
