/* LFCA's adaptation and helping, which the generic tests cannot tell from their absence. */
#include "baselines/lfca/lfca.c" /* NOLINT(bugprone-suspicious-include) */
#include "expect.h"

enum { KEYS = 300 };

static size_t count_bases(lfca *tree)
{
    size_t count = 1;
    for (base *at = find_base(tree, 0); at->hi < UINT64_MAX; at = find_base(tree, at->hi + 1))
        count++;
    return count;
}

/* One update of a base node whose statistic stands at `contention`. */
static void update_at(lfca *tree, uint64_t key, int contention)
{
    uint64_t old;
    find_base(tree, key)->contention = contention;
    assert_int_equal(update_put(tree, key, key, &old), VCAS_EXISTS);
}

static lfca *split_tree(void)
{
    lfca *tree = filled(&lfca_structure, KEYS);
    for (uint64_t key = 0; key < KEYS; key += KEYS / 10)
        update_at(tree, key, 10 * SPLIT_ABOVE);
    assert_true(count_bases(tree) >= 4);
    return tree;
}

static operation *stopped_query(thread *self, lfca *tree, operation *query)
{
    *query = (operation){.phase = COLLECTING, .range.hi = UINT64_MAX};
    assert_true(hold_first(self, tree, query, 0));
    return query;
}

/* Lets go of the query's base nodes, and checks that they hold what the tree first had. */
static void expect_result(operation *query)
{
    assert_int_equal(atomic_load(&query->phase), DONE);
    vcas_pair out[KEYS + 1];
    harvest harvest = {.out = out, .capacity = KEYS + 1};
    for (base *held = query->range.first; held; held = atomic_load(&held->next_held)) {
        atomic_store(&held->holder, NULL);
        scan_base(held, 0, UINT64_MAX, &harvest);
    }
    expect_identity(out, harvest.count, KEYS);
}

TEST(contention_splits_and_quiet_joins)
{
    lfca *tree = split_tree();
    for (size_t bases = count_bases(tree); bases > 1; bases--) {
        update_at(tree, 0, 10 * JOIN_BELOW);
        assert_int_equal(count_bases(tree), bases - 1);
    }
    vcas_pair out[KEYS];
    size_t count = 0;
    assert_int_equal(lfca_range(tree, 0, UINT64_MAX, out, KEYS, &count), VCAS_OK);
    expect_identity(out, count, KEYS);
    validate_and_destroy(&lfca_structure, tree);
}

TEST(an_update_finishes_a_stopped_range_query)
{
    lfca *tree = split_tree();
    thread *self = epoch_enter(&tree->domain);
    operation query;
    stopped_query(self, tree, &query);
    uint64_t old;
    assert_int_equal(update_remove(tree, 0, &old), VCAS_OK);
    assert_int_equal(update_remove(tree, KEYS - 1, &old), VCAS_OK);
    expect_result(&query);
    epoch_exit(self);
    validate_and_destroy(&lfca_structure, tree);
}

/* The first query's result is known, and its base nodes still point to it. */
TEST(a_range_query_does_not_reuse_an_older_result)
{
    lfca *tree = split_tree();
    thread *self = epoch_enter(&tree->domain);
    operation query;
    assert_true(collect(self, tree, stopped_query(self, tree, &query)));
    assert_int_equal(update_insert(tree, KEYS, KEYS), VCAS_OK);

    vcas_pair out[KEYS + 1];
    harvest harvest = {.out = out, .capacity = KEYS + 1};
    assert_true(range_by_holding(self, tree, 0, UINT64_MAX, &harvest));
    expect_identity(out, harvest.count, KEYS + 1);
    expect_result(&query);
    epoch_exit(self);
    validate_and_destroy(&lfca_structure, tree);
}

TEST(a_range_query_rejects_and_aborts_a_stopped_join)
{
    lfca *tree = split_tree();
    operation op = {.phase = PREPARING, .main = find_base(tree, 0)};
    thread *self = epoch_enter(&tree->domain);
    atomic_store(&op.main->holder, &op);

    vcas_pair out[1];
    size_t count = 0;
    assert_false(range_optimistically(tree, 0, 0, &(harvest){.out = out, .capacity = 1}));
    assert_int_equal(lfca_range(tree, 0, 0, out, 1, &count), VCAS_OK);
    expect_identity(out, count, 1);
    assert_int_equal(atomic_load(&op.phase), ABORTED);
    epoch_exit(self);
    validate_and_destroy(&lfca_structure, tree);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(contention_splits_and_quiet_joins),
        cmocka_unit_test(an_update_finishes_a_stopped_range_query),
        cmocka_unit_test(a_range_query_does_not_reuse_an_older_result),
        cmocka_unit_test(a_range_query_rejects_and_aborts_a_stopped_join),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
