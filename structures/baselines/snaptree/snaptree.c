/* SnapTree (Bronson, Casper, Chafi and Olukotun, PPoPP 2010): a relaxed AVL tree with a lock in
 * each node, and range queries that read a lazy copy-on-write clone (clone.h).
 *
 * A search validates hand over hand. It reads a child and the child's version, and then checks that
 * the parent's version has not changed, so the key still belongs under the node where it stands.
 *
 * An update takes effect at its store to a link, a value or `present`, under the node's lock. A
 * removal leaves a routing node, which goes once it has fewer than two children (repair.h). A find
 * takes effect at a moment during the search when the node that it ends at was in the tree.
 *
 * Every operation can wait: for a lock, a rotation or the gate. */
#include "baselines/snaptree/clone.h"
#include "baselines/snaptree/repair.h"
#include "baselines/snaptree/walk.h"
#include "platform/os.h"
#include "stats.h"
#include "trees/updates.h"

/* Where a search ended: at the key's node, or at the empty link where that belongs. */
typedef struct position {
    node *at; /* NULL when out of memory */
    bool found, side;
    uint64_t version;
} position;

static bool unshare_child(const writer *writer, node *parent, bool side)
{
    lock(&parent->lock);
    bool done =
        is_unlinked(parent) || !child_of(parent, side) || private_child(writer, parent, side);
    unlock(&parent->lock);
    return done;
}

/* With a writer, it copies the shared nodes on its way. */
ALWAYS_INLINE position search(snaptree *tree, const writer *writer, uint64_t key)
{
    const position start = {.at = &tree->holder};
    position here = start;
    for (unsigned turns = 0;;) {
        node *child = child_of(here.at, here.side);
        uint64_t version = child ? atomic_load(&child->version) : 0;
        bool settled = !(version & (SHRINKING | UNLINKED)) && child_of(here.at, here.side) == child;
        if (unlikely(atomic_load(&here.at->version) != here.version)) {
            here = start;
        } else if (unlikely(!settled)) {
            wait_turn(&turns);
        } else if (!child) {
            return here;
        } else if (writer && unlikely(is_shared(writer, child))) {
            if (!unshare_child(writer, here.at, here.side))
                return (position){0};
        } else if (key == child->key) {
            return (position){.at = child, .found = true};
        } else {
            here = (position){.at = child, .side = key > child->key, .version = version};
        }
    }
}

/* An insert writes the value before `present`, so the second look rules out one that is halfway. */
static bool read_value(node *source, uint64_t *value)
{
    if (!atomic_load(&source->present))
        return false;
    *value = atomic_load(&source->value);
    return atomic_load(&source->present);
}

/* This and change_node return false if the search has to be repeated. */
static bool add_node(const writer *writer, position gap, vcas_pair pair, vcas_status *status)
{
    node *fresh = node_allocate(writer->self, sizeof *fresh);
    *status = fresh ? VCAS_OK : VCAS_NO_MEMORY;
    if (unlikely(!fresh))
        return true;
    *fresh = (node){.key = pair.key,
                    .value = pair.value,
                    .parent = gap.at,
                    .generation = writer->generation,
                    .height = 1,
                    .present = true};
    lock(&gap.at->lock);
    bool vacant = atomic_load(&gap.at->version) == gap.version && !child_of(gap.at, gap.side);
    if (vacant)
        atomic_store(&gap.at->child[gap.side], fresh);
    unlock(&gap.at->lock);
    if (vacant)
        repair(writer, gap.at);
    else
        node_free(writer->self, fresh, sizeof *fresh);
    return vacant;
}

