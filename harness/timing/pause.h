/* Tells when the process stood still, and how long its threads waited for a CPU. */
#ifndef HARNESS_PAUSE_H
#define HARNESS_PAUSE_H

#include <stdbool.h>

typedef struct pause_watch {
    bool suspended;         /* for certain: by a stop signal, or with the machine */
    double stalled_seconds; /* as in a frozen container, or on a machine that is far too busy */

    unsigned continued;
    double asleep;
} pause_watch;

pause_watch pause_watch_start(void);

/* Call on waking, with how much later that is than was asked for. */
void pause_watch_update(pause_watch *watch, double late_seconds);

static inline bool was_paused(const pause_watch *watch)
{
    return watch->suspended || watch->stalled_seconds > 0;
}

/* For the calling thread, since it started. 0 where the kernel does not say. */
double seconds_waiting_for_cpu(void);

#endif
