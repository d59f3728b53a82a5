/* A public map: a tree, or a list, behind its table of functions. */
#ifndef API_MAP_H
#define API_MAP_H

#include <vcas/map.h>

#include "api/handle.h"
#include "trees/map.h"

struct vcas_map {
    handle handle;
    const map_type *type;
    map *tree;
};

typedef struct map_choice {
    const map_type *type;
    vcas_clock clock; /* for a camera of the map's own */
} map_choice;

/* NULL when out of memory. */
vcas_map *map_open(vcas_camera *camera, map_choice choice, const vcas_pair *pairs, size_t count);

#endif
