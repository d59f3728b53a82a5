/* The ratio of two rates, from pairs of samples. Drift that hits both of a pair cancels. */
#ifndef HARNESS_RATIO_H
#define HARNESS_RATIO_H

#include <stdbool.h>
#include <stddef.h>

/* Starts zeroed. */
typedef struct pairs {
    double *above, *below;
    size_t count;
} pairs;

typedef struct ratio {
    double value, low, high; /* with a 95% interval, which is [0, inf] for one pair */
    double above, below;     /* typical rates, which divide to it */
} ratio;

void pairs_add(pairs *samples, double above, double below);
void pairs_free(pairs *samples);

/* There must be a pair. The value is NaN if all rates are 0. */
ratio ratio_of(const pairs *samples);

/* Of the sums, in which a rare slow instance has its full weight. */
double ratio_of_totals(const pairs *samples);

/* Whether sampling may stop, with the interval within a fraction `wanted` of the ratio. */
bool ratio_is_precise(const pairs *samples, double wanted);

#endif
