/* The unbalanced tree that Arbel-Raviv and Brown use: trees/bst/update.h with one pair a leaf, no
 * weights and no rebalancing. All but its queries, which EpochBST does in its own way. */
#ifndef TREES_BST_UNBALANCED_H
#define TREES_BST_UNBALANCED_H

#define LEAF_CAPACITY 1
#include "trees/bst/update.h"

#include "trees/binary/whole.h"

static inline uint32_t weight_below(const tree *tree, const inner *parent, uint32_t balanced)
{
    (void)tree, (void)parent, (void)balanced;
    return 1;
}

static inline void reshaped(thread *self, tree *tree, uint64_t key, const inner *parent,
                            const node *fresh)
{
    (void)self, (void)tree, (void)key, (void)parent, (void)fresh;
}

static const char *inspect(tree *tree, inner *parent, node *child, uint64_t path_weight,
                           void *context)
{
    (void)path_weight, (void)context;
    return check_settled(tree, parent, child);
}

static const char *tree_validate(thread *self, tree *tree)
{
    return validate_nodes(self, tree, inspect, NULL);
}

#define TREE_CLOCK VCAS_CLOCK_COUNTER

#endif
