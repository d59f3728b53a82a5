/* What a held snapshot costs to take and to read. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/errors.h"
#include "steps.h"
#include "trees/map.h"

extern const map_type vcas_btree_map __attribute__((weak));
extern const map_type vcas_ct_64_map __attribute__((weak));
extern const map_type vcas_bst_64_map __attribute__((weak));

/* NULL for a structure that only inserts can fill. */
static const map_type *loader_of(const structure *table)
{
    if (strcmp(table->name, "VcasBTree") == 0)
        return &vcas_btree_map;
    if (strcmp(table->name, "VcasCT-64") == 0)
        return &vcas_ct_64_map;
    return strcmp(table->name, "VcasBST-64") == 0 ? &vcas_bst_64_map : NULL;
}

/* The least of a few, which leaves out a refill of the node pool. */
static uint64_t steps_to_take(specimen s)
{
    uint64_t least = UINT64_MAX;
    for (int i = 0; i < 8; i++) {
        vcas_snapshot *snapshot;
        uint64_t steps = count_steps(&s, (operation){.kind = OP_TAKE}, &snapshot);
        least = steps < least ? steps : least;
        s.on.table->snapshot_release(snapshot);
    }
    printf("# %" PRIu64 " steps at %" PRIu64 " keys\n", least, s.size);
    return least;
}

static specimen bulk_load(const trial *t, const map_type *type, uint64_t size)
{
    vcas_pair *pairs = allocate(size, sizeof *pairs);
    for (uint64_t i = 0; i < size; i++)
        pairs[i].key = 2 * i;
    vcas_camera *camera = camera_create((structure_options){.clock = VCAS_CLOCK_COUNTER});
    specimen s = {{t->table, camera ? type->create(camera, pairs, size) : NULL}, size, {t->seed}};
    if (!s.on.self)
        reject("no memory for %" PRIu64 " keys", size);
    free(pairs);
    return s;
}

void test_snapshot_cost(const trial *t)
{
    structure_options options = {.clock = VCAS_CLOCK_COUNTER};
    uint64_t small = steps_to_take(specimen_create(t, options, is_tree(t->table) ? 1000 : 100));
    const map_type *loader = loader_of(t->table);
    specimen large = loader ? bulk_load(t, loader, 10000000)
                            : specimen_create(t, options, is_tree(t->table) ? 30000 : 2000);
    if (small == 0 || steps_to_take(large) != small)
        reject("the cost of a snapshot depends on the size");
}

enum { HELD_KEYS = 256 };

static void disturb_all(specimen *s, int rounds)
{
    for (uint64_t i = 0; i < (uint64_t)rounds * HELD_KEYS; i++)
        specimen_disturb(s, 2 * (i % HELD_KEYS));
}

static void scan_as_updates_pile_up(const trial *t, bool plain_epochs)
{
    specimen s = specimen_create(t, (structure_options){.plain_epochs = plain_epochs}, HELD_KEYS);
    operation scan = {.kind = OP_RANGE_AT, .hi = UINT64_MAX, .capacity = HELD_KEYS};
    vcas_snapshot *snapshot;
    disturb_all(&s, 1);
    specimen_perform(&s, (operation){.kind = OP_TAKE}, &snapshot, NULL);
    disturb_all(&s, 2);
    uint64_t early = count_steps(&s, scan, &snapshot);
    disturb_all(&s, 30);
    uint64_t late = count_steps(&s, scan, &snapshot);
    printf("# %" PRIu64 " steps after %d updates, %" PRIu64 " after %d\n", early, 4 * HELD_KEYS,
           late, 64 * HELD_KEYS);
    if (late > early)
        reject("the scan slows as updates pile up");
}

static void scan_with_plain_epochs(const trial *t)
{
    scan_as_updates_pile_up(t, true);
}

void test_held_scan(const trial *t)
{
    scan_as_updates_pile_up(t, false);
    if (!fails_with(scan_with_plain_epochs, t, "slows"))
        reject("the check passes with plain epochs too, where the scan walks every version");
}
