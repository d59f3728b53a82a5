/* A plugin whose every operation is FAULT. */
#include <stdlib.h>
#include <unistd.h>
#include <vcas/plugin.h>

#ifndef FAULT
#define FAULT abort()
#endif

static void *create(void)
{
    return malloc(1);
}

static vcas_status insert(void *map, uint64_t key, uint64_t value)
{
    (void)map, (void)key, (void)value;
    FAULT;
    return VCAS_OK;
}

static vcas_status find(void *map, uint64_t key, uint64_t *value)
{
    *value = 0;
    return insert(map, key, 0);
}

static vcas_status range(void *map, uint64_t lo, uint64_t hi, vcas_pair *out, size_t capacity,
                         size_t *count)
{
    (void)out, (void)capacity;
    *count = 0;
    return insert(map, lo, hi);
}

const vcas_plugin *vcas_plugin_structure(size_t index)
{
    static const vcas_plugin plugin = {
        .version = VCAS_PLUGIN_VERSION,
        .size = sizeof plugin,
        .name = "Faulty",
        .create = create,
        .destroy = free,
        .insert = insert,
        .remove = find,
        .find = find,
        .range = range,
    };
    return index == 0 ? &plugin : NULL;
}
