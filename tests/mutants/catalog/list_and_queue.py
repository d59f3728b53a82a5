"""Bugs in the list and the queue."""

from mutant import Mutant

LIST = "list/vcas_list.c"
QUEUE = "queue/vcas_queue.c"
ON_NEED = "versioning/links/link_on_need.h"

MUTANTS = [
    Mutant("the list's queries do not skip marked nodes", "list/harris.h",
           "if (likely(!is_marked(beyond)))", "", LIST),
    Mutant("a link is trimmed under a query", ON_NEED,
           "atomic_load(&camera_of(self)->clock.readers) > 0", "false", LIST, tests="crossed"),
    Mutant("a link is trimmed under a held snapshot", ON_NEED,
           "|| snapshots_held(self) ||", "||", LIST, tests="held"),
    Mutant("a link is trimmed before it is stamped", ON_NEED,
           "timestamp replaced = version_stamp(", "trim(self, link, installed); @", LIST),
    Mutant("a marked link is trimmed", ON_NEED, "(head->value & LINK_FINAL) ||", "", LIST),
    Mutant("a query has its time before it can stop a trim", ON_NEED,
           "atomic_fetch_add(&camera->clock.readers, 1); view_set_time(view, camera, brief);",
           "view_set_time(view, camera, brief); atomic_fetch_add(&camera->clock.readers, 1);",
           LIST),
    Mutant("the queue's tail is moved without a version", "queue/michael_scott.h",
           "link_prepare(self, &move_tail, &queue->tail, last, fresh);",
           "@ link_birth(self, fresh);", QUEUE),
    Mutant("the queue's head passes its tail", "queue/michael_scott.h",
           "bool tail_lags =", "@ false &&", QUEUE),
]
