#include "burst.h"

#include "common/errors.h"
#include "common/stopwatch.h"
#include "common/watchdog.h"
#include "instance/team.h"
#include "machine/resources.h"
#include "worker.h"

#include <sched.h>
#include <stdlib.h>

/* Waking this often takes a thousandth of a CPU, and even gigabytes a second cannot get far. */
static const double guard_period = 0.025;

typedef struct memory_guard {
    const instance *under_test;
    size_t live_ceiling;
    uint64_t resident_ceiling;
} memory_guard;

/* Live bytes decide, since allocators keep the pages of earlier trials. The resident size is the
 * backstop, and spares a structure the question while the answer cannot matter. */
static bool memory_is_short(const memory_guard *guard)
{
    uint64_t resident = resident_bytes();
    return resident > guard->resident_ceiling ||
           ((resident == 0 || resident > guard->live_ceiling) &&
            instance_stats(guard->under_test).live_bytes > guard->live_ceiling);
}

static void add_sample(measurement *result, double seconds, size_t live_bytes)
{
    if ((result->sample_count & (result->sample_count - 1)) == 0)
        result->samples =
            reallocate(result->samples, 2 * result->sample_count, sizeof *result->samples);
    result->samples[result->sample_count++] = (memory_sample){seconds, live_bytes};
}

/* Sleeps through a burst that began at `start`, and returns why it should end. */
static stop_reason supervise(team *workers, const memory_guard *guard, double start, double seconds,
                             double sample_interval, measurement *result)
{
    double end = start + seconds, next_sample = sample_interval > 0 ? start + sample_interval : end;
    for (double now = start;;) {
        if (team_wait(workers, fmin(fmin(end, next_sample), now + guard_period)))
            return STOPPED_KEYS;
        now = now_seconds();
        if (now >= end)
            return STOPPED_TIME;
        if (now >= next_sample) {
            add_sample(result, now - start, instance_stats(guard->under_test).live_bytes);
            next_sample = fmax(next_sample + sample_interval, now);
        }
        if (memory_is_short(guard))
            return STOPPED_MEMORY;
    }
}

static void time_workers(const bench *setup, workload *shared, double seconds, size_t ceiling,
                         double sample_interval, measurement *result)
{
    unsigned threads = shared->point->threads;
    team *workers = team_start(shared->under_test, &setup->places, threads, worker_run, shared);
    while (shared->ready < threads)
        sched_yield();
    uint64_t a_little_more = resident_bytes() + setup->memory_limit / 256;
    memory_guard guard = {shared->under_test, ceiling,
                          a_little_more > setup->memory_limit ? a_little_more
                                                              : setup->memory_limit};
    watchdog_allow(seconds);

    double start = now_seconds();
    shared->go = true;
    result->stopped = supervise(workers, &guard, start, seconds, sample_interval, result);
    shared->stop = true;
    double stop = now_seconds();
    team_join(workers);

    /* Threads that ran out of keys ended before the flag was set. */
    double last = start;
    for (unsigned i = 0; i < threads; i++)
        last = fmax(last, shared->tallies[i].ended);
    result->seconds = fmin(stop, last) - start;
}

static bool settle_accounts(instance *under_test, const workload *shared, measurement *result)
{
    const point *at = shared->point;
    bool sound = true;
    ledger change = {0};
    result->threads = at->threads;
    for (unsigned i = 0; i < at->threads; i++) {
        const tally *done = &shared->tallies[i];
        for (op_kind kind = 0; kind < OP_KINDS; kind++) {
            result->ops[kind] += done->ops[kind];
            if (shared->latencies)
                histogram_merge(&result->latencies[kind], &shared->latencies[i][kind]);
        }
        result->keys_returned += done->keys_returned;
        result->cpus[i] = done->cpu;
        ledger_merge(&change, done->change);
        if (done->error)
            sound = instance_fault(under_test, "%s", done->error);
    }

    under_test->streams_used += at->threads;
    if (is_queue(under_test->variant.type))
        under_test->highest_key += result->ops[OP_INSERT];
    else if (at->dist == DIST_SORTED)
        under_test->highest_key =
            shared->sorted_taken < at->key_range ? shared->sorted_taken : at->key_range;

    if (!shared->testimonies) {
        ledger_merge(&under_test->expected, change);
        return sound;
    }
    under_test->blind_updates += updates_of(result);
    return witnesses_agree(under_test, at, shared->testimonies) && sound;
}

/* Inserts of distinct keys change the contents in a known way, even if they are blind. */
static bool needs_witnesses(const instance *under_test, const point *at)
{
    return (under_test->variant.type->traits & BLIND_UPDATES) &&
           (at->dist != DIST_SORTED || at->mix[OP_DELETE] > 0);
}

bool run_burst(const bench *setup, instance *under_test, const point *at, double seconds,
               size_t ceiling, measurement *result)
{
    bool timed = result != NULL;
    if (!timed)
        result = allocate(1, sizeof *result);
    watchdog_allow(0);
    workload shared = {
        .sorted_taken = under_test->highest_key,
        .under_test = under_test,
        .point = at,
        .tallies = allocate(at->threads, sizeof *shared.tallies),
        .latencies = timed && at->latency ? allocate(at->threads, sizeof *shared.latencies) : NULL,
        .testimonies = needs_witnesses(under_test, at) ? witnesses_call(under_test, at) : NULL,
    };
    if (at->dist == DIST_ZIPF) {
        shared.hot_keys = permutation_of(at->key_range, rng_seeded(at->seed, STREAM_HOT_KEYS));
        zipf_init(&shared.ranks, at->key_range, at->zipf_exponent);
    }
    double sample_interval = timed ? at->sample_interval : 0;

    structure_stats before = instance_stats(under_test);
    if (sample_interval > 0)
        add_sample(result, 0, before.live_bytes);
    time_workers(setup, &shared, seconds, ceiling, sample_interval, result);
    result->stats = instance_stats(under_test);
    result->nodes_visited = result->stats.nodes_visited - before.nodes_visited;
    if (sample_interval > 0)
        add_sample(result, result->seconds, result->stats.live_bytes);

    bool sound = settle_accounts(under_test, &shared, result);
    free(shared.tallies);
    free(shared.latencies);
    if (!timed)
        free(result);
    return sound;
}
