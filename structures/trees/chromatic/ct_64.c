#define LINK_PLAIN
#define LEAF_CAPACITY 64
#include "trees/chromatic/chromatic.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure ct_64 = {"CT-64", "VcasCT-64's unversioned twin", MAP_TRAITS | BALANCED, 24,
                         MAP_FUNCTIONS};
