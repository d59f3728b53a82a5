"""Bugs in the baselines."""

from mutant import Mutant

EPOCH_BST = "baselines/epoch_bst.c"

MUTANTS = [
    Mutant("EpochBST ignores the retired lists", "baselines/epoch_bst_deletions.h",
           "; dtime > view->time;", "; false;", EPOCH_BST),
    Mutant("EpochBST ignores the announcements", "baselines/epoch_bst_deletions.h",
           "if (announced &&", "if (false &&", EPOCH_BST),
]
