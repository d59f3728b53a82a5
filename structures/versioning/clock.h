/* The camera's clock. An update is stamped with clock_now after its CAS, and a snapshot sees the
 * updates whose stamp is at most its time. All that this needs of clock_tick is a time t such that
 * every clock_now that ended before the call gave at most t, and every one that begins after it
 * gives more.
 *
 * Counter: the paper's. The call returns once the counter has moved past t, whoever moved it.
 *
 * Optimistic: the same counter, but a short query only reads it; see versioning/view.h.
 *
 * Hardware: the kernel keeps time by cpu_ticks only while all cores agree on it, and the reads are
 * fenced. Two reads may tie, so the call waits for the clock to move past t, which takes a bounded
 * time that no thread can lengthen. */
#ifndef VERSIONING_CLOCK_H
#define VERSIONING_CLOCK_H

#include "platform/base.h"
#include "platform/cpu.h"

typedef uint64_t timestamp;

/* "To be decided": later than every time. */
#define TBD UINT64_MAX

typedef struct camera_clock {
    vcas_clock kind;
    alignas(CACHE_LINE) _Atomic timestamp counter;
    /* Open queries on links with indirection on need. Those who use it use the counter too. */
    _Atomic size_t readers;
} camera_clock;

bool clock_available(vcas_clock kind);

static inline timestamp clock_now(camera_clock *clock)
{
    return clock->kind == VCAS_CLOCK_HARDWARE ? cpu_ticks() : atomic_load(&clock->counter);
}

/* The paper's takeSnapshot. `backoff` is the calling thread's own, at first 0. */
timestamp clock_tick(camera_clock *clock, unsigned *backoff);

#endif
