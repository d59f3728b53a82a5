/* The lock-free chromatic tree (Brown, Ellen and Ruppert, "A general technique for non-blocking
 * trees", PPoPP 2014). Define a link type and LEAF_CAPACITY first.
 *
 * It is a red-black tree that may be out of balance for a while. All paths from the root to a leaf
 * have the same weight, and no leaf is red. A violation is a red child of a red node, or a weight
 * above 1. The updates are those of trees/bst/update.h, which has their linearization points. One
 * that makes a violation rebalances until its key's path has none, and no step moves a violation
 * off that path. So with c updates under way the height is O(c + log n). */
#ifndef TREES_CHROMATIC_CHROMATIC_H
#define TREES_CHROMATIC_CHROMATIC_H

#define TREE_FIELDS _Atomic bool left_violations;
#include "trees/chromatic/rebalance.h"

#include "trees/binary/whole.h"

/* The update has taken effect, so lack of memory only ends the work. The next update to rebalance
 * through that part of the tree takes it up. */
OUT_OF_LINE static void rebalance(thread *self, tree *tree, uint64_t key)
{
    vcas_status status;
    do
        status = rebalance_once(self, tree, key);
    while (status == VCAS_OK || status == VCAS_MISMATCH);
    if (status == VCAS_NO_MEMORY)
        atomic_store(&tree->left_violations, true);
}

static inline void reshaped(thread *self, tree *tree, uint64_t key, const inner *parent,
                            const node *fresh)
{
    if (violates(&parent->node, fresh))
        rebalance(self, tree, key);
}

/* `context` is the weight of the paths so far, or 0. */
static const char *inspect(tree *tree, inner *parent, node *child, uint64_t path_weight,
                           void *context)
{
    uint64_t *common_weight = context;
    if (parent == &tree->entry && child->weight != BLACK)
        return "the root is not black";
    if (violates(&parent->node, child) && !atomic_load(&tree->left_violations))
        return "a violation has outlived the update that made it";
    if (is_leaf(child)) {
        if (child->weight == RED)
            return "a leaf is red";
        if (*common_weight != 0 && *common_weight != path_weight)
            return "two paths differ in weight";
        *common_weight = path_weight;
    }
    return check_settled(tree, parent, child);
}

static const char *tree_validate(thread *self, tree *tree)
{
    return validate_nodes(self, tree, inspect, &(uint64_t){0});
}

#define TREE_CLOCK VCAS_CLOCK_COUNTER

#endif
