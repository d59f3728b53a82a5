#include "history.h"

#include <stdlib.h>

#include "support.h"

operation *history_add(history *h, const operation *op)
{
    if (h->count == h->room) {
        h->room = 2 * h->room + 16;
        h->operations = reallocate(h->operations, h->room, sizeof(operation));
    }
    operation *added = &h->operations[h->count++];
    *added = *op;
    if (op->kind == OP_TAKE)
        added->snapshot = h->snapshot_count++;
    operation_prepare(added);
    return added;
}

static bool enter(shared_snapshot *shared)
{
    unsigned users = atomic_load(&shared->users);
    while (users > 0)
        if (atomic_compare_exchange_strong(&shared->users, &users, users + 1))
            return true;
    return false;
}

static void leave(shared_snapshot *shared, checked_instance on)
{
    if (atomic_fetch_sub(&shared->users, 1) == 1)
        on.table->snapshot_release(shared->handle);
}

static void call(history *h, checked_instance on, operation *op)
{
    shared_snapshot *shared = &h->snapshots[op->snapshot];
    if (op->kind == OP_RELEASE) {
        if (atomic_exchange(&shared->held, false))
            leave(shared, on);
        return;
    }
    if (op->kind == OP_RANGE_AT && !enter(shared)) {
        op->unchecked = true;
        return;
    }
    operation_perform(op, on, &shared->handle);
    if (op->kind == OP_RANGE_AT)
        leave(shared, on);
    if (op->kind == OP_TAKE && op->answer.status == VCAS_OK) {
        atomic_store(&shared->users, 1);
        atomic_store(&shared->held, true);
    }
}

void history_perform(history *h, checked_instance on, operation *op)
{
    bool lenient = !h->require_atomic && !(on.table->traits & ATOMIC_QUERIES);
    bool counted = lenient && is_update(op->kind);
    bool excusable = lenient && is_multipoint(op->kind);

    uint64_t ended_before = excusable ? atomic_load(&h->updates_ended) : 0;
    if (counted)
        atomic_fetch_add(&h->updates_begun, 1);

    op->invoked = atomic_fetch_add(&h->clock, 1);
    call(h, on, op);
    op->returned = atomic_fetch_add(&h->clock, 1);

    if (counted)
        atomic_fetch_add(&h->updates_ended, 1);
    if (excusable && atomic_load(&h->updates_begun) != ended_before)
        op->unchecked = op->answer.status >= 0 && !op->answer.overran;
}

void history_run_thread(history *h, checked_instance on, unsigned thread)
{
    for (size_t i = 0; i < h->count; i++)
        if (h->operations[i].thread == thread)
            history_perform(h, on, &h->operations[i]);
}

static vcas_status add_and_perform(history *h, checked_instance on, const operation *op)
{
    operation *added = history_add(h, op);
    history_perform(h, on, added);
    return added->answer.status;
}

void history_close(history *h, checked_instance on, size_t max_size)
{
    /* One spare slot shows a key too many. */
    operation whole = {.kind = OP_RANGE_AT, .hi = UINT64_MAX, .capacity = max_size + 1};
    for (unsigned i = 0; i < h->snapshot_count; i++) {
        if (!atomic_load(&h->snapshots[i].held))
            continue;
        whole.snapshot = i;
        add_and_perform(h, on, &whole);
        add_and_perform(h, on, &(operation){.kind = OP_RELEASE, .snapshot = i});
    }
    if (!is_queue(on.table)) {
        whole.kind = OP_RANGE;
        add_and_perform(h, on, &whole);
        return;
    }
    /* Bounded, since a broken queue may never run dry. */
    for (size_t left = h->initial.count + h->count + 1; left > 0; left--)
        if (add_and_perform(h, on, &(operation){.kind = OP_DEQUEUE}) != VCAS_OK)
            break;
}

static void drop_operations(history *h)
{
    for (size_t i = 0; i < h->count; i++)
        free(h->operations[i].answer.pairs);
    h->count = 0;
    h->snapshot_count = 0;
}

void history_continue(history *h)
{
    const answer *contents = &h->operations[h->count - 1].answer;
    model_assign(&h->initial, contents->pairs, contents->count);
    drop_operations(h);
}

void history_free(history *h)
{
    drop_operations(h);
    free(h->operations);
    h->operations = NULL;
    h->room = 0;
    model_free(&h->initial);
}
