/* Links as general vCAS objects; see versioning/links/link.h. */
#ifndef VERSIONING_LINK_GENERAL_H
#define VERSIONING_LINK_GENERAL_H

#include "versioning/general.h"

/* Only to tell which held snapshots can see the node. */
#define LINK_FIELDS dated dated;
enum { LINK_VERSIONED = true };

typedef general_link node_link;

typedef struct swing {
    node_link *link;
    vnode *old, *fresh;
} swing;

static inline void link_birth(const thread *self, void *node)
{
    atomic_init(&((dated *)node)->born, camera_now(self));
}

static inline bool link_init(thread *self, node_link *link, void *node)
{
    return general_init(self, link, (uintptr_t)node);
}

static inline void *link_read(const thread *self, node_link *link)
{
    return (void *)(uintptr_t)general_read(self, link);
}

ALWAYS_INLINE void *link_read_at(view *view, node_link *link)
{
    return (void *)(uintptr_t)general_read_at(view, link);
}

ALWAYS_INLINE const void *link_peek(const view *view, node_link *link)
{
    return direct_peek(view, &link->head);
}

static inline bool link_prepare(thread *self, swing *swing, node_link *link, void *old, void *fresh)
{
    /* A link never returns to a node that it has left, so such a swing gets a head that cannot
     * match. */
    vnode *head = general_head(self, link);
    swing->link = link;
    swing->old = head->value == (uintptr_t)old ? head : NULL;
    swing->fresh = vnode_succeed(self, head, (uintptr_t)fresh);
    link_birth(self, fresh);
    return swing->fresh != NULL;
}

static inline bool link_swing(thread *self, const swing *swing)
{
    return vnode_install(self, swing->link, swing->old, swing->fresh);
}

static inline void link_abandon(thread *self, const swing *swing)
{
    node_free(self, swing->fresh, sizeof(vnode));
}

static inline void link_retire(thread *self, node_link *link)
{
    general_retire(self, link);
}

static inline void link_retire_node(thread *self, void *node, size_t size)
{
    snapshots_discard(self, node, size);
}

static inline void link_free(thread *self, node_link *link)
{
    general_free(self, link);
}

#endif
