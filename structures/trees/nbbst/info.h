/* Flags, marks and Info records (Ellen, Fatourou, Ruppert and van Breugel, "Non-blocking binary
 * search trees", PODC 2010), for that tree and for those that descend from it.
 *
 * Each inner node has an update field, and its links change only while that names an Info. An
 * update reads the fields of a few nodes, from the top down, and finds them clean. It flags the
 * first and marks the others, which it will remove. Then it swings one link of the first, and
 * unflags it. Any thread that meets a flag or a mark can do the same.
 *
 * A clean field holds a count of its releases, so no value comes back. Hence a mark that fails
 * fails for every helper, and all agree to back out; marks that all succeed stay for ever. Marking
 * from the top down lets the lowest of any conflicting updates finish, which gives lock-freedom.
 *
 * Once an update has ended, only removed nodes name its Info, so that is retired with them. A
 * helper's critical section therefore overlaps the owner's, and memory/epoch.h keeps for it all
 * that the Info names.
 *
 * An algorithm defines `help`, and may add members, which start as zero, with INFO_FIELDS. */
#ifndef TREES_NBBST_INFO_H
#define TREES_NBBST_INFO_H

#include "versioning/links/link.h"

#ifndef INFO_FIELDS
#define INFO_FIELDS
#endif

/* Zero is clean. */
typedef _Atomic uintptr_t update_field;

enum { BUSY = 1, RELEASE_STEP = 2 };

/* A field, and the clean value that an update saw in it. */
typedef struct claim {
    update_field *field;
    uintptr_t clean;
} claim;

typedef struct info {
    swing swing;
    uint32_t count;
    INFO_FIELDS
    claim claims[]; /* the flag, then the marks */
} info;

/* Takes a flagged update to its end, in a bounded number of steps. True if it took effect. */
static inline bool help(thread *self, info *info);

OUT_OF_LINE static void help_another(thread *self, info *info)
{
    help(self, info);
}

/* False, after helping, if the field is not clean. Links read later belong to the claim. */
static inline bool observe(thread *self, update_field *field, claim *seen)
{
    *seen = (claim){field, atomic_load(field)};
    if (likely(!(seen->clean & BUSY)))
        return true;
    help_another(self, (info *)(seen->clean - BUSY));
    return false;
}

/* The same, and false too if the node's `link` has left `child`. */
static inline bool observe_link(thread *self, update_field *field, node_link *link, void *child,
                                claim *seen)
{
    return observe(self, field, seen) && link_read(self, link) == child;
}

static inline size_t info_size(size_t count)
{
    return sizeof(info) + count * sizeof(claim);
}

/* An update that will swing `link`, of the first node claimed. NULL when out of memory. */
ALWAYS_INLINE info *info_create(thread *self, const claim *claims, size_t count, node_link *link,
                                void *old, void *fresh)
{
    info *made = node_allocate(self, info_size(count));
    if (unlikely(!made))
        return NULL;
    *made = (info){.count = (uint32_t)count};
    for (size_t i = 0; i < count; i++)
        made->claims[i] = claims[i];
    link_prepare(self, &made->swing, link, old, fresh); /* plain and direct links need no memory */
    return made;
}

static inline bool info_acquire(info *info, size_t index)
{
    uintptr_t own = (uintptr_t)info + BUSY, seen = info->claims[index].clean;
    return atomic_compare_exchange_strong(info->claims[index].field, &seen, own) || seen == own;
}

/* Cleans the first `count` fields, the flag last. */
static inline void info_release(info *info, size_t count)
{
    while (count-- > 0) {
        claim held = info->claims[count];
        uintptr_t own = (uintptr_t)info + BUSY;
        atomic_compare_exchange_strong(held.field, &own, held.clean + RELEASE_STEP);
    }
}

/* True if the update is now sure to take effect; otherwise it has been backed out. */
static inline bool info_mark(info *info)
{
    for (size_t i = 1; i < info->count; i++) {
        if (!info_acquire(info, i)) {
            info_release(info, i);
            return false;
        }
    }
    return true;
}

/* A link never returns to a node that it has left, so a late helper's swing fails. */
static inline void info_commit(thread *self, info *info)
{
    link_swing(self, &info->swing);
    info_release(info, 1);
}

/* Runs the caller's own update and disposes of its Info. If this returns true the caller retires
 * the removed nodes; if not, no other thread has seen the new ones. */
ALWAYS_INLINE bool info_run(thread *self, info *info)
{
    size_t size = info_size(info->count);
    if (unlikely(!info_acquire(info, 0))) {
        node_free(self, info, size);
        return false;
    }
    bool committed = help(self, info);
    epoch_retire(self, info, size);
    return committed;
}

#endif
