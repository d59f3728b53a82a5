/* Tells apart what files say, whatever they are called and however they say it. It guards against
 * mix-ups, not against forgery. */
#ifndef HARNESS_DIGEST_H
#define HARNESS_DIGEST_H

#include <inttypes.h>

#define DIGEST_FORMAT "%016" PRIx64

/* One-to-one in each argument, so a change to one word always shows. */
static inline uint64_t digest_add(uint64_t digest, uint64_t word)
{
    digest = (digest + word + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9;
    return digest ^ digest >> 29;
}

#endif
