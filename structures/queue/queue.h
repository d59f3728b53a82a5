/* VcasQueue, as libvcas uses it. */
#ifndef QUEUE_QUEUE_H
#define QUEUE_QUEUE_H

#include "versioning/camera.h"

/* The first member of a queue. */
typedef struct queue {
    vcas_camera *camera;
    timestamp born; /* to an earlier snapshot the queue is empty */
} queue;

/* The functions mean what those of structure.h do. A query runs on `snapshot`, which belongs to the
 * queue's camera, or on a moment of its own if that is NULL. */
typedef struct queue_type {
    queue *(*create)(vcas_camera *camera); /* NULL when out of memory */
    /* No thread may use the queue, now or through a snapshot later. The camera may be in use.
     * Only a thread's first call on a camera can run out of memory. */
    vcas_status (*destroy)(queue *queue);
    vcas_status (*enqueue)(queue *queue, uint64_t value);
    vcas_status (*dequeue)(queue *queue, uint64_t *value);
    vcas_status (*peek_end_points)(queue *queue, const vcas_snapshot *snapshot, uint64_t *oldest,
                                   uint64_t *newest);
    vcas_status (*ith)(queue *queue, const vcas_snapshot *snapshot, size_t index, uint64_t *value);
    /* The first `capacity` values, oldest first. */
    vcas_status (*scan)(queue *queue, const vcas_snapshot *snapshot, uint64_t *out, size_t capacity,
                        size_t *count);
    /* Constant time. */
    vcas_status (*size)(queue *queue, const vcas_snapshot *snapshot, size_t *size);
} queue_type;

extern const queue_type versioned_queue_type;

#endif
