/* LFCA's range queries, and the helping of them and of joins.
 *
 * A query first tries to write nothing: it finds its base nodes twice, and takes effect between
 * the two passes if they agree. Otherwise it holds them one by one, in ascending order, by putting
 * copies in their place, and takes effect when it holds the last. Whoever wants a held base node
 * finishes the query's collection first. The copies are chained, and the chain is the result. */
#ifndef BASELINES_LFCA_RANGE_H
#define BASELINES_LFCA_RANGE_H

#include "baselines/lfca/adapt.h"

enum { OPTIMISTIC_BASES = SIZED(50, 2) };

static bool collect(thread *self, lfca *tree, operation *query);

/* Gets the holder of `wanted` out of the way. False when out of memory. */
static bool help(thread *self, lfca *tree, base *wanted)
{
    operation *holder = atomic_load(&wanted->holder);
    if (!holder)
        return true;
    switch (atomic_load(&holder->phase)) {
    case COLLECTING:
        return collect(self, tree, holder);
    case PREPARING:
        end_preparation(holder, ABORTED);
        return true;
    case COMMITTED:
        complete_join(holder);
        return true;
    default:
        return true;
    }
}

/* One attempt to hold the base node after `last` and chain it. False when out of memory. */
static bool extend(thread *self, lfca *tree, operation *query, base *last)
{
    base *next = find_base(tree, last->hi + 1);
    bool held = atomic_load(&next->holder) == query;
    /* Checked after the search: if the query ends later, `next` is replaced by then. */
    if (atomic_load(&query->phase) != COLLECTING)
        return true;
    if (!held) {
        if (!is_replaceable(next))
            return help(self, tree, next);
        base *old = next;
        if (!(next = base_copy(self, old, query)))
            return false;
        record_contention(next, SPANNED);
        if (!try_replace(self, old, next))
            return true;
    }
    atomic_store(&last->next_held, next);
    /* An owner that gave up may have walked the chain already. */
    if (atomic_load(&query->phase) == ABORTED)
        atomic_store(&next->holder, NULL);
    return true;
}

/* Returns true once the query has ended, or false when out of memory. It recurses only to help a
 * query that is further to the right. */
static bool collect(thread *self, lfca *tree, operation *query)
{
    for (base *last = query->range.first; last->hi < query->range.hi;) {
        base *next = atomic_load(&last->next_held);
        if (next)
            last = next;
        else if (atomic_load(&query->phase) != COLLECTING)
            return true;
        else if (!extend(self, tree, query, last))
            return false;
    }
    phase expected = COLLECTING;
    atomic_compare_exchange_strong(&query->phase, &expected, DONE);
    return true;
}

/* Another query's result may predate this call, so one that is in the way is helped, not reused. */
static bool hold_first(thread *self, lfca *tree, operation *query, uint64_t lo)
{
    for (;;) {
        base *old = find_base(tree, lo);
        if (!is_replaceable(old)) {
            if (!help(self, tree, old))
                return false;
            continue;
        }
        base *first = query->range.first = base_copy(self, old, query);
        if (!first)
            return false;
        if (first->hi < query->range.hi)
            record_contention(first, SPANNED);
        if (try_replace(self, old, first))
            return true;
    }
}

static void scan_base(const base *source, uint64_t lo, uint64_t hi, harvest *harvest)
{
    harvest->nodes_visited++;
    treap_scan(source->pairs, lo <= source->lo ? 0 : lo, hi >= source->hi ? UINT64_MAX : hi,
               harvest);
}

static bool range_by_holding(thread *self, lfca *tree, uint64_t lo, uint64_t hi, harvest *harvest)
{
    operation *query =
        epoch_reserve(self, UPDATE_GARBAGE) ? node_allocate(self, sizeof *query) : NULL;
    if (!query)
        return false;
    *query = (operation){.phase = COLLECTING, .range.hi = hi};
    if (!hold_first(self, tree, query, lo)) {
        node_free(self, query, sizeof *query);
        return false;
    }
    bool collected = collect(self, tree, query);
    if (!collected)
        atomic_store(&query->phase, ABORTED);

    size_t count = 0;
    base *held = query->range.first, *sample = held;
    do {
        atomic_store(&held->holder, NULL);
        if (collected)
            scan_base(held, lo, hi, harvest);
        if (random_next(random_of(self)) % ++count == 0)
            sample = held;
    } while ((held = atomic_load(&held->next_held)));
    epoch_retire(self, query, sizeof *query);
    adapt_if_needed(self, tree, sample);
    return collected;
}

static bool range_optimistically(lfca *tree, uint64_t lo, uint64_t hi, harvest *harvest)
{
    base *seen[OPTIMISTIC_BASES];
    size_t count = 0;
    for (uint64_t key = lo;; key = seen[count - 1]->hi + 1) {
        if (count == OPTIMISTIC_BASES)
            return false;
        base *next = seen[count++] = find_base(tree, key);
        harvest->nodes_visited++;
        /* In the middle of a join, two base nodes have the same pairs. */
        if (!is_replaceable(next))
            return false;
        if (next->hi >= hi)
            break;
    }
    /* The last one was just found, so it needs no second look. */
    for (size_t i = 0; i + 1 < count; i++) {
        if (find_base(tree, seen[i]->hi) != seen[i])
            return false;
    }
    for (size_t i = 0; i < count; i++)
        scan_base(seen[i], lo, hi, harvest);
    return true;
}

#endif
