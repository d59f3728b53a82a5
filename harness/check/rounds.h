/* Many short histories on one instance, each starting where the last ended. */
#ifndef CHECK_ROUNDS_H
#define CHECK_ROUNDS_H

#include "campaign.h"

/* Checks short histories on one new instance, which grows to `keys` keys and drains again. Ends
 * after `count` histories or at `deadline`, on the clock of now_seconds. */
bool check_histories(campaign *c, uint64_t keys, unsigned count, double deadline);

#endif
