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

enum {
    FEW_STATES = 64,
    MANY_STATES = FEW_STATES * FEW_STATES,
    CROWD_KEYS = 2000,
    FIRST_TOUCHES = 20,
    STEPS_A_MOVE = 16
};

static uint64_t steps_to_release(specimen *s, vcas_snapshot *snapshot)
{
    return count_steps(s, (operation){.kind = OP_RELEASE}, &snapshot);
}

/* Mean steps with so many snapshots held. */
typedef struct crowd_cost {
    uint64_t take, update, read, release;
    size_t lines; /* that the structure filled, and so about the nodes that the snapshots keep */
} crowd_cost;

static crowd_cost crowd(const trial *t, size_t count, bool one_state, bool newest_first)
{
    static vcas_snapshot *held[MANY_STATES];
    uint64_t keys = is_tree(t->table) ? CROWD_KEYS : CROWD_KEYS / 20;
    specimen s = specimen_create(t, (structure_options){0}, keys);
    crowd_cost total = {.lines = s.on.table->stats(s.on.self).live_bytes / 64};
    for (size_t i = 0; i < count; i++) {
        total.take += count_steps(&s, (operation){.kind = OP_TAKE}, &held[i]);
        if (!one_state)
            specimen_disturb(&s, 0);
    }
    /* These lie far apart, so that each replaces a node that all the snapshots see. */
    for (uint64_t i = 1; i <= FIRST_TOUCHES; i++) {
        operation update = {.kind = OP_REMOVE, .key = 2 * (i * keys / FIRST_TOUCHES - 1)};
        total.update += count_steps(&s, update, NULL);
    }
    for (uint64_t key = 0; key < 2 * keys; key += 2)
        specimen_perform(&s, (operation){.kind = OP_REMOVE, .key = key}, NULL, NULL);
    operation scan = {.kind = OP_RANGE_AT, .hi = UINT64_MAX, .capacity = keys};
    total.read = count_steps(&s, scan, &held[0]);
    for (size_t i = 0; i < count; i++)
        total.release += steps_to_release(&s, held[newest_first ? count - 1 - i : i]);
    s.on.table->destroy(s.on.self);

    crowd_cost mean = {total.take / count, total.update / FIRST_TOUCHES, total.read,
                       total.release / count, total.lines};
    printf("# %zu snapshots of %s: take %" PRIu64 ", update %" PRIu64 ", scan %" PRIu64
           ", release %" PRIu64 " steps\n",
           count, one_state ? "one state" : "as many states", mean.take, mean.update, mean.read,
           mean.release);
    return mean;
}

static void expect_at_most(crowd_cost many, crowd_cost few, double factor)
{
    if ((double)many.take > 1.5 * (double)few.take)
        reject("a take slows with the snapshots held");
    if ((double)many.update > factor * (double)few.update)
        reject("an update slows with the snapshots held");
    if ((double)many.read > factor * (double)few.read)
        reject("a read slows with the snapshots held");
    if ((double)many.release > factor * (double)few.release)
        reject("a release slows with the snapshots held");
}

/* Squaring the number of states doubles its logarithm. */
void test_many_held(const trial *t)
{
    expect_at_most(crowd(t, MANY_STATES, true, false), crowd(t, 1, true, false), 1.1);
    crowd_cost oldest_first = crowd(t, MANY_STATES, false, false);
    expect_at_most(oldest_first, crowd(t, FEW_STATES, false, false), 2.2);
    /* In this order, what all of them see is passed on as often as it can be: once for each rank.
     * That shows only in a tree with a node for each key. */
    oldest_first.release +=
        oldest_first.lines * __builtin_ctz(MANY_STATES) * STEPS_A_MOVE / MANY_STATES;
    expect_at_most(crowd(t, MANY_STATES, false, true), oldest_first, 1.5);
}
