#include "audit.h"

#include "common/errors.h"
#include "drill.h"
#include "team.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>

/* A stretch of the key range holds about STRETCH_PAIRS pairs. Stretches share out the work, and
 * spare the structures that collect a whole interval before they copy any of it. */
enum { STRETCH_PAIRS = 16384, BUFFER_PAIRS = 2 * STRETCH_PAIRS };

/* Of a trial's reads, one in so many is repeated, and at least a few. */
enum { FINDS_TO_A_DRILL = 16, QUERIES_TO_A_DRILL = 128, LEAST_DRILLS = 16 };

typedef struct finding {
    ledger sums;
    const char *error;
    uint64_t key; /* where the error is */
} finding;

typedef struct map_scan {
    const instance *under_test;
    const vcas_snapshot *snapshot; /* NULL for the present contents */
    const reads_made *reads;       /* or NULL */
    uint64_t width, stretches;     /* the first in ranks */
    atomic_uint_fast64_t taken;
    finding *findings; /* of each thread */
} map_scan;

/* A stretch's share of the drills. At 100M keys there are more stretches than a short trial's
 * drills. */
static uint64_t drills_for(const map_scan *scan, uint64_t made, uint64_t to_one, rng *random)
{
    return made ? (made / to_one + LEAST_DRILLS + rng_below(random, scan->stretches)) /
                      scan->stretches
                : 0;
}

static const char *drill(const map_scan *scan, stretch known, uint64_t *key)
{
    const reads_made *reads = scan->reads;
    rng random = rng_seeded(reads->point->seed + known.lo + reads->finds, STREAM_DRILLS);
    uint64_t finds = drills_for(scan, reads->finds, FINDS_TO_A_DRILL, &random);
    uint64_t queries = drills_for(scan, reads->queries, QUERIES_TO_A_DRILL, &random);
    asker ask = asker_for(scan->under_test, reads->point);
    const char *error = finds ? drill_finds(&ask, known, finds, &random, key) : NULL;
    error = error ? error : drill_queries(&ask, known, queries, &random, key);
    bool misread = asker_finish(&ask);
    return !error && misread ? "lies near a read that failed, or gave a wrong key or value" : error;
}

/* Returns what is wrong at found->key, or NULL. */
static const char *scan_stretch(const map_scan *scan, uint64_t lo, uint64_t hi, vcas_pair *pairs,
                                finding *found)
{
    const structure *type = scan->under_test->variant.type;
    void *self = scan->under_test->self;
    const key_set *keys = scan->under_test->filled_for->key_set;
    uint64_t ranks = scan->under_test->highest_key;
    uint64_t least_key = key_at(keys, 1), highest_key = ranks ? key_at(keys, ranks) : 0;
    for (bool more = true; more;) {
        size_t count = BUFFER_PAIRS;
        found->key = lo;
        vcas_status status =
            scan->snapshot ? type->range_at(self, scan->snapshot, lo, hi, pairs, count, &count)
                           : type->range(self, lo, hi, pairs, count, &count);
        if (status != VCAS_OK || count > BUFFER_PAIRS)
            return "starts a range query that failed";
        for (size_t i = 0; i < count; i++) {
            uint64_t key = found->key = pairs[i].key;
            if (ranks == 0 || key < least_key || key > highest_key)
                return "was never inserted";
            if (key < lo || key > hi || (i > 0 && key <= pairs[i - 1].key))
                return "is repeated, out of order or outside the range asked for";
            if (!value_belongs(key, pairs[i].value))
                return "has a wrong value";
            ledger_count(&found->sums, 1, key, pairs[i].value);
        }
        stretch known = {lo, count == BUFFER_PAIRS ? pairs[count - 1].key : hi, pairs, count};
        more = known.hi < hi;
        lo = known.hi + 1;
        const char *error = scan->reads && count ? drill(scan, known, &found->key) : NULL;
        if (error)
            return error;
    }
    return NULL;
}

