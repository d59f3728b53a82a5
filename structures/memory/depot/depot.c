#include "memory/depot/depot.h"

enum {
    LARGE_DEPOT = SEGMENT_BYTES / 2, /* in use; from here on, huge pages */
    LEAST_IDLE = SIZED(4, 1) * PAGE_BYTES,
    MOST_REGRET = SIZED(16, 1) * SEGMENT_BYTES,
};

static bool is_large(depot *depot)
{
    return atomic_load(&depot->used) >= LARGE_DEPOT;
}

/* How much to keep in empty pages. A large depot has room for the unused part of a huge page. One
 * whose garbage comes in waves learns their height, and stops paying the system for each. */
static int64_t idle_allowance(depot *depot)
{
    int64_t used = atomic_load(&depot->used), regretted = atomic_load(&depot->regretted);
    int64_t least = used >= LARGE_DEPOT ? 2 * SEGMENT_BYTES : LEAST_IDLE;
    int64_t most_regret = used >= LARGE_DEPOT ? MOST_REGRET : SEGMENT_BYTES;
    return least + used / 8 + (regretted < most_regret ? regretted : most_regret);
}

/* Makes an empty page the caller's, if it is still of this kind. */
static bool claim(depot *depot, page *empty, unsigned kind)
{
    page_state seen = atomic_load(empty), taken = {.kind = PAGE_TAKEN};
    if (seen.kind != kind || !atomic_compare_exchange_strong(empty, &seen, taken))
        return false;
    if (kind == PAGE_IDLE)
        atomic_fetch_sub(&depot->idle, PAGE_BYTES);
    if (seen.released)
        atomic_fetch_add(&depot->regretted, PAGE_BYTES);
    return true;
}

static void unclaim(page *claimed, page_state empty)
{
    atomic_store(claimed, empty);
    page_mark(claimed, empty.kind);
}

/* Gives back the idle pages of a segment, a run of neighbours at a time. */
static void release_segment(depot *depot, segment *home, bool unasked)
{
    /* Or the kernel would fill the holes again. */
    if (atomic_exchange(&home->huge, false))
        os_use_small_pages(home, SEGMENT_BYTES);
    for (size_t start = FIRST_PAGE, end; start < SEGMENT_PAGES; start = end + 1) {
        for (end = start; end < SEGMENT_PAGES && claim(depot, &home->pages[end], PAGE_IDLE);)
            end++;
        if (end > start)
            os_release(page_memory(&home->pages[start]), (end - start) * PAGE_BYTES);
        for (size_t number = start; number < end; number++)
            unclaim(&home->pages[number], (page_state){.kind = PAGE_ABSENT, .released = unasked});
    }
}

/* From the last segment down, since pages are taken from the first up. */
static void release(depot *depot, int64_t bytes, bool unasked)
{
    int64_t goal = atomic_load(&depot->idle) - bytes;
    /* Other threads may be emptying pages as fast, so the rounds are counted too. */
    for (; bytes > 0 && atomic_load(&depot->idle) > goal; bytes -= PAGE_BYTES) {
        page *last = segments_last(&depot->segments, PAGE_IDLE);
        if (!last)
            return;
        release_segment(depot, segment_of((void *)last), unasked);
    }
}

void depot_release(depot *depot)
{
    release(depot, atomic_load(&depot->idle), false);
    atomic_store(&depot->regretted, 0);
}

static void count_emptied(depot *depot)
{
    atomic_fetch_sub(&depot->used, PAGE_BYTES);
    int64_t idle = atomic_fetch_add(&depot->idle, PAGE_BYTES) + PAGE_BYTES;
    int64_t allowance = idle_allowance(depot);
    /* Some more than the excess, so that the next page does not bring another system call. */
    if (idle > allowance)
        release(depot, idle - allowance + (int64_t)min_size(allowance / 4, SEGMENT_BYTES), true);
}

/* A huge page is resident as a whole, so the segment's absent pages become idle ones. */
static void make_huge(depot *depot, segment *home)
{
    if (atomic_exchange(&home->huge, true))
        return;
    for (size_t number = FIRST_PAGE; number < SEGMENT_PAGES; number++) {
        if (claim(depot, &home->pages[number], PAGE_ABSENT)) {
            atomic_fetch_add(&depot->idle, PAGE_BYTES);
            unclaim(&home->pages[number], (page_state){.kind = PAGE_IDLE});
        }
    }
    os_use_huge_pages(home, SEGMENT_BYTES);
}

