#include "burst.h"

#include "common/profiler.h"
#include "common/stopwatch.h"
#include "common/watchdog.h"
#include "machine/resources.h"

#include <math.h>
#include <stdlib.h>

/* Waking this often takes a thousandth of a CPU, and even gigabytes a second cannot get far. */
static const double guard_period = 0.025, shortest_sleep = 0.0002;

typedef struct burst {
    schedule times;
    team *workers;
    bool oversubscribed;
    pause_watch pauses;
    uint64_t resident_ceiling;
    double next_guard;
    rng random;
} burst;

/* Live bytes decide, since allocators keep the pages of earlier trials. The resident size is the
 * backstop, and spares a structure the question while the answer cannot matter. */
static bool memory_is_short(const burst *run, const lane *one)
{
    uint64_t resident = resident_bytes();
    return resident > run->resident_ceiling ||
           ((resident == 0 || resident > one->ceiling) &&
            instance_stats(one->under_test).live_bytes > one->ceiling);
}

static void add_sample(measurement *result, double seconds, size_t live_bytes)
{
    if ((result->sample_count & (result->sample_count - 1)) == 0)
        result->samples =
            reallocate(result->samples, 2 * result->sample_count, sizeof *result->samples);
    result->samples[result->sample_count++] = (memory_sample){seconds, live_bytes};
}

static bool gives_up(const burst *run)
{
    return run->times.yields_to_pause && was_paused(&run->pauses);
}

/* Returns true if the workers ended first, having run out of keys. */
static bool sleep_until(burst *run, double deadline)
{
    bool ended = team_wait(run->workers, deadline);
    /* Oversubscribed workers can make this thread late by themselves. */
    pause_watch_update(&run->pauses, run->oversubscribed ? 0 : now_seconds() - deadline);
    return ended;
}

/* Sleeps through the timed part of a slice, and returns why it should end. On a busy machine that
 * is not before some thread has got a CPU. */
static stop_reason supervise(burst *run, const lane *one, double start, double end)
{
    double interval = run->times.sample_interval;
    double next_sample = interval > 0 ? start + interval : INFINITY;
    for (double now = start; !gives_up(run);) {
        double wake = fmin(now < end ? end : now + shortest_sleep, now + guard_period);
        if (sleep_until(run, fmin(wake, next_sample)))
            return STOPPED_KEYS;
        now = now_seconds();
        if (now >= run->next_guard) {
            run->next_guard = now + guard_period;
            if (memory_is_short(run, one))
                return STOPPED_MEMORY;
        }
        if (now >= end && one->work->timing_seen)
            break;
        if (now >= next_sample) {
            add_sample(one->result, now - start, instance_stats(one->under_test).live_bytes);
            next_sample = fmax(next_sample + interval, now);
        }
    }
    return STOPPED_TIME;
}

static void run_slice(burst *run, const lane *one, double seconds)
{
    shared_work *work = one->work;
    watchdog_suspect(one->under_test->variant.label);
    watchdog_allow(one->lead_in + one->jitter + seconds);
    team_run(run->workers, worker_enter, work);
    work->timing_seen = false;
    work->phase = PHASE_LEAD_IN;
    if (one->lead_in > 0) {
        team_start(run->workers, worker_run_slice, work);
        sleep_until(run, now_seconds() + one->lead_in + one->jitter * rng_fraction(&run->random));
    }
    if (run->times.profiled)
        profiler_enable(true);
    double start = now_seconds();
    work->phase = PHASE_TIMED;
    if (one->lead_in == 0)
        team_start(run->workers, worker_run_slice, work);
    one->result->stopped = supervise(run, one, start, start + seconds);
    work->phase = PHASE_OVER;
    double stop = now_seconds();
    if (run->times.profiled)
        profiler_enable(false);
    team_finish(run->workers);

    /* Threads that ran out of keys ended before the flag was set. */
    double last = start;
    for (unsigned i = 0; i < work->point->threads; i++)
        last = fmax(last, work->reports[i].ended);
    one->result->seconds += fmin(stop, last) - start;
}

/* The lane at which the order turns round runs its two slices as one. A second lead-in would leave
 * it warmer than the others. */
static void take_turns(burst *run, const lane *lanes, size_t count)
{
    unsigned rounds = run->times.slices;
    for (unsigned round = 0; round < rounds; round++) {
        for (size_t turn = round > 0 && count > 1; turn < count && !gives_up(run); turn++) {
            const lane *one = &lanes[round % 2 ? count - 1 - turn : turn];
            bool turns_round = count > 1 && turn + 1 == count && round + 1 < rounds;
            if (one->result->stopped == STOPPED_TIME)
                run_slice(run, one, run->times.seconds / rounds * (turns_round ? 2 : 1));
        }
    }
}

static void note_wait(void *waits, unsigned thread)
{
    ((double *)waits)[thread] = seconds_waiting_for_cpu() - ((double *)waits)[thread];
}

/* Oversubscribed threads wait for each other, which is no disturbance. */
static double disturbance_of(const placement *places, unsigned threads, const double *waits,
                             double stalled, double seconds)
{
    double waited = 0;
    for (unsigned i = 0; i < threads; i++)
        waited += waits[i] / threads;
    double due = fmin(1, (double)places->usable_cpus / threads);
    return fmin(1, fmax(1 - (1 - waited / seconds) / due, stalled / seconds));
}

pause_watch run_burst(const bench *setup, const point *at, lane *lanes, size_t count,
                      schedule times)
{
    watchdog_allow(0);
    burst run = {.times = times,
                 .random = rng_seeded(at->seed, now_nanoseconds()),
                 .workers = team_create(&setup->places, at->threads),
                 .oversubscribed = is_oversubscribed(&setup->places, at->threads)};
    for (lane *one = lanes; one < lanes + count; one++) {
        lane_open(one, run.workers, at);
        if (times.sample_interval > 0)
            add_sample(one->result, 0, instance_stats(one->under_test).live_bytes);
    }
    uint64_t a_little_more = resident_bytes() + setup->memory_limit / 256;
    run.resident_ceiling =
        a_little_more > setup->memory_limit ? a_little_more : setup->memory_limit;

    double *waits = allocate(at->threads, sizeof *waits), start = now_seconds();
    run.next_guard = start + guard_period;
    team_run(run.workers, note_wait, waits);
    run.pauses = pause_watch_start();
    take_turns(&run, lanes, count);
    team_run(run.workers, note_wait, waits);
    pause_watch_update(&run.pauses, 0);
    double disturbance = disturbance_of(&setup->places, at->threads, waits,
                                        run.pauses.stalled_seconds, now_seconds() - start);
    free(waits);

    for (lane *one = lanes; one < lanes + count; one++) {
        lane_close(one, run.workers);
        one->result->disturbance = disturbance;
        if (times.sample_interval > 0)
            add_sample(one->result, one->result->seconds, one->result->stats.live_bytes);
    }
    team_destroy(run.workers);
    return run.pauses;
}
