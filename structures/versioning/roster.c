#include "versioning/roster.h"

#include <string.h>

void keeper_unclaim(thread *self, keeper *keeper)
{
    if (atomic_fetch_sub(&keeper->claims, 1) == 1)
        node_free(self, keeper, sizeof *keeper);
}

static keeper *keeper_create(thread *self)
{
    keeper *fresh = node_allocate(self, sizeof *fresh);
    if (fresh)
        *fresh = (keeper){.camera = camera_of(self), .time = TBD, .state = KEEPING, .claims = 2};
    return fresh;
}

static size_t roster_size(size_t capacity)
{
    return sizeof(roster) + capacity * sizeof(keeper *);
}

static roster *roster_create(thread *self, size_t capacity)
{
    roster *fresh = node_allocate(self, roster_size(capacity));
    if (fresh)
        *fresh = (roster){.capacity = capacity};
    return fresh;
}

static void roster_reclaim(thread *self, void *object)
{
    roster *old = object;
    for (keeper *root = old->dropped, *next; root; root = next) {
        next = root->next_dropped;
        keeper_unclaim(self, root);
    }
    node_free(self, old, roster_size(old->capacity));
}

static roster *roster_of(uintptr_t held)
{
    return (roster *)(held & ~(uintptr_t)UNCHANGED);
}

roster *roster_settled(thread *self, uintptr_t held)
{
    roster *listed = roster_of(held);
    if (!listed || likely(snapshot_time(roster_newest(listed)) != TBD))
        return listed;
    for (size_t i = 0; i < MOST_JOINS && listed->joined[i]; i++) {
        keeper *group = listed->joined[i];
        atomic_store(&group->members[OLDER]->parent, group);
        atomic_store(&group->members[NEWER]->parent, group);
    }
    timestamp tick = camera_tick(self);
    atomic_compare_exchange_strong(&roster_newest(listed)->time, &(timestamp){TBD}, tick);
    return listed;
}

/* The first two roots of the lowest rank that has two, or NULL. */
static keeper **pair_to_join(roster *draft)
{
    keeper **pair = NULL;
    for (size_t i = draft->count; i-- > 1;) {
        if (draft->roots[i - 1]->rank == draft->roots[i]->rank)
            pair = &draft->roots[i - 1];
        else if (pair)
            break;
    }
    return pair;
}

/* Makes the draft's groups. False when out of memory. */
static bool carry(thread *self, roster *draft)
{
    keeper **pair;
    for (size_t i = 0; i < MOST_JOINS && (pair = pair_to_join(draft)); i++) {
        keeper *group = draft->joined[i] = keeper_create(self);
        if (!group)
            return false;
        memcpy(group->members, pair, sizeof group->members);
        group->rank = pair[OLDER]->rank + 1;
        group->oldest_time = keeper_oldest_time(pair[OLDER]);
        atomic_init(&group->time, snapshot_time(pair[NEWER]));
        pair[0] = group;
        draft->count--;
        memmove(pair + 1, pair + 2,
                (size_t)(draft->roots + draft->count - pair - 1) * sizeof *pair);
    }
    return true;
}

/* For a roster that no other thread has seen. */
static void abandon(thread *self, roster *draft)
{
    for (size_t i = 0; i < MOST_JOINS && draft->joined[i]; i++)
        node_free(self, draft->joined[i], sizeof(keeper));
    roster_reclaim(self, draft);
}

vcas_status roster_append(thread *self, uintptr_t held, roster **successor)
{
    roster *old = roster_of(held);
    roster *draft = epoch_make_room(self) ? roster_create(self, old ? old->count + 1 : 1) : NULL;
    if (!draft)
        return VCAS_NO_MEMORY;
    if (old)
        memcpy(draft->roots, old->roots, (draft->count = old->count) * sizeof(keeper *));
    keeper *record = carry(self, draft) ? keeper_create(self) : NULL;
    if (!record) {
        abandon(self, draft);
        return VCAS_NO_MEMORY;
    }
    atomic_init(&record->holders, 1);
    draft->roots[draft->count++] = record;

    uintptr_t listed = (uintptr_t)draft | UNCHANGED;
    if (!atomic_compare_exchange_strong(&camera_of(self)->held, &held, listed)) {
        node_free(self, record, sizeof *record);
        abandon(self, draft);
        return VCAS_MISMATCH;
    }
    if (old)
        epoch_defer(self, roster_reclaim, old);
    *successor = roster_settled(self, listed);
    return VCAS_OK;
}

static size_t count_open(const roster *listed)
{
    size_t open = 0;
    for (size_t i = 0; i < listed->count; i++)
        open += !keeper_is_closed(listed->roots[i]);
    return open;
}

/* Retires a roster, and with it the roots that its successor, which may be NULL, lacks. */
static void retire_pruned(thread *self, roster *old, const roster *successor)
{
    for (size_t i = 0, stayed = 0; i < old->count; i++) {
        keeper *root = old->roots[i];
        if (successor && stayed < successor->count && successor->roots[stayed] == root) {
            stayed++;
        } else {
            root->next_dropped = old->dropped;
            old->dropped = root;
        }
    }
    epoch_defer(self, roster_reclaim, old);
}

void roster_prune(thread *self)
{
    for (;;) {
        uintptr_t held = atomic_load(&camera_of(self)->held), listed = 0;
        roster *old = roster_settled(self, held), *draft = NULL;
        size_t open = old ? count_open(old) : 0;
        if (!old || open == old->count || !epoch_make_room(self))
            return;
        if (open > 0 && !(draft = roster_create(self, open)))
            return;
        /* More may have closed since they were counted, but none has opened. */
        for (size_t i = 0; draft && i < old->count; i++) {
            if (!keeper_is_closed(old->roots[i]))
                draft->roots[draft->count++] = old->roots[i];
        }
        if (draft && draft->count > 0) {
            bool same_newest = roster_newest(draft) == roster_newest(old);
            listed = (uintptr_t)draft | (same_newest ? held & UNCHANGED : 0);
        }
        bool replaced = atomic_compare_exchange_strong(&camera_of(self)->held, &held, listed);
        if (replaced)
            retire_pruned(self, old, draft);
        if (draft && !(replaced && listed))
            abandon(self, draft);
        if (replaced)
            return;
    }
}

typedef struct cover {
    timestamp from, until;
    keeper_visitor *visit;
    void *context;
} cover;

/* Recurses no deeper than the rank. */
static bool cover_below(thread *self, const cover *span, keeper *top)
{
    timestamp oldest = keeper_oldest_time(top), newest = snapshot_time(top);
    if (newest < span->from || oldest >= span->until || atomic_load(&top->state) != KEEPING)
        return false;
    if (oldest >= span->from && newest < span->until)
        return span->visit(self, top, span->context);
    return cover_below(self, span, top->members[NEWER]) ||
           cover_below(self, span, top->members[OLDER]);
}

bool roster_cover(thread *self, timestamp from, timestamp until, keeper_visitor *visit,
                  void *context)
{
    roster *listed = roster_settled(self, atomic_load(&camera_of(self)->held));
    cover span = {from, until, visit, context};
    for (size_t i = listed ? listed->count : 0;
         i-- > 0 && snapshot_time(listed->roots[i]) >= from;) {
        if (cover_below(self, &span, listed->roots[i]))
            return true;
    }
    return false;
}
