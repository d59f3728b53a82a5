#include "memory/reclaim/lineup.h"

enum { LULL_PATIENCE = 2000000 }; /* microseconds */

void lineup_wait_out_lull(thread *self)
{
    domain *domain = self->domain;
    uint64_t busy = atomic_load(&self->announced);
    uint64_t resting = (busy == RECLAIMING ? atomic_load(&domain->epoch) : busy) | RESTING;
    patience patience = {.left = LULL_PATIENCE};
    atomic_fetch_add(&domain->lulled, 1);
    do {
        atomic_store(&self->announced, resting);
        while (lineup_in_lull(domain)) {
            if (!threads_nap(&patience))
                atomic_store(&domain->lull, NO_LULL);
        }
        atomic_store(&self->announced, busy);
    } while (lineup_in_lull(domain));
    atomic_fetch_sub(&domain->lulled, 1);
}

void lineup_join(thread *self)
{
    domain *domain = self->domain;
    self->seat = &self->seats[self->seat == &self->seats[0]];
    self->bag = self->seat->bag;
    atomic_fetch_add(&domain->seated, 1);
    seat *first = atomic_load(&domain->lineup);
    do
        atomic_store(&self->seat->next, first);
    while (!atomic_compare_exchange_weak(&domain->lineup, &first, self->seat));
    lineup_heed_lull(self);
}

void lineup_report(domain *domain, bag *bag)
{
    size_t units = bag->backlog / BACKLOG_UNIT;
    if (units != bag->reported)
        atomic_fetch_add(&domain->backlog, units - bag->reported);
    bag->reported = units;
}

void lineup_abandon(domain *domain, bag *bag)
{
    bag_seal(bag, atomic_load(&domain->epoch));
    bag_abandon_sealed(bag, &domain->orphans);
    lineup_report(domain, bag);
}

bool lineup_try_lock(domain *domain, thread *holder)
{
    if (atomic_load(&domain->lineup_locked) || atomic_exchange(&domain->lineup_locked, true))
        return false;
    /* Release: it is only a hint, but whoever takes it reads the record. */
    atomic_store_explicit(&domain->scanner, holder, memory_order_release);
    return true;
}

void lineup_unlock(domain *domain)
{
    /* Release: it only has to follow what was done under the lock. */
    atomic_store_explicit(&domain->lineup_locked, false, memory_order_release);
}

void lineup_take_back_memory(thread *record)
{
    if (!thread_id_borrow(record->lease))
        return;
    limbo *spare = record->spare;
    record->spare = NULL;
    if (spare)
        node_free(record, spare, sizeof *spare);
    pool_flush(&record->pool);
    thread_id_return(record->lease);
}

seat *_Atomic *lineup_park(domain *domain, seat *_Atomic *link, seat *seat, uint64_t seen)
{
    if (!atomic_compare_exchange_strong(&seat->owner->announced, &seen, PARKED))
        return NULL;
    bag_seal(seat->bag, seen - OUTSIDE);
    lineup_abandon(domain, seat->bag);
    atomic_store(&seat->recalled, false);
    lineup_take_back_memory(seat->owner);

    /* Only the head can have changed, by seats that were pushed in front of this one. */
    struct seat *after = atomic_load(&seat->next), *found = seat;
    for (; !atomic_compare_exchange_strong(link, &found, after); found = seat)
        link = &found->next;
    if (domain->unscanned == &seat->next)
        domain->unscanned = link;
    atomic_fetch_sub(&domain->seated, 1);
    return link;
}

static bool lags(uint64_t announced, uint64_t epoch)
{
    return (announced & ~RESTING) < epoch;
}

static uint64_t epochs_outside(uint64_t announced, uint64_t epoch)
{
    return announced >= OUTSIDE ? epoch - (announced - OUTSIDE) : 0;
}

static thread *scan(domain *domain, size_t steps)
{
    uint64_t epoch = atomic_load(&domain->epoch);
    for (seat *seat; (seat = atomic_load(domain->unscanned));) {
        if (steps == 0)
            return NULL;
        uint64_t announced = atomic_load(&seat->owner->announced);
        if (lags(announced, epoch)) {
            atomic_store(&domain->laggard, seat->owner);
            return seat->owner;
        }
        /* A thread that is idle or gone is met only a few more times, so a crowd of them is passed
         * at once, and does not draw the epoch out. */
        uint64_t absence = epochs_outside(announced, epoch);
        steps -= absence == 0 && thread_id_is_held(seat->owner->lease);
        /* An idle thread that has just come in may have announced an old epoch. That does no harm:
         * its section began in this one. */
        struct seat *_Atomic *next =
            absence >= IDLE_EPOCHS ? lineup_park(domain, domain->unscanned, seat, announced) : NULL;
        domain->unscanned = next ? next : &seat->next;
    }
    /* After the scan: a thread that paused the epoch may have left since. */
    if (atomic_load(&domain->pauses) == 0) {
        domain->unscanned = &domain->lineup;
        atomic_store(&domain->epoch, epoch + 1);
    }
    return NULL;
}

thread *lineup_scan(thread *self, size_t steps)
{
    /* While one thread holds up the scan, the others learn so without writing. */
    domain *domain = self->domain;
    thread *laggard = atomic_load(&domain->laggard);
    if (laggard && lags(atomic_load(&laggard->announced), atomic_load(&domain->epoch)))
        return laggard;
    if (!lineup_try_lock(domain, self))
        return atomic_load(&domain->scanner);
    if (laggard)
        atomic_store(&domain->laggard, NULL);
    laggard = scan(domain, steps);
    lineup_unlock(domain);
    return laggard;
}
