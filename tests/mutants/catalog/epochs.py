"""Bugs in the epochs and the thread records."""

from mutant import Mutant

MUTANTS = [
    Mutant("freeing an epoch early", "memory/epoch.h", "EPOCH_GRACE = 3", "EPOCH_GRACE = 2"),
    Mutant("freeing two epochs early", "memory/epoch.h", "EPOCH_GRACE = 3", "EPOCH_GRACE = 1"),
    Mutant("the epoch passes a thread that lags", "memory/epoch.c",
           "announced != epoch", "announced + 1 < epoch"),
    Mutant("a scan carries over into the next epoch", "memory/epoch.c",
           "self->scan_epoch != epoch", "self->scan_epoch == 0"),
    Mutant("a live thread's garbage is adopted", "memory/thread_id.c",
           "state == *seen || !claim(lease, state)", "state == *seen"),
    Mutant("orphans are taken by a load and a store", "memory/epoch.c",
           "atomic_load(orphans) ? atomic_exchange(orphans, NULL) : NULL;",
           "atomic_load(orphans); if (first) atomic_store(orphans, NULL);"),
    Mutant("the epoch ignores a pause", "memory/epoch.c",
           "atomic_load(&domain->pauses) == 0", "true"),
    Mutant("a find writes the epoch's line", "memory/epoch.h",
           "atomic_load(&self->domain->epoch)", "atomic_fetch_add(&self->domain->epoch, 0)",
           variant="counts"),
]
