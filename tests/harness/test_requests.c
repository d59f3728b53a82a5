/* The records that YCSB's requests go to. */
#include "fit.h"

#include "workload/ycsb/chooser.h"

#include <pthread.h>
#include <string.h>

enum { LOADED = 1000, MOST_RECORDS = 3 * LOADED, DRAWS = 300000 };

static chooser choice;
static double seen[MOST_RECORDS], expected[MOST_RECORDS];

static void draw(ycsb workload, uint64_t inserts)
{
    record_counter counter;
    counter_init(&counter, LOADED);
    chooser_init(&choice, &workload, LOADED, &counter);
    for (uint64_t i = 0; i < inserts; i++)
        counter_acknowledge(&counter, counter_issue(&counter));
    memset(seen, 0, sizeof seen);
    rng random = rng_seeded(1, 1);
    for (int i = 0; i < DRAWS; i++) {
        uint64_t record = choose_record(&choice, &random);
        assert_true(record < LOADED + inserts);
        seen[record]++;
    }
    counter_free(&counter);
}

/* `expected` has weights. */
static void assert_proportional(size_t cells)
{
    double total = 0;
    for (size_t i = 0; i < cells; i++)
        total += expected[i];
    for (size_t i = 0; i < cells; i++)
        expected[i] *= DRAWS / total;
    assert_fits(seen, expected, cells);
}

TEST(uniform_and_sequential_keep_to_the_loaded_records)
{
    draw((ycsb){.requests = REQUEST_UNIFORM}, LOADED);
    assert_even(seen, LOADED, DRAWS);
    draw((ycsb){.requests = REQUEST_SEQUENTIAL}, LOADED);
    for (size_t i = 0; i < LOADED; i++)
        assert_true(seen[i] * LOADED == DRAWS);
}

TEST(latest_is_zipfian_from_the_newest_record)
{
    draw((ycsb){.requests = REQUEST_LATEST}, MOST_RECORDS - LOADED);
    for (size_t i = 0; i < MOST_RECORDS; i++)
        expected[i] = pow((double)(MOST_RECORDS - i), -0.99);
    assert_proportional(MOST_RECORDS);
}

TEST(exponential_decays_from_the_newest_record)
{
    draw((ycsb){.requests = REQUEST_EXPONENTIAL, .mean_age = 0.5}, LOADED);
    for (size_t i = 0; i < 2 * LOADED; i++)
        expected[i] = exp((double)i / (0.5 * LOADED));
    assert_proportional(2 * LOADED);
}

TEST(hotspot_favours_the_first_records)
{
    draw((ycsb){.requests = REQUEST_HOTSPOT, .hot_records = 0.1, .hot_requests = 0.7}, 0);
    for (size_t i = 0; i < LOADED; i++)
        expected[i] = i < 100 ? 0.7 / 100 : 0.3 / 900;
    assert_proportional(LOADED);
}

/* The sum of k^-0.99 up to 10^10 is 26.469. Zipf over the records alone would give 13%. */
TEST(zipfian_hashes_ten_billion_ranks_onto_the_records)
{
    draw((ycsb){.requests = REQUEST_ZIPFIAN}, 0);
    double hottest = 0, lower_half = 0;
    for (size_t i = 0; i < LOADED; i++) {
        hottest = fmax(hottest, seen[i] / DRAWS);
        lower_half += i < LOADED / 2 ? seen[i] / DRAWS : 0;
        assert_true(seen[i] > 0);
    }
    assert_true(fabs(hottest - 1 / 26.469) < 0.003 && fabs(lower_half - 0.5) < 0.1);
}

TEST(zipfian_reaches_new_records_once_they_exist)
{
    draw((ycsb){.requests = REQUEST_ZIPFIAN, .records_to_come = 2 * LOADED}, LOADED);
    assert_true(seen[2 * LOADED - 1] > 0);
}

TEST(scan_lengths_follow_their_distribution)
{
    for (int zipfian = 0; zipfian < 2; zipfian++) {
        ycsb workload = {.shortest_scan = 5, .longest_scan = 104, .zipfian_scans = zipfian};
        chooser_init(&choice, &workload, LOADED, &(record_counter){.complete = LOADED});
        memset(seen, 0, sizeof seen);
        rng random = rng_seeded(1, 2);
        for (int i = 0; i < DRAWS; i++) {
            uint64_t length = choose_scan_length(&choice, &random);
            assert_in_range(length, 5, 104);
            seen[length - 5]++;
        }
        for (size_t i = 0; i < 100; i++)
            expected[i] = zipfian ? pow((double)i + 1, -0.99) : 1;
        assert_proportional(100);
    }
}

TEST(a_record_is_complete_only_after_all_before_it)
{
    record_counter counter;
    counter_init(&counter, LOADED);
    for (uint64_t lap = 0; lap < 2; lap++) {
        uint64_t slow = counter_issue(&counter);
        for (int i = 1; i < INSERT_WINDOW; i++)
            counter_acknowledge(&counter, counter_issue(&counter));
        assert_int_equal(counter.complete, slow);
        counter_acknowledge(&counter, slow);
        assert_int_equal(counter.complete, slow + INSERT_WINDOW);
    }
    counter_free(&counter);
}

static void *insert_many(void *counter)
{
    for (int i = 0; i < INSERT_WINDOW / 2; i++)
        counter_acknowledge(counter, counter_issue(counter));
    return NULL;
}

TEST(racing_inserts_all_become_complete)
{
    record_counter counter;
    counter_init(&counter, LOADED);
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, insert_many, &counter), 0);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    assert_int_equal(counter.complete, LOADED + 2 * INSERT_WINDOW);
    counter_free(&counter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_and_sequential_keep_to_the_loaded_records),
        cmocka_unit_test(latest_is_zipfian_from_the_newest_record),
        cmocka_unit_test(exponential_decays_from_the_newest_record),
        cmocka_unit_test(hotspot_favours_the_first_records),
        cmocka_unit_test(zipfian_hashes_ten_billion_ranks_onto_the_records),
        cmocka_unit_test(zipfian_reaches_new_records_once_they_exist),
        cmocka_unit_test(scan_lengths_follow_their_distribution),
        cmocka_unit_test(a_record_is_complete_only_after_all_before_it),
        cmocka_unit_test(racing_inserts_all_become_complete),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
