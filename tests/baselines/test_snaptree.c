/* SnapTree's lazy copying, which the generic tests cannot tell from an eager copy or a lock. */
#include "baselines/snaptree/snaptree.c" /* NOLINT(bugprone-suspicious-include) */
#include "expect.h"

enum { KEYS = 1000 };

/* How many nodes on the way to `key` are younger than the last clone. */
static size_t copies_toward(snaptree *tree, uint64_t key)
{
    size_t copies = 0;
    for (node *at = child_of(&tree->holder, 0); at; at = child_of(at, key > at->key))
        copies += at->generation == atomic_load(&tree->generation);
    return copies;
}

TEST(a_clone_outlasts_the_removal_of_every_key)
{
    snaptree *tree = filled(&snaptree_structure, KEYS);
    thread *self = epoch_enter(&tree->domain);
    node *clone = clone_take(self, tree);
    uint64_t old;
    for (uint64_t i = 0; i < KEYS; i++)
        assert_int_equal(update_remove(tree, i * 7919 % KEYS, &old), VCAS_OK);
    assert_null(child_of(&tree->holder, 0));

    vcas_pair out[KEYS];
    scan scan = {.hi = UINT64_MAX, .out = out, .capacity = KEYS};
    scan_subtree(clone, false, &scan);
    expect_identity(out, scan.count, KEYS);
    clone_release(tree);
    epoch_exit(self);
    validate_and_destroy(&snaptree_structure, tree);
}

TEST(an_update_copies_only_its_path_and_only_once)
{
    snaptree *tree = filled(&snaptree_structure, KEYS);
    thread *self = epoch_enter(&tree->domain);
    node *clone = clone_take(self, tree);
    assert_ptr_equal(clone, child_of(&tree->holder, 0));

    uint64_t old;
    assert_int_equal(update_put(tree, 0, 1, &old), VCAS_EXISTS);
    node *root = child_of(&tree->holder, 0);
    assert_true(copies_toward(tree, 0) > 1);
    assert_int_equal(copies_toward(tree, KEYS), 1);
    assert_int_equal(update_put(tree, 0, 2, &old), VCAS_EXISTS);
    assert_ptr_equal(root, child_of(&tree->holder, 0));
    clone_release(tree);
    epoch_exit(self);
    validate_and_destroy(&snaptree_structure, tree);
}

TEST(a_clone_that_is_gone_costs_no_copies)
{
    snaptree *tree = filled(&snaptree_structure, KEYS);
    vcas_pair out[1];
    size_t count;
    uint64_t old;
    assert_int_equal(snaptree_range(tree, 0, UINT64_MAX, out, 1, &count), VCAS_OK);
    assert_int_equal(update_put(tree, 0, 1, &old), VCAS_EXISTS);
    assert_int_equal(copies_toward(tree, 0), 0);
    validate_and_destroy(&snaptree_structure, tree);
}

TEST(validation_sees_a_stranded_routing_node)
{
    snaptree *tree = filled(&snaptree_structure, 2);
    atomic_store(&child_of(&tree->holder, 0)->present, false);
    assert_non_null(snaptree_validate(tree));
    snaptree_destroy(tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_clone_outlasts_the_removal_of_every_key),
        cmocka_unit_test(an_update_copies_only_its_path_and_only_once),
        cmocka_unit_test(a_clone_that_is_gone_costs_no_copies),
        cmocka_unit_test(validation_sees_a_stranded_routing_node),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
