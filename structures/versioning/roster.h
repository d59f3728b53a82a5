/* The roster: a camera's held snapshots, in order of time, arranged so that those of any span of
 * time are a few keepers.
 *
 * A keeper is the record of one snapshot, or a group of two keepers of equal rank, as in a binary
 * counter. So the keepers are a forest, and any span is O(log k) whole subtrees. Here k counts the
 * records since the roster was last empty. The highest rank is also below the most records that
 * were open at once. A keeper is open until its last snapshot is released. Its members and its
 * times never change.
 *
 * The roots are an immutable array, which one CAS replaces: to append a record, making at most
 * MOST_JOINS groups on the way, or to drop roots that have closed. Both are lock-free.
 *
 * A record is listed before it has a time, so one whose time is before a stamp was listed before
 * that stamp was read. Whoever meets a roster first settles it: gives the members of its new groups
 * their parents, and then its newest record a time. So times ascend, and a group that an update
 * finds can be reached from all its members.
 *
 * A keeper's memory has two claims on it. Its own ends a grace period after it closes. That of its
 * place ends a grace period after its parent closes, or the roster drops it. So inside a critical
 * section a thread may use the roots that it found, and the members of a group that it saw open.
 * A record that is still held may follow its parents at any time, since they are open too. */
#ifndef VERSIONING_ROSTER_H
#define VERSIONING_ROSTER_H

#include "versioning/camera.h"
#include "versioning/shadow.h"

/* A group is only ever the first or the last. The last is closed, and the others are open. */
enum keeper_state { KEEPING, PAUSING, RELEASED, CLOSED };

enum { OLDER, NEWER };

typedef vcas_snapshot keeper;

struct vcas_snapshot {
    vcas_camera *camera;
    _Atomic timestamp time; /* of the newest member; TBD until the record's roster is settled */
    timestamp oldest_time;  /* in a group */
    _Atomic enum keeper_state state;
    unsigned rank; /* 0 in a record */
    keeper *members[2];
    keeper *_Atomic parent;
    shadow notes;

    /* What changes often. */
    alignas(CACHE_LINE) _Atomic size_t holders; /* takes not yet released; 0 in a group */
    struct kept *_Atomic kept;
    struct kept *unwanted; /* once closed: what no other keeper took over */
    _Atomic unsigned claims;
    keeper *next_dropped, *next_postponed;
};

/* A binary counter carries once a step on average, so two keep up with it. */
enum { MOST_JOINS = 2 };

typedef struct roster {
    size_t count, capacity;
    keeper *joined[MOST_JOINS]; /* the groups that are new in it, then NULLs */
    keeper *dropped;            /* once it is replaced: the roots that its successor lacks */
    keeper *roots[];            /* oldest first; their ranks never rise */
} roster;

static inline timestamp snapshot_time(const vcas_snapshot *snapshot)
{
    return atomic_load(&((vcas_snapshot *)snapshot)->time);
}

static inline timestamp keeper_oldest_time(const keeper *keeper)
{
    return keeper->rank > 0 ? keeper->oldest_time : snapshot_time(keeper);
}

static inline bool keeper_is_closed(keeper *keeper)
{
    return atomic_load(&keeper->state) == CLOSED;
}

/* Ends one of the two claims. */
void keeper_unclaim(thread *self, keeper *keeper);

/* The rest belongs inside a critical section. */

/* The roster in a value of camera->held, settled. NULL if there is none. */
roster *roster_settled(thread *self, uintptr_t held);

/* Adds a record with one holder, if camera->held is still `held`, which must be settled.
 * VCAS_OK with the settled successor, VCAS_MISMATCH or VCAS_NO_MEMORY. */
vcas_status roster_append(thread *self, uintptr_t held, roster **successor);

/* Drops the roots that have closed. Without memory it leaves them to the next call. */
void roster_prune(thread *self);

static inline keeper *roster_newest(const roster *roster)
{
    return roster->roots[roster->count - 1];
}

/* Returns true to end the walk. */
typedef bool keeper_visitor(thread *self, keeper *keeper, void *context);

/* Visits, newest first, the largest keepers that are KEEPING and lie wholly within [from, until).
 * Returns true if the visitor ended the walk. */
bool roster_cover(thread *self, timestamp from, timestamp until, keeper_visitor *visit,
                  void *context);

#endif