static bool change_node(const writer *writer, node *target, change *change, vcas_status *status)
{
    bool removes = change->kind == CHANGE_REMOVE;
    bool present = read_value(target, &change->old);
    *status = present ? (removes ? VCAS_OK : VCAS_EXISTS) : (removes ? VCAS_NOT_FOUND : VCAS_OK);
    if (present ? change->kind == CHANGE_INSERT : removes)
        return true;

    lock(&target->lock);
    bool as_seen = !is_unlinked(target) && read_value(target, &change->old) == present;
    if (as_seen && !removes)
        atomic_store(&target->value, change->pair.value);
    if (as_seen && present == removes)
        atomic_store(&target->present, !removes);
    unlock(&target->lock);
    /* A thread that saw a routing node here may have passed over its balance. */
    if (as_seen && present == removes)
        repair(writer, target);
    return as_seen;
}

static inline vcas_status apply_change(void *opaque, change *change)
{
    snaptree *tree = opaque;
    thread *self = epoch_enter_to_update(&tree->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    writer writer = writer_enter(self, tree);
    vcas_status status;
    for (bool done = false; !done;) {
        position end = search(tree, &writer, change->pair.key);
        status = end.at ? VCAS_NOT_FOUND : VCAS_NO_MEMORY;
        if (end.found)
            done = change_node(&writer, end.at, change, &status);
        else
            done = !end.at || change->kind == CHANGE_REMOVE ||
                   add_node(&writer, end, change->pair, &status);
    }
    writer_leave(self);
    epoch_exit(self);
    return status;
}

static vcas_status snaptree_find(void *tree, uint64_t key, uint64_t *value)
{
    thread *self = epoch_enter(&((snaptree *)tree)->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    position end = search(tree, NULL, key);
    bool found = end.found && read_value(end.at, value);
    epoch_exit(self);
    return found ? VCAS_OK : VCAS_NOT_FOUND;
}

static vcas_status snaptree_range(void *tree, uint64_t lo, uint64_t hi, vcas_pair *out,
                                  size_t capacity, size_t *count)
{
    thread *self = epoch_enter(&((snaptree *)tree)->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    scan scan = {.lo = lo, .hi = hi, .out = out, .capacity = capacity};
    scan_subtree(clone_take(self, tree), false, &scan);
    clone_release(tree);
    tally_add(&self->nodes_visited, scan.nodes_visited);
    epoch_exit(self);
    *count = scan.count;
    return VCAS_OK;
}

static vcas_status snaptree_height(void *tree, size_t *height)
{
    thread *self = epoch_enter(&((snaptree *)tree)->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    *height = (size_t)height_of(clone_take(self, tree));
    clone_release(tree);
    epoch_exit(self);
    return VCAS_OK;
}

static const char *snaptree_validate(void *opaque)
{
    snaptree *tree = opaque;
    if (atomic_load(&tree->gate) >= CLOSING)
        return "a clone is still alive";
    return validate_subtree(&tree->holder, 0, false, 0, UINT64_MAX,
                            !atomic_load(&tree->repair_abandoned));
}

static void snaptree_destroy(void *opaque)
{
    snaptree *tree = opaque;
    free_subtree(domain_any_thread(&tree->domain), child_of(&tree->holder, 0), false);
    epoch_destroy(&tree->domain);
    os_free(tree, sizeof *tree);
}

static void *snaptree_create(const structure_options *options)
{
    (void)options;
    snaptree *tree = os_allocate(sizeof *tree);
    if (tree) {
        *tree = (snaptree){0};
        domain_init(&tree->domain, sizeof(_Atomic bool));
    }
    return tree;
}

static structure_stats snaptree_stats(void *tree)
{
    return domain_stats(&((snaptree *)tree)->domain);
}

const structure snaptree_structure = {
    .name = "SnapTree",
    .summary = "locking AVL tree with copy-on-write clones (Bronson, Casper, Chafi, Olukotun)",
    .traits = ATOMIC_QUERIES | BALANCED,
    .bytes_per_key = 96,
    .create = snaptree_create,
    .destroy = snaptree_destroy,
    .validate = snaptree_validate,
    .stats = snaptree_stats,
    .insert = update_insert,
    .remove = update_remove,
    .find = snaptree_find,
    .put = update_put,
    .range = snaptree_range,
    .height = snaptree_height,
};
