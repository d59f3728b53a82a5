"""Bugs in the binary trees, and in LLX and SCX."""

from mutant import Mutant

CT = "trees/chromatic/vcas_ct_64.c"
NBBST = "trees/nbbst/vcas_bst_64.c"

MUTANTS = [
    Mutant("SCX skips a freeze", "trees/llx.h",
           "size_t i = 1; i < record->count;", "size_t i = 1; i + 1 < record->count;", CT),
    Mutant("SCX thaws a node to its old version", "trees/llx.h", "+ INFO_VERSION_STEP", "", CT),
    Mutant("LLX does not help", "trees/llx.h", "llx_help(self, after);", "", CT),
    Mutant("an SCX record is freed while helpers have it", "trees/llx.h",
           "epoch_retire(self, record, size);", "node_free(self, record, size);", CT),
    Mutant("BST-64 leaves a removed node unmarked", "trees/nbbst/info.h",
           "size_t i = 1; i < info->count;", "size_t i = 1; i + 1 < info->count;", NBBST),
]
