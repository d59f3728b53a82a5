#define LINK_DIRECT
#define LEAF_CAPACITY 1
#include "trees/chromatic/chromatic.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure vcas_ct = {"VcasCT", "chromatic tree on the direct vCAS, one pair a leaf",
                           MAP_TRAITS | BALANCED, 120, MAP_FUNCTIONS};
