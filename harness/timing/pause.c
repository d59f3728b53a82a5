#include "pause.h"

#include "common/stopwatch.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* Longer than a scheduler or a cgroup's quota makes anyone wait. */
static const double least_stall = 0.1;

static atomic_uint times_continued;

static void on_continue(int number)
{
    (void)number;
    times_continued++;
}

/* The monotonic clock stands still while the machine is suspended, and the boot clock goes on.
 * Whatever comes between the two readings can only raise the result. */
static double seconds_asleep(void)
{
    double least = INFINITY;
    for (int tries = 0; tries < 3; tries++) {
        double awake = now_seconds();
        least = fmin(least, seconds_on(CLOCK_BOOTTIME) - awake);
    }
    return least;
}

pause_watch pause_watch_start(void)
{
    sigaction(SIGCONT, &(struct sigaction){.sa_handler = on_continue, .sa_flags = SA_RESTART},
              NULL);
    return (pause_watch){.continued = times_continued, .asleep = seconds_asleep()};
}

void pause_watch_update(pause_watch *watch, double late_seconds)
{
    watch->suspended |=
        times_continued != watch->continued || seconds_asleep() - watch->asleep > least_stall;
    if (late_seconds > least_stall)
        watch->stalled_seconds += late_seconds;
}

double seconds_waiting_for_cpu(void)
{
    /* Nanoseconds on a CPU, then on a run queue. */
    char line[96] = "", *second;
    FILE *file = fopen("/proc/thread-self/schedstat", "re");
    if (!file)
        return 0;
    bool read = fgets(line, sizeof line, file);
    fclose(file);
    return read && strtod(line, &second) >= 0 ? strtod(second, NULL) / 1e9 : 0;
}
