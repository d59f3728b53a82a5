/* A cursor reads its snapshot a batch at a time, so between calls it holds nothing of the tree. */
#include <stdlib.h>

#include "api/map.h"

/* Batches double, so that a seek and one step cost little, and so does each step of a long walk. */
enum { FIRST_BATCH = SIZED(8, 1), LARGEST_BATCH = SIZED(256, 4) };

typedef enum direction { FORWARD, BACKWARD } direction;

struct vcas_cursor {
    const vcas_map *map;
    const vcas_snapshot *snapshot;
    vcas_snapshot *own_snapshot;
    uint64_t from[2];    /* the first key that a step in each direction may give... */
    bool exhausted[2];   /* ...unless that would lie outside uint64_t */
    direction direction; /* of the batch */
    size_t given, count;
    vcas_pair batch[LARGEST_BATCH];
};

vcas_status vcas_cursor_open(const vcas_map *map, const vcas_snapshot *snapshot,
                             vcas_cursor **cursor)
{
    *cursor = NULL;
    if (is_foreign(&map->handle, snapshot))
        return VCAS_INVALID;
    vcas_snapshot *own = NULL;
    vcas_cursor *fresh = malloc(sizeof *fresh);
    if (!fresh || (!snapshot && vcas_snapshot_take(map->handle.camera, &own) != VCAS_OK)) {
        free(fresh);
        return VCAS_NO_MEMORY;
    }
    fresh->map = map;
    fresh->snapshot = own ? own : snapshot;
    fresh->own_snapshot = own;
    vcas_cursor_seek(fresh, 0);
    fresh->from[BACKWARD] = UINT64_MAX;
    *cursor = fresh;
    return VCAS_OK;
}

void vcas_cursor_close(vcas_cursor *cursor)
{
    if (cursor)
        vcas_snapshot_release(cursor->own_snapshot);
    free(cursor);
}

void vcas_cursor_seek(vcas_cursor *cursor, uint64_t key)
{
    cursor->from[FORWARD] = cursor->from[BACKWARD] = key;
    cursor->exhausted[FORWARD] = cursor->exhausted[BACKWARD] = false;
    cursor->direction = FORWARD;
    cursor->given = cursor->count = 0;
}

OUT_OF_LINE static vcas_status refill(vcas_cursor *cursor, direction direction)
{
    if (cursor->exhausted[direction])
        return VCAS_NOT_FOUND;
    size_t last = direction == cursor->direction ? cursor->count : 0;
    size_t wanted = min_size(max_size(2 * last, FIRST_BATCH), LARGEST_BATCH), count;
    cursor->direction = direction;
    cursor->given = cursor->count = 0;

    const vcas_map *map = cursor->map;
    uint64_t from = cursor->from[direction];
    vcas_status status = direction == FORWARD
                             ? map->type->scan(map->tree, cursor->snapshot, from, UINT64_MAX,
                                               cursor->batch, wanted, &count)
                             : map->type->scan_back(map->tree, cursor->snapshot, 0, from,
                                                    cursor->batch, wanted, &count);
    if (status != VCAS_OK)
        return status;
    cursor->count = count;
    return count > 0 ? VCAS_OK : VCAS_NOT_FOUND;
}

ALWAYS_INLINE vcas_status step(vcas_cursor *cursor, direction direction, vcas_pair *pair)
{
    if (unlikely(cursor->direction != direction || cursor->given == cursor->count)) {
        vcas_status status = refill(cursor, direction);
        if (status != VCAS_OK)
            return status;
    }
    vcas_pair next = cursor->batch[cursor->given++];
    cursor->from[FORWARD] = next.key + 1;
    cursor->from[BACKWARD] = next.key - 1;
    cursor->exhausted[FORWARD] = next.key == UINT64_MAX;
    cursor->exhausted[BACKWARD] = next.key == 0;
    *pair = next;
    return VCAS_OK;
}

vcas_status vcas_cursor_next(vcas_cursor *cursor, vcas_pair *pair)
{
    return step(cursor, FORWARD, pair);
}

vcas_status vcas_cursor_prev(vcas_cursor *cursor, vcas_pair *pair)
{
    return step(cursor, BACKWARD, pair);
}
