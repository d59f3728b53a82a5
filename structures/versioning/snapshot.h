/* Held snapshots, which keep what they can see and nothing else.
 *
 * A version born at b and replaced at d matters only to a snapshot in [b, d) (Wei, Blelloch,
 * Fatourou and Ruppert, PPoPP 2023). The camera lists its held snapshots, newest first, and the
 * thread that replaces a version does two things for those in that interval:
 *
 * - It notes the old version in each one's shadow, under the address of the link. The snapshot
 *   finds it there in constant time, and the versions after it can be freed.
 * - It gives the old node to the newest of them to keep. On release a snapshot passes each kept
 *   node to the next older one if that can see it, and otherwise to the epochs.
 *
 * No replacement misses a snapshot: a snapshot is listed before it has a time, so one whose time is
 * before d is listed before the stamp d is read. Whoever meets it without a time gives it one.
 *
 * A reader that finds no note walks the version list, inside a critical section that it opened
 * before it looked. Then its version is still current, or the thread that replaced it has yet to
 * write the note and so is still inside its own section. The versions in between were all retired
 * since that began, and memory/epoch.h keeps them for the reader too.
 *
 * If a note or a kept node cannot be recorded for lack of memory, the snapshot pauses the epochs
 * until it is released. With plain_epochs every snapshot does that from the start. */
#ifndef VERSIONING_SNAPSHOT_H
#define VERSIONING_SNAPSHOT_H

#include "versioning/camera.h"
#include "versioning/shadow.h"

enum snapshot_state { SNAPSHOT_KEEPING, SNAPSHOT_PAUSING, SNAPSHOT_RELEASED };

struct vcas_snapshot {
    vcas_camera *camera;
    vcas_snapshot *_Atomic older;
    _Atomic timestamp time; /* TBD only before snapshot_take returns */
    _Atomic enum snapshot_state state;
    shadow_slot shadow;
    alignas(CACHE_LINE) struct kept *_Atomic kept;
    struct kept *unwanted; /* after release: what no other snapshot took over */
};

/* Constant time and lock-free. NULL when out of memory. */
vcas_snapshot *snapshot_take(vcas_camera *camera);

/* From any thread, once no thread reads the snapshot. Takes time in what it kept. */
void snapshot_release(vcas_snapshot *snapshot);

/* For a camera that no other thread uses. */
void snapshot_release_all(vcas_camera *camera);

static inline timestamp snapshot_time(const vcas_snapshot *snapshot)
{
    return atomic_load(&((vcas_snapshot *)snapshot)->time);
}

static inline bool snapshots_held(const thread *self)
{
    return atomic_load(&camera_of(self)->held) != NULL;
}

/* Notes that `link` held `version` during [born, replaced). Call it in the critical section of the
 * CAS that replaced it. */
void snapshots_note(thread *self, const void *link, void *version, timestamp born,
                    timestamp replaced);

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

/* As epoch_discard, for a node of under 64 KiB, or a call, that held snapshots may see.
 * Call it inside a critical section, once the update that unlinked the object is stamped. */
static inline bool snapshots_discard(thread *self, dated *object, size_t size)
{
    if (unlikely(snapshots_held(self)) && snapshots_keep(self, object, size))
        return true;
    return epoch_discard(self, dated_garbage(object, size));
}

#endif
