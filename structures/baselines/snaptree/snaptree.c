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
#include "core/os.h"
#include "core/pairs.h"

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

static vcas_status update(snaptree *tree, change_kind kind, vcas_pair pair, uint64_t *old)
{
    thread *self = epoch_enter_to_update(&tree->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    writer writer = writer_enter(self, tree);
    change change = {.kind = kind, .pair = pair};
    vcas_status status;
    for (bool done = false; !done;) {
        position end = search(tree, &writer, pair.key);
        status = end.at ? VCAS_NOT_FOUND : VCAS_NO_MEMORY;
        if (end.found)
            done = change_node(&writer, end.at, &change, &status);
        else
            done = !end.at || kind == CHANGE_REMOVE || add_node(&writer, end, pair, &status);
    }
    writer_leave(self);
    epoch_exit(self);
    *old = change.old;
    return status;
}

static vcas_status snaptree_insert(void *tree, uint64_t key, uint64_t value)
{
    return update(tree, CHANGE_INSERT, (vcas_pair){key, value}, &value);
}

static vcas_status snaptree_put(void *tree, uint64_t key, uint64_t value, uint64_t *old)
{
    return update(tree, CHANGE_PUT, (vcas_pair){key, value}, old);
}

static vcas_status snaptree_remove(void *tree, uint64_t key, uint64_t *value)
{
    return update(tree, CHANGE_REMOVE, (vcas_pair){key, 0}, value);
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

typedef struct scan {
    uint64_t lo, hi;
    vcas_pair *out;
    size_t capacity, count;
    uint64_t nodes_visited;
} scan;

/* Recursion goes as deep as the clone really is, whatever its heights say. */
static void scan_subtree(node *top, scan *scan)
{
    while (top && scan->count < scan->capacity) {
        scan->nodes_visited++;
        if (top->key < scan->lo || top->key > scan->hi) {
            top = child_of(top, top->key < scan->lo);
            continue;
        }
        node *left = child_of(top, 0), *right = child_of(top, 1);
        prefetch(right, sizeof *right);
        if (left)
            scan_subtree(left, scan);
        if (scan->count < scan->capacity && atomic_load(&top->present))
            scan->out[scan->count++] = (vcas_pair){top->key, atomic_load(&top->value)};
        top = right;
    }
}

static vcas_status snaptree_range(void *tree, uint64_t lo, uint64_t hi, vcas_pair *out,
                                  size_t capacity, size_t *count)
{
    thread *self = epoch_enter(&((snaptree *)tree)->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    scan scan = {.lo = lo, .hi = hi, .out = out, .capacity = capacity};
    scan_subtree(clone_take(tree), &scan);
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
    *height = (size_t)height_of(clone_take(tree));
    clone_release(tree);
    epoch_exit(self);
    return VCAS_OK;
}

static const char *validate_subtree(node *parent, bool side, uint64_t lo, uint64_t hi, bool strict)
{
    static const char *const unmet[] = {
        [NEEDS_HEIGHT] = "a node's height is wrong",
        [NEEDS_UNLINK] = "a routing node has fewer than two children",
        [NEEDS_ROTATION] = "a node is out of balance",
    };
    node *top = child_of(parent, side);
    if (!top)
        return NULL;
    if (top->key < lo || top->key > hi)
        return "the keys are out of order";
    if (atomic_load(&top->parent) != parent)
        return "a node has the wrong parent";
    if (atomic_load(&top->lock) || atomic_load(&top->version) % VERSION_STEP != 0)
        return "a node is still locked, shrinking or unlinked";
    if ((top->key == lo && child_of(top, 0)) || (top->key == hi && child_of(top, 1)))
        return "a node has a child where no key fits";
    const char *fault = strict ? unmet[diagnose(top).need] : NULL;
    fault = fault ? fault : validate_subtree(top, 0, lo, top->key - 1, strict);
    return fault ? fault : validate_subtree(top, 1, top->key + 1, hi, strict);
}

static const char *snaptree_validate(void *opaque)
{
    snaptree *tree = opaque;
    if (atomic_load(&tree->gate) >= CLOSING)
        return "a clone is still alive";
    return validate_subtree(&tree->holder, 0, 0, UINT64_MAX, !atomic_load(&tree->repair_abandoned));
}

static void free_subtree(thread *self, node *top)
{
    if (!top)
        return;
    free_subtree(self, child_of(top, 0));
    free_subtree(self, child_of(top, 1));
    node_free(self, top, sizeof *top);
}

static void snaptree_destroy(void *opaque)
{
    snaptree *tree = opaque;
    free_subtree(domain_any_thread(&tree->domain), child_of(&tree->holder, 0));
    domain_destroy(&tree->domain);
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
    .insert = snaptree_insert,
    .remove = snaptree_remove,
    .find = snaptree_find,
    .put = snaptree_put,
    .range = snaptree_range,
    .height = snaptree_height,
};
