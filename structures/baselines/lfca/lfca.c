/* The lock-free contention adapting search tree (Winblad, Sagonas and Jonsson, SPAA 2018).
 *
 * Route nodes form a binary tree over base nodes, each with an immutable treap. An update replaces
 * its base node with one CAS, its linearization point. Updates that collide make the base node
 * split; quiet ones, and range queries that span several, make it join a neighbor (adapt.h).
 *
 * A route node's links are final once it has left the tree, so a search ends at a base node that
 * was in the tree at some moment during the search. A find, and an update that changes nothing,
 * take effect at that moment. Finds never retry or help; updates and range queries are lock-free.
 */
#include "baselines/lfca/range.h"
#include "platform/os.h"
#include "stats.h"
#include "trees/updates.h"

/* Tiny builds feign a collision in one update of so many, so that one thread splits and joins. */
enum { FEIGN_ONE_IN = SIZED(0, 3) };

static bool feigns_contention(thread *self)
{
    return FEIGN_ONE_IN > 0 && random_next(random_of(self)) % max_size(FEIGN_ONE_IN, 1) == 0;
}

static vcas_status update_inside(thread *self, lfca *tree, change *change)
{
    for (bool contended = feigns_contention(self);; contended = true) {
        base *old = find_base(tree, change->pair.key);
        if (unlikely(!is_replaceable(old))) {
            if (!help(self, tree, old))
                return VCAS_NO_MEMORY;
            continue;
        }
        draft draft;
        draft_begin(&draft, self, random_of(self));
        treap *pairs = old->pairs;
        vcas_status status = treap_update(&draft, &pairs, change);
        if (pairs == old->pairs && !draft.failed)
            return status;

        base *fresh = draft.failed ? NULL : base_copy(self, old, NULL);
        if (likely(fresh)) {
            fresh->pairs = pairs;
            record_contention(fresh, contended ? CONTENDED : UNCONTENDED);
            if (likely(try_replace(self, old, fresh))) {
                draft_commit(&draft);
                adapt_if_needed(self, tree, fresh);
                return status;
            }
        }
        draft_abandon(&draft);
        if (!fresh)
            return VCAS_NO_MEMORY;
    }
}

static inline vcas_status apply_change(void *opaque, change *change)
{
    lfca *tree = opaque;
    thread *self = epoch_enter_to_update(&tree->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    vcas_status status = update_inside(self, tree, change);
    epoch_exit(self);
    return status;
}

ALWAYS_INLINE vcas_status lfca_find_with(simd level, lfca *tree, uint64_t key, uint64_t *value)
{
    thread *self = epoch_enter(&tree->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    bool found = treap_find(level, find_base(tree, key)->pairs, key, value);
    epoch_exit(self);
    return found ? VCAS_OK : VCAS_NOT_FOUND;
}

SIMD_DISPATCH(vcas_status, lfca_find, (void *tree, uint64_t key, uint64_t *value), tree, key, value)

static vcas_status lfca_range(void *opaque, uint64_t lo, uint64_t hi, vcas_pair *out,
                              size_t capacity, size_t *count)
{
    lfca *tree = opaque;
    thread *self = epoch_enter(&tree->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    harvest harvest = {.out = out, .capacity = capacity};
    bool done = lo > hi || range_optimistically(tree, lo, hi, &harvest) ||
                range_by_holding(self, tree, lo, hi, &harvest);
    tally_add(&self->nodes_visited, harvest.nodes_visited);
    epoch_exit(self);
    *count = harvest.count;
    return done ? VCAS_OK : VCAS_NO_MEMORY;
}

/* Searches from the root for each base node, since route nodes can be too deep to recurse over. */
static const char *lfca_validate(void *opaque)
{
    lfca *tree = opaque;
    for (uint64_t key = 0;;) {
        uint64_t lo = 0, hi = UINT64_MAX;
        route *parent = NULL;
        node *current = &tree->top.head;
        while (current->is_route) {
            parent = (route *)current;
            if (atomic_load(&parent->reserved))
                return "a route node is still reserved by a join";
            if (parent != &tree->top && (parent->limit < lo || parent->limit >= hi))
                return "the route nodes' limits are out of order";
            if (key > parent->limit)
                lo = parent->limit + 1;
            else
                hi = parent->limit;
            current = atomic_load(link_toward(parent, key));
        }
        base *found = (base *)current;
        if (found->lo != lo || found->hi != hi || found->parent != parent)
            return "a base node disagrees with the route nodes about its place";
        if (atomic_load(&found->holder))
            return "a base node is still held";
        const char *fault = treap_validate(found->pairs, lo, hi);
        if (fault || hi == UINT64_MAX)
            return fault;
        key = hi + 1;
    }
}

static void free_with_treap(thread *self, node *dead)
{
    treap_free(self, ((base *)dead)->pairs);
    base_free(self, (base *)dead);
}

/* Rotates right until the left child is a base node, so it needs no stack. */
static void free_nodes(thread *self, node *top)
{
    while (top->is_route) {
        route *fork = (route *)top;
        node *left = atomic_load(&fork->child[0]);
        if (left->is_route) {
            atomic_store(&fork->child[0], atomic_exchange(&((route *)left)->child[1], top));
            top = left;
        } else {
            top = atomic_load(&fork->child[1]);
            free_with_treap(self, left);
            node_free(self, fork, sizeof *fork);
        }
    }
    free_with_treap(self, top);
}

static void lfca_destroy(void *opaque)
{
    lfca *tree = opaque;
    node *root = atomic_load(&tree->top.child[0]);
    if (root)
        free_nodes(domain_any_thread(&tree->domain), root);
    epoch_destroy(&tree->domain);
    os_free(tree, sizeof *tree);
}

static void *lfca_create(const structure_options *options)
{
    (void)options;
    lfca *tree = os_allocate(sizeof *tree);
    if (!tree)
        return NULL;
    tree->top = (route){.head.is_route = true, .limit = UINT64_MAX};
    domain_init(&tree->domain, sizeof(uint64_t));
    thread *self = domain_thread(&tree->domain);
    base *root =
        self ? base_copy(self, &(base){.hi = UINT64_MAX, .parent = &tree->top}, NULL) : NULL;
    if (!root) {
        lfca_destroy(tree);
        return NULL;
    }
    atomic_store(&tree->top.child[0], &root->head);
    return tree;
}

static structure_stats lfca_stats(void *tree)
{
    return domain_stats(&((lfca *)tree)->domain);
}

const structure lfca_structure = {
    .name = "LFCA",
    .summary = "contention adapting tree of immutable treaps (Winblad, Sagonas, Jonsson)",
    .traits = ATOMIC_QUERIES | LOCK_FREE,
    .bytes_per_key = 24,
    .create = lfca_create,
    .destroy = lfca_destroy,
    .validate = lfca_validate,
    .stats = lfca_stats,
    .insert = update_insert,
    .remove = update_remove,
    .find = lfca_find,
    .put = update_put,
    .range = lfca_range,
};
