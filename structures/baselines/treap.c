#include "baselines/treap.h"

/* A leaf with fewer pairs is merged with a sibling leaf that has room. */
enum { SPARSE_PAIRS = SIZED(16, 2) };

static size_t treap_size(size_t count)
{
    return count == 0 ? sizeof(treap_inner) : sizeof(treap_leaf) + count * sizeof(vcas_pair);
}

static treap_inner *as_inner(const treap *top)
{
    return (treap_inner *)top;
}

static vcas_pair *pairs_of(const treap *leaf)
{
    return ((treap_leaf *)leaf)->pairs;
}

static treap *make(draft *draft, size_t count, uint32_t priority)
{
    treap *fresh =
        draft->made_count < DRAFT_NODES ? node_allocate(draft->self, treap_size(count)) : NULL;
    if (unlikely(!fresh)) {
        draft->failed = true;
        return NULL;
    }
    *fresh = (treap){(uint32_t)count, priority};
    return draft->made[draft->made_count++] = fresh;
}

static void supersede(draft *draft, treap *old)
{
    if (likely(draft->superseded_count < DRAFT_NODES))
        draft->superseded[draft->superseded_count++] = old;
    else
        draft->failed = true;
}

void draft_commit(draft *draft)
{
    for (size_t i = 0; i < draft->superseded_count; i++)
        epoch_retire(draft->self, draft->superseded[i], treap_size(draft->superseded[i]->count));
}

void draft_abandon(draft *draft)
{
    for (size_t i = 0; i < draft->made_count; i++)
        node_free(draft->self, draft->made[i], treap_size(draft->made[i]->count));
}

/* The limit is mixed in because all threads start from one state. */
static uint32_t draw_priority(draft *draft, uint64_t limit)
{
    uint64_t state = random_next(draft->random) + limit;
    return (uint32_t)random_next(&state);
}

static treap *make_inner(draft *draft, uint32_t priority, treap *left, uint64_t limit, treap *right)
{
    treap *fresh = make(draft, 0, priority);
    if (likely(fresh))
        *as_inner(fresh) = (treap_inner){*fresh, limit, {left, right}};
    return fresh;
}

/* A copy of `old` with another child on one side. */
static treap *copy_inner(draft *draft, const treap *old, bool side, treap *child)
{
    treap *fresh = make(draft, 0, 0);
    if (likely(fresh)) {
        *as_inner(fresh) = *as_inner(old);
        as_inner(fresh)->child[side] = child;
    }
    return fresh;
}

static treap *make_leaf(draft *draft, const vcas_pair *pairs, size_t count)
{
    treap *fresh = make(draft, count, 0);
    if (fresh)
        pairs_copy(pairs_of(fresh), pairs, count);
    return fresh;
}

static uint64_t halve(draft *draft, const vcas_pair *pairs, size_t count, treap *halves[2])
{
    halves[0] = make_leaf(draft, pairs, count / 2);
    halves[1] = make_leaf(draft, pairs + count / 2, count - count / 2);
    return pairs[count / 2 - 1].key;
}

static bool fit_one_leaf(const treap *a, const treap *b)
{
    return a->count > 0 && b->count > 0 && a->count + b->count <= TREAP_PAIRS;
}

static treap *merge_leaves(draft *draft, treap *left, treap *right)
{
    treap *fresh = make(draft, left->count + right->count, 0);
    if (fresh) {
        pairs_copy(pairs_of(fresh), pairs_of(left), left->count);
        pairs_copy(pairs_of(fresh) + left->count, pairs_of(right), right->count);
    }
    supersede(draft, left);
    supersede(draft, right);
    return fresh;
}

static treap *edit_leaf(draft *draft, const treap *old, edit edit, vcas_pair pair)
{
    size_t count = edit_count(edit, old->count);
    if (unlikely(count > TREAP_PAIRS)) {
        vcas_pair all[TREAP_PAIRS + 1];
        treap *halves[2];
        pairs_apply(all, pairs_of(old), old->count, edit, pair);
        uint64_t limit = halve(draft, all, count, halves);
        return make_inner(draft, draw_priority(draft, limit), halves[0], limit, halves[1]);
    }
    treap *fresh = count > 0 ? make(draft, count, 0) : NULL;
    if (likely(fresh))
        pairs_apply(pairs_of(fresh), pairs_of(old), old->count, edit, pair);
    return fresh;
}

static treap *edit_path(draft *draft, treap *old, edit edit, vcas_pair pair)
{
    supersede(draft, old);
    if (old->count > 0)
        return edit_leaf(draft, old, edit, pair);

    bool side = pair.key > as_inner(old)->limit;
    treap *child = edit_path(draft, as_inner(old)->child[side], edit, pair);
    treap *sibling = as_inner(old)->child[!side];
    if (unlikely(!child))
        return sibling;
    if (unlikely(child->priority > old->priority)) {
        /* Only the node over a split leaf outranks a parent, and no one else has seen it yet. */
        treap **inside = &as_inner(child)->child[!side];
        *inside = copy_inner(draft, old, side, *inside);
        return child;
    }
    if (unlikely(child->count > 0 && child->count < SPARSE_PAIRS) && fit_one_leaf(child, sibling))
        return merge_leaves(draft, side ? sibling : child, side ? child : sibling);
    return copy_inner(draft, old, side, child);
}

