#define LINK_DIRECT
#include "queue/queue_structure.h"

const structure versioned_queue = {"VcasQueue", "Michael and Scott's queue on the direct vCAS",
                                   LOCK_FREE | ATOMIC_QUERIES | WAIT_FREE_QUERIES | VERSIONED, 72,
                                   QUEUE_FUNCTIONS};

static vcas_status queue_destroy(queue *queue)
{
    thread *self = domain_thread(&queue->camera->domain);
    if (self)
        queue_free(self, queue);
    return self ? VCAS_OK : VCAS_NO_MEMORY;
}

const queue_type versioned_queue_type = {.create = queue_create,
                                         .destroy = queue_destroy,
                                         .enqueue = queue_enqueue,
                                         .dequeue = queue_dequeue,
                                         .peek_end_points = queue_peek_end_points,
                                         .ith = queue_ith,
                                         .scan = queue_scan,
                                         .size = queue_size};
