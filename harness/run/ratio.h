/* The ratio of two throughputs, from paired trials. Logarithms make it symmetric in the two. */
#ifndef HARNESS_RATIO_H
#define HARNESS_RATIO_H

#include <stddef.h>

/* Starts zeroed. */
typedef struct paired_ratio {
    size_t pairs;
    double mean, squares; /* of the logarithms: their mean, and their squared deviations from it */
} paired_ratio;

/* Ignores a pair with a zero, which has no ratio. */
void ratio_add(paired_ratio *ratio, double rate, double reference);

/* The geometric mean; needs one pair. */
double ratio_estimate(const paired_ratio *ratio);

/* The 95% interval runs from the estimate over this factor to the estimate times it. Needs two. */
double ratio_margin(const paired_ratio *ratio);

#endif
