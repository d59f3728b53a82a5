/* LFCA's nodes, and the steps that all its operations share. */
#ifndef BASELINES_LFCA_NODE_H
#define BASELINES_LFCA_NODE_H

#include "baselines/treap.h"

/* The paper's contention statistic: what moves it, and where it splits or joins a base node. */
enum {
    CONTENDED = SIZED(250, 3),
    UNCONTENDED = -1,
    SPANNED = SIZED(-100, -1), /* by a range query that needed other base nodes too */
    SPLIT_ABOVE = SIZED(1000, 1),
    JOIN_BELOW = SIZED(-1000, -1),
};

typedef struct node {
    bool is_route;
} node;

typedef struct route {
    alignas(CACHE_LINE) node head;
    _Atomic bool reserved; /* by a join; for ever, once that has taken it out of the tree */
    uint64_t limit;        /* keys up to this one are on the left */
    node *_Atomic child[2];
} route;

/* Immutable but for the last two fields. */
typedef struct base {
    node head;
    int contention;
    treap *pairs;
    uint64_t lo, hi; /* the keys that it stands for */
    route *parent;
    struct operation *_Atomic holder; /* its owner clears this before it retires the operation */
    struct base *_Atomic next_held;   /* by the same range query */
} base;

typedef enum phase {
    COLLECTING, /* a range query, which others help */
    PREPARING,  /* a join, which others abort */
    COMMITTED,  /* a join, which others help */
    DONE,
    ABORTED
} phase;

/* A range query or a join. Until it ends, the base nodes that it holds cannot be replaced. */
typedef struct operation {
    _Atomic phase phase;
    base *main; /* the base node that a join removes; NULL in a range query */
    union {
        struct {
            base *first;
            uint64_t hi;
        } range;
        struct { /* set before COMMITTED */
            base *neighbor, *joined;
            route *grandparent;
            node *survivor; /* what takes the place of main's parent */
        } join;
    };
} operation;

typedef struct lfca {
    route top; /* its left child is the root */
    domain domain;
} lfca;

static uint64_t *random_of(thread *self)
{
    return (uint64_t *)self->local;
}

static node *_Atomic *link_toward(route *parent, uint64_t key)
{
    return &parent->child[key > parent->limit];
}

/* A base node that stood for `key` at some moment during the call. */
static base *find_base(lfca *tree, uint64_t key)
{
    node *current = atomic_load(&tree->top.child[0]);
    while (current->is_route)
        current = atomic_load(link_toward((route *)current, key));
    return (base *)current;
}

static bool is_replaceable(base *candidate)
{
    operation *holder = atomic_load(&candidate->holder);
    if (likely(!holder))
        return true;
    phase now = atomic_load(&holder->phase);
    return now == ABORTED || (now == DONE && candidate != holder->main);
}

static base *base_copy(thread *self, const base *old, operation *holder)
{
    base *fresh = node_allocate(self, sizeof *fresh);
    if (likely(fresh))
        *fresh = (base){.contention = old->contention,
                        .pairs = old->pairs,
                        .lo = old->lo,
                        .hi = old->hi,
                        .parent = old->parent,
                        .holder = holder};
    return fresh;
}

static void base_free(thread *self, base *unseen)
{
    if (unseen)
        node_free(self, unseen, sizeof *unseen);
}

/* The statistic stops just past either threshold, so that it can turn round quickly. */
static void record_contention(base *fresh, int amount)
{
    if (amount > 0 ? fresh->contention <= SPLIT_ABOVE : fresh->contention >= JOIN_BELOW)
        fresh->contention += amount;
}

static bool swing(route *parent, uint64_t key, node *old, node *fresh)
{
    return atomic_compare_exchange_strong(link_toward(parent, key), &old, fresh);
}

/* `old` was seen to be replaceable. Retires it, but not its treap, or frees `fresh`. */
static bool try_replace(thread *self, base *old, base *fresh)
{
    bool replaced = swing(old->parent, old->lo, &old->head, &fresh->head);
    if (replaced)
        epoch_retire(self, old, sizeof *old);
    else
        base_free(self, fresh);
    return replaced;
}

#endif
