/* For structures whose nodes are not recorded once: a link (versioning/links/link.h) that is given
 * any value, such as a marked pointer, NULL, or a node that another link has held. Define
 * LINK_PLAIN or LINK_ON_NEED. The lowest bit of a value must be clear.
 *
 * A node has one link, as its first member, and needs no LINK_FIELDS and no link_birth. link_follow
 * is link_read for a search: it may tidy the link as it passes. */
#ifndef VERSIONING_LINK_CAS_H
#define VERSIONING_LINK_CAS_H

#include "versioning/links/link.h"

#if defined(LINK_PLAIN)
ALWAYS_INLINE void *link_follow(thread *self, node_link *link)
{
    (void)self;
    return (void *)atomic_load(link);
}
#elif !defined(LINK_ON_NEED)
#error "define LINK_PLAIN or LINK_ON_NEED"
#endif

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
    if (unlikely(!link_prepare(self, &swing, link, old, value)))
        return VCAS_NO_MEMORY;
    return link_swing_once(self, &swing) ? VCAS_OK : VCAS_MISMATCH;
}

#endif
