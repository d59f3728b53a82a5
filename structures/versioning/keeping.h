/* What updates do for held snapshots, so that these keep what they can see and nothing else.
 *
 * A version born at b and replaced at d matters only to the snapshots in [b, d) (Wei, Blelloch,
 * Fatourou and Ruppert, PPoPP 2023). Those are O(log k) keepers (versioning/roster.h), and the
 * thread that replaces the version does two things for them:
 *
 * - It notes the old version in each, under the address of the link. A snapshot finds it in its own
 *   record or in a group above, and the versions after it can be freed.
 * - It gives the old node to the newest of them to keep. A keeper that closes passes each node to
 *   the next older of them that is open, and otherwise to the epochs. So a node moves O(log k)
 *   times, in any order of release.
 *
 * A reader that finds no note walks the version list, inside a critical section that it opened
 * before it looked. Then its version is still current, or the thread that replaced it has yet to
 * write the note and so is still inside its own section. The versions in between were all retired
 * since that began, and memory/epoch.h keeps them for the reader too.
 *
 * A note outlives its link, but misleads nobody. A link that a snapshot can reach is kept for it.
 * An earlier link at that address was last changed before the snapshot's time, and so left no note
 * in a keeper that the snapshot belongs to.
 *
 * If a note or a kept node cannot be recorded for lack of memory, the snapshots concerned pause the
 * epochs until they are released. With plain_epochs every snapshot does that from the start. */
#ifndef VERSIONING_KEEPING_H
#define VERSIONING_KEEPING_H

#include "versioning/roster.h"

static inline bool snapshots_held(const thread *self)
{
    return atomic_load(&camera_of(self)->held) != 0;
}

/* Notes that `link` held `version` during [born, replaced). Call it in the critical section of the
 * CAS that replaced it. */
void snapshots_note(thread *self, const void *link, void *version, timestamp born,
                    timestamp replaced);

/* What was noted of `link` for a snapshot that is held, or NULL. */
void *snapshot_noted(const vcas_snapshot *snapshot, const void *link);

/* How all that a snapshot can keep begins: with the time from which snapshots may see it.
 * An earlier time is safe. */
typedef struct dated {
    _Atomic timestamp born;
} dated;

/* Something other than a node, with the function that reclaims it. Its size is given as CALL. */
typedef struct dated_call {
    dated dated;
    reclaimer *reclaim;
} dated_call;

enum { CALL = 0 };

static inline garbage dated_garbage(dated *object, size_t size)
{
    return (garbage){object, size, size == CALL ? ((dated_call *)object)->reclaim : NULL};
}

/* True if a held snapshot may see the object and now keeps it. */
bool snapshots_keep(thread *self, dated *object, size_t size);

/* As epoch_discard, for a node or a call that held snapshots may see.
 * Call it inside a critical section, once the update that unlinked the object is stamped. */
static inline bool snapshots_discard(thread *self, dated *object, size_t size)
{
    if (unlikely(snapshots_held(self)) && snapshots_keep(self, object, size))
        return true;
    return epoch_discard(self, dated_garbage(object, size));
}

/* Has the keeper's snapshots pause the epochs. Inside a critical section. */
void keeper_pause(keeper *top);

/* What no other keeper took over from one that closed. */
typedef struct leavings {
    size_t bytes;
    bool has_calls;
} leavings;

/* For a keeper that has just closed, inside a critical section. */
leavings keeper_pass_on(thread *self, keeper *closed);

/* A grace period later: reclaims its leavings, and the notes. */
void keeper_empty(thread *self, keeper *closed);

#endif
