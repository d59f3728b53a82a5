/* PNB-BST (Fatourou, Papavasileiou and Ruppert, "Persistent non-blocking binary search trees
 * supporting wait-free range queries", SPAA 2019), with 64 pairs a leaf.
 *
 * Each scan ends a phase by advancing a counter. A node has the sequence number of the phase that
 * made it and a prev pointer to the node that it replaced, so the scan can read the tree of its own
 * phase. Unlike a vCAS, an update chooses its number before it starts. After flagging it shakes
 * hands: it goes on only if the counter is still at that number, and otherwise aborts and starts
 * again. So a scan finds a flag on every unfinished update of its phase, and helps it.
 *
 * An update that succeeds takes effect at its flag, before its link changes. A find must therefore
 * see that no update is pending on its leaf. Updates and finds are lock-free, and scans wait-free.
 *
 * The nodes are those of the direct vCAS: `ts` is the sequence number and `nextv` is prev. No node
 * is published without its number, so nothing is ever stamped. */
typedef enum handshake_state { UNDECIDED, TRY, ABORT } handshake_state;

#define LINK_DIRECT
#define INFO_FIELDS                                                                                \
    _Atomic handshake_state state;                                                                 \
    timestamp sequence;
#include "trees/nbbst/attempt.h"

/* Nodes below the top new one read the counter themselves, after `sequence` was read and before the
 * handshake, so theirs is the same if that succeeds. */
static inline void set_sequence(info *info, timestamp sequence)
{
    info->sequence = sequence;
    atomic_init(&((version *)info->swing.fresh)->ts, sequence);
}

/* The first thread to look at the counter decides for all. */
static inline bool handshake(const thread *self, info *info)
{
    handshake_state state = atomic_load(&info->state);
    if (state == UNDECIDED) {
        handshake_state verdict = camera_now(self) == info->sequence ? TRY : ABORT;
        if (atomic_compare_exchange_strong(&info->state, &state, verdict))
            state = verdict;
    }
    return state == TRY;
}

static inline bool help(thread *self, info *info)
{
    if (unlikely(!handshake(self, info))) {
        info_release(info, 1);
        return false;
    }
    if (!info_mark(info))
        return false;
    info_commit(self, info);
    return true;
}

/* The paper's ValidateLeaf: at one moment the path's last two links were in the tree, and their
 * nodes were clean. */
static inline bool validate_leaf(thread *self, path path, uint64_t key)
{
    claim above, below;
    if (unlikely(!path.grandparent))
        return observe_child(self, path.parent, key, path.leaf, &below);
    return observe_child(self, path.grandparent, key, path.parent, &above) &&
           observe_child(self, path.parent, key, path.leaf, &below) &&
           atomic_load(above.field) == above.clean;
}

/* Scans can starve an update, which must not stop reclamation meanwhile. */
static inline void start_afresh(thread *self)
{
    epoch_exit(self);
    epoch_open(self);
}

ALWAYS_INLINE vcas_status tree_update(simd level, thread *self, tree *tree, change *change)
{
    for (;; start_afresh(self)) {
        timestamp sequence = camera_now(self);
        path path = search(self, tree, change->pair.key);
        if (unlikely(!validate_leaf(self, path, change->pair.key)))
            continue;
        edit edit = pairs_plan(level, path.leaf->pairs, path.leaf->node.count, LEAF_PAIRS, change);
        if (edit_is_empty(edit))
            return edit.status;
        if (camera_now(self) != sequence)
            continue; /* the handshake would fail, so spare the copy and the flag */

        attempt attempt;
        vcas_status status = attempt_prepare(&attempt, self, path, edit, change->pair);
        if (unlikely(status == VCAS_NO_MEMORY))
            return status;
        if (unlikely(status != VCAS_OK))
            continue;
        set_sequence(attempt.info, sequence);
        if (likely(attempt_run(&attempt)))
            return edit.status;
    }
}

ALWAYS_INLINE vcas_status pnb_find_with(simd level, void *instance, uint64_t key, uint64_t *value)
{
    tree *tree = instance;
    thread *self = epoch_enter(&tree->map.camera->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    path path;
    do
        path = search(self, tree, key);
    while (unlikely(!validate_leaf(self, path, key)));
    bool found = leaf_find(level, path.leaf, key, value);
    epoch_exit(self);
    return found ? VCAS_OK : VCAS_NOT_FOUND;
}
SIMD_DISPATCH(vcas_status, pnb_find, (void *instance, uint64_t key, uint64_t *value), instance, key,
              value)

/* The paper's ReadChild, after helping at the link's node, which fills one cache line. */
ALWAYS_INLINE void *read_child(view *view, node_link *link)
{
    inner *parent = (inner *)((uintptr_t)link / CACHE_LINE * CACHE_LINE);
    claim ignored;
    observe(view->thread, &parent->update, &ignored);
    return link_read_at(view, link);
}

/* Scans are the queries of every binary tree, with that for their one way to read a link. */
#define link_read_at read_child
#include "trees/binary/queries.h"

#define TREE_CLOCK VCAS_CLOCK_COUNTER
#include "trees/map_structure.h"

/* The handshake needs the counter, whichever clock the options name. */
static void *pnb_create(const structure_options *options)
{
    (void)options;
    return bench_create(&(structure_options){0});
}

#pragma GCC diagnostic ignored "-Woverride-init" /* the later members replace the usual ones */
const structure pnb_bst = {
    "PNB-BST",
    "persistent tree of Fatourou et al., 64 pairs a leaf; scans abort updates",
    LOCK_FREE | ATOMIC_QUERIES | WAIT_FREE_QUERIES,
    24,
    MAP_FUNCTIONS,
    .create = pnb_create,
    .find = pnb_find,
    .snapshot_take = NULL,
    .snapshot_release = NULL,
    .range_at = NULL};
