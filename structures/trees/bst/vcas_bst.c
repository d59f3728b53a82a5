#define LINK_DIRECT
#include "trees/bst/unbalanced.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure vcas_bst = {"VcasBST",
                            "unbalanced LLX/SCX tree on the direct vCAS, one pair a leaf",
                            MAP_TRAITS, 120, MAP_FUNCTIONS};
