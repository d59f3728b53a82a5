/* The state of a page: 64 cache lines, which are the unit that goes back to the system.
 *
 * Nodes of more than two lines share pages whatever their size. A page has a bit for each free
 * line, so neighbouring holes merge by themselves, and the room that nodes of one size leave serves
 * any other while the rest of the page is still in use.
 *
 * Smaller nodes come from slabs: pages whose lines are all taken, and which hold one size and have
 * a free list. A binary tree's inner nodes far outlive its leaves, and among them would pin every
 * page. */
#ifndef MEMORY_DEPOT_PAGE_H
#define MEMORY_DEPOT_PAGE_H

#include "memory/depot/size_class.h"

enum { PAGE_LINES = 64, PAGE_BYTES = PAGE_LINES * CACHE_LINE };

#define ALL_LINES UINT64_MAX

/* The kinds of page. One with room has as its kind the class of the largest node that fits. */
enum {
    PAGE_ABSENT = 0,          /* empty, and with no memory behind it */
    PAGE_IDLE = SIZE_CLASSES, /* empty and resident */
    PAGE_KINDS,               /* those that can be searched for */
    PAGE_TAKEN = PAGE_KINDS,  /* full or nearly so, or on its way to the system */
};

/* What a page is while it has no free line. */
typedef struct page_role {
    uint8_t kind;         /* absent, taken, or a slab's class */
    bool released;        /* of an absent page: it was given back unasked */
    uint16_t free_bytes;  /* in a slab's list... */
    uint16_t first, last; /* ...whose ends are at these offsets */
} page_role;

/* Absent when zeroed. Each change is one atomic step on one of the words. */
typedef struct page {
    _Atomic uint64_t free_lines;
    _Atomic page_role role;
} page;

/* The kind of a page with these free lines. */
static inline unsigned lines_kind(uint64_t lines)
{
    if (lines == ALL_LINES)
        return PAGE_IDLE;
    size_t longest = 0;
    for (; lines && longest < LARGEST_CLASS_SIZE; longest += CACHE_LINE)
        lines &= lines >> 1;
    return longest > FINE_LIMIT ? (unsigned)size_class(longest) : PAGE_TAKEN;
}

/* Only a hint, if the page changes meanwhile. */
static inline unsigned page_kind(page *page)
{
    uint64_t lines = atomic_load(&page->free_lines);
    if (lines)
        return lines_kind(lines);
    page_role role = atomic_load(&page->role);
    return role.kind;
}

/* Whether a quarter of it is free. */
static inline bool page_is_sparse(page *page)
{
    page_role role = atomic_load(&page->role);
    int lines = __builtin_popcountll(atomic_load(&page->free_lines));
    return role.free_bytes + lines * CACHE_LINE >= PAGE_BYTES / 4;
}

#endif
