#include "instance.h"

#include "common/errors.h"
#include "common/stopwatch.h"
#include "common/watchdog.h"
#include "progress.h"
#include "reference/null.h"
#include "team.h"

#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

_Static_assert((int)MAX_THREADS <= (int)PRODUCERS, "a queue's value must name any thread");

enum { PREFILL_CHUNK = 256 };

bool instance_fault(instance *under_test, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (instance_is_sound(under_test))
        vsnprintf(under_test->error, sizeof under_test->error, format, arguments);
    va_end(arguments);
    return false;
}

void instance_enter(const instance *under_test)
{
    if (under_test->variant.type->thread_start)
        under_test->variant.type->thread_start(under_test->self);
}

void instance_leave(const instance *under_test)
{
    if (under_test->variant.type->thread_end)
        under_test->variant.type->thread_end(under_test->self);
}

void instance_allow_walk(const instance *under_test)
{
    /* After a fault the expected size may be anything, but it cannot truly exceed this. */
    double keys = fmin((double)under_test->expected.size, (double)under_test->highest_key);
    watchdog_allow(keys * 1e-6);
}

static uint64_t wanted_size(const instance *under_test, const point *at)
{
    return under_test->variant.type == &null_structure ? 0 : prefill_size(at);
}

bool instance_is_ready(const instance *under_test, const point *at)
{
    if (!under_test->self || !shares_prefill(under_test->filled_for, at))
        return false;
    /* YCSB's records only grow, and need room to. */
    if (at->ycsb)
        return under_test->records - at->keys <= min_size(at->keys, at->key_range - at->keys) / 20;
    /* In the steady state the size is binomial, with a deviation below the root of its mean. */
    double wanted = (double)wanted_size(under_test, at);
    return fabs((double)under_test->expected.size - wanted) <= fmax(wanted / 20, 6 * sqrt(wanted));
}

void instance_discard(instance *under_test)
{
    if (!under_test->self)
        return;
    instance_allow_walk(under_test);
    instance_leave(under_test);
    under_test->variant.type->destroy(under_test->self);
    under_test->self = NULL;
}

typedef struct prefill {
    const instance *under_test;
    uint64_t size;
    ledger *added; /* by each thread */
    atomic_uint_fast64_t taken;
    _Atomic(const char *) error;
} prefill;

static void prefill_share(void *context, unsigned thread)
{
    prefill *job = context;
    const structure *type = job->under_test->variant.type;
    void *self = job->under_test->self;
    const key_set *keys = job->under_test->filled_for->key_set;
    ledger added = {0};
    uint64_t first;
    instance_enter(job->under_test);
    while (!job->error && (first = atomic_fetch_add(&job->taken, PREFILL_CHUNK)) < job->size) {
        uint64_t end = first + PREFILL_CHUNK < job->size ? first + PREFILL_CHUNK : job->size;
        for (uint64_t i = first; i < end; i++) {
            uint64_t key = is_queue(type) ? 0 : key_at(keys, record_rank(job->under_test, i));
            uint64_t value = is_queue(type) ? queue_value(i + 1, thread) : value_for(key, 0);
            vcas_status status =
                is_queue(type) ? type->enqueue(self, value) : type->insert(self, key, value);
            if (status != VCAS_OK)
                job->error = status < 0 ? status_error(status) : "a new key was refused";
            ledger_count(&added, 1, key, value);
        }
    }
    instance_leave(job->under_test);
    job->added[thread] = added;
}

static bool prefill_in_parallel(instance *under_test, const point *at, const placement *places)
{
    unsigned threads = places->usable_cpus < MAX_THREADS ? places->usable_cpus : MAX_THREADS;
    prefill job = {
        .under_test = under_test,
        .size = wanted_size(under_test, at),
        .added = allocate(threads, sizeof(ledger)),
    };
    team *fillers = team_create(places, threads);
    team_start(fillers, prefill_share, &job);
    for (uint64_t seen = 0; !team_wait(fillers, now_seconds() + 0.1);) {
        uint64_t taken = job.taken;
        if (taken != seen)
            watchdog_allow(0);
        seen = taken;
        progress_bar(fmin(1, (double)taken / (double)job.size));
    }
    team_destroy(fillers);
    for (unsigned i = 0; i < threads; i++)
        ledger_merge(&under_test->expected, job.added[i]);
    free(job.added);
    const char *error = job.error;
    return !error || instance_fault(under_test, "%s", error);
}

bool instance_fill(instance *under_test, const point *at, const placement *places)
{
    const structure *type = under_test->variant.type;
    instance_discard(under_test);
    under_test->filled_for = at;
    under_test->expected = (ledger){0};
    under_test->blind_updates = 0;
    under_test->contradiction = NULL;
    under_test->trials_unchecked = 0;
    under_test->order = permutation_of(at->key_range, rng_seeded(at->seed, STREAM_PREFILL));
    under_test->records = prefill_size(at);
    under_test->highest_key =
        at->dist == DIST_SORTED || loads_in_order(at) ? prefill_size(at) : at->key_range;
    under_test->self = type->create(&under_test->variant.options);
    if (!under_test->self)
        return instance_fault(under_test, "the structure could not be created");
    instance_enter(under_test);
    return wanted_size(under_test, at) == 0 || prefill_in_parallel(under_test, at, places);
}
