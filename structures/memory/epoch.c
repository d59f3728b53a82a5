#include "memory/epoch.h"

/* Inside a section only the thread itself writes its announcement, and this keeps the epoch in it.
 * Release: the operation that has ended comes before it. One that begins publishes by a CAS. */
static void set_resting(thread *self, bool resting)
{
    uint64_t epoch = atomic_load(&self->announced) & ~RESTING;
    atomic_store_explicit(&self->announced, resting ? epoch | RESTING : epoch,
                          memory_order_release);
}

/* A guard in a reclaimer is no rest, since a batch is half reclaimed. */
static void rest_in_guards(thread *self)
{
    if (self->depth == self->guards && !self->collecting)
        set_resting(self, true);
}

void epoch_open_nested(thread *self)
{
    if (self->depth - 1 == self->guards && !self->collecting) {
        set_resting(self, false);
        lineup_heed_lull(self);
    }
}

void epoch_exit_slow(thread *self)
{
    if (self->depth > 0) {
        rest_in_guards(self);
    } else if (self->collecting) {
        atomic_store(&self->announced, RECLAIMING);
    } else {
        collection_begin(self);
        collect_some(self);
        collection_end(self);
    }
}

void epoch_open_guard(thread *self)
{
    epoch_open(self);
    self->guards++;
    rest_in_guards(self);
}

void epoch_exit_guard(thread *self)
{
    self->guards--;
    epoch_exit(self);
    /* A lull that found the thread resting has left it its seat, so its next operation would not
     * look. An empty collection waits here instead. */
    if (unlikely(lineup_in_lull(self->domain)) && may_collect(self)) {
        collection_begin(self);
        collection_end(self);
    }
}

void epoch_flush(thread *self)
{
    if (!may_collect(self))
        return;
    collection_begin(self);
    for (unsigned round = 0; collect_now(self, 1) && round < EXTRA_ROUNDS; round++) {
        if (bag_is_empty(self->bag))
            break;
    }
    collection_end(self);
}

void epoch_pause(domain *domain)
{
    atomic_fetch_add(&domain->pauses, 1);
}

void epoch_resume(domain *domain)
{
    atomic_fetch_sub(&domain->pauses, 1);
}

bool epoch_drain(domain *domain)
{
    domain->draining = true;
    for (thread *owner = atomic_load(&domain->threads); owner; owner = owner->next) {
        /* From now on the sections of reclaimers start no collection. */
        owner->collecting = true;
        ask_to_collect(owner);
        lineup_abandon(domain, owner->bag);
    }
    bag all = {0};
    bag_adopt(&all, &domain->orphans, 0);
    bool found = all.oldest != NULL;
    while (all.oldest)
        collect_batch(domain_any_thread(domain), bag_take_oldest(&all));
    return found;
}

void epoch_destroy(domain *domain)
{
    while (epoch_drain(domain))
        continue;
    domain_destroy(domain);
}
