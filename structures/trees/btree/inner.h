/* The B-tree's inner nodes: a header, a lane for each limit, and then the links, allocated to fit.
 * The links have cache lines of their own, as updates write to them.
 *
 * Child i has the keys in (limit i - 1, limit i]. The last child has no limit; from there on the
 * lanes hold their greatest value, so a search needs no count.
 *
 * A limit need not be a key, so splits choose round ones, which end in many one bits (as in the
 * prefix B-trees of Bayer and Unterauer, 1977). The lanes leave out the ones that all of a node's
 * limits end in, and a search drops as many bits of its key. So evenly spread keys give narrow
 * inner nodes at every level, however sparse they are. */
#ifndef TREES_BTREE_INNER_H
#define TREES_BTREE_INNER_H

#include "trees/btree/node.h"

enum { FANOUT = SIZED(128, 8) };

/* A child with the greatest key that it may hold. */
typedef struct branch {
    node *child;
    uint64_t limit;
} branch;

ALWAYS_INLINE size_t links_start(size_t width)
{
    return round_up(sizeof(node) + FANOUT * width, CACHE_LINE);
}

static inline size_t inner_size(const node *inner)
{
    return packed_size(inner->payload, inner->count, 0);
}

ALWAYS_INLINE node_link *inner_links(const node *inner)
{
    return payload_of(inner);
}

/* For any child but the last. */
static inline uint64_t inner_limit(const node *inner, size_t index)
{
    return ((key_at(inner->width, inner, index) + 1) << inner->shift) - 1;
}

/* Asks for all of a narrow node. */
ALWAYS_INLINE void inner_prefetch(const void *inner)
{
    prefetch(inner, links_start(2) + FANOUT * sizeof(node_link));
}

/* Asks for as much as the search of a narrow node reads. */
ALWAYS_INLINE void inner_prefetch_keys(const void *inner)
{
    prefetch(inner, links_start(2));
}

ALWAYS_INLINE size_t index_in(size_t width, simd level, const node *inner, uint64_t key)
{
    key >>= inner->shift;
    if (unlikely(!in_window(width, inner, key)))
        return key < inner->base ? 0 : inner->count - 1U;
    return lanes_rank_padded(level, width, inner->lanes, FANOUT, lane_for(inner, key));
}

/* The child for `key`; for one outside the node's own limits, the nearest. */
ALWAYS_INLINE size_t child_index_with(simd level, const node *inner, uint64_t key)
{
    return WITH_WIDTH(inner, index_in, level, inner, key);
}
SIMD_DISPATCH(size_t, child_index, (const node *inner, uint64_t key), inner, key)

/* The number of one bits that a limit ends in. It is below the greatest key. */
static inline unsigned roundness(uint64_t limit)
{
    return (unsigned)__builtin_ctzll(~limit);
}

/* The roundest limit that parts two keys. */
static inline uint64_t limit_between(uint64_t below, uint64_t above)
{
    uint64_t highest_difference = UINT64_C(1) << (63 - __builtin_clzll(below ^ above));
    return below | (highest_difference - 1);
}

/* NULL when out of memory. */
static node *inner_create(thread *self, const branch *branches, size_t count, size_t level)
{
    uint64_t common = INT64_MAX;
    for (size_t i = 0; i + 1 < count; i++)
        common &= branches[i].limit;
    unsigned shift = roundness(common);
    uint64_t least = branches[0].limit >> shift;
    uint64_t greatest = count > 1 ? branches[count - 2].limit >> shift : least;
    size_t width = width_for(least, greatest);

    node *fresh = node_allocate(self, packed_size(links_start(width), count, 0));
    if (!fresh)
        return NULL;
    node_init(fresh, level, count, width, base_for(width, least, greatest), links_start(width));
    fresh->shift = (uint8_t)shift;
    link_birth(self, fresh);
    for (size_t i = 0; i + 1 < count; i++)
        lane_set(width, fresh->lanes, i, lane_for(fresh, branches[i].limit >> shift));
    for (size_t i = count - 1; i < FANOUT; i++)
        lane_set(width, fresh->lanes, i, lane_greatest(width));
    for (size_t i = 0; i < count; i++)
        link_init(self, &inner_links(fresh)[i], branches[i].child);
    return fresh;
}

/* NULL, or what is wrong with the node's own layout. */
static const char *inner_fault(const node *inner)
{
    size_t count = inner->count, width = inner->width;
    if (count == 0 || count > FANOUT)
        return "an inner node has no children or too many";
    for (size_t i = count - 1; i < FANOUT; i++) {
        if (lane_get(width, inner->lanes, i) != lane_greatest(width))
            return "an inner node's limits are not padded";
    }
    return count > 1 ? window_fault(inner, key_at(width, inner, 0), key_at(width, inner, count - 2))
                     : NULL;
}

#endif
