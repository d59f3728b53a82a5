"""Bugs in the node allocator."""

from mutant import Mutant

MUTANTS = [
    Mutant("two threads take from the depot at once", "memory/pool.c",
           "|| atomic_exchange(&shelf->taking, true)", "", variant="sched-pools"),
]
