"""The mutants. Each anchors on as little text as is unique, so that it outlives other edits."""

from mutant import Mutant

CT = "trees/chromatic/vcas_ct_64.c"
EPOCH_BST = "baselines/epoch_bst.c"
NBBST = "trees/nbbst/vcas_bst_64.c"
LIST = "list/vcas_list.c"
QUEUE = "queue/vcas_queue.c"

VERSIONED_CAS = [
    Mutant("a read does not help to set the timestamp", "versioning/direct.h",
           "version_stamp(self, head); return head;", "(void)self; return head;"),
    Mutant("a snapshot's read does not help to set it", "versioning/direct.h",
           "*ts = version_stamp(self, head);", "(void)self, *ts = atomic_load(&head->ts);"),
    Mutant("stamping before the CAS", "versioning/direct.h",
           "uintptr_t head = (uintptr_t)old;", "version_stamp(self, fresh); @"),
    Mutant("stamping by a store and not a CAS", "versioning/direct.h",
           "atomic_compare_exchange_strong(&node->ts, &ts, now)",
           "(atomic_store(&node->ts, now), true)"),
    Mutant(">= in the snapshot walk", "versioning/direct.h", "*ts > time;", "*ts >= time;"),
    Mutant("retiring before stamping", "versioning/general.h",
           "if (!direct_cas(self, &link->head, (version *)head, &fresh->version)) return false;"
           "version_retire(self, &head->version, sizeof *head);",
           """uintptr_t seen = (uintptr_t)head;
           if (!atomic_compare_exchange_strong(&link->head, &seen, (uintptr_t)fresh))
               return version_stamp(self, unfrozen(seen)), false;
           version_retire(self, &head->version, sizeof *head);
           timestamp replaced = version_stamp(self, &fresh->version);
           snapshots_note(self, &link->head, head, atomic_load(&head->version.ts), replaced);""",
           LIST),
]

CLOCKS = [
    Mutant("the counter's snapshot takes the new time", "versioning/clock.c",
           "LONGEST_BACKOFF); return time;", "LONGEST_BACKOFF); return time + 1;"),
    Mutant("after backoff, the counter is left to another thread", "versioning/clock.c",
           "|| atomic_load(&clock->counter) == time", ""),
    Mutant("the hardware clock ignores ties", "versioning/clock.c",
           "cpu_ticks() <= time", "cpu_ticks() < time"),
    Mutant("an optimistic query misses a conflict", "versioning/direct.h",
           "atomic_load(&node->ts) < view->time", "atomic_load(&node->ts) <= view->time"),
    Mutant("an optimistic query retries without advancing", "versioning/view.h",
           "view->time + 1", "view->time"),
]

RECLAMATION = [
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
    Mutant("two threads take from the depot at once", "memory/pool.c",
           "|| atomic_exchange(&shelf->taking, true)", "", variant="sched-pools"),
]

HELD_SNAPSHOTS = [
    Mutant("a replaced version is not noted", "versioning/direct.h",
           "if (unlikely(snapshots_held(self)))", "if (false)"),
    Mutant("a note for a snapshot that sees the successor", "versioning/snapshot.c",
           "snapshot_time(snapshot) < replaced", "snapshot_time(snapshot) <= replaced"),
    Mutant("a node born at the snapshot's time is not kept", "versioning/snapshot.c",
           "settle_time(self, snapshot) >= born", "settle_time(self, snapshot) > born"),
    Mutant("a release frees what an older snapshot sees", "versioning/snapshot.c",
           "hand_over(self, next_keeper(self, &snapshot->older, kept_born(entry)), entry)",
           "false"),
    Mutant("a snapshot has its time before it is listed", "versioning/snapshot.c",
           "vcas_snapshot *newest =", "settle_time(self, snapshot); @"),
    Mutant("snapshots are listed out of order", "versioning/snapshot.c",
           "settle_time(self, newest);", ";"),
    Mutant("a node is handed to a snapshot that has closed", "versioning/snapshot.c",
           "while (first != &closed)", "while (true)"),
    Mutant("a reader looks for its note outside a critical section", "versioning/direct.c",
           "epoch_open(self); version *node = shadow_get(&held->shadow, link);",
           "version *node = shadow_get(&held->shadow, link); epoch_open(self);"),
    Mutant("a note that finds no memory pauses nothing", "versioning/snapshot.c",
           "start_pausing(snapshot); } }", "; } }"),
    Mutant("the epoch ignores a pause", "memory/epoch.c",
           "atomic_load(&domain->pauses) == 0", "true"),
    Mutant("a pause that loses a race is not undone", "versioning/snapshot.c",
           "epoch_resume(&snapshot->camera->domain);", ";"),
    Mutant("the sweeper forgets a release that came meanwhile", "versioning/snapshot.c",
           "atomic_fetch_sub(&camera->sweep_requests, served) - served",
           "(atomic_store(&camera->sweep_requests, 0), 0)"),
    Mutant("two threads sweep at once", "versioning/snapshot.c",
           "atomic_fetch_add(&camera->sweep_requests, 1) != 0)",
           "(atomic_fetch_add(&camera->sweep_requests, 1) != 0 && (sweep(self), true)))"),
]

