/* The depot: the pages from which the pools of one domain take nodes, and to which they return.
 *
 * As in mimalloc (Leijen, Zorn and de Moura, APLAS 2019), a page holds nodes of one size and has a
 * free list of its own, so it is known when the page is empty. It can then serve any size, or go
 * back to the system. Unlike there, no thread owns a page, so none is stranded with a thread that
 * is idle or gone. Nodes are taken from the first page that has room, which lets the last drain.
 *
 * A page's kind and list are one word, changed by CAS. The list is only pushed to or taken whole,
 * so ABA is harmless, and no thread reads a node that it does not own. A page is empty only when
 * all its nodes are in the list, so nobody has one to push after that.
 *
 * Every function is lock-free, apart from what the kernel does in a system call. A thread that
 * stops for good, as all but one do at a fork, strands only the pages that it was working on. */
#ifndef MEMORY_DEPOT_DEPOT_H
#define MEMORY_DEPOT_DEPOT_H

#include "memory/depot/segment.h"

typedef struct free_node {
    struct free_node *next;
} free_node;

/* Free nodes of one page, linked from `first` to `last`. */
typedef struct chain {
    free_node *first, *last;
    size_t bytes;
} chain;

/* Valid when zeroed. The counts are of bytes, and lag behind the pages, so they can be negative. */
typedef struct depot {
    segment_tree segments;
    alignas(CACHE_LINE) _Atomic int64_t used; /* in pages that are not empty */
    _Atomic int64_t idle;                     /* in empty pages that are resident */
    _Atomic int64_t regretted;                /* given back unasked, and then needed again */
    _Atomic int64_t lent;                     /* in nodes that are in no page's list */
    _Atomic int64_t outsized;                 /* in nodes too large for a page */
} depot;

/* At least one node of a rounded size, and at most `wanted` bytes if that is more, with NULL after
 * the last. No node when out of memory. */
chain depot_take(depot *depot, size_t size, size_t wanted);
void depot_give(depot *depot, chain nodes, size_t size);

/* Gives every empty page back to the system. Without this call some are kept for reuse. */
void depot_release(depot *depot);

/* The memory that the depot has from the system and has not given back. Constant time. */
size_t depot_reserved_bytes(depot *depot);

/* Frees all pages, with the nodes in them and in every pool. */
void depot_destroy(depot *depot);

/* Whether the pages in use have much more room than chance leaves, by more than `slack` bytes. */
static inline bool depot_is_sparse(depot *depot, int64_t slack)
{
    int64_t used = atomic_load(&depot->used);
    return used - atomic_load(&depot->lent) > used / 8 + slack;
}

#endif
