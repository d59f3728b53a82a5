/* For structures whose nodes are not recorded once: a plain or general link
 * (versioning/links/link.h) that is given any value, such as a marked pointer, NULL, or a node that
 * another link has held. The lowest bit of a value must be clear. Call link_birth on each node
 * before it is first linked. */
#ifndef VERSIONING_LINK_CAS_H
#define VERSIONING_LINK_CAS_H

#include "versioning/links/link.h"

#ifdef LINK_DIRECT
#error "a direct link holds only nodes that are recorded once"
#endif

/* As link_prepare. The swing fails if the link changes meanwhile, even back to `old`. */
static inline bool link_aim(thread *self, swing *swing, node_link *link, void *old, void *value)
{
#ifdef LINK_GENERAL
    vnode *head = general_head(self, link);
    *swing = (struct swing){link, head->value == (uintptr_t)old ? head : NULL,
                            vnode_succeed(self, head, (uintptr_t)value)};
    return swing->fresh != NULL;
#else
    return link_prepare(self, swing, link, old, value);
#endif
}

/* Tries a swing that no other thread knows of, and is done with it. */
static inline bool link_swing_once(thread *self, const swing *swing)
{
    if (likely(link_swing(self, swing)))
        return true;
    link_abandon(self, swing);
    return false;
}

/* VCAS_OK, VCAS_MISMATCH, or VCAS_NO_MEMORY with the link unchanged. */
static inline vcas_status link_cas(thread *self, node_link *link, void *old, void *value)
{
    swing swing;
    if (unlikely(!link_aim(self, &swing, link, old, value)))
        return VCAS_NO_MEMORY;
    return link_swing_once(self, &swing) ? VCAS_OK : VCAS_MISMATCH;
}

#endif
