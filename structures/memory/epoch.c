#include "memory/epoch.h"

#include "platform/cpu.h"

enum {
    /* A collection looks at so many records and frees so many batches. The first makes the epoch
     * change no more often on a large machine; the second spreads the cost of a backlog. */
    SCAN_STEP = 8,
    RECLAIM_STEP = 4,
    FLUSH_PATIENCE = SIZED(1000, 2),
};

static limbo *limbo_create(thread *self)
{
    limbo *fresh = self->spare ? self->spare : node_allocate(self, sizeof *fresh);
    self->spare = NULL;
    if (fresh) {
        fresh->next = NULL;
        fresh->count = 0;
    }
    return fresh;
}

static void limbo_reclaim(thread *self, limbo *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        garbage_reclaim(self, batch->items[i]);
    /* Keeping one lets reclamation go on when no allocation succeeds. */
    if (self->spare)
        node_free(self, batch, sizeof *batch);
    else
        self->spare = batch;
}

static void enqueue(thread *self, limbo *first, limbo *last)
{
    *(self->oldest_sealed ? &self->newest_sealed->next : &self->oldest_sealed) = first;
    self->newest_sealed = last;
}

bool epoch_join(thread *self)
{
    self->filling = limbo_create(self);
    if (self->filling && !(self->spare = limbo_create(self)))
        node_free(self, self->filling, sizeof(limbo));
    return self->spare != NULL;
}

bool epoch_seal(thread *self)
{
    limbo *full = self->filling;
    if (full->count == 0)
        return true;
    limbo *fresh = limbo_create(self);
    if (!fresh)
        return false;
    full->epoch = atomic_load(&self->domain->epoch);
    enqueue(self, full, full);
    self->filling = fresh;
    return true;
}

static void take_sealed(thread *self, thread *other)
{
    if (other->oldest_sealed)
        enqueue(self, other->oldest_sealed, other->newest_sealed);
    other->oldest_sealed = NULL;
}

static void adopt_if_exited(thread *self, thread *other)
{
    uint64_t seen = atomic_load(&other->adopted_at);
    if (other == self || !thread_id_borrow(other->lease, &seen))
        return;
    if (epoch_seal(other))
        atomic_store(&other->adopted_at, seen);
    take_sealed(self, other);
    thread_id_return(other->lease, seen);
}

static void adopt_orphans(thread *self)
{
    limbo *_Atomic *orphans = &self->domain->orphans;
    limbo *first = atomic_load(orphans) ? atomic_exchange(orphans, NULL) : NULL;
    if (!first)
        return;
    limbo *last = first;
    while (last->next)
        last = last->next;
    enqueue(self, first, last);
}

static void abandon_sealed(thread *self)
{
    if (!self->oldest_sealed)
        return;
    limbo *first = atomic_load(&self->domain->orphans);
    do
        self->newest_sealed->next = first;
    while (!atomic_compare_exchange_weak(&self->domain->orphans, &first, self->oldest_sealed));
    self->oldest_sealed = NULL;
}

/* Goes on with this thread's scan for up to `steps` records, and advances the epoch at its end. */
static void try_advance(thread *self, size_t steps)
{
    domain *domain = self->domain;
    uint64_t epoch = atomic_load(&domain->epoch);
    if (self->scan_epoch != epoch) {
        self->scan_epoch = epoch;
        self->scan_next = atomic_load(&domain->threads);
    }
    for (; self->scan_next; self->scan_next = self->scan_next->next) {
        if (steps-- == 0)
            return;
        uint64_t announced = atomic_load(&self->scan_next->announced);
        if (announced == QUIESCENT)
            adopt_if_exited(self, self->scan_next);
        else if (announced != epoch)
            return;
    }
    /* After the scan: a thread that paused the epoch may have left since. */
    if (atomic_load(&domain->pauses) == 0)
        atomic_compare_exchange_strong(&domain->epoch, &epoch, epoch + 1);
}

static void reclaim_ripe(thread *self, uint64_t epoch, size_t batches)
{
    while (batches-- > 0 && self->oldest_sealed &&
           self->oldest_sealed->epoch + EPOCH_GRACE <= epoch) {
        limbo *batch = self->oldest_sealed;
        self->oldest_sealed = batch->next;
        limbo_reclaim(self, batch);
    }
}

/* Empties the filling batch, whose grace period is over, when there is no memory for another. */
static void reclaim_unsealed(thread *self)
{
    limbo ripe = *self->filling; /* reclaimers may retire more */
    self->filling->count = 0;
    for (size_t i = 0; i < ripe.count; i++)
        garbage_reclaim(self, ripe.items[i]);
}

/* Waits out one grace period, if the other threads let it. */
static bool flush_round(thread *self)
{
    domain *domain = self->domain;
    for (thread *other = atomic_load(&domain->threads); other; other = other->next)
        adopt_if_exited(self, other);
    adopt_orphans(self);
    bool sealed = epoch_seal(self);

    uint64_t epoch = atomic_load(&domain->epoch), goal = epoch + EPOCH_GRACE;
    for (unsigned refusals = 0; epoch < goal && refusals < FLUSH_PATIENCE;) {
        try_advance(self, SIZE_MAX);
        uint64_t before = epoch;
        epoch = atomic_load(&domain->epoch);
        if (epoch == before) {
            refusals++;
            cpu_relax();
        }
    }
    if (!sealed && epoch >= goal)
        reclaim_unsealed(self);
    reclaim_ripe(self, epoch, SIZE_MAX);
    return epoch >= goal;
}

void epoch_collect(thread *self)
{
    if (self->collecting)
        return;
    self->collecting = true;
    self->collection_due = false;
    /* With no memory for another batch, make room in this one before it overflows. */
    if (!epoch_seal(self))
        flush_round(self);
    adopt_orphans(self);
    try_advance(self, SCAN_STEP);
    reclaim_ripe(self, atomic_load(&self->domain->epoch), RECLAIM_STEP);
    self->collecting = false;
}

static bool has_garbage(thread *self)
{
    return self->filling->count > 0 || self->oldest_sealed || atomic_load(&self->domain->orphans);
}

void epoch_flush(thread *self)
{
    if (self->depth == 0 && !self->collecting) {
        self->collecting = true;
        while (flush_round(self) && has_garbage(self))
            continue; /* a reclaimer retired more */
        self->collecting = false;
    }
    epoch_seal(self);
    abandon_sealed(self);
}

void epoch_pause(domain *domain)
{
    atomic_fetch_add(&domain->pauses, 1);
}

void epoch_resume(domain *domain)
{
    atomic_fetch_sub(&domain->pauses, 1);
}

/* Reclaims what `owner` holds, whatever its epoch. True if there was anything. */
static bool drain(thread *owner)
{
    bool found = false;
    adopt_orphans(owner);
    while (owner->filling->count > 0 || owner->oldest_sealed) {
        found = true;
        while (owner->filling->count > 0)
            garbage_reclaim(owner, owner->filling->items[--owner->filling->count]);
        reclaim_ripe(owner, UINT64_MAX, 1);
    }
    return found;
}

bool epoch_drain(domain *domain)
{
    bool found = false;
    for (thread *owner = atomic_load(&domain->threads); owner; owner = owner->next) {
        owner->collecting = true;
        found |= drain(owner);
    }
    return found;
}

void epoch_destroy(domain *domain)
{
    while (epoch_drain(domain))
        continue;
    for (thread *owner = atomic_load(&domain->threads); owner; owner = owner->next) {
        node_free(owner, owner->filling, sizeof(limbo));
        if (owner->spare)
            node_free(owner, owner->spare, sizeof(limbo));
    }
}
