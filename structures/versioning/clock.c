#include "versioning/clock.h"

#include "platform/os.h"

enum { LONGEST_BACKOFF = SIZED(63, 1) };

bool clock_available(vcas_clock kind)
{
    if (kind == VCAS_CLOCK_HARDWARE)
        return os_trusts_cpu_ticks();
    return kind == VCAS_CLOCK_DEFAULT || kind == VCAS_CLOCK_COUNTER ||
           kind == VCAS_CLOCK_OPTIMISTIC;
}

timestamp clock_tick(camera_clock *clock, unsigned *backoff)
{
    timestamp time = clock_now(clock);
    if (clock->kind == VCAS_CLOCK_HARDWARE) {
        while (cpu_ticks() <= time)
            continue;
        return time;
    }

    /* One increment serves all who read the same time, so under contention it pays to wait. */
    for (unsigned i = 0; i < *backoff; i++)
        cpu_relax();
    timestamp expected = time;
    if ((*backoff == 0 || atomic_load(&clock->counter) == time) &&
        atomic_compare_exchange_strong(&clock->counter, &expected, time + 1))
        *backoff /= 2;
    else
        *backoff = (unsigned)min_size(*backoff + 1, LONGEST_BACKOFF);
    return time;
}
