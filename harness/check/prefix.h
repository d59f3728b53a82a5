/* Long runs, with an invariant in place of a recorded history. */
#ifndef CHECK_PREFIX_H
#define CHECK_PREFIX_H

#include "campaign.h"

/* Writers insert keys in a known order; every query must show a prefix of it. */
bool check_prefixes(campaign *c, uint64_t keys, double deadline);

#endif
