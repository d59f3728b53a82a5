/* Short histories and long runs in turn, over a range of sizes. */
#ifndef CHECK_SIZES_H
#define CHECK_SIZES_H

#include "campaign.h"

/* After a failure that is hard to read, it may look for a shorter one for SECONDS_TO_IMPROVE. */
enum { SECONDS_TO_IMPROVE = 2 };
bool check_for(campaign *c, double seconds);

#endif
