#include "memory/reclaim/collect.h"

#include "platform/cpu.h"

enum {
    /* A usual collection looks at so many seats, and reclaims so many batches. */
    SCAN_STEP = SIZED(16, 4),
    RECLAIM_STEP = 4,
    /* Whether it leaves an epoch alone that has moved since the last. */
    PACED = SIZED(true, false),

    /* The bytes of a batch are this share of all that its thread has retired, within limits. */
    BATCH_SHARE = 512,
    SMALLEST_BATCH = 2 << 10,
    LARGEST_BATCH = 32 << 10,

    /* The budget, in BACKLOG_UNITs for each thread in the lineup. Where each has a CPU, preemptions
     * are brief and few, and all threads would lose by waiting for them. */
    CROWDED_SHARE = SIZED(2, 0),
    ROOMY_SHARE = 32,

    /* The wait for one epoch, in microseconds. A thread's turn comes later in a larger crowd. */
    LEAST_PATIENCE = SIZED(100000, 100),
    PATIENCE_A_RIVAL = SIZED(8000, 0),
};

bool collect_new_batch(thread *self)
{
    limbo *fresh = self->spare ? self->spare : node_allocate(self, sizeof *fresh);
    if (!fresh)
        return false;
    self->spare = NULL;
    fresh->count = fresh->bytes = 0;
    bag *bag = self->bag;
    size_t grown = self->batch_bytes + (bag->filling ? bag->filling->bytes / BATCH_SHARE : 0);
    self->batch_bytes = min_size(max_size(grown, SMALLEST_BATCH), LARGEST_BATCH);
    bag_seal(bag, atomic_load(&self->domain->epoch));
    bag->filling = fresh;
    return true;
}

void collect_batch(thread *self, limbo *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        garbage_reclaim(self, batch->items[i]);
    /* Keeping one lets reclamation go on when no allocation succeeds. */
    if (self->spare)
        node_free(self, batch, sizeof *batch);
    else
        self->spare = batch;
}

static bool has_full_batch(const thread *self)
{
    return self->bag->filling && batch_is_full(self, self->bag->filling);
}

static bool has_ripe_batch(const thread *self)
{
    return self->bag->oldest && limbo_is_ripe(self->bag->oldest, atomic_load(&self->domain->epoch));
}

/* Leaves what reclaimers seal meanwhile, which could otherwise go on for ever. */
static void reclaim_ripe(thread *self, size_t batches)
{
    uint64_t epoch = atomic_load(&self->domain->epoch);
    bag *bag = self->bag;
    pool_expect(&self->pool, bag->backlog);
    while (batches-- > 0 && bag->oldest && limbo_is_ripe(bag->oldest, epoch))
        collect_batch(self, bag_take_oldest(bag));
    lineup_report(self->domain, bag);
}

static void adopt_orphans(thread *self)
{
    domain *domain = self->domain;
    if (atomic_load(&domain->orphans) && !atomic_load(&domain->recalling))
        bag_adopt(self->bag, &domain->orphans, atomic_load(&domain->epoch));
}

void collection_begin(thread *self)
{
    lineup_arrive(self, RECLAIMING);
    lineup_heed_lull(self);
    self->collecting = true;
    ask_to_collect(self); /* so that the sections of reclaimers end in RECLAIMING */
}

void collection_end(thread *self)
{
    if (atomic_load(&self->seat->recalled)) {
        lineup_abandon(self->domain, self->bag);
        atomic_store(&self->seat->recalled, false);
    }
    self->collecting = false;
    /* Relaxed: it is only a hint. If this overwrites a recall's, the recall gives it again. */
    atomic_store_explicit(&self->collection_due, has_full_batch(self) || has_ripe_batch(self),
                          memory_order_relaxed);
    lineup_leave(self);
}

bool collect_advance(thread *self, uint64_t goal)
{
    domain *domain = self->domain;
    for (uint64_t epoch = atomic_load(&domain->epoch), before; epoch < goal;) {
        lineup_scan(self, SIZE_MAX);
        before = epoch;
        epoch = atomic_load(&domain->epoch);
        if (epoch == before)
            return false;
    }
    return true;
}

void collect_everything(thread *self, uint64_t epoch)
{
    bag_seal(self->bag, epoch);
    reclaim_ripe(self, SIZE_MAX);
}

bool collect_now(thread *self, unsigned attempts)
{
    adopt_orphans(self);
    uint64_t epoch = atomic_load(&self->domain->epoch);
    while (!collect_advance(self, epoch + EPOCH_GRACE)) {
        if (--attempts == 0) {
            reclaim_ripe(self, SIZE_MAX);
            return false;
        }
        cpu_relax();
    }
    collect_everything(self, epoch);
    return true;
}

static bool is_over_budget(thread *self)
{
    domain *domain = self->domain;
    if (self->bag->backlog < BACKLOG_UNIT)
        return false;
    size_t seated = atomic_load(&domain->seated);
    size_t share = seated > threads_cpu_count() ? CROWDED_SHARE : ROOMY_SHARE;
    return atomic_load(&domain->backlog) > share * seated;
}

/* Waits for the end of the present epoch. Returns 0, or the backlog at which to try again. */
static size_t wait_for_epoch(thread *self)
{
    domain *domain = self->domain;
    size_t backlog = self->bag->backlog;
    uint64_t epoch = atomic_load(&domain->epoch);
    size_t rivals = (atomic_load(&domain->seated) - 1) / threads_cpu_count();
    patience patience = {.left = LEAST_PATIENCE + PATIENCE_A_RIVAL * min_size(rivals, 1000)};
    for (thread *was_running = NULL;;) {
        thread *laggard = lineup_scan(self, SIZE_MAX);
        if (atomic_load(&domain->epoch) != epoch)
            return 0;
        if (!laggard || atomic_load(&self->seat->recalled))
            return backlog + BACKLOG_UNIT;
        /* In a crowd, one that is running may only just have got its turn. */
        bool running = threads_is_running(atomic_load(&laggard->lease->clock));
        if (running && (rivals == 0 || laggard == was_running))
            return backlog + BACKLOG_UNIT;
        was_running = running ? laggard : NULL;
        if (!threads_nap(&patience))
            return 2 * backlog;
    }
}

static void restrain(thread *self)
{
    size_t backlog = self->bag->backlog;
    self->tolerated_backlog = min_size(self->tolerated_backlog, 2 * backlog);
    if (backlog < self->tolerated_backlog || !is_over_budget(self))
        return;
    reclaim_ripe(self, SIZE_MAX);
    for (unsigned epochs = 0; epochs < EPOCH_GRACE && is_over_budget(self); epochs++) {
        self->tolerated_backlog = wait_for_epoch(self);
        if (self->tolerated_backlog > 0)
            return;
        reclaim_ripe(self, SIZE_MAX);
    }
}

void collect_some(thread *self)
{
    /* A ripe backlog goes a step at each operation, and is no reason to move the epoch. */
    if (!has_full_batch(self) && has_ripe_batch(self)) {
        reclaim_ripe(self, RECLAIM_STEP);
        return;
    }
    /* With no memory for another batch, empty this one before it overflows. */
    if (bag_has_unsealed(self->bag) && !collect_new_batch(self))
        collect_now(self, 1);
    adopt_orphans(self);
    if (!PACED || self->collected_in == atomic_load(&self->domain->epoch))
        lineup_scan(self, SCAN_STEP);
    self->collected_in = atomic_load(&self->domain->epoch);
    reclaim_ripe(self, RECLAIM_STEP);
    restrain(self);
}
