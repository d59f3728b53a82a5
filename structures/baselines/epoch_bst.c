/* EpochBST: the unbalanced LLX/SCX tree with the lock-free range queries of Arbel-Raviv and Brown,
 * "Harnessing epoch-based reclamation for efficient range queries", PPoPP 2018.
 *
 * A query takes effect when it advances the timestamp, and an update when its DCSS reads it. Each
 * leaf has the times of its insertion and its deletion. A query traverses the present tree, which
 * shows it every leaf that stays throughout, and skips those inserted after its time. The leaves
 * that it missed were deleted meanwhile, and it finds them among the announced and retired ones.
 *
 * Nothing ever moves a leaf to the other side of an inner node, so the leaves that the traversal
 * keeps come in order, and only the deleted ones need sorting. All operations are lock-free. */
#include "baselines/epoch_bst_deletions.h"
#include "trees/binary/traversal.h"

enum { FIRST_PAIRS = SIZED(256, 4) };

/* The pairs that a query has found. */
typedef struct harvest {
    vcas_pair *pairs;
    size_t count, capacity;
    bool on_heap, out_of_memory;
} harvest;

static inline void harvest_add(void *context, vcas_pair pair)
{
    harvest *found = context;
    if (unlikely(found->count == found->capacity)) {
        vcas_pair *larger = array_double(found->pairs, found->count * sizeof pair, found->on_heap);
        found->out_of_memory |= !larger;
        if (!larger)
            return;
        found->pairs = larger;
        found->capacity *= 2;
        found->on_heap = true;
    }
    found->pairs[found->count++] = pair;
}

/* Adds the first pairs of the walk that are still in the tree, as many as it wants. */
ALWAYS_INLINE void harvest_tree(view *view, tree *tree, walk walk, harvest *found)
{
    frame frames[STACK_FRAMES];
    cursor cursor = cursor_open(tree, walk, frames);
    for (leaf *next; found->count < walk.wanted && (next = cursor_next(&cursor, view));) {
        if (leaf_counts(next, view->time, walk.lo, walk.hi))
            harvest_add(found, next->pairs[0]);
    }
    found->out_of_memory |= cursor_close(&cursor) != VCAS_OK;
}

static int compare_keys(const void *a, const void *b)
{
    uint64_t first = ((const vcas_pair *)a)->key, second = ((const vcas_pair *)b)->key;
    return (first > second) - (first < second);
}

ALWAYS_INLINE void visit_run(walk *walk, const vcas_pair *start, const vcas_pair *end)
{
    if (start < end && walk->wanted > 0)
        walk->wanted = walk->visit(walk->context, start, (size_t)(end - start));
}

/* Visits the pairs in order, each once. Those before `deleted` are in order already. */
ALWAYS_INLINE void visit_merged(walk *walk, const vcas_pair *live, vcas_pair *deleted,
                                const vcas_pair *end)
{
    if (end - deleted > 1)
        qsort(deleted, (size_t)(end - deleted), sizeof *deleted, compare_keys);
    for (const vcas_pair *next = deleted; next < end; next++) {
        const vcas_pair *run = live;
        while (live < deleted && live->key < next->key)
            live++;
        visit_run(walk, run, live);
        bool repeats = (live < deleted && live->key == next->key) ||
                       (next + 1 < end && next[1].key == next->key);
        if (!repeats)
            visit_run(walk, next, next + 1);
    }
    visit_run(walk, live, deleted);
}

/* Forward only, which is all that the driver asks. A visitor that wants more than it first said
 * gets another round, at the same time. */
ALWAYS_INLINE vcas_status tree_walk(simd level, view *view, tree *tree, walk walk)
{
    (void)level;
    vcas_pair first[FIRST_PAIRS];
    harvest found = {.pairs = first, .capacity = FIRST_PAIRS};
    view->time = camera_tick(view->thread);
    for (;; found.count = 0) {
        harvest_tree(view, tree, walk, &found);
        size_t live = found.count;
        uint64_t covered = live > 0 && live == walk.wanted ? found.pairs[live - 1].key : walk.hi;
        visit_deleted(view, walk.lo, covered, harvest_add, &found);
        if (found.out_of_memory)
            break;
        visit_merged(&walk, found.pairs, found.pairs + live, found.pairs + found.count);
        if (walk.wanted == 0 || covered == walk.hi)
            break;
        walk.lo = covered + 1;
    }
    if (found.on_heap)
        free(found.pairs);
    return found.out_of_memory ? VCAS_NO_MEMORY : VCAS_OK;
}

typedef struct lookups {
    const uint64_t *keys;
    size_t count;
    uint64_t *values;
    bool *found;
} lookups;

static inline void answer_lookups(void *context, vcas_pair pair)
{
    const lookups *asked = context;
    for (size_t i = 0; i < asked->count; i++) {
        if (asked->keys[i] == pair.key) {
            asked->values[i] = pair.value;
            asked->found[i] = true;
        }
    }
}

ALWAYS_INLINE void tree_multisearch(simd level, view *view, tree *tree, const uint64_t *keys,
                                    size_t count, uint64_t *values, bool *found)
{
    (void)level;
    view->time = camera_tick(view->thread);
    leaf *leaves[SEARCH_GROUP];
    for (size_t i = 0; i < count; i++) {
        if (i % SEARCH_GROUP == 0)
            search_group(view, tree, keys + i, min_size(count - i, SEARCH_GROUP), leaves);
        leaf *reached = leaves[i % SEARCH_GROUP];
        found[i] = leaf_counts(reached, view->time, keys[i], keys[i]);
        values[i] = found[i] ? reached->pairs[0].value : 0;
    }
    visit_deleted(view, 0, UINT64_MAX, answer_lookups, &(lookups){keys, count, values, found});
}

#include "trees/map_structure.h"

const structure epoch_bst = {
    "EpochBST", "BST with Arbel-Raviv and Brown's lock-free, epoch-based range queries",
    MAP_TRAITS | ATOMIC_QUERIES, 136, MAP_FUNCTIONS};
