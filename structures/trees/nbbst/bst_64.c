#define LINK_PLAIN
#include "trees/nbbst/nbbst.h"

const structure bst_64 = {"BST-64", "VcasBST-64's unversioned twin", MAP_TRAITS, 24, MAP_FUNCTIONS};
