/* A histogram of nanoseconds with 32 buckets to each power of two, so within 2% of any value. */
#ifndef HARNESS_LATENCY_H
#define HARNESS_LATENCY_H

#include <stdint.h>

enum { LATENCY_BITS = 5, LATENCY_BUCKETS = (65 - LATENCY_BITS) << LATENCY_BITS };

typedef struct histogram {
    uint64_t samples;
    uint64_t buckets[LATENCY_BUCKETS];
} histogram;

void histogram_add(histogram *times, uint64_t nanoseconds);
void histogram_merge(histogram *into, const histogram *from);

/* The least value that `fraction` of the samples do not exceed. There must be a sample. */
uint64_t histogram_quantile(const histogram *times, double fraction);

#endif
