"""Bugs in the B-tree."""

from mutant import Mutant

MUTANTS = [
    Mutant("the B-tree leaves a node's last link unfrozen", "trees/btree/restructure.h",
           "link_freeze(&parent->children[i]);", "if (i + 1 < count) @"),
    Mutant("the B-tree splits an inner node without freezing it", "trees/btree/restructure.h",
           "link_freeze(&parent->children[i]);", "if (atomic_load(&parent->node.cause)) @"),
    Mutant("the B-tree waits for a frozen node", "trees/btree/btree.h",
           "if (!link_frozen(link))", "if (true)"),
    Mutant("a successor query walks on to the end", "trees/btree/queries.h",
           "walk.wanted == 0 || depth == 0", "depth == 0", variant="counts"),
]