TREES = [
    Mutant("the B-tree leaves a node's last link unfrozen", "trees/btree/restructure.h",
           "link_freeze(&parent->children[i]);", "if (i + 1 < count) @"),
    Mutant("the B-tree splits an inner node without freezing it", "trees/btree/restructure.h",
           "link_freeze(&parent->children[i]);", "if (atomic_load(&parent->node.cause)) @"),
    Mutant("the B-tree waits for a frozen node", "trees/btree/btree.h",
           "if (!link_frozen(link))", "if (true)"),
    Mutant("SCX skips a freeze", "trees/llx.h",
           "size_t i = 1; i < record->count;", "size_t i = 1; i + 1 < record->count;", CT),
    Mutant("SCX thaws a node to its old version", "trees/llx.h", "+ INFO_VERSION_STEP", "", CT),
    Mutant("LLX does not help", "trees/llx.h", "llx_help(self, after);", "", CT),
    Mutant("an SCX record is freed while helpers have it", "trees/llx.h",
           "epoch_retire(self, record, size);", "node_free(self, record, size);", CT),
]

OTHERS = [
    Mutant("BST-64 leaves a removed node unmarked", "trees/nbbst/info.h",
           "size_t i = 1; i < info->count;", "size_t i = 1; i + 1 < info->count;", NBBST),
    Mutant("EpochBST ignores the retired lists", "baselines/epoch_bst_deletions.h",
           "; dtime > view->time;", "; false;", EPOCH_BST),
    Mutant("EpochBST ignores the announcements", "baselines/epoch_bst_deletions.h",
           "if (announced &&", "if (false &&", EPOCH_BST),
    Mutant("the list's queries do not skip marked nodes", "list/harris.h",
           "if (likely(!is_marked(beyond)))", "", LIST),
    Mutant("the queue's head passes its tail", "queue/michael_scott.h",
           "bool tail_lags =", "@ false &&", QUEUE),
]

# These give right answers, and would not scale.
COSTS = [
    Mutant("a successor query walks on to the end", "trees/btree/queries.h",
           "walk.wanted == 0 || depth == 0", "depth == 0", variant="counts"),
    Mutant("the snapshot walk is quadratic", "versioning/direct.h", "head = head->nextv;",
           "{ for (version *v = head; atomic_load(&v->ts) > time;) v = v->nextv; @ }",
           variant="counts"),
    Mutant("taking a snapshot visits the tree", "trees/map_structure.h",
           "*snapshot = snapshot_take(", "map_size(self, NULL, &(size_t){0}); @", variant="counts"),
    Mutant("a find writes the epoch's line", "memory/epoch.h",
           "atomic_load(&self->domain->epoch)", "atomic_fetch_add(&self->domain->epoch, 0)",
           variant="counts"),
    Mutant("an update advances the clock", "versioning/direct.h",
           "timestamp replaced =", "camera_tick(self); @", variant="counts"),
]

MUTANTS = VERSIONED_CAS + CLOCKS + RECLAMATION + HELD_SNAPSHOTS + TREES + OTHERS + COSTS
