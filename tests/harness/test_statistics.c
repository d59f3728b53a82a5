/* Latency histograms and paired ratios. */
#include "unit.h"

#include "run/ratio.h"
#include "statistics/latency.h"

#include <math.h>

static void assert_near(double value, double expected, double tolerance)
{
    assert_true(fabs(value - expected) <= tolerance * expected);
}

TEST(a_histogram_keeps_any_value_within_two_percent)
{
    for (uint64_t value = 0; value < UINT64_MAX / 2; value += value / 7 + 1) {
        histogram times = {0};
        histogram_add(&times, value);
        assert_near((double)histogram_quantile(&times, 0.5), (double)value, 0.02);
    }
    histogram times = {0};
    histogram_add(&times, UINT64_MAX);
    assert_near((double)histogram_quantile(&times, 0.5), 0x1p64, 0.02);
}

TEST(quantiles_span_merged_histograms)
{
    static histogram common, rare;
    for (int i = 0; i < 990; i++)
        histogram_add(&common, i < 500 ? 10 : 20);
    for (int i = 0; i < 10; i++)
        histogram_add(&rare, i < 9 ? 30 : 40);
    histogram_merge(&common, &rare);
    assert_int_equal(histogram_quantile(&common, 0.5), 10);
    assert_int_equal(histogram_quantile(&common, 0.99), 20);
    assert_int_equal(histogram_quantile(&common, 0.999), 30);
}

TEST(pairing_cancels_drift)
{
    paired_ratio ratio = {0};
    for (int drift = 0; drift < 5; drift++)
        ratio_add(&ratio, 3.0 * drift, 2.0 * drift);
    assert_int_equal(ratio.pairs, 4);
    assert_near(ratio_estimate(&ratio), 1.5, 1e-9);
    assert_near(ratio_margin(&ratio), 1, 1e-9);
}

/* n logarithms of +1 and -1 in turn have a standard error of 1 / sqrt(n - 1). */
TEST(the_interval_is_students)
{
    static const struct {
        int pairs;
        double t;
    } cases[] = {{2, 12.706}, {6, 2.571}, {10, 2.262}, {30, 2.045}, {1000, 1.962}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        paired_ratio ratio = {0};
        for (int i = 0; i < cases[c].pairs; i++)
            ratio_add(&ratio, exp(i % 2 ? 1 : -1), 1);
        assert_near(log(ratio_margin(&ratio)), cases[c].t / sqrt(cases[c].pairs - 1), 0.001);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_histogram_keeps_any_value_within_two_percent),
        cmocka_unit_test(quantiles_span_merged_histograms),
        cmocka_unit_test(pairing_cancels_drift),
        cmocka_unit_test(the_interval_is_students),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
