/* The generator, the permutation, the Zipf distribution and the key sets. Seeds are fixed, so
 * nothing flakes. */
#include "fit.h"

#include "workload/files/key_list.h"
#include "workload/key_set.h"
#include "workload/permutation.h"
#include "workload/zipf.h"

#include <stdlib.h>

TEST(operation_and_key_are_independent)
{
    enum { SIDE = 30, DRAWS = 200000 };
    double seen[SIDE * SIDE] = {0};
    rng keys = rng_seeded(1, 2), dice = rng_seeded(rng_next(&keys), 0);
    for (int i = 0; i < DRAWS; i++)
        seen[rng_below(&dice, SIDE) * SIDE + rng_below(&keys, 1000 * SIDE) % SIDE]++;
    assert_even(seen, SIDE * SIDE, DRAWS);
}

TEST(permutation_is_a_bijection)
{
    static const uint64_t sizes[] = {1, 2, 3, 4, 5, 63, 64, 65, 1000, 65537, 166667};
    for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++) {
        permutation order = permutation_of(sizes[s], rng_seeded(s, 0));
        uint8_t *hits = calloc(sizes[s], 1);
        for (uint64_t i = 0; i < sizes[s]; i++) {
            uint64_t image = permute(&order, i);
            assert_true(image < sizes[s]);
            assert_int_equal(hits[image]++, 0);
        }
        free(hits);
    }
}

/* Otherwise a prefill would build an unbalanced tree of another shape than random keys do. */
TEST(consecutive_images_are_unrelated)
{
    enum { SIDE = 16, DRAWS = 50000 };
    static const uint64_t sizes[] = {166667, 200000000, UINT64_C(1) << 48};
    for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++) {
        permutation order = permutation_of(sizes[s], rng_seeded(1, 0));
        double high[SIDE * SIDE] = {0}, low[SIDE * SIDE] = {0};
        for (uint64_t i = 0; i < DRAWS; i++) {
            uint64_t a = permute(&order, 2 * i), b = permute(&order, 2 * i + 1);
            high[a * SIDE / sizes[s] * SIDE + b * SIDE / sizes[s]]++;
            low[a % SIDE * SIDE + b % SIDE]++;
        }
        assert_even(high, SIDE * SIDE, DRAWS);
        assert_even(low, SIDE * SIDE, DRAWS);
    }
}

enum { ZIPF_DRAWS = 300000 };

static void assert_zipf_is_exact(uint64_t n, double exponent)
{
    static zipf ranks;
    zipf_init(&ranks, n, exponent);
    double *seen = calloc(n, sizeof *seen), *expected = calloc(n, sizeof *expected), total = 0;
    for (uint64_t k = 1; k <= n; k++)
        total += pow((double)k, -exponent);
    for (uint64_t k = 1; k <= n; k++)
        expected[k - 1] = ZIPF_DRAWS * pow((double)k, -exponent) / total;
    rng random = rng_seeded(n, 0);
    for (int i = 0; i < ZIPF_DRAWS; i++) {
        uint64_t rank = zipf_draw(&ranks, &random);
        assert_in_range(rank, 1, n);
        seen[rank - 1]++;
    }
    assert_fits(seen, expected, n);
    free(seen);
    free(expected);
}

TEST(zipf_matches_the_exact_distribution)
{
    static const double exponents[] = {0, 0.5, 0.99, 1, 1.5, 4, 2000};
    static const uint64_t sizes[] = {1, 2, 33, 5000};
    for (size_t e = 0; e < sizeof exponents / sizeof *exponents; e++)
        for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++)
            assert_zipf_is_exact(sizes[s], exponents[e]);
}

/* At exponent 1 the harmonic numbers have a closed form, and the logarithm of a large rank is
 * uniform: within a band too, where only the rejection step makes it so. */
TEST(zipf_is_exact_over_the_largest_range)
{
    enum { BITS = 48, DRAWS = 2000000 };
    static zipf ranks;
    zipf_init(&ranks, UINT64_C(1) << BITS, 1);
    double seen[BITS + 1] = {0}, expected[BITS + 1] = {0}, halves[2] = {0};
    double total = BITS * log(2) + 0.5772156649;
    for (uint64_t k = 1; k < 1024; k++)
        expected[0] += DRAWS / (double)k / total;
    for (int octave = 10; octave < BITS; octave++)
        expected[octave] = DRAWS * log(2) / total;

    rng random = rng_seeded(1, 0);
    for (int i = 0; i < DRAWS; i++) {
        uint64_t rank = zipf_draw(&ranks, &random);
        seen[rank < 1024 ? 0 : 63 - __builtin_clzll(rank)]++;
        unsigned band = 0;
        for (unsigned step = 512; step > 0; step /= 2)
            if (band + step < ranks.count && ranks.bands[band + step].first <= rank)
                band += step;
        const zipf_band *in = &ranks.bands[band];
        if (rank > 1000000)
            halves[(double)rank > sqrt((double)in->first * (double)(in->first + in->width))]++;
    }
    assert_fits(seen, expected, BITS + 1);
    assert_even(halves, 2, halves[0] + halves[1]);
}

