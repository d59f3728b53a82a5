#include "core/direct.h"

version *direct_read_held(thread *self, const vcas_snapshot *held, direct_link *link)
{
    /* The snapshot keeps the result, so the critical section is only for the versions after it.
     * A scan of any length therefore delays no reclamation. */
    epoch_open(self);
    version *node = shadow_get(&held->shadow, link);
    if (!node) {
        timestamp ts;
        node = version_at(self, unfrozen(atomic_load(link)), snapshot_time(held), &ts);
    }
    epoch_exit(self);
    return node;
}
