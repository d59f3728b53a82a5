/* Prefilled structures, and operations on them that the tracer sees. */
#include <stdlib.h>

#include "common/errors.h"
#include "counts.h"

specimen specimen_create(const trial *t, structure_options options, uint64_t size)
{
    specimen s = {{t->table, t->table->create(&options)}, size, {t->seed}};
    if (!s.on.self)
        reject("cannot create the structure");
    uint64_t *keys = allocate(size, sizeof *keys);
    for (uint64_t i = 0; i < size; i++) {
        uint64_t other = rng_below(&s.random, i + 1);
        keys[i] = keys[other];
        keys[other] = 2 * i;
    }
    for (uint64_t i = 0; i < size; i++) {
        operation op = {.kind = is_queue(t->table) ? OP_ENQUEUE : OP_INSERT, .key = keys[i]};
        specimen_perform(&s, op, NULL, NULL);
    }
    free(keys);
    return s;
}

void specimen_perform(specimen *s, operation op, vcas_snapshot **snapshot, observer *watcher)
{
    vcas_pair pairs[LONGEST_ANSWER + 2];
    op.answer.pairs = pairs;
    trace_observer = watcher;
    operation_perform(&op, s->on, snapshot);
    trace_observer = NULL;
    if (op.answer.status < 0)
        reject("an operation failed with status %d", op.answer.status);
}

void specimen_disturb(specimen *s, uint64_t key)
{
    bool queue = is_queue(s->on.table);
    operation op = {.kind = queue ? OP_ENQUEUE : OP_INSERT, .key = key | 1};
    specimen_perform(s, op, NULL, NULL);
    op.kind = queue ? OP_DEQUEUE : OP_REMOVE;
    specimen_perform(s, op, NULL, NULL);
}
