/* Michael and Scott's queue ("Simple, fast, and practical non-blocking and blocking concurrent
 * queue algorithms", PODC 1996).
 *
 * The contents are the nodes after the head, up to the tail. So an enqueue takes effect when the
 * tail reaches its node, whoever moves it, and a dequeue when the head moves. The head never passes
 * the tail. A node's `next` is written once, before the tail leaves the node, so a query never
 * reads one that can change and only the head and the tail need versions.
 *
 * An enqueue that has linked its node can no longer fail, so it gets the memory to move the tail
 * first. Updates are lock-free, and queries wait-free. */
#ifndef QUEUE_MICHAEL_SCOTT_H
#define QUEUE_MICHAEL_SCOTT_H

#include "platform/os.h"
#include "queue/queue.h"
#include "versioning/links/link_cas.h"

typedef struct node {
    LINK_FIELDS
    struct node *_Atomic next;
    uint64_t value;
    size_t position; /* how many nodes were linked before it */
} node;

typedef struct linked_queue {
    queue queue;
    alignas(CACHE_LINE) node_link head;
    alignas(CACHE_LINE) node_link tail;
} linked_queue;

static inline linked_queue *linked(queue *queue)
{
    return (linked_queue *)queue;
}

static node *node_create(thread *self, uint64_t value)
{
    node *fresh = node_allocate(self, sizeof *fresh);
    if (likely(fresh)) {
        *fresh = (node){.value = value};
        link_birth(self, fresh);
    }
    return fresh;
}

static bool init_ends(thread *self, linked_queue *fresh, node *dummy)
{
    if (!link_init(self, &fresh->head, dummy))
        return false;
    if (link_init(self, &fresh->tail, dummy))
        return true;
    link_free(self, &fresh->head);
    return false;
}

static queue *queue_create(vcas_camera *camera)
{
    thread *self = domain_thread(&camera->domain);
    node *dummy = self ? node_create(self, 0) : NULL;
    if (!dummy)
        return NULL;
    linked_queue *fresh = os_allocate(sizeof *fresh);
    if (fresh && init_ends(self, fresh, dummy)) {
        /* Last, so that a snapshot that sees the queue sees both its ends. */
        fresh->queue = (queue){camera, camera_stamp(camera)};
        return &fresh->queue;
    }
    if (fresh)
        os_free(fresh, sizeof *fresh);
    node_free(self, dummy, sizeof *dummy);
    return NULL;
}

static void queue_free(thread *self, queue *queue)
{
    for (node *dead = link_read(self, &linked(queue)->head), *next; dead; dead = next) {
        next = atomic_load(&dead->next);
        node_free(self, dead, sizeof *dead);
    }
    link_free(self, &linked(queue)->head);
    link_free(self, &linked(queue)->tail);
    os_free(queue, sizeof(linked_queue));
}

static inline vcas_status append(thread *self, node_link *tail, node *fresh)
{
    for (;;) {
        node *last = link_read(self, tail), *next = atomic_load(&last->next);
        swing advance;
        if (unlikely(!link_aim(self, &advance, tail, last, next ? next : fresh)))
            return VCAS_NO_MEMORY;
        fresh->position = last->position + 1;
        if (!next && !atomic_compare_exchange_strong(&last->next, &(node *){NULL}, fresh)) {
            link_abandon(self, &advance);
            continue;
        }
        /* If this fails, another thread has made the same move. */
        link_swing_once(self, &advance);
        if (!next)
            return VCAS_OK;
    }
}