vcas_status treap_update(draft *draft, treap **root, change *change)
{
    if (unlikely(draft->failed))
        return VCAS_NO_MEMORY;
    if (unlikely(!*root)) {
        if (change->kind != CHANGE_INSERT && change->kind != CHANGE_PUT)
            return VCAS_NOT_FOUND;
        *root = make_leaf(draft, &change->pair, 1);
        return *root ? VCAS_OK : VCAS_NO_MEMORY;
    }
    const treap_leaf *leaf = treap_leaf_for(*root, change->pair.key);
    edit edit = pairs_plan(simd_level, leaf->pairs, leaf->head.count, TREAP_PAIRS, change);
    if (!edit_is_empty(edit))
        *root = edit_path(draft, *root, edit, change->pair);
    return draft->failed ? VCAS_NO_MEMORY : edit.status;
}

uint64_t treap_split(draft *draft, treap *root, treap *halves[2])
{
    supersede(draft, root);
    if (root->count > 0)
        return halve(draft, pairs_of(root), root->count, halves);
    halves[0] = as_inner(root)->child[0];
    halves[1] = as_inner(root)->child[1];
    return as_inner(root)->limit;
}

/* Sinks the node that separates the two treaps to where its priority belongs. */
static treap *zip(draft *draft, uint32_t priority, treap *left, uint64_t limit, treap *right)
{
    if (fit_one_leaf(left, right))
        return merge_leaves(draft, left, right);
    if (priority >= left->priority && priority >= right->priority)
        return make_inner(draft, priority, left, limit, right);
    bool left_leads = left->priority > right->priority;
    treap *top = left_leads ? left : right;
    treap *inside = as_inner(top)->child[left_leads];
    supersede(draft, top);
    inside = zip(draft, priority, left_leads ? inside : left, limit, left_leads ? right : inside);
    return copy_inner(draft, top, left_leads, inside);
}

treap *treap_join(draft *draft, treap *left, uint64_t limit, treap *right)
{
    if (!left || !right)
        return left ? left : right;
    return zip(draft, draw_priority(draft, limit), left, limit, right);
}

static size_t rank_in(const treap *leaf, uint64_t key)
{
    return pairs_rank(simd_level, pairs_of(leaf), leaf->count, TREAP_PAIRS, key);
}

/* A bound that is known to hold for a whole subtree is passed down as 0 or UINT64_MAX. */
void treap_scan(const treap *root, uint64_t lo, uint64_t hi, harvest *harvest)
{
    while (root && harvest->count < harvest->capacity) {
        harvest->nodes_visited++;
        if (root->count > 0) {
            size_t first = lo == 0 ? 0 : rank_in(root, lo);
            size_t end = hi == UINT64_MAX ? root->count : rank_in(root, hi + 1);
            size_t taken = min_size(end - first, harvest->capacity - harvest->count);
            pairs_copy(harvest->out + harvest->count, pairs_of(root) + first, taken);
            harvest->count += taken;
            return;
        }
        const treap_inner *inner = as_inner(root);
        if (lo <= inner->limit && inner->limit < hi) {
            prefetch(inner->child[1], CACHE_LINE);
            treap_scan(inner->child[0], lo, UINT64_MAX, harvest);
            lo = 0;
        }
        root = inner->child[inner->limit < hi];
    }
}

uint64_t treap_ceiling(const treap *root, uint64_t key)
{
    const treap *beyond = root; /* the nearest subtree to the right of the path */
    while (root->count == 0) {
        const treap_inner *inner = as_inner(root);
        beyond = key > inner->limit ? beyond : inner->child[1];
        root = inner->child[key > inner->limit];
    }
    size_t rank = rank_in(root, key);
    return rank < root->count ? pairs_of(root)[rank].value
                              : treap_leaf_for(beyond, 0)->pairs[0].value;
}

const char *treap_validate(const treap *root, uint64_t lo, uint64_t hi)
{
    if (!root)
        return NULL;
    if (root->count > TREAP_PAIRS)
        return "a treap leaf has too many pairs";
    if (root->count > 0)
        return pairs_valid(pairs_of(root), root->count, lo, hi)
                   ? NULL
                   : "a treap leaf's keys are out of order or outside its limits";
    const treap_inner *inner = as_inner(root);
    if (inner->limit < lo || inner->limit >= hi)
        return "a treap's limits are out of order";
    for (int side = 0; side < 2; side++) {
        if (!inner->child[side] || inner->child[side]->priority > root->priority)
            return "a treap node lacks a child or is outranked by one";
    }
    const char *fault = treap_validate(inner->child[0], lo, inner->limit);
    return fault ? fault : treap_validate(inner->child[1], inner->limit + 1, hi);
}

void treap_free(thread *self, treap *root)
{
    if (!root)
        return;
    for (int side = 0; root->count == 0 && side < 2; side++)
        treap_free(self, as_inner(root)->child[side]);
    node_free(self, root, treap_size(root->count));
}
