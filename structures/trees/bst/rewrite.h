/* The tree update template (Brown, Ellen and Ruppert, "A general technique for non-blocking
 * trees", PPoPP 2014): LLX a connected part of the tree from the top down, draft its replacement
 * from new nodes, and swing the link above it with one SCX.
 *
 * A failed LLX only marks the rewrite as stale. What it read is still safe to look at, so a step
 * runs to its end with no tests, and rewrite_commit sorts it out. */
#ifndef TREES_BST_REWRITE_H
#define TREES_BST_REWRITE_H

#include "trees/llx.h"

#define INNER_FIELDS llx_info info;
#include "trees/binary/draft.h"

/* Each unlinked node with a version for each link, the version that the swing ends, and the record.
 * Room for them is reserved first, so running out of memory loses none. */
enum { MOST_RETIRED = 3 * DRAFT_NODES + 2 };

typedef struct rewrite {
    draft draft;
    node_link *link;
    node *top; /* what the link holds */
    bool stale;
    size_t ticket_count, unlinked_count;
    llx_ticket tickets[DRAFT_NODES + 1];
    node *unlinked[DRAFT_NODES];
} rewrite;

/* An inner node's key and children, as seen from one side. */
typedef struct branches {
    uint64_t key;
    node *near, *far;
} branches;

ALWAYS_INLINE void rewrite_llx(rewrite *rewrite, inner *parent, node_link *links, size_t count,
                               void **children)
{
    llx_ticket *ticket = &rewrite->tickets[rewrite->ticket_count++];
    rewrite->stale |= !llx(rewrite->draft.thread, &parent->info, links, count, children, ticket);
}

/* Starts to replace `top`, which a search for `key` found below `anchor`. */
ALWAYS_INLINE void rewrite_begin(rewrite *rewrite, thread *self, inner *anchor, uint64_t key,
                                 node *top)
{
    draft_begin(&rewrite->draft, self);
    rewrite->link = link_toward(anchor, key);
    rewrite->top = top;
    rewrite->stale = false;
    rewrite->ticket_count = rewrite->unlinked_count = 0;
    void *current;
    rewrite_llx(rewrite, anchor, rewrite->link, 1, &current);
    rewrite->stale |= current != top;
}

/* The next three name a node that the rewrite unlinks, after its parent. */

ALWAYS_INLINE leaf *rewrite_take_leaf(rewrite *rewrite, node *old)
{
    rewrite->unlinked[rewrite->unlinked_count++] = old;
    return as_leaf(old);
}

static inline branches rewrite_take(rewrite *rewrite, node *old, side side)
{
    rewrite->unlinked[rewrite->unlinked_count++] = old;
    void *children[2];
    rewrite_llx(rewrite, as_inner(old), as_inner(old)->children, 2, children);
    return (branches){as_inner(old)->key, children[side], children[!side]};
}

static inline node *rewrite_copy(rewrite *rewrite, node *old, uint32_t weight)
{
    if (is_leaf(old))
        return draft_leaf(&rewrite->draft, rewrite_take_leaf(rewrite, old)->pairs, old->count,
                          weight);
    branches below = rewrite_take(rewrite, old, LEFT);
    return draft_inner(&rewrite->draft, below.key, weight, LEFT, below.near, below.far);
}

/* Puts `fresh`, a node of the draft or NULL, in place of the top. Returns as scx does. */
ALWAYS_INLINE vcas_status rewrite_commit(rewrite *rewrite, node *fresh)
{
    thread *self = rewrite->draft.thread;
    vcas_status status = rewrite->stale ? VCAS_MISMATCH : VCAS_NO_MEMORY;
    if (likely(fresh && !rewrite->stale && epoch_reserve(self, MOST_RETIRED)))
        status =
            scx(self, rewrite->tickets, rewrite->ticket_count, rewrite->link, rewrite->top, fresh);
    if (unlikely(status != VCAS_OK)) {
        draft_discard(&rewrite->draft);
        return status;
    }
    for (size_t i = 0; i < rewrite->unlinked_count; i++)
        node_retire(self, rewrite->unlinked[i]);
    return VCAS_OK;
}

#endif
