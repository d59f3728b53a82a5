/* The general vCAS (the paper's Algorithm 1), which holds any 64-bit value: a direct vCAS whose
 * nodes are VNodes. All calls but those on a held view belong inside a critical section. */
#ifndef VERSIONING_GENERAL_H
#define VERSIONING_GENERAL_H

#include "versioning/direct.h"

typedef struct vnode {
    version version;
    uint64_t value;
} vnode;

typedef struct general_link {
    direct_link head;
} general_link;

/* False when out of memory. */
static inline bool general_init(thread *self, general_link *link, uint64_t value)
{
    vnode *first = node_allocate(self, sizeof *first);
    if (!first)
        return false;
    version_init(self, &first->version);
    first->value = value;
    atomic_init(&link->head, (uintptr_t)first);
    return true;
}

static inline vnode *general_head(const thread *self, general_link *link)
{
    return (vnode *)direct_read(self, &link->head);
}

static inline uint64_t general_read(const thread *self, general_link *link)
{
    return general_head(self, link)->value;
}

ALWAYS_INLINE uint64_t general_read_at(view *view, general_link *link)
{
    return ((vnode *)direct_read_at(view, &link->head))->value;
}

/* A VNode to follow `head`, or NULL. */
static inline vnode *vnode_succeed(thread *self, vnode *head, uint64_t value)
{
    vnode *fresh = node_allocate(self, sizeof *fresh);
    if (fresh) {
        version_succeed(&fresh->version, (version *)head);
        fresh->value = value;
    }
    return fresh;
}

static inline bool vnode_install(thread *self, general_link *link, vnode *head, vnode *fresh)
{
    if (!direct_cas(self, &link->head, (version *)head, &fresh->version))
        return false;
    version_retire(self, &head->version, sizeof *head);
    return true;
}

/* VCAS_OK, VCAS_MISMATCH, or VCAS_NO_MEMORY with the link unchanged. It tries once. */
static inline vcas_status general_cas(thread *self, general_link *link, uint64_t old,
                                      uint64_t value)
{
    vnode *head = general_head(self, link);
    if (head->value != old)
        return VCAS_MISMATCH;
    if (value == old)
        return VCAS_OK;
    vnode *fresh = vnode_succeed(self, head, value);
    if (!fresh)
        return VCAS_NO_MEMORY;
    if (vnode_install(self, link, head, fresh))
        return VCAS_OK;
    node_free(self, fresh, sizeof *fresh);
    return VCAS_MISMATCH;
}

/* For a link in a node that is being retired. No vCAS on it may succeed from now on. */
static inline void general_retire(thread *self, general_link *link)
{
    version_retire(self, &general_head(self, link)->version, sizeof(vnode));
}

/* For a link that no thread and no snapshot will read again. */
static inline void general_free(thread *self, general_link *link)
{
    node_free(self, unfrozen(atomic_load(&link->head)), sizeof(vnode));
}

#endif