static page *claim_first(depot *depot, unsigned kind)
{
    page *empty;
    do
        empty = segments_first(&depot->segments, kind);
    while (empty && !claim(depot, empty, kind));
    return empty;
}

static page *claim_empty_page(depot *depot)
{
    for (;;) {
        size_t segments = atomic_load(&depot->segments.count);
        page *empty = claim_first(depot, PAGE_IDLE);
        if (empty)
            return empty;
        if ((empty = claim_first(depot, PAGE_ABSENT))) {
            if (is_large(depot))
                make_huge(depot, segment_of((void *)empty));
            return empty;
        }
        if (!segments_grow(&depot->segments, segments, is_large(depot)))
            return NULL;
    }
}

static free_node *node_at(page *home, size_t offset)
{
    return (free_node *)(page_memory(home) + offset);
}

static uint16_t offset_of(const free_node *node)
{
    return (uintptr_t)node % PAGE_BYTES;
}

static chain take_empty_page(depot *depot, size_t size)
{
    page *empty = claim_empty_page(depot);
    if (!empty)
        return (chain){0};
    atomic_fetch_add(&depot->used, PAGE_BYTES);
    size_t bytes = PAGE_BYTES / size * size;
    for (size_t offset = size; offset < bytes; offset += size)
        node_at(empty, offset - size)->next = node_at(empty, offset);
    return (chain){node_at(empty, 0), node_at(empty, bytes - size), bytes};
}

static chain take_offered_nodes(depot *depot, unsigned class)
{
    for (page *offering; (offering = segments_first(&depot->segments, class));) {
        page_state seen = atomic_load(offering), taken = {.kind = PAGE_TAKEN};
        if (seen.kind == class && atomic_compare_exchange_strong(offering, &seen, taken))
            return (chain){node_at(offering, seen.first), node_at(offering, seen.last),
                           seen.free_bytes};
    }
    return (chain){0};
}

chain depot_take(depot *depot, size_t size, size_t wanted)
{
    chain nodes = take_offered_nodes(depot, (unsigned)size_class(size));
    if (!nodes.first)
        nodes = take_empty_page(depot, size);
    if (!nodes.first)
        return nodes;
    if (nodes.bytes > max_size(wanted, size)) {
        chain rest = nodes;
        nodes = (chain){rest.first, rest.first, size};
        for (; nodes.bytes + size <= wanted; nodes.bytes += size)
            nodes.last = nodes.last->next;
        depot_give(depot, (chain){nodes.last->next, rest.last, rest.bytes - nodes.bytes}, size);
    }
    nodes.last->next = NULL;
    return nodes;
}

static page_state with_nodes(page_state state, chain nodes, size_t size)
{
    size_t free_bytes = state.free_bytes + nodes.bytes;
    if (free_bytes + size > PAGE_BYTES)
        return (page_state){.kind = PAGE_IDLE};
    return (page_state){.kind = free_bytes >= OFFERED_BYTES ? size_class(size) : PAGE_TAKEN,
                        .free_bytes = (uint16_t)free_bytes,
                        .first = offset_of(nodes.first),
                        .last = state.free_bytes ? state.last : offset_of(nodes.last)};
}

void depot_give(depot *depot, chain nodes, size_t size)
{
    page *home = page_of(nodes.first);
    page_state before = atomic_load(home), after;
    do {
        nodes.last->next = node_at(home, before.first); /* not followed from the list's last */
        after = with_nodes(before, nodes, size);
    } while (!atomic_compare_exchange_weak(home, &before, after));
    if (after.kind != before.kind)
        page_mark(home, after.kind);
    if (after.kind == PAGE_IDLE)
        count_emptied(depot);
}

size_t depot_reserved_bytes(depot *depot)
{
    int64_t bytes =
        atomic_load(&depot->used) + atomic_load(&depot->idle) + atomic_load(&depot->outsized);
    size_t headers = atomic_load(&depot->segments.count) * FIRST_PAGE * PAGE_BYTES;
    return headers + (bytes < 0 ? 0 : (size_t)bytes);
}

void depot_destroy(depot *depot)
{
    segments_destroy(&depot->segments);
}
