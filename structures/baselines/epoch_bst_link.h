/* EpochBST's links, with the interface of versioning/links/link.h. A swing is a DCSS (Harris,
 * Fraser and Pratt, DISC 2002) that changes the link only while the timestamp has the value that it
 * expects, and so knows the time at which it takes effect.
 *
 * A DCSS puts its name in the link, reads the timestamp, records the verdict, and replaces the name
 * with the new node or the old. Whoever meets a name does the same. Each thread has one descriptor,
 * and a name is the thread's number and a sequence number (Arbel-Raviv and Brown, "Reuse, don't
 * recycle", DISC 2017). */
#ifndef BASELINES_EPOCH_BST_LINK_H
#define BASELINES_EPOCH_BST_LINK_H

#include "versioning/view.h"

#define LINK_FIELDS
enum { LINK_VERSIONED = false };

typedef _Atomic uintptr_t node_link;

/* A removal deletes a leaf and its sibling, and inserts a copy of the sibling. */
enum { MAX_DELETED = 2, MAX_STAMPS = MAX_DELETED + 1 };

typedef struct swing {
    node_link *link;
    void *old, *fresh;
    _Atomic timestamp *stamps[MAX_STAMPS]; /* what to set to the swing's time; NULL if unused */
} swing;

/* The low bits of a descriptor's status. An undecided status is also the name. */
enum { UNDECIDED = 1, SUCCEEDED = 2, FAILED = 3, VERDICT_MASK = 3 };

/* Linux allows 2^22 threads, which leaves 40 bits for the sequence number. */
enum { NUMBER_SHIFT = 2, SEQUENCE_SHIFT = NUMBER_SHIFT + 22 };

typedef struct dcss {
    _Atomic uintptr_t status;
    const swing *_Atomic swing;
    _Atomic timestamp expected;
    uintptr_t sequence; /* only the owner's */
} dcss;

static inline dcss *dcss_of(thread *owner);

/* True if the DCSS succeeded and its descriptor has not been reused. */
static inline bool dcss_finish(const thread *self, dcss *descriptor, uintptr_t name)
{
    /* These belong to `name` if the status, read after them, still does. */
    const swing *swing = atomic_load(&descriptor->swing);
    timestamp expected = atomic_load(&descriptor->expected);

    uintptr_t identity = name - UNDECIDED, status = name;
    uintptr_t verdict = identity + (camera_now(self) == expected ? SUCCEEDED : FAILED);
    if (atomic_compare_exchange_strong(&descriptor->status, &status, verdict))
        status = verdict;
    if ((status & ~(uintptr_t)VERDICT_MASK) != identity)
        return false;

    bool succeeded = status == identity + SUCCEEDED;
    for (size_t i = 0; succeeded && i < MAX_STAMPS && swing->stamps[i]; i++) {
        /* Relaxed: all helpers store the same time, and the CAS below publishes it. */
        atomic_store_explicit(swing->stamps[i], expected, memory_order_relaxed);
    }
    atomic_compare_exchange_strong(swing->link, &name,
                                   (uintptr_t)(succeeded ? swing->fresh : swing->old));
    return succeeded;
}

OUT_OF_LINE static void dcss_help(const thread *self, uintptr_t name)
{
    size_t number = name % ((uintptr_t)1 << SEQUENCE_SHIFT) >> NUMBER_SHIFT;
    dcss_finish(self, dcss_of(domain_record(self->domain, number)), name);
}

static inline void *link_read(const thread *self, node_link *link)
{
    uintptr_t word;
    while (unlikely((word = atomic_load(link)) & UNDECIDED))
        dcss_help(self, word);
    return (void *)word;
}

static inline bool link_swing(thread *self, const swing *swing)
{
    dcss *own = dcss_of(self);
    while (link_read(self, swing->link) == swing->old) {
        uintptr_t name =
            ++own->sequence << SEQUENCE_SHIFT | this_thread_id.number << NUMBER_SHIFT | UNDECIDED;
        /* Release: a helper that reads a new member then reads the new status. The CAS publishes
         * all three. */
        atomic_store_explicit(&own->status, name, memory_order_release);
        atomic_store_explicit(&own->swing, swing, memory_order_release);
        atomic_store_explicit(&own->expected, camera_now(self), memory_order_release);
        uintptr_t old = (uintptr_t)swing->old;
        if (atomic_compare_exchange_strong(swing->link, &old, name) && dcss_finish(self, own, name))
            return true;
    }
    return false;
}

static inline void *link_read_at(view *view, node_link *link)
{
    view->nodes_visited++;
    return link_read(view->thread, link);
}

static inline const void *link_peek(const view *view, node_link *link)
{
    (void)view;
    /* Relaxed: nothing is read through it. */
    return (const void *)atomic_load_explicit(link, memory_order_relaxed);
}

static inline bool link_init(thread *self, node_link *link, void *node)
{
    (void)self;
    atomic_init(link, (uintptr_t)node);
    return true;
}

/* Neither links nor inner nodes have a history. */
#define link_birth(self, node) ((void)0)
#define link_retire(self, link) ((void)0)
#define link_free(self, link) ((void)0)

/* These know leaves from inner nodes, so they come after the tree. */
static inline bool link_prepare(thread *self, swing *swing, node_link *link, void *old,
                                void *fresh);
static inline void link_abandon(thread *self, const swing *swing);
static inline void link_retire_node(thread *self, void *node, size_t size);

#endif
