#include "versioning/snapshot.h"

/* Less than this is left to the usual collections. */
enum { WORTH_A_FLUSH = SIZED(32 << 10, 1) };

static void reclaim_keeper(thread *self, void *object)
{
    keeper *closed = object;
    keeper_empty(self, closed);
    if (closed->rank > 0) {
        keeper_unclaim(self, closed->members[OLDER]);
        keeper_unclaim(self, closed->members[NEWER]);
    }
    keeper_unclaim(self, closed);
}

/* For a record that is yet to be closed, or a keeper that is yet to be retired. */
static void postpone(keeper *unfinished)
{
    keeper *_Atomic *postponed = &unfinished->camera->postponed;
    keeper *first = atomic_load(postponed);
    do
        unfinished->next_postponed = first;
    while (!atomic_compare_exchange_weak(postponed, &first, unfinished));
}

static void retire(thread *self, keeper *closed, size_t bytes_left)
{
    if (!epoch_discard(self, (garbage){closed, sizeof *closed + bytes_left, reclaim_keeper}))
        postpone(closed);
}

static bool is_due(keeper *top)
{
    if (top->rank == 0)
        return true;
    return !keeper_is_closed(top) && keeper_is_closed(top->members[OLDER]) &&
           keeper_is_closed(top->members[NEWER]);
}

/* Closes a released record or a group that is due, and the groups above as they fall due.
 * True if what they leave is worth a flush. Inside a critical section. */
static bool close_upward(thread *self, keeper *at)
{
    bool frees = false;
    while (at && is_due(at) && atomic_exchange(&at->state, CLOSED) != CLOSED) {
        leavings left = keeper_pass_on(self, at);
        frees |= left.has_calls || left.bytes >= WORTH_A_FLUSH;
        retire(self, at, left.bytes);
        at = atomic_load(&at->parent);
    }
    return frees;
}

/* True if there were any. */
static bool finish_postponed(thread *self)
{
    keeper *_Atomic *postponed = &camera_of(self)->postponed;
    keeper *first = atomic_load(postponed) ? atomic_exchange(postponed, NULL) : NULL;
    for (keeper *at = first, *next; at; at = next) {
        next = at->next_postponed;
        if (keeper_is_closed(at))
            retire(self, at, 0);
        else
            close_upward(self, at);
    }
    return first != NULL;
}

static bool join_holders(keeper *record)
{
    size_t holders = atomic_load(&record->holders);
    while (holders > 0 && !atomic_compare_exchange_weak(&record->holders, &holders, holders + 1))
        continue;
    return holders > 0;
}

static keeper *take(thread *self)
{
    roster *listed;
    for (vcas_status status = VCAS_MISMATCH; status != VCAS_OK;) {
        uintptr_t held = atomic_load(&camera_of(self)->held);
        listed = roster_settled(self, held);
        if ((held & UNCHANGED) && join_holders(roster_newest(listed)))
            return roster_newest(listed);
        if ((status = roster_append(self, held, &listed)) == VCAS_NO_MEMORY)
            return NULL;
    }
    if (camera_of(self)->plain_epochs)
        keeper_pause(roster_newest(listed));

    /* Members that closed before they had a parent have left their group to this thread. */
    for (size_t i = 0; i < MOST_JOINS && listed->joined[i]; i++) {
        close_upward(self, listed->joined[i]);
        if (keeper_is_closed(listed->joined[i]))
            roster_prune(self);
    }
    return roster_newest(listed);
}

vcas_snapshot *snapshot_take(vcas_camera *camera)
{
    thread *self = epoch_enter(&camera->domain);
    if (!self)
        return NULL;
    keeper *record = take(self);
    epoch_exit(self);
    return record;
}

/* True if the record had paused the epochs. */
static bool mark_released(keeper *record)
{
    bool paused = atomic_exchange(&record->state, RELEASED) == PAUSING;
    if (paused)
        epoch_resume(&record->camera->domain);
    return paused;
}

void snapshot_release(vcas_snapshot *snapshot)
{
    if (atomic_fetch_sub(&snapshot->holders, 1) > 1)
        return;
    bool frees = mark_released(snapshot);
    thread *self = domain_thread(&snapshot->camera->domain);
    if (!self) {
        postpone(snapshot);
        return;
    }
    epoch_open(self);
    if (!epoch_reserve(self, UPDATE_GARBAGE)) {
        epoch_exit(self);
        epoch_flush(self);
        epoch_open(self);
    }
    frees |= close_upward(self, snapshot);
    frees |= finish_postponed(self);
    roster_prune(self);
    epoch_exit(self);
    /* This thread may never come back to free what it has just retired. */
    if (frees)
        epoch_flush(self);
}

static void release_below(thread *self, keeper *top)
{
    if (keeper_is_closed(top))
        return;
    if (top->rank > 0) {
        release_below(self, top->members[OLDER]);
        release_below(self, top->members[NEWER]);
    } else {
        mark_released(top);
        close_upward(self, top);
    }
}

static void release_all(thread *self)
{
    epoch_open(self);
    finish_postponed(self);
    roster *listed = roster_settled(self, atomic_load(&camera_of(self)->held));
    for (size_t i = 0; listed && i < listed->count; i++)
        release_below(self, listed->roots[i]);
    roster_prune(self);
    epoch_exit(self);
}

/* For keepers that there was no memory to retire, when no other thread uses the camera.
 * True if there were any. */
static bool reclaim_postponed(vcas_camera *camera)
{
    keeper *first = atomic_exchange(&camera->postponed, NULL);
    for (keeper *closed = first, *next; closed; closed = next) {
        next = closed->next_postponed;
        reclaim_keeper(domain_any_thread(&camera->domain), closed);
    }
    return first != NULL;
}

void camera_drain(vcas_camera *camera)
{
    camera->domain.draining = true; /* release_all may run reclaimers too */
    /* A reclaimer may take a snapshot, which may keep more. */
    do {
        if (atomic_load(&camera->held) || atomic_load(&camera->postponed))
            release_all(domain_any_thread(&camera->domain));
    } while (epoch_drain(&camera->domain) || reclaim_postponed(camera));
}

void camera_destroy(vcas_camera *camera)
{
    camera_drain(camera);
    camera_free(camera);
}
