#include "versioning/snapshot.h"

/* Two words, since a snapshot may have one of these for every node. */
typedef struct kept {
    struct kept *next;
    uint64_t address_and_size;
} kept;

static dated *kept_object(const kept *entry)
{
    return (dated *)(uintptr_t)(entry->address_and_size % (UINT64_C(1) << ADDRESS_BITS));
}

static timestamp kept_born(const kept *entry)
{
    return atomic_load(&kept_object(entry)->born);
}

/* Ends the list of a snapshot that has passed on what it kept. */
static kept closed;

static timestamp settle_time(thread *self, vcas_snapshot *snapshot)
{
    timestamp time = atomic_load(&snapshot->time);
    if (time != TBD)
        return time;
    timestamp tick = camera_tick(self);
    return atomic_compare_exchange_strong(&snapshot->time, &time, tick) ? tick : time;
}

static void start_pausing(vcas_snapshot *snapshot)
{
    enum snapshot_state keeping = SNAPSHOT_KEEPING;
    epoch_pause(&snapshot->camera->domain);
    if (!atomic_compare_exchange_strong(&snapshot->state, &keeping, SNAPSHOT_PAUSING))
        epoch_resume(&snapshot->camera->domain);
}

vcas_snapshot *snapshot_take(vcas_camera *camera)
{
    thread *self = epoch_enter(&camera->domain);
    if (!self)
        return NULL;
    vcas_snapshot *snapshot = node_allocate(self, sizeof *snapshot);
    if (snapshot) {
        *snapshot = (vcas_snapshot){.camera = camera, .time = TBD, .state = SNAPSHOT_KEEPING};
        if (camera->plain_epochs)
            start_pausing(snapshot);
        vcas_snapshot *newest = atomic_load(&camera->held);
        do {
            if (newest)
                settle_time(self, newest); /* keeps the list in order of time */
            atomic_init(&snapshot->older, newest);
        } while (!atomic_compare_exchange_weak(&camera->held, &newest, snapshot));
        settle_time(self, snapshot);
    }
    epoch_exit(self);
    return snapshot;
}

/* The first snapshot after `link` that is keeping and no earlier than `born`, or NULL. */
static vcas_snapshot *next_keeper(thread *self, vcas_snapshot *_Atomic *link, timestamp born)
{
    vcas_snapshot *snapshot = atomic_load(link);
    for (; snapshot && settle_time(self, snapshot) >= born;
         snapshot = atomic_load(&snapshot->older)) {
        if (atomic_load(&snapshot->state) == SNAPSHOT_KEEPING)
            return snapshot;
    }
    return NULL;
}

void snapshots_note(thread *self, const void *link, void *version, timestamp born,
                    timestamp replaced)
{
    for (vcas_snapshot *snapshot = next_keeper(self, &camera_of(self)->held, born); snapshot;
         snapshot = next_keeper(self, &snapshot->older, born)) {
        if (snapshot_time(snapshot) < replaced &&
            !shadow_put(self, &snapshot->shadow, link, version))
            start_pausing(snapshot);
    }
}

/* Gives the entry to `keeper` or, if that has closed meanwhile, to the next. False if none. */
static bool hand_over(thread *self, vcas_snapshot *keeper, kept *entry)
{
    for (; keeper; keeper = next_keeper(self, &keeper->older, kept_born(entry))) {
        kept *first = atomic_load(&keeper->kept);
        while (first != &closed) {
            entry->next = first;
            if (atomic_compare_exchange_weak(&keeper->kept, &first, entry))
                return true;
        }
    }
    return false;
}

bool snapshots_keep(thread *self, dated *object, size_t size)
{
    timestamp born = atomic_load(&object->born);
    vcas_snapshot *keeper = next_keeper(self, &camera_of(self)->held, born);
    if (!keeper)
        return false;
    kept *entry = node_allocate(self, sizeof *entry);
    if (!entry) {
        for (; keeper; keeper = next_keeper(self, &keeper->older, born))
            start_pausing(keeper);
        return false;
    }
    *entry = (kept){.address_and_size = (uint64_t)size << ADDRESS_BITS | (uintptr_t)object};
    if (hand_over(self, keeper, entry))
        return true;
    node_free(self, entry, sizeof *entry);
    return false;
}

static void reclaim_snapshot(thread *self, void *object)
{
    vcas_snapshot *snapshot = object;
    for (kept *entry = snapshot->unwanted, *next; entry; entry = next) {
        next = entry->next;
        garbage_reclaim(self,
                        dated_garbage(kept_object(entry), entry->address_and_size >> ADDRESS_BITS));
        node_free(self, entry, sizeof *entry);
    }
    shadow_destroy(self, &snapshot->shadow);
    node_free(self, snapshot, sizeof *snapshot);
}

/* Passes on what an unlisted snapshot kept. What no other wants is retired with it, as one item, so
 * a release needs no memory. Only the sweeper unlists, so it can follow the list outside a critical
 * section. */
static void dissolve(thread *self, vcas_snapshot *snapshot)
{
    for (kept *entry = atomic_exchange(&snapshot->kept, &closed), *next; entry; entry = next) {
        next = entry->next;
        if (!hand_over(self, next_keeper(self, &snapshot->older, kept_born(entry)), entry)) {
            entry->next = snapshot->unwanted;
            snapshot->unwanted = entry;
        }
    }
    epoch_defer(self, reclaim_snapshot, snapshot);
}

static void sweep(thread *self)
{
    vcas_snapshot *_Atomic *link = &camera_of(self)->held;
    for (vcas_snapshot *snapshot; (snapshot = atomic_load(link)) && epoch_make_room(self);) {
        if (atomic_load(&snapshot->state) != SNAPSHOT_RELEASED)
            link = &snapshot->older;
        else if (atomic_compare_exchange_strong(link, &snapshot, atomic_load(&snapshot->older)))
            dissolve(self, snapshot);
    }
}

void snapshot_release(vcas_snapshot *snapshot)
{
    vcas_camera *camera = snapshot->camera;
    bool kept_any = atomic_load(&snapshot->kept) != NULL;
    bool paused = atomic_exchange(&snapshot->state, SNAPSHOT_RELEASED) == SNAPSHOT_PAUSING;
    if (paused)
        epoch_resume(&camera->domain);

    /* One thread sweeps at a time, and sweeps again for those that came meanwhile.
     * A thread that has no memory for a record leaves its snapshot to the next sweep. */
    thread *self = domain_thread(&camera->domain);
    if (self && !epoch_make_room(self))
        epoch_flush(self);
    if (!self || atomic_fetch_add(&camera->sweep_requests, 1) != 0)
        return;
    for (size_t served = 1; served > 0;) {
        sweep(self);
        served = atomic_fetch_sub(&camera->sweep_requests, served) - served;
        kept_any |= served > 0;
    }
    /* This thread may never come back to free what it has just retired. */
    if (kept_any || paused)
        epoch_flush(self);
    else if (self->collection_due && self->depth == 0)
        epoch_collect(self);
}

void snapshot_release_all(vcas_camera *camera)
{
    for (vcas_snapshot *snapshot = atomic_load(&camera->held); snapshot;
         snapshot = atomic_load(&snapshot->older))
        atomic_store(&snapshot->state, SNAPSHOT_RELEASED);
    if (atomic_load(&camera->held))
        sweep(domain_any_thread(&camera->domain));
}
