/* Links with indirection on need (Blelloch and Wei, "VERLIB: Concurrent Versioned Pointers", PPoPP
 * 2024): a general vCAS whose VNode is taken out again once no view can want its past. A traversal
 * then reads one word a link, as the twin's does. See versioning/links/link_cas.h for the calls.
 *
 * A link's word is a value, or points at a VNode, whose nextv is the word that it replaced. A vCAS
 * installs and stamps a VNode as in versioning/direct.h, and takes effect in the same way.
 *
 * Invariant: a bare value is no newer than any view that can reach its link. A first value is as
 * old as the link. A VNode is trimmed, that is replaced by its value, only by a thread that saw it
 * stamped and then saw no view: no held snapshot, and no query counted in clock.readers. A query is
 * counted, and a snapshot listed, before it has a time, so those that come later have times no
 * earlier than the stamp. An optimistic query whose time equals the stamp read the counter after
 * the vCAS took effect, so it is right to see it without a conflict.
 *
 * The winner of a vCAS tries to trim it at once, and otherwise the next search that passes does.
 * Whoever takes a VNode out of a link retires it. A LINK_FINAL value is never trimmed, which leaves
 * its VNode to link_retire. Held snapshots are given notes of values, so that is the only VNode
 * that they keep. A vCAS is lock-free, since it tries again after a trim. */
#ifndef VERSIONING_LINK_ON_NEED_H
#define VERSIONING_LINK_ON_NEED_H

#include "versioning/general.h"

enum { LINK_VERSIONED = true, INDIRECT = 1 };

typedef struct node_link {
    dated dated; /* also serves the node, which starts with its link */
    _Atomic uintptr_t word;
} node_link;

typedef struct swing {
    node_link *link;
    uintptr_t old;
    vnode *fresh;
} swing;

/* A size of its own keeps these short lives out of the pages of the nodes that searches walk. */
enum { VNODE_SIZE = 48 };

static inline vnode *vnode_in(uintptr_t word)
{
    return (vnode *)(word - INDIRECT);
}

static inline bool link_init(thread *self, node_link *link, void *value)
{
    atomic_init(&link->dated.born, camera_now(self));
    atomic_init(&link->word, (uintptr_t)value);
    return true;
}

static inline uintptr_t value_of(const thread *self, uintptr_t word)
{
    if (likely(!(word & INDIRECT)))
        return word;
    version_stamp(self, &vnode_in(word)->version);
    return vnode_in(word)->value;
}

static inline void *link_read(const thread *self, node_link *link)
{
    return (void *)value_of(self, atomic_load(&link->word));
}

/* For a word whose VNode is stamped. It leaves the update its room for garbage. */
static inline void trim(thread *self, node_link *link, uintptr_t word)
{
    vnode *head = vnode_in(word);
    if ((head->value & LINK_FINAL) || atomic_load(&camera_of(self)->clock.readers) > 0 ||
        snapshots_held(self) || !epoch_reserve(self, UPDATE_GARBAGE + 1))
        return;
    if (atomic_compare_exchange_strong(&link->word, &word, head->value))
        epoch_retire(self, head, VNODE_SIZE);
}

OUT_OF_LINE static uintptr_t read_and_trim(thread *self, node_link *link, uintptr_t word)
{
    uintptr_t value = value_of(self, word);
    trim(self, link, word);
    return value;
}

ALWAYS_INLINE void *link_follow(thread *self, node_link *link)
{
    uintptr_t word = atomic_load(&link->word);
    return (void *)(unlikely(word & INDIRECT) ? read_and_trim(self, link, word) : word);
}

ALWAYS_INLINE bool link_view(view *view, vcas_camera *camera, const vcas_snapshot *held, bool brief)
{
    if (held)
        return view_open(view, camera, held, brief);
    if (unlikely(!view_open_unversioned(view, &camera->domain)))
        return false;
    atomic_fetch_add(&camera->clock.readers, 1);
    view_set_time(view, camera, brief);
    return true;
}

ALWAYS_INLINE void link_view_close(view *view)
{
    if (!view->held)
        atomic_fetch_sub(&camera_of(view->thread)->clock.readers, 1);
    view_close(view);
}

ALWAYS_INLINE uintptr_t value_at(view *view, uintptr_t word)
{
    for (; unlikely(word & INDIRECT); word = (uintptr_t)vnode_in(word)->version.nextv) {
        timestamp ts = version_stamp(view->thread, &vnode_in(word)->version);
        if (ts <= view->time) {
            view->conflict |= view->tentative && ts == view->time;
            return vnode_in(word)->value;
        }
    }
    return word;
}

/* As direct_read_held. A note is a value with INDIRECT added, so that it is never NULL. */
OUT_OF_LINE static uintptr_t value_held(view view, node_link *link)
{
    epoch_open(view.thread);
    uintptr_t noted = (uintptr_t)snapshot_noted(view.held, link);
    uintptr_t value = noted ? noted - INDIRECT : value_at(&view, atomic_load(&link->word));
    epoch_exit(view.thread);
    return value;
}

ALWAYS_INLINE void *link_read_at(view *view, node_link *link)
{
    view->nodes_visited++;
    if (unlikely(view->held))
        return (void *)value_held(*view, link);
    return (void *)value_at(view, atomic_load(&link->word));
}

static inline bool link_prepare(thread *self, swing *swing, node_link *link, void *old, void *value)
{
    vnode *fresh = node_allocate(self, VNODE_SIZE);
    if (likely(fresh))
        *fresh = (vnode){.version.ts = TBD, .value = (uintptr_t)value};
    *swing = (struct swing){link, (uintptr_t)old, fresh};
    return fresh != NULL;
}

/* Only by the thread that prepared it. */
static inline bool link_swing(thread *self, const swing *swing)
{
    node_link *link = swing->link;
    uintptr_t word = atomic_load(&link->word), installed = (uintptr_t)swing->fresh + INDIRECT;
    do {
        if (value_of(self, word) != swing->old)
            return false;
        swing->fresh->version.nextv = (version *)word;
    } while (!atomic_compare_exchange_weak(&link->word, &word, installed));

    timestamp replaced = version_stamp(self, &swing->fresh->version);
    if (unlikely(snapshots_held(self))) {
        timestamp since =
            atomic_load(word & INDIRECT ? &vnode_in(word)->version.ts : &link->dated.born);
        snapshots_note(self, link, (void *)(swing->old + INDIRECT), since, replaced);
    }
    if (word & INDIRECT)
        epoch_retire(self, vnode_in(word), VNODE_SIZE);
    trim(self, link, installed);
    return true;
}

static inline void link_abandon(thread *self, const swing *swing)
{
    node_free(self, swing->fresh, VNODE_SIZE);
}

/* For a link with a LINK_FINAL value, which always has its VNode. */
static inline void link_retire(thread *self, node_link *link)
{
    version_retire(self, &vnode_in(atomic_load(&link->word))->version, VNODE_SIZE);
}

static inline void link_retire_node(thread *self, void *node, size_t size)
{
    snapshots_discard(self, node, size);
}

static inline void link_free(thread *self, node_link *link)
{
    uintptr_t word = atomic_load(&link->word);
    if (word & INDIRECT)
        node_free(self, vnode_in(word), VNODE_SIZE);
}

#endif
