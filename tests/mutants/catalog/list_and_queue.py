"""Bugs in the list and the queue."""

from mutant import Mutant

LIST = "list/vcas_list.c"
QUEUE = "queue/vcas_queue.c"

MUTANTS = [
    Mutant("the list's queries do not skip marked nodes", "list/harris.h",
           "if (likely(!is_marked(beyond)))", "", LIST),
    Mutant("the queue's head passes its tail", "queue/michael_scott.h",
           "bool tail_lags =", "@ false &&", QUEUE),
]
