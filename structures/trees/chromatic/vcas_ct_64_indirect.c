#define LINK_GENERAL
#define LEAF_CAPACITY 64
#include "trees/chromatic/chromatic.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure vcas_ct_64_indirect = {"VcasCT-64-indirect", "VcasCT-64 on the general vCAS",
                                       MAP_TRAITS | BALANCED, 26, MAP_FUNCTIONS};
