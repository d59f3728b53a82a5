/* Draws rank k of [1, n] with probability proportional to k^-s, exactly, for any s >= 0.
 *
 * The ranks are cut into bands, each 1/16 wider than the last. Within a band, the weight of its
 * first rank bounds all the others. A draw picks a band under that bound by Walker's alias method,
 * picks a rank in it uniformly, and accepts it with probability (first / k)^s. That is nearly 1, so
 * few draws call pow or start again. Set-up takes microseconds: 100M ranks make under 300 bands. */
#ifndef HARNESS_ZIPF_H
#define HARNESS_ZIPF_H

#include "common/random.h"

#include <math.h>

enum { ZIPF_MAX_BANDS = 768 }; /* enough for n = 2^63 */

typedef struct zipf_band {
    uint64_t first, width;
    double surely;  /* the least probability of acceptance in the band */
    double keep;    /* the alias method stays here with this probability... */
    unsigned alias; /* ...and otherwise goes there */
} zipf_band;

typedef struct zipf {
    double exponent;
    unsigned count;
    zipf_band bands[ZIPF_MAX_BANDS];
} zipf;

void zipf_init(zipf *ranks, uint64_t n, double exponent);

static inline uint64_t zipf_draw(const zipf *ranks, rng *random)
{
    for (;;) {
        uint64_t slot = rng_below(random, ranks->count), alias = ranks->bands[slot].alias;
        const zipf_band *band =
            &ranks->bands[rng_fraction(random) < ranks->bands[slot].keep ? slot : alias];
        uint64_t rank = band->first + rng_below(random, band->width);
        double chance = rng_fraction(random);
        if (chance < band->surely ||
            chance < pow((double)band->first / (double)rank, ranks->exponent))
            return rank;
    }
}

#endif
