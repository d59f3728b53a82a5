#include "memory/depot/segment.h"

static uint64_t bit(size_t number)
{
    return (uint64_t)1 << number % 64;
}

/* Most marks are there already, and reading one leaves its line shared. */
static void set_marks(_Atomic uint64_t *word, uint64_t marks)
{
    if ((atomic_load(word) & marks) != marks)
        atomic_fetch_or(word, marks);
}

static void mark_path(segment *child, unsigned kind)
{
    for (segment *parent; (parent = atomic_load(&child->parent)); child = parent)
        set_marks(&parent->marked_children[kind], bit(atomic_load(&child->position)));
}

void page_mark(page *page, unsigned kind)
{
    segment *home = segment_of(page);
    size_t number = page_number(page);
    set_marks(&home->marked_pages[kind][number / 64], bit(number));
    mark_path(home, kind);
}

static bool has_marks(segment *top, unsigned kind)
{
    uint64_t marks = atomic_load(&top->marked_children[kind]);
    for (size_t word = 0; word < MARK_WORDS; word++)
        marks |= atomic_load(&top->marked_pages[kind][word]);
    return marks != 0;
}

static page *search_pages(segment *home, unsigned kind)
{
    for (size_t word = 0; word < MARK_WORDS; word++) {
        for (uint64_t marks; (marks = atomic_load(&home->marked_pages[kind][word]));) {
            size_t number = word * 64 + (size_t)__builtin_ctzll(marks);
            page *marked = &home->pages[number];
            if (page_kind(marked) == kind)
                return marked;
            atomic_fetch_and(&home->marked_pages[kind][word], ~bit(number));
            if (page_kind(marked) == kind)
                page_mark(marked, kind);
        }
    }
    return NULL;
}

/* A segment comes before its children. Three levels below the root hold half a terabyte. */
static page *search(segment *top, unsigned kind, bool backwards)
{
    page *found = backwards ? NULL : search_pages(top, kind);
    for (uint64_t marks; !found && (marks = atomic_load(&top->marked_children[kind]));) {
        int position = backwards ? 63 - __builtin_clzll(marks) : __builtin_ctzll(marks);
        segment *child = atomic_load(&top->children[position]);
        if ((found = search(child, kind, backwards)))
            break;
        atomic_fetch_and(&top->marked_children[kind], ~bit((size_t)position));
        if (has_marks(child, kind))
            mark_path(child, kind);
    }
    return found || !backwards ? found : search_pages(top, kind);
}

page *segments_first(segment_tree *tree, unsigned kind)
{
    segment *root = atomic_load(&tree->root);
    return root ? search(root, kind, false) : NULL;
}

page *segments_last(segment_tree *tree, unsigned kind)
{
    segment *root = atomic_load(&tree->root);
    return root ? search(root, kind, true) : NULL;
}

/* Segments are numbered level by level, as in a binary heap. */
static segment *_Atomic *link_to(segment_tree *tree, size_t number)
{
    if (number == 0)
        return &tree->root;
    segment *parent = atomic_load(link_to(tree, (number - 1) / SEGMENT_CHILDREN));
    return &parent->children[(number - 1) % SEGMENT_CHILDREN];
}

bool segments_grow(segment_tree *tree, size_t count, bool huge)
{
    segment *_Atomic *link = link_to(tree, count);
    segment *added = atomic_load(link);
    if (!added) {
        /* Linked untouched, so that losing the race costs no memory. */
        segment *fresh = os_map(SEGMENT_BYTES, huge);
        if (!fresh)
            return atomic_load(link) != NULL;
        if (atomic_compare_exchange_strong(link, &added, fresh))
            added = fresh;
        else
            os_unmap(fresh, SEGMENT_BYTES);
    }
    /* Every thread that gets here finishes the job, and all write the same. */
    if (count > 0) {
        atomic_store(&added->position, (count - 1) % SEGMENT_CHILDREN);
        atomic_store(&added->parent, segment_of((void *)link));
    }
    uint64_t marks[MARK_WORDS] = {0};
    for (size_t number = FIRST_PAGE; number < SEGMENT_PAGES; number++)
        marks[number / 64] |= bit(number);
    for (size_t word = 0; word < MARK_WORDS; word++)
        set_marks(&added->marked_pages[PAGE_ABSENT][word], marks[word]);
    mark_path(added, PAGE_ABSENT);
    atomic_compare_exchange_strong(&tree->count, &count, count + 1);
    return true;
}

static void unmap_subtree(segment *top)
{
    if (!top)
        return;
    for (size_t position = 0; position < SEGMENT_CHILDREN; position++)
        unmap_subtree(atomic_load(&top->children[position]));
    os_unmap(top, SEGMENT_BYTES);
}

void segments_destroy(segment_tree *tree)
{
    unmap_subtree(atomic_load(&tree->root));
}
