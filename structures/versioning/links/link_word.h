/* What plain and direct links share: both are one word that points at the node. */
#ifndef VERSIONING_LINK_WORD_H
#define VERSIONING_LINK_WORD_H

#include "versioning/direct.h"

typedef direct_link node_link;

typedef struct swing {
    node_link *link;
    void *old, *fresh;
} swing;

static inline bool link_init(thread *self, node_link *link, void *node)
{
    (void)self;
    atomic_init(link, (uintptr_t)node);
    return true;
}

ALWAYS_INLINE const void *link_peek(const view *view, node_link *link)
{
    return direct_peek(view, link);
}

static inline void link_abandon(thread *self, const swing *swing)
{
    (void)self, (void)swing;
}

static inline void link_retire(thread *self, node_link *link)
{
    (void)self, (void)link;
}

static inline void link_free(thread *self, node_link *link)
{
    (void)self, (void)link;
}

static inline bool link_frozen(node_link *link)
{
    return atomic_load(link) & FROZEN;
}

static inline void link_freeze(node_link *link)
{
    atomic_fetch_or(link, FROZEN);
}

#endif
