/* The B-tree's splits: their progress, and the leaves that they leave. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "trees/btree/vcas_btree.c" /* NOLINT(bugprone-suspicious-include): to run single steps */

static const structure *const table = &vcas_btree;

/* A helper that only copied the root would fail the splitter's vCAS. The splitter could then freeze
 * the copy before the helper's own vCAS, and so on for ever. */
static void a_helper_finishes_the_split_of_the_root(void **state)
{
    (void)state;
    tree *tree = table->create(&(structure_options){0});
    thread *self = epoch_enter(&tree->map.camera->domain);
    /* An insert that filled the root would go on to split it, so the root is built directly. */
    branch branches[FANOUT];
    for (uint64_t key = 0; key < FANOUT; key++)
        branches[key] = (branch){leaf_create(self, &(vcas_pair){key, key}, 1), key};
    node *root = inner_create(self, branches, FANOUT, 1);
    tree_free(self, tree);
    link_init(self, &tree->root, root);

    freeze(self, as_inner(root), UINT64_MAX, branches); /* a splitter stops here */
    uint64_t old;
    assert_int_equal(table->put(tree, 0, 1, &old), VCAS_EXISTS);
    assert_int_equal(((node *)link_read(self, &tree->root))->level, 2);
    epoch_exit(self);
    assert_null(table->validate(tree));
    table->destroy(tree);
}

static size_t count_leaf(void *context, const vcas_pair *pairs, size_t count)
{
    (void)pairs, (void)count;
    ++*(size_t *)context;
    return SIZE_MAX;
}

enum { KEYS = 60 * LEAF_PAIRS };

/* Inserts runs of ascending keys, each below the run before, above a leaf that is almost full. */
static size_t leaves_after_runs(uint64_t length)
{
    tree *tree = table->create(&(structure_options){0});
    for (uint64_t key = 0; key < LEAF_PAIRS - 1; key++)
        assert_int_equal(table->insert(tree, key, key), VCAS_OK);
    for (uint64_t i = 0; i < KEYS; i++) {
        uint64_t key = UINT64_MAX - (i / length + 1) * length + 1 + i % length;
        assert_int_equal(table->insert(tree, key, key), VCAS_OK);
    }
    assert_null(table->validate(tree));

    size_t leaves;
    walk walk = {0, UINT64_MAX, false, SIZE_MAX, count_leaf, &leaves};
    assert_int_equal(map_walk(simd_level, &tree->map, NULL, walk, &(size_t){0}, sizeof leaves),
                     VCAS_OK);
    table->destroy(tree);
    return leaves;
}

static void runs_that_descend_into_a_gap_leave_leaves_half_full(void **state)
{
    (void)state;
    for (uint64_t length = 1; length <= 6; length++)
        assert_in_range(leaves_after_runs(length), 1, KEYS / (LEAF_PAIRS / 2) + 2);
}

static void ascending_inserts_pack_the_leaves(void **state)
{
    (void)state;
    assert_in_range(leaves_after_runs(KEYS), 1, KEYS / (LEAF_PAIRS - 1) + 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_helper_finishes_the_split_of_the_root),
        cmocka_unit_test(runs_that_descend_into_a_gap_leave_leaves_half_full),
        cmocka_unit_test(ascending_inserts_pack_the_leaves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
