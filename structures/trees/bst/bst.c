#define LINK_PLAIN
#include "trees/bst/unbalanced.h"

#include "trees/binary/queries.h"
#include "trees/map_structure.h"

const structure bst = {"BST", "VcasBST's unversioned twin", MAP_TRAITS, 104, MAP_FUNCTIONS};