static vcas_status queue_enqueue(queue *queue, uint64_t value)
{
    thread *self = epoch_enter_to_update(&queue->camera->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    node *fresh = node_create(self, value);
    vcas_status status = fresh ? append(self, &linked(queue)->tail, fresh) : VCAS_NO_MEMORY;
    if (unlikely(status != VCAS_OK) && fresh)
        node_free(self, fresh, sizeof *fresh);
    epoch_exit(self);
    return status;
}

static inline vcas_status take_first(thread *self, linked_queue *queue, uint64_t *value)
{
    for (;;) {
        node *dummy = link_read(self, &queue->head), *first = atomic_load(&dummy->next);
        if (!first)
            return VCAS_NOT_FOUND;
        /* A node gains a successor only while it is the tail. */
        bool tail_lags = !atomic_load(&first->next) && link_read(self, &queue->tail) == dummy;
        vcas_status status = link_cas(self, tail_lags ? &queue->tail : &queue->head, dummy, first);
        if (unlikely(status == VCAS_NO_MEMORY))
            return status;
        if (status == VCAS_OK && !tail_lags) {
            *value = first->value;
            link_retire_node(self, dummy, sizeof *dummy);
            return status;
        }
    }
}

static vcas_status queue_dequeue(queue *queue, uint64_t *value)
{
    thread *self = epoch_enter_to_update(&queue->camera->domain);
    if (unlikely(!self))
        return VCAS_NO_MEMORY;
    vcas_status status = take_first(self, linked(queue), value);
    epoch_exit(self);
    return status;
}

/* What a query sees. The nodes between the ends are immutable, and kept until the view closes. */
typedef struct contents {
    view view;
    node *dummy, *last;
    size_t size;
} contents;

/* False when out of memory. */
static inline bool contents_open(contents *seen, queue *queue, const vcas_snapshot *snapshot)
{
    /* Brief whatever the query, since a second run reads only the ends again. */
    if (unlikely(!link_view(&seen->view, queue->camera, snapshot, true)))
        return false;
    seen->size = 0;
    if (snapshot && snapshot_time(snapshot) < queue->born)
        return true;
    do {
        /* In this order, even links without versions give a tail that is not behind the head. */
        seen->dummy = link_read_at(&seen->view, &linked(queue)->head);
        seen->last = link_read_at(&seen->view, &linked(queue)->tail);
    } while (view_retry(&seen->view));
    seen->size = seen->last->position - seen->dummy->position;
    return true;
}

/* The next value, from the oldest on. */
static inline uint64_t contents_next(contents *seen)
{
    seen->view.nodes_visited++;
    seen->dummy = atomic_load(&seen->dummy->next);
    return seen->dummy->value;
}

static vcas_status queue_peek_end_points(queue *queue, const vcas_snapshot *snapshot,
                                         uint64_t *oldest, uint64_t *newest)
{
    contents seen;
    if (!contents_open(&seen, queue, snapshot))
        return VCAS_NO_MEMORY;
    if (seen.size > 0) {
        *oldest = contents_next(&seen);
        *newest = seen.last->value;
    }
    view_close(&seen.view);
    return seen.size > 0 ? VCAS_OK : VCAS_NOT_FOUND;
}

static vcas_status queue_ith(queue *queue, const vcas_snapshot *snapshot, size_t index,
                             uint64_t *value)
{
    contents seen;
    if (!contents_open(&seen, queue, snapshot))
        return VCAS_NO_MEMORY;
    for (size_t i = 0; index < seen.size && i <= index; i++)
        *value = contents_next(&seen);
    view_close(&seen.view);
    return index < seen.size ? VCAS_OK : VCAS_NOT_FOUND;
}

static vcas_status queue_scan(queue *queue, const vcas_snapshot *snapshot, uint64_t *out,
                              size_t capacity, size_t *count)
{
    contents seen;
    if (!contents_open(&seen, queue, snapshot))
        return VCAS_NO_MEMORY;
    *count = min_size(seen.size, capacity);
    for (size_t i = 0; i < *count; i++)
        out[i] = contents_next(&seen);
    view_close(&seen.view);
    return VCAS_OK;
}

static vcas_status queue_size(queue *queue, const vcas_snapshot *snapshot, size_t *size)
{
    contents seen;
    if (!contents_open(&seen, queue, snapshot))
        return VCAS_NO_MEMORY;
    *size = seen.size;
    view_close(&seen.view);
    return VCAS_OK;
}

static const char *queue_validate(const thread *self, queue *queue)
{
    node *last = link_read(self, &linked(queue)->head);
    for (node *next; (next = atomic_load(&last->next)); last = next) {
        if (next->position != last->position + 1)
            return "the positions are not consecutive";
    }
    return last == link_read(self, &linked(queue)->tail) ? NULL : "the tail is not the last node";
}

#endif
