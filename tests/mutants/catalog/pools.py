"""Bugs in the node pools, the depot and its segments."""

from mutant import Mutant


def in_memory(name: str, file: str, old: str, new: str) -> Mutant:
    return Mutant(name, f"memory/{file}", old, new, variant="sched-pools")


MUTANTS = [
    in_memory("two threads take one page's free nodes", "depot/depot.c",
              "seen.kind == class && atomic_compare_exchange_strong(offering, &seen, taken)",
              "seen.kind == class && (atomic_store(offering, taken), true)"),
    in_memory("two threads claim one empty page", "depot/depot.c",
              "!atomic_compare_exchange_strong(empty, &seen, taken)",
              "(atomic_store(empty, taken), false)"),
    in_memory("a page is claimed after it has changed its kind", "depot/depot.c",
              "seen.kind != kind ||", "seen.kind == PAGE_TAKEN ||"),
    in_memory("a push to a page overwrites another", "depot/depot.c",
              "!atomic_compare_exchange_weak(home, &before, after)",
              "atomic_store(home, after), false"),
    in_memory("a page counts as empty with one node in use", "depot/depot.c",
              "free_bytes + size > PAGE_BYTES", "free_bytes + size >= PAGE_BYTES"),
    in_memory("a page is on offer before the system has taken it", "depot/depot.c",
              "if (end > start)",
              "if (end > start) unclaim(&home->pages[start++], (page_state){0}); "
              "if (end > start) os_release(page_memory(&home->pages[start - 1]), PAGE_BYTES); @"),
    in_memory("a page's mark is cleared without a second look", "depot/segment.c",
              "page_mark(marked, kind);", ";"),
    in_memory("a segment's mark is cleared without a second look", "depot/segment.c",
              "if (has_marks(child, kind))", "if (false)"),
    in_memory("two threads link a segment in one place", "depot/segment.c",
              "atomic_compare_exchange_strong(link, &added, fresh)",
              "atomic_store(link, fresh), true"),
    in_memory("each helper counts the new segment", "depot/segment.c",
              "atomic_compare_exchange_strong(&tree->count, &count, count + 1)",
              "atomic_fetch_add(&tree->count, 1)"),
]