static void scan_share(void *context, unsigned thread)
{
    map_scan *scan = context;
    vcas_pair *pairs = allocate(BUFFER_PAIRS, sizeof *pairs);
    const key_set *keys = scan->under_test->filled_for->key_set;
    finding found = {0};
    instance_enter(scan->under_test);
    for (uint64_t index;
         !found.error && (index = atomic_fetch_add(&scan->taken, 1)) < scan->stretches;) {
        uint64_t lo = index == 0 ? 0 : key_at(keys, index * scan->width);
        uint64_t hi =
            index + 1 == scan->stretches ? UINT64_MAX : key_at(keys, (index + 1) * scan->width) - 1;
        found.error = scan_stretch(scan, lo, hi, pairs, &found);
    }
    instance_leave(scan->under_test);
    scan->findings[thread] = found;
    free(pairs);
}

static bool scan_map(instance *under_test, const placement *places, const vcas_snapshot *snapshot,
                     const reads_made *reads, ledger *sums)
{
    uint64_t spacing = under_test->highest_key / (under_test->expected.size | 1) + 1;
    map_scan scan = {.under_test = under_test,
                     .snapshot = snapshot,
                     .reads = reads,
                     .width = spacing * STRETCH_PAIRS};
    scan.stretches = under_test->highest_key / scan.width + 1;
    unsigned threads = scan.stretches < places->usable_cpus ? scan.stretches : places->usable_cpus;
    scan.findings = allocate(threads, sizeof(finding));
    team *scanners = team_create(places, threads);
    team_run(scanners, scan_share, &scan);
    team_destroy(scanners);

    bool sound = true;
    for (const finding *found = scan.findings; found < scan.findings + threads; found++) {
        ledger_merge(sums, found->sums);
        if (found->error)
            sound =
                instance_fault(under_test, "%skey %" PRIu64 " %s",
                               snapshot ? "in a held snapshot, " : "", found->key, found->error);
    }
    free(scan.findings);
    return sound;
}

static bool scan_queue(instance *under_test, ledger *sums)
{
    if ((int64_t)under_test->expected.size < 0)
        return instance_fault(under_test, "more values were dequeued than enqueued");
    size_t capacity = under_test->expected.size + 1, count = 0;
    uint64_t *values = allocate(capacity, sizeof *values), latest[PRODUCERS] = {0};
    vcas_status status = under_test->variant.type->scan(under_test->self, values, capacity, &count);
    bool sound = status >= 0 || instance_fault(under_test, "%s", status_error(status));
    for (size_t i = 0; sound && i < count; i++) {
        if (values[i] <= latest[values[i] % PRODUCERS])
            sound = instance_fault(under_test, "element %zu is out of its producer's order", i);
        latest[values[i] % PRODUCERS] = values[i];
        ledger_count(sums, 1, 0, values[i]);
    }
    free(values);
    return sound;
}

static bool agree(instance *under_test, const char *what, ledger found, ledger expected)
{
    if (found.size != expected.size)
        return instance_fault(under_test, "%s has size %" PRIu64 ", but should have %" PRId64, what,
                              found.size, (int64_t)expected.size);
    if (found.key_sum != expected.key_sum)
        return instance_fault(under_test, "%s has the wrong key checksum", what);
    if (found.value_sum != expected.value_sum)
        return instance_fault(under_test, "%s has the wrong value checksum", what);
    return true;
}

bool audit_contents(instance *under_test, const placement *places, const reads_made *reads)
{
    const structure *type = under_test->variant.type;
    ledger found = {0};
    instance_allow_walk(under_test);
    if (is_queue(type) ? !scan_queue(under_test, &found)
                       : !scan_map(under_test, places, NULL, reads, &found))
        return false;

    ledger expected = under_test->expected;
    uint64_t moved = imaxabs((int64_t)(found.size - expected.size));
    if (under_test->blind_updates && moved <= under_test->blind_updates)
        expected = found;
    under_test->expected = found;
    under_test->blind_updates = 0;
    return agree(under_test, "the structure", found, expected) &&
           (!under_test->contradiction ||
            instance_fault(under_test, "%s", under_test->contradiction));
}

bool audit_invariants(instance *under_test)
{
    under_test->trials_unchecked = 0;
    instance_allow_walk(under_test);
    const char *broken = under_test->variant.type->validate(under_test->self);
    return !broken || instance_fault(under_test, "an invariant is broken: %s", broken);
}

bool audit_snapshot(instance *under_test, const placement *places, const vcas_snapshot *snapshot,
                    ledger when_taken)
{
    ledger found = {0};
    instance_allow_walk(under_test);
    return scan_map(under_test, places, snapshot, NULL, &found) &&
           agree(under_test, "a held snapshot", found, when_taken);
}
