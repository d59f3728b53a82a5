/* A tree as the driver sees it, with a camera of its own. Include this after defining TREE_CLOCK,
 * the tree's usual clock, and all that trees/map_operations.h needs. Then:
 *
 *     const structure vcas_ct_64 = {"VcasCT-64", "...", MAP_TRAITS | BALANCED, 24, MAP_FUNCTIONS};
 */
#ifndef TREES_MAP_STRUCTURE_H
#define TREES_MAP_STRUCTURE_H

#include "trees/map_operations.h"
#include "trees/updates.h"

/* What the tree needs of `thread.local`, after the camera's part. */
#ifndef TREE_LOCAL_SIZE
#define TREE_LOCAL_SIZE 0
#endif

static void *bench_create(const structure_options *options)
{
    vcas_camera *camera =
        camera_create_for(LINK_VERSIONED ? options : &(structure_options){0}, TREE_CLOCK);
    if (!camera)
        return NULL;
    camera->domain.local_size += TREE_LOCAL_SIZE;
    map *map = map_create(camera, NULL, 0);
    if (!map)
        camera_destroy(camera);
    return map;
}

static void bench_destroy(void *self)
{
    vcas_camera *camera = ((map *)self)->camera;
    map_free(domain_any_thread(&camera->domain), self);
    camera_destroy(camera);
}

static const char *bench_validate(void *self)
{
    return tree_validate(domain_any_thread(&((map *)self)->camera->domain), self);
}

static structure_stats bench_stats(void *self)
{
    vcas_camera *camera = ((map *)self)->camera;
    return LINK_VERSIONED ? camera_stats(camera) : domain_stats(&camera->domain);
}

ALWAYS_INLINE vcas_status apply_change(void *opaque, change *change)
{
    return map_update(opaque, change);
}

static vcas_status bench_find(void *self, uint64_t key, uint64_t *value)
{
    return map_find(self, key, value);
}

static vcas_status bench_range_at(void *self, const vcas_snapshot *snapshot, uint64_t lo,
                                  uint64_t hi, vcas_pair *out, size_t capacity, size_t *count)
{
    return map_scan(self, snapshot, lo, hi, out, capacity, count);
}

static vcas_status bench_range(void *self, uint64_t lo, uint64_t hi, vcas_pair *out,
                               size_t capacity, size_t *count)
{
    return map_scan(self, NULL, lo, hi, out, capacity, count);
}

static vcas_status bench_succ(void *self, uint64_t key, vcas_pair *out, size_t capacity,
                              size_t *count)
{
    return map_scan(self, NULL, key + 1, UINT64_MAX, out, key == UINT64_MAX ? 0 : capacity, count);
}

static vcas_status bench_find_if(void *self, uint64_t lo, uint64_t hi, vcas_predicate *predicate,
                                 void *context, vcas_pair *found)
{
    return map_find_if(self, NULL, lo, hi, predicate, context, found);
}

static vcas_status bench_multisearch(void *self, const uint64_t *keys, size_t count,
                                     uint64_t *values, bool *found)
{
    return map_multisearch(self, NULL, keys, count, values, found);
}

static vcas_status bench_range_sum(void *self, uint64_t lo, uint64_t hi, uint64_t *sum)
{
    return map_range_sum(self, lo, hi, sum);
}

static vcas_status bench_size(void *self, size_t *size)
{
    return map_size(self, NULL, size);
}

static vcas_status bench_height(void *self, size_t *height)
{
    return map_height(self, height);
}

static vcas_status bench_snapshot_take(void *self, vcas_snapshot **snapshot)
{
    *snapshot = snapshot_take(((map *)self)->camera);
    return *snapshot ? VCAS_OK : VCAS_NO_MEMORY;
}

#define MAP_TRAITS                                                                                 \
    (LOCK_FREE | (LINK_VERSIONED ? ATOMIC_QUERIES | WAIT_FREE_QUERIES | VERSIONED : 0))

#define MAP_FUNCTIONS                                                                              \
    .create = bench_create, .destroy = bench_destroy, .validate = bench_validate,                  \
    .stats = bench_stats, .insert = update_insert, .remove = update_remove, .find = bench_find,    \
    .put = update_put, .range = bench_range, .succ = bench_succ, .find_if = bench_find_if,         \
    .multisearch = bench_multisearch, .range_sum = bench_range_sum, .size = bench_size,            \
    .height = bench_height, .snapshot_take = LINK_VERSIONED ? bench_snapshot_take : NULL,          \
    .snapshot_release = LINK_VERSIONED ? snapshot_release : NULL,                                  \
    .range_at = LINK_VERSIONED ? bench_range_at : NULL

#endif
