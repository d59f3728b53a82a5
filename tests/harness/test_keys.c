/* The generator, the permutation and the Zipf distribution. Seeds are fixed, so nothing flakes. */
#include "unit.h"

#include "workload/permutation.h"
#include "workload/zipf.h"

#include <stdlib.h>

/* Pearson's statistic must lie within five deviations of its mean. Rare cells are pooled. */
static void assert_fits(const double *seen, const double *expected, size_t cells)
{
    double statistic = 0, freedom = 0, rare_seen = 0, rare_expected = 0;
    for (size_t i = 0; i < cells; i++) {
        if (expected[i] < 10) {
            rare_seen += seen[i];
            rare_expected += expected[i];
        } else {
            statistic += pow(seen[i] - expected[i], 2) / expected[i];
            freedom++;
        }
    }
    assert_true(statistic <= freedom + 5 * sqrt(2 * freedom));
    assert_true(fabs(rare_seen - rare_expected) <= 5 * sqrt(rare_expected) + 0.5);
}

static void assert_even(const double *seen, size_t cells, double draws)
{
    double *expected = calloc(cells, sizeof *expected);
    for (size_t i = 0; i < cells; i++)
        expected[i] = draws / (double)cells;
    assert_fits(seen, expected, cells);
    free(expected);
}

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operation_and_key_are_independent),
        cmocka_unit_test(permutation_is_a_bijection),
        cmocka_unit_test(consecutive_images_are_unrelated),
        cmocka_unit_test(zipf_matches_the_exact_distribution),
        cmocka_unit_test(zipf_is_exact_over_the_largest_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
