#include "heat.h"

#include "common/errors.h"
#include "common/stopwatch.h"
#include "instance/audit.h"
#include "instance/progress.h"

#include <stdlib.h>
#include <string.h>

typedef struct held_snapshots {
    vcas_snapshot *snapshots[MAX_HELD_SNAPSHOTS];
    ledger contents[MAX_HELD_SNAPSHOTS];
    unsigned count;
} held_snapshots;

/* Half, so that validation and the other structures have room. */
static size_t memory_ceiling(const bench *setup, const instance *under_test)
{
    return instance_stats(under_test).live_bytes + setup->spare_memory / 2;
}

static bool make_ready(const bench *setup, instance *under_test, const point *at)
{
    if (instance_is_ready(under_test, at))
        return true;
    progress_begin(under_test->variant.label, "prefill for %s", at->description);
    return instance_fill(under_test, at, &setup->places) &&
           audit_contents(under_test, &setup->places);
}

static bool warm_up(const bench *setup, instance *under_test, const point *at)
{
    const point *last = under_test->last_point;
    under_test->last_point = at;
    if (at->warmup == 0 || (last && strcmp(last->description, at->description) == 0))
        return true;
    if (!make_ready(setup, under_test, at))
        return false;
    progress_begin(under_test->variant.label, "warm-up for %s", at->description);
    if (!run_burst(setup, under_test, at, at->warmup, memory_ceiling(setup, under_test), NULL))
        return false;
    /* The trial's validation will cover the warm-up too, unless the structure is replaced first.
     * After blind updates only a scan can tell the size. */
    bool can_wait = !under_test->blind_updates && instance_is_ready(under_test, at);
    return can_wait || audit_contents(under_test, &setup->places);
}

/* Nothing runs while a snapshot is taken, so the ledger says exactly what it must hold. */
static bool take_snapshots(const bench *setup, instance *under_test, const point *at,
                           size_t ceiling, held_snapshots *held)
{
    for (; held->count < at->hold_snapshots; held->count++) {
        if (held->count > 0 && !run_burst(setup, under_test, at, at->seconds / 5, ceiling, NULL))
            return false;
        vcas_status status = under_test->variant.type->snapshot_take(under_test->self,
                                                                     &held->snapshots[held->count]);
        if (status != VCAS_OK)
            return instance_fault(under_test, "%s", status_error(status));
        held->contents[held->count] = under_test->expected;
    }
    return true;
}

static bool verify_snapshots(const bench *setup, instance *under_test, const held_snapshots *held,
                             outcome *result)
{
    for (unsigned i = 0; i < held->count; i++) {
        double start = now_seconds();
        if (!audit_snapshot(under_test, &setup->places, held->snapshots[i], held->contents[i]))
            return false;
        result->snapshot_scan_seconds += (now_seconds() - start) / held->count;
    }
    return true;
}

static bool measure(const bench *setup, const planned_trial *trial, outcome *result)
{
    instance *under_test = trial->instance;
    const point *at = &trial->point;
    progress_begin(under_test->variant.label, "trial %u of %s", trial->number, at->description);
    result->live_bytes_before = instance_stats(under_test).live_bytes;
    size_t ceiling = memory_ceiling(setup, under_test);

    held_snapshots held = {.count = 0};
    bool sound = take_snapshots(setup, under_test, at, ceiling, &held);
    result->size_before = under_test->expected.size;
    sound = sound && run_burst(setup, under_test, at, at->seconds, ceiling, &result->measured) &&
            verify_snapshots(setup, under_test, &held, result);
    for (unsigned i = 0; i < held.count; i++)
        under_test->variant.type->snapshot_release(held.snapshots[i]);

    sound = sound && audit_contents(under_test, &setup->places);
    result->size_after = under_test->expected.size;
    if (at->dist == DIST_SORTED)
        result->key_range = under_test->highest_key;
    if (sound && held.count > 0) {
        /* Updates do the reclaiming. */
        sound = run_burst(setup, under_test, at, at->seconds / 5, memory_ceiling(setup, under_test),
                          NULL);
        result->live_bytes_released = instance_stats(under_test).live_bytes;
        sound = sound && audit_contents(under_test, &setup->places);
    }
    return sound;
}

outcome *run_trial(const bench *setup, const planned_trial *trial)
{
    instance *under_test = trial->instance;
    const point *at = &trial->point;
    outcome *result = allocate(1, sizeof *result);
    result->key_range = at->key_range;
    under_test->error[0] = '\0';

    bool valid = warm_up(setup, under_test, at) && make_ready(setup, under_test, at) &&
                 measure(setup, trial, result);
    result->error = valid ? NULL : under_test->error;
    /* What the next trial cannot use should not hold memory while other structures run. Nor should
     * a structure that swelled, since a node pool shrinks only when it is destroyed. */
    bool swelled = result->measured.stopped == STOPPED_MEMORY ||
                   result->measured.stats.live_bytes >
                       2 * result->live_bytes_before + setup->spare_memory / 16;
    if (!valid || swelled || !instance_is_ready(under_test, at))
        instance_discard(under_test);
    progress_end();
    return result;
}

void outcome_free(outcome *result)
{
    free(result->measured.samples);
    free(result);
}
