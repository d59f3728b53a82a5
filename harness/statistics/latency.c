#include "latency.h"

#include <math.h>

/* A bucket is a floating-point number: an exponent, and a mantissa whose leading 1 carries into it.
 */
void histogram_add(histogram *times, uint64_t nanoseconds)
{
    unsigned shift = 63 - LATENCY_BITS - __builtin_clzll(nanoseconds | 1U << LATENCY_BITS);
    times->buckets[(shift << LATENCY_BITS) + (nanoseconds >> shift)]++;
    times->samples++;
}

static uint64_t middle_of(unsigned bucket)
{
    unsigned exponent = bucket >> LATENCY_BITS, shift = exponent ? exponent - 1 : 0;
    uint64_t mantissa = bucket - (shift << LATENCY_BITS);
    return (mantissa << shift) + (UINT64_C(1) << shift) / 2;
}

void histogram_merge(histogram *into, const histogram *from)
{
    into->samples += from->samples;
    for (unsigned i = 0; i < LATENCY_BUCKETS; i++)
        into->buckets[i] += from->buckets[i];
}

uint64_t histogram_quantile(const histogram *times, double fraction)
{
    uint64_t rank = (uint64_t)ceil(fraction * (double)times->samples);
    unsigned bucket = 0;
    for (uint64_t seen = times->buckets[0]; seen < rank;)
        seen += times->buckets[++bucket];
    return middle_of(bucket);
}
