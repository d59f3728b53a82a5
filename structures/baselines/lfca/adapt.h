/* Splits and joins of base nodes. Neither changes the contents, so one that meets a rival or runs
 * out of memory is just given up.
 *
 * A join holds its main base node and the neighbor across their common route node, and reserves
 * that route node and its parent against other joins. Once committed, it replaces the neighbor by
 * a base node with the pairs of both, and splices the route node out with the main one under it. */
#ifndef BASELINES_LFCA_ADAPT_H
#define BASELINES_LFCA_ADAPT_H

#include "baselines/lfca/node.h"

static void split(thread *self, base *old)
{
    if (!old->pairs || old->pairs->count == 1)
        return;
    route *fork = node_allocate(self, sizeof *fork);
    if (!fork)
        return;
    draft draft;
    draft_begin(&draft, self, random_of(self));
    treap *halves[2];
    uint64_t limit = treap_split(&draft, old->pairs, halves);
    base *left = node_allocate(self, sizeof *left), *right = node_allocate(self, sizeof *right);
    if (left && right && !draft.failed) {
        *left = (base){.pairs = halves[0], .lo = old->lo, .hi = limit, .parent = fork};
        *right = (base){.pairs = halves[1], .lo = limit + 1, .hi = old->hi, .parent = fork};
        *fork =
            (route){.head.is_route = true, .limit = limit, .child = {&left->head, &right->head}};
        if (swing(old->parent, old->lo, &old->head, &fork->head)) {
            epoch_retire(self, old, sizeof *old);
            draft_commit(&draft);
            return;
        }
    }
    draft_abandon(&draft);
    base_free(self, left);
    base_free(self, right);
    node_free(self, fork, sizeof *fork);
}

static void complete_join(operation *op)
{
    base *neighbor = op->join.neighbor;
    swing(neighbor->parent, neighbor->lo, &neighbor->head, &op->join.joined->head);
    swing(op->join.grandparent, op->main->lo, &op->main->parent->head, op->join.survivor);
    atomic_store(&op->phase, DONE);
}

static bool end_preparation(operation *op, phase outcome)
{
    phase expected = PREPARING;
    return atomic_compare_exchange_strong(&op->phase, &expected, outcome);
}

/* NULL if `child` has left the tree. */
static route *parent_of(lfca *tree, route *child)
{
    for (route *parent = &tree->top;;) {
        node *next = atomic_load(link_toward(parent, child->limit));
        if (next == &child->head)
            return parent;
        if (!next->is_route)
            return NULL;
        parent = (route *)next;
    }
}

static bool reserve(route *wanted)
{
    return wanted && !atomic_exchange(&wanted->reserved, true);
}

/* Both base nodes are held and both route nodes reserved. True if the join took place. */
static bool commit_join(thread *self, operation *op, base *neighbor, route *grandparent)
{
    base *main = op->main, *joined = base_copy(self, neighbor, op);
    if (!joined)
        return false;
    bool side = main->lo > neighbor->lo;
    base *left = side ? neighbor : main, *right = side ? main : neighbor;
    draft draft;
    draft_begin(&draft, self, random_of(self));
    joined->pairs = treap_join(&draft, left->pairs, left->hi, right->pairs);
    joined->lo = left->lo;
    joined->hi = right->hi;
    joined->contention = 0;

    node *survivor = atomic_load(&main->parent->child[!side]);
    if (survivor == &neighbor->head) {
        survivor = &joined->head;
        joined->parent = grandparent;
    }
    op->join.neighbor = neighbor;
    op->join.joined = joined;
    op->join.grandparent = grandparent;
    op->join.survivor = survivor;
    if (draft.failed || !end_preparation(op, COMMITTED)) {
        draft_abandon(&draft);
        base_free(self, joined);
        return false;
    }
    complete_join(op);
    /* The main node stays held: a late search can still find it under the old route node. */
    atomic_store(&joined->holder, NULL);
    draft_commit(&draft);
    epoch_retire(self, main->parent, sizeof(route));
    epoch_retire(self, main, sizeof *main);
    epoch_retire(self, neighbor, sizeof *neighbor);
    return true;
}

static bool reserve_and_join(thread *self, lfca *tree, operation *op, base *neighbor)
{
    route *parent = op->main->parent;
    if (!reserve(parent))
        return false;
    bool joined = false;
    route *grandparent = parent_of(tree, parent);
    if (reserve(grandparent)) {
        joined = commit_join(self, op, neighbor, grandparent);
        atomic_store(&grandparent->reserved, false);
    }
    if (!joined)
        atomic_store(&parent->reserved, false);
    return joined;
}

/* Returns the copy of the main node's neighbor that `op` now holds, or NULL. */
static base *hold_neighbor(thread *self, lfca *tree, operation *op)
{
    uint64_t limit = op->main->parent->limit;
    base *old = find_base(tree, op->main->lo > limit ? limit : limit + 1);
    base *held = is_replaceable(old) ? base_copy(self, old, op) : NULL;
    return held && try_replace(self, old, held) ? held : NULL;
}

static void join(thread *self, lfca *tree, base *old)
{
    operation *op = node_allocate(self, sizeof *op);
    if (!op)
        return;
    *op = (operation){.phase = PREPARING, .main = base_copy(self, old, op)};
    if (!op->main || !try_replace(self, old, op->main)) {
        node_free(self, op, sizeof *op);
        return;
    }
    base *neighbor = hold_neighbor(self, tree, op);
    if (!neighbor || !reserve_and_join(self, tree, op, neighbor)) {
        end_preparation(op, ABORTED);
        atomic_store(&op->main->holder, NULL);
        if (neighbor)
            atomic_store(&neighbor->holder, NULL);
    }
    epoch_retire(self, op, sizeof *op);
}

static void adapt_if_needed(thread *self, lfca *tree, base *candidate)
{
    if (unlikely(candidate->contention > SPLIT_ABOVE) && is_replaceable(candidate))
        split(self, candidate);
    else if (candidate->contention < JOIN_BELOW && candidate->parent != &tree->top &&
             is_replaceable(candidate))
        join(self, tree, candidate);
}

#endif
