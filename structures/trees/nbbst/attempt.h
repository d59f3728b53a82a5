/* One attempt at an update of a binary tree with flags and marks (info.h).
 *
 * Most attempts flag the leaf's parent and replace the leaf, by a copy or by a split. One that
 * drops a leaf's last pair flags the grandparent, marks the parent, and puts the sibling in its
 * place. A versioned link needs a new node, so it gets a copy of the sibling; an inner sibling is
 * then marked too, which fixes the children that the copy has. A leaf is copied on plain links as
 * well: a split may have moved it down from the very link that it would return to. */
#ifndef TREES_NBBST_ATTEMPT_H
#define TREES_NBBST_ATTEMPT_H

#include "trees/nbbst/info.h"

#define LEAF_CAPACITY 64
#define INNER_FIELDS update_field update;
#include "trees/binary/draft.h"
#include "trees/binary/whole.h"

typedef struct attempt {
    draft draft;
    info *info;
    size_t removed_count;
    node *removed[3];
} attempt;

static inline bool observe_child(thread *self, inner *parent, uint64_t key, void *child,
                                 claim *seen)
{
    return observe_link(self, &parent->update, link_toward(parent, key), child, seen);
}

ALWAYS_INLINE vcas_status describe(attempt *attempt, const claim *claims, size_t count,
                                   node_link *link, node *fresh)
{
    thread *self = attempt->draft.thread;
    attempt->info =
        fresh ? info_create(self, claims, count, link, attempt->removed[0], fresh) : NULL;
    if (likely(attempt->info))
        return VCAS_OK;
    draft_discard(&attempt->draft);
    return VCAS_NO_MEMORY;
}

OUT_OF_LINE static vcas_status prepare_prune(attempt *attempt, path path, uint64_t key)
{
    thread *self = attempt->draft.thread;
    claim claims[3];
    size_t count = 2;
    if (!observe_child(self, path.grandparent, key, path.parent, &claims[0]) ||
        !observe_child(self, path.parent, key, path.leaf, &claims[1]))
        return VCAS_MISMATCH;

    node *sibling = link_read(self, &path.parent->children[!side_of(path.parent, key)]);
    node *fresh;
    if (is_leaf(sibling)) {
        fresh = draft_leaf(&attempt->draft, as_leaf(sibling)->pairs, sibling->count, 1);
    } else if (!LINK_VERSIONED) {
        fresh = sibling;
    } else {
        inner *original = as_inner(sibling);
        if (!observe(self, &original->update, &claims[count++]))
            return VCAS_MISMATCH;
        fresh = draft_inner(&attempt->draft, original->key, 1, LEFT,
                            link_read(self, &original->children[LEFT]),
                            link_read(self, &original->children[RIGHT]));
    }
    attempt->removed[0] = &path.parent->node;
    attempt->removed[1] = &path.leaf->node;
    attempt->removed[2] = sibling;
    attempt->removed_count = fresh == sibling ? 2 : 3;
    return describe(attempt, claims, count, link_toward(path.grandparent, key), fresh);
}

/* Builds the new nodes and the Info for an edit of the path's leaf.
 * VCAS_OK, VCAS_NO_MEMORY, or VCAS_MISMATCH if another update was in the way. */
ALWAYS_INLINE vcas_status attempt_prepare(attempt *attempt, thread *self, path path, edit edit,
                                          vcas_pair pair)
{
    draft_begin(&attempt->draft, self);
    size_t count = edit_count(edit, path.leaf->node.count);
    if (unlikely(count == 0) && path.grandparent)
        return prepare_prune(attempt, path, pair.key);

    claim flag;
    if (unlikely(!observe_child(self, path.parent, pair.key, path.leaf, &flag)))
        return VCAS_MISMATCH;
    bool splits = unlikely(count > LEAF_PAIRS);
    node *fresh = splits ? draft_split(&attempt->draft, path.leaf, edit, pair, 1)
                         : draft_edit(&attempt->draft, path.leaf, edit, pair);
    attempt->removed[0] = &path.leaf->node;
    attempt->removed_count = !(splits && split_keeps(path.leaf, edit));
    return describe(attempt, &flag, 1, link_toward(path.parent, pair.key), fresh);
}

/* True if the prepared update took effect. */
ALWAYS_INLINE bool attempt_run(attempt *attempt)
{
    thread *self = attempt->draft.thread;
    if (unlikely(!info_run(self, attempt->info))) {
        draft_discard(&attempt->draft);
        return false;
    }
    for (size_t i = 0; i < attempt->removed_count; i++)
        node_retire(self, attempt->removed[i]);
    return true;
}

static const char *inspect(tree *tree, inner *parent, node *child, uint64_t path_weight,
                           void *context)
{
    (void)path_weight, (void)context;
    if (atomic_load(&parent->update) & BUSY)
        return "a node in the tree is flagged or marked";
    return child->count == 0 && parent != &tree->entry ? "a leaf below the root is empty" : NULL;
}

static const char *tree_validate(thread *self, tree *tree)
{
    return validate_nodes(self, tree, inspect, NULL);
}

#endif
