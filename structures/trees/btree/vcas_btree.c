#define LINK_DIRECT
#include "trees/btree/btree.h"

const structure vcas_btree = {"VcasBTree", "B+-tree on the direct vCAS (not from the paper)",
                              MAP_TRAITS | BALANCED, 24, MAP_FUNCTIONS};

const map_type vcas_btree_map = MAP_TYPE;
