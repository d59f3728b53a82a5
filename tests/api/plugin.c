/* vcas_map, through the shared library, as the driver's structure LibvcasMap. */
#include <vcas/plugin.h>
#include <vcas/vcas.h>

static void *create(void)
{
    vcas_map *map;
    return vcas_map_create(NULL, VCAS_TREE_DEFAULT, &map) == VCAS_OK ? map : NULL;
}

static void destroy(void *map)
{
    vcas_map_destroy(map);
}

static size_t live_bytes(void *map)
{
    return vcas_camera_live_bytes(vcas_map_camera(map));
}

static vcas_status insert(void *map, uint64_t key, uint64_t value)
{
    return vcas_map_insert(map, key, value);
}

static vcas_status put(void *map, uint64_t key, uint64_t value, uint64_t *old)
{
    return vcas_map_put(map, key, value, old);
}

static vcas_status remove_key(void *map, uint64_t key, uint64_t *value)
{
    return vcas_map_remove(map, key, value);
}

static vcas_status find(void *map, uint64_t key, uint64_t *value)
{
    return vcas_map_get(map, key, value);
}

static vcas_status range(void *map, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                         size_t *count)
{
    return vcas_map_range(map, NULL, lo, hi, out, capacity, count);
}

static vcas_status succ(void *map, uint64_t key, vcas_pair *out, size_t capacity, size_t *count)
{
    return vcas_map_successors(map, NULL, key, out, capacity, count);
}

static vcas_status find_if(void *map, uint64_t lo, uint64_t hi, vcas_predicate *predicate,
                           void *context, vcas_pair *found)
{
    return vcas_map_find_if(map, NULL, lo, hi, predicate, context, found);
}

static vcas_status multisearch(void *map, const uint64_t *keys, size_t count, uint64_t *values,
                               bool *found)
{
    return vcas_map_multi_get(map, NULL, keys, count, values, found);
}

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static const vcas_plugin plugin = {
        .version = VCAS_PLUGIN_VERSION,
        .size = sizeof plugin,
        .name = "LibvcasMap",
        .summary = "vcas_map through the shared library",
        .bytes_per_key = 24,
        .create = create,
        .destroy = destroy,
        .live_bytes = live_bytes,
        .insert = insert,
        .put = put,
        .remove = remove_key,
        .find = find,
        .range = range,
        .succ = succ,
        .find_if = find_if,
        .multisearch = multisearch,
    };
    return index == 0 ? &plugin : NULL;
}
