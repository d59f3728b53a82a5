#include "witness.h"

#include "common/errors.h"

#include <inttypes.h>
#include <stdlib.h>

static uint8_t state_of(const instance *under_test, uint64_t key)
{
    uint64_t value;
    vcas_status status = under_test->variant.type->find(under_test->self, key, &value);
    return status == VCAS_OK ? LEFT_PRESENT : LEFT_ABSENT;
}

testimony *witnesses_call(const instance *under_test, const point *at)
{
    /* Sorted keys have no known end, so the witnesses are among the first. */
    uint64_t span = at->dist == DIST_SORTED ? UINT64_C(15) * WITNESSES : at->key_range;
    unsigned shift = 0;
    while (span >> shift >= WITNESSES)
        shift++;
    testimony *all = allocate(at->threads + 1, sizeof *all);
    for (unsigned i = 0; i <= at->threads; i++)
        all[i].shift = shift;
    for (uint64_t i = 0; i < WITNESSES; i++)
        all[at->threads].left[i] = state_of(under_test, i << shift);
    return all;
}

bool witnesses_agree(instance *under_test, const point *at, testimony *all)
{
    bool sound = true;
    for (uint64_t i = 0; sound && i < WITNESSES; i++) {
        uint8_t possible = 0;
        for (unsigned thread = 0; thread < at->threads; thread++)
            possible |= all[thread].left[i];
        if (!possible)
            possible = all[at->threads].left[i];
        uint64_t key = i << all->shift;
        uint8_t state = state_of(under_test, key);
        if (!(state & possible))
            sound = instance_fault(under_test, "key %" PRIu64 " is %s, but no update left it so",
                                   key, state == LEFT_PRESENT ? "present" : "absent");
    }
    free(all);
    return sound;
}
