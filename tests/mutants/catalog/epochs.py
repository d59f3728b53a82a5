"""Bugs in the epochs and the thread records."""

from mutant import Mutant

LIMBO = "memory/limbo.h"
EPOCH = "memory/epoch.c"
LINEUP = "memory/reclaim/lineup.c"

MUTANTS = [
    Mutant("freeing an epoch early", LIMBO, "EPOCH_GRACE = 3", "EPOCH_GRACE = 2"),
    Mutant("freeing two epochs early", LIMBO, "EPOCH_GRACE = 3", "EPOCH_GRACE = 1"),
    Mutant("the epoch passes a thread that lags", LINEUP, "~RESTING) < epoch",
           "~RESTING) + 1 < epoch"),
    Mutant("a scan carries over into the next epoch", LINEUP,
           "domain->unscanned = &domain->lineup;", ""),
    Mutant("orphans are taken by a load and a store", LIMBO,
           "for (limbo *batch = atomic_exchange(orphans, NULL),",
           "limbo *all = atomic_load(orphans); atomic_store(orphans, NULL);"
           "for (limbo *batch = all,"),
    Mutant("the epoch ignores a pause", LINEUP, "atomic_load(&domain->pauses) == 0", "true"),
    Mutant("a find writes the epoch's line", "memory/epoch.h",
           "atomic_load(&self->domain->epoch)", "atomic_fetch_add(&self->domain->epoch, 0)",
           variant="counts"),
]
