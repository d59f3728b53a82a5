/* The unbalanced tree of Ellen, Fatourou, Ruppert and van Breugel, with 64 pairs a leaf: the
 * paper's NBBST. info.h has the protocol and attempt.h the updates.
 *
 * An update takes effect at the swing of its link, so the links alone give the contents, and finds
 * and queries ignore the update fields, which have no versions. A find, and an update that changes
 * nothing, take effect at a moment during the search when the leaf was on the key's path.
 *
 * Updates and finds are lock-free, and queries on versioned links are wait-free. */
#ifndef TREES_NBBST_NBBST_H
#define TREES_NBBST_NBBST_H

#include "trees/nbbst/attempt.h"

#include "trees/binary/queries.h"

static inline bool help(thread *self, info *info)
{
    if (!info_mark(info))
        return false;
    info_commit(self, info);
    return true;
}

ALWAYS_INLINE vcas_status tree_update(simd level, thread *self, tree *tree, change *change)
{
    for (;;) {
        path path = search(self, tree, change->pair.key);
        edit edit = pairs_plan(level, path.leaf->pairs, path.leaf->node.count, LEAF_PAIRS, change);
        if (edit_is_empty(edit))
            return edit.status;
        attempt attempt;
        vcas_status status = attempt_prepare(&attempt, self, path, edit, change->pair);
        if (unlikely(status == VCAS_NO_MEMORY))
            return status;
        if (likely(status == VCAS_OK && attempt_run(&attempt)))
            return edit.status;
    }
}

#define TREE_CLOCK VCAS_CLOCK_COUNTER
#include "trees/map_structure.h"

#endif
