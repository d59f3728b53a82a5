"""Bugs in the node allocator."""

from mutant import Mutant


def in_depot(name: str, file: str, old: str, new: str) -> Mutant:
    return Mutant(name, f"memory/depot/{file}", old, new, variant="sched-pools")


MUTANTS = [
    in_depot("two threads take one hole of a page", "depot.c",
             "!atomic_compare_exchange_strong(&home->free_lines, &before, before & ~chosen)",
             "(atomic_fetch_and(&home->free_lines, ~chosen), false)"),
    in_depot("a page that has just become idle is taken as a hole", "depot.c",
             "|| before == ALL_LINES", ""),
    in_depot("the rest of a page is left unmarked", "depot.c",
             "page_mark(home, kind);", ";"),
    in_depot("two threads take one slab's free nodes", "depot.c",
             "atomic_compare_exchange_strong(&slab->role, &seen, taken)",
             "(atomic_store(&slab->role, taken), true)"),
    in_depot("a push to a slab overwrites another", "depot.c",
             "!atomic_compare_exchange_weak(&slab->role, &before, after)",
             "atomic_store(&slab->role, after), false"),
    in_depot("two threads claim one idle page", "reserve.c",
             "!atomic_compare_exchange_strong(&empty->free_lines, &lines, 0)",
             "(atomic_store(&empty->free_lines, 0), false)"),
    in_depot("two threads claim one absent page", "reserve.c",
             "atomic_compare_exchange_strong(&empty->role, was, taken)",
             "(atomic_store(&empty->role, taken), true)"),
    in_depot("a page goes to the system after it is on offer again", "reserve.c",
             "page_mark(&home->pages[number], PAGE_ABSENT);",
             "@ os_release(page_memory(&home->pages[number]), PAGE_BYTES);"),
    in_depot("a page's mark is cleared without a second look", "segment.c",
             "page_mark(marked, kind);", ";"),
    in_depot("a segment's mark is cleared without a second look", "segment.c",
             "if (has_marks(child, kind))", "if (false)"),
    in_depot("two threads link a segment in one place", "segment.c",
             "atomic_compare_exchange_strong(link, &added, fresh)",
             "atomic_store(link, fresh), true"),
    in_depot("each helper counts the new segment", "segment.c",
             "atomic_compare_exchange_strong(&tree->count, &count, count + 1)",
             "atomic_fetch_add(&tree->count, 1)"),
]