TEST(generated_keys_ascend_at_every_size)
{
    static const uint64_t sizes[] = {1, 2, 31, 33, 1000, 16385, 166667, UINT64_C(1) << 48};
    for (size_t i = 0; i < 2 * sizeof sizes / sizeof *sizes; i++) {
        const key_set *set = key_set_called(i % 2 ? "hashed" : "clustered", sizes[i / 2]);
        uint64_t last = 0;
        for (uint64_t rank = 1; rank <= set->size; rank++) {
            assert_true(key_at(set, rank) > last);
            last = key_at(set, rank);
            if (rank == 200000)
                rank = set->size - 200000;
        }
        assert_int_equal(rank_of(set, last), set->size);
        assert_int_equal(rank_of(set, last - 1), set->size - 1);
        assert_true(last < UINT64_MAX);
    }
}

TEST(hashed_keys_use_every_bit_and_have_the_gaps_of_hashes)
{
    enum { KEYS = 166667 };
    const key_set *set = key_set_called("hashed", KEYS);
    double ones[64] = {0}, wide_gaps = 0;
    for (uint64_t rank = 1; rank < KEYS; rank++) {
        for (unsigned bit = 0; bit < 64; bit++)
            ones[bit] += (double)(key_at(set, rank) >> bit & 1);
        wide_gaps += key_at(set, rank + 1) - key_at(set, rank) > UINT64_MAX / KEYS * 2;
    }
    for (unsigned bit = 0; bit < 64; bit++)
        assert_true(fabs(ones[bit] / KEYS - 0.5) < 0.02);
    assert_true(fabs(wide_gaps / KEYS - exp(-2)) < 0.03);
}

TEST(clustered_keys_have_runs_and_gaps_of_many_scales)
{
    const key_set *set = key_set_called("clustered", 1000000);
    uint64_t run_scales = 0, gap_scales = 0, run = 1;
    for (uint64_t rank = 1; rank < set->size; rank++, run++) {
        uint64_t gap = key_at(set, rank + 1) - key_at(set, rank);
        if (gap == 1)
            continue;
        gap_scales |= UINT64_C(1) << (63 - __builtin_clzll(gap));
        run_scales |= UINT64_C(1) << (63 - __builtin_clzll(run));
        run = 0;
    }
    assert_true(__builtin_popcountll(run_scales) >= 9 && __builtin_popcountll(gap_scales) >= 40);
}

TEST(sorting_keeps_each_key_once_whichever_bits_differ)
{
    enum { KEYS = 20000 };
    static uint64_t keys[2 * KEYS];
    const key_set *set = key_set_called("clustered", KEYS);
    permutation order = permutation_of(2 * KEYS, rng_seeded(1, 1));
    for (uint64_t i = 0; i < 2 * KEYS; i++)
        keys[i] = key_at(set, 1 + permute(&order, i) / 2);
    key_list list = {.keys = keys, .count = 2 * KEYS};
    key_list_make_set(&list);
    assert_int_equal(list.count, KEYS);
    for (uint64_t i = 0; i < KEYS; i++)
        assert_int_equal(keys[i], key_at(set, 1 + i));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operation_and_key_are_independent),
        cmocka_unit_test(permutation_is_a_bijection),
        cmocka_unit_test(consecutive_images_are_unrelated),
        cmocka_unit_test(zipf_matches_the_exact_distribution),
        cmocka_unit_test(zipf_is_exact_over_the_largest_range),
        cmocka_unit_test(generated_keys_ascend_at_every_size),
        cmocka_unit_test(hashed_keys_use_every_bit_and_have_the_gaps_of_hashes),
        cmocka_unit_test(clustered_keys_have_runs_and_gaps_of_many_scales),
        cmocka_unit_test(sorting_keeps_each_key_once_whichever_bits_differ),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
