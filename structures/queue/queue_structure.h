/* The queue as the driver sees it, with a camera of its own. */
#ifndef QUEUE_QUEUE_STRUCTURE_H
#define QUEUE_QUEUE_STRUCTURE_H

#include "queue/michael_scott.h"

static void *bench_create(const structure_options *options)
{
    vcas_camera *camera = camera_create_for(options, VCAS_CLOCK_COUNTER);
    queue *queue = camera ? queue_create(camera) : NULL;
    if (camera && !queue)
        camera_destroy(camera);
    return queue;
}

static void bench_destroy(void *self)
{
    vcas_camera *camera = ((queue *)self)->camera;
    queue_free(domain_any_thread(&camera->domain), self);
    camera_destroy(camera);
}

static const char *bench_validate(void *self)
{
    return queue_validate(domain_any_thread(&((queue *)self)->camera->domain), self);
}

static structure_stats bench_stats(void *self)
{
    vcas_camera *camera = ((queue *)self)->camera;
    return LINK_VERSIONED ? camera_stats(camera) : domain_stats(&camera->domain);
}

static vcas_status bench_enqueue(void *self, uint64_t value)
{
    return queue_enqueue(self, value);
}

static vcas_status bench_dequeue(void *self, uint64_t *value)
{
    return queue_dequeue(self, value);
}

static vcas_status bench_peek_end_points(void *self, uint64_t *oldest, uint64_t *newest)
{
    return queue_peek_end_points(self, NULL, oldest, newest);
}

static vcas_status bench_ith(void *self, size_t index, vcas_pair *found)
{
    return queue_ith(self, NULL, index, &found->value);
}

static vcas_status bench_scan(void *self, uint64_t *out, size_t capacity, size_t *count)
{
    return queue_scan(self, NULL, out, capacity, count);
}

static vcas_status bench_size(void *self, size_t *size)
{
    return queue_size(self, NULL, size);
}

#define QUEUE_FUNCTIONS                                                                            \
    .create = bench_create, .destroy = bench_destroy, .validate = bench_validate,                  \
    .stats = bench_stats, .size = bench_size, .ith = bench_ith, .enqueue = bench_enqueue,          \
    .dequeue = bench_dequeue, .peek_end_points = bench_peek_end_points, .scan = bench_scan

#endif
