#define LINK_PLAIN
#define LEAF_CAPACITY 1
#include "trees/chromatic/chromatic.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure ct = {"CT", "VcasCT's unversioned twin", MAP_TRAITS | BALANCED, 104, MAP_FUNCTIONS};
