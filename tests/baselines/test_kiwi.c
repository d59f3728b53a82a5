/* The histories on which the published KiWi fails, and what its rebalances keep and drop. */
#define collect_new_batch new_batch_if_possible
#include "baselines/kiwi/kiwi.c" /* NOLINT(bugprone-suspicious-include) */
#include "baselines/treap.c"     /* NOLINT(bugprone-suspicious-include) */
#undef collect_new_batch
#include "expect.h"

bool collect_new_batch(thread *self);

static bool no_memory_for_limbo;

bool new_batch_if_possible(thread *self)
{
    return !no_memory_for_limbo && collect_new_batch(self);
}

enum { KEY = 7, ABSENT = -1, KEYS = 3 * MOST_SORTED };

static ticket stopped_put(kiwi *map, uint64_t key, uint64_t value)
{
    ticket ticket = {0};
    assert_true(publish(locate(map, key), &(cell){.pair = {key, value}}, &ticket));
    return ticket;
}

static int64_t by_get(kiwi *map, uint64_t key)
{
    uint64_t value = 0;
    return kiwi_find(map, key, &value) == VCAS_OK ? (int64_t)value : ABSENT;
}

static int64_t by_scan(kiwi *map, uint64_t key)
{
    vcas_pair pair = {0};
    size_t count = 0;
    assert_int_equal(kiwi_range(map, key, key, &pair, 1, &count), VCAS_OK);
    return count > 0 ? (int64_t)pair.value : ABSENT;
}

static void remove_all(kiwi *map, unsigned times)
{
    uint64_t unused;
    for (uint64_t i = 0; i < (uint64_t)times * KEYS; i++)
        assert_int_equal(kiwi_remove(map, i % KEYS, &unused), VCAS_OK);
}

TEST(readers_see_a_pending_put_of_a_key_that_is_not_linked)
{
    kiwi *map = filled(&kiwi_structure, 0);
    ticket put = stopped_put(map, KEY, 1);
    assert_int_equal(by_get(map, KEY), 1);
    assert_int_equal(by_scan(map, KEY), 1);
    complete_put(&map->version, put);
    validate_and_destroy(&kiwi_structure, map);
}

TEST(a_tombstone_hides_an_older_put_that_is_linked_later)
{
    kiwi *map = filled(&kiwi_structure, 0);
    ticket put = stopped_put(map, KEY, 1);
    assert_int_equal(by_get(map, KEY), 1);
    uint64_t unused;
    assert_int_equal(kiwi_remove(map, KEY, &unused), VCAS_OK);
    assert_int_equal(by_get(map, KEY), ABSENT);
    complete_put(&map->version, put);
    assert_int_equal(by_get(map, KEY), ABSENT);
    assert_int_equal(by_scan(map, KEY), ABSENT);
    validate_and_destroy(&kiwi_structure, map);
}

TEST(puts_of_one_version_keep_their_order_however_they_are_linked)
{
    for (int first = 0; first < 2; first++) {
        kiwi *map = filled(&kiwi_structure, 0);
        ticket puts[2];
        for (int i = 0; i < 2; i++) {
            puts[i] = stopped_put(map, KEY, (uint64_t)i);
            assert_int_equal(by_get(map, KEY), i);
        }
        for (int i = 0; i < 2; i++) {
            complete_put(&map->version, puts[i ^ first]);
            assert_int_equal(by_get(map, KEY), 1);
        }
        validate_and_destroy(&kiwi_structure, map);
    }
}

TEST(a_put_that_finds_no_slot_carries_the_pending_ones_over)
{
    kiwi *map = filled(&kiwi_structure, 0);
    for (uint64_t key = 0; key < PENDING_SLOTS; key++)
        stopped_put(map, key, key);
    assert_int_equal(kiwi_insert(map, PENDING_SLOTS, PENDING_SLOTS), VCAS_OK);
    for (uint64_t key = 0; key <= PENDING_SLOTS; key++)
        assert_int_equal(by_get(map, key), key);
    validate_and_destroy(&kiwi_structure, map);
}

TEST(rebalances_keep_versions_for_a_scan_and_no_longer)
{
    kiwi *map = filled(&kiwi_structure, KEYS);
    assert_ptr_not_equal(locate(map, 0), locate(map, KEYS));
    local *own = local_of(domain_thread(&map->domain));
    uint64_t version = scan_begin(map, own, 0, KEYS);
    remove_all(map, 4);

    vcas_pair out[KEYS + 1];
    harvest harvest = {.out = out, .capacity = KEYS + 1};
    scan_chunks(map, version, 0, KEYS, &harvest);
    scan_end(own);
    expect_identity(out, harvest.count, KEYS);

    remove_all(map, 20);
    assert_ptr_equal(locate(map, 0), locate(map, UINT64_MAX));
    assert_int_equal(locate(map, 0)->sorted, 0);
    validate_and_destroy(&kiwi_structure, map);
}

/* A chunk is in no pool, so one that went unrecorded would outlast the map. */
TEST(a_put_is_refused_before_a_retired_chunk_is_lost)
{
    kiwi *map = filled(&kiwi_structure, 0);
    thread *self = epoch_enter(&map->domain); /* no collection makes room */
    assert_true(epoch_make_room(self));
    no_memory_for_limbo = true;
    uint64_t puts = 0;
    while (puts < (uint64_t)LIMBO_CAPACITY * 2 * SPARE_CELLS &&
           kiwi_insert(map, KEY, puts) == VCAS_OK)
        puts++;
    no_memory_for_limbo = false;
    assert_in_range(self->bag->filling->count, LIMBO_CAPACITY - UPDATE_GARBAGE, LIMBO_CAPACITY - 1);
    assert_int_equal(by_get(map, KEY), puts - 1);
    epoch_exit(self);
    validate_and_destroy(&kiwi_structure, map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(readers_see_a_pending_put_of_a_key_that_is_not_linked),
        cmocka_unit_test(a_tombstone_hides_an_older_put_that_is_linked_later),
        cmocka_unit_test(puts_of_one_version_keep_their_order_however_they_are_linked),
        cmocka_unit_test(a_put_that_finds_no_slot_carries_the_pending_ones_over),
        cmocka_unit_test(rebalances_keep_versions_for_a_scan_and_no_longer),
        cmocka_unit_test(a_put_is_refused_before_a_retired_chunk_is_lost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
