/* What other threads cost, when there are hundreds. They take turns on one stack, a whole operation
 * each, which is a machine where every thread has a core. */
#include <inttypes.h>
#include <stdio.h>

#include "memory/pool.h"
#include "memory/thread_id.h"
#include "steps.h"

enum { CROWD = 1000, KEYS = 2000, LIST_KEYS = 16 };

static thread_id crowd[CROWD];

/* Without updates, as a sweep's read-only point has none to move the epoch. */
typedef enum load { READS, UPDATES, MIXED } load;

/* The nodes that idle threads cache pin pages, so the depot is sparse and the working thread's pool
 * compacts: each free goes to its page. That costs the same few steps whatever left the pages
 * sparse, and however many threads there are. So `idle-threads` does not count trips to the depot.
 */
static bool skips_depot;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
__typeof__(pool_allocate_slow) __real_pool_allocate_slow, __wrap_pool_allocate_slow;
__typeof__(pool_free_slow) __real_pool_free_slow, __wrap_pool_free_slow;

void *__wrap_pool_allocate_slow(pool *pool, size_t size)
{
    observer *watcher = trace_observer;
    trace_observer = skips_depot ? NULL : watcher;
    void *node = __real_pool_allocate_slow(pool, size);
    trace_observer = watcher;
    return node;
}

void __wrap_pool_free_slow(pool *pool, void *node, size_t size)
{
    observer *watcher = trace_observer;
    trace_observer = skips_depot ? NULL : watcher;
    __real_pool_free_slow(pool, node, size);
    trace_observer = watcher;
}
/* NOLINTEND(bugprone-reserved-identifier) */

static specimen prefilled(const trial *t)
{
    return specimen_create(t, (structure_options){0}, is_tree(t->table) ? KEYS : LIST_KEYS);
}

static void update_as(thread_id *visitor, specimen *s)
{
    thread_id own = this_thread_id;
    this_thread_id = *visitor;
    specimen_disturb(s, rng_below(&s->random, 2 * s->size));
    *visitor = this_thread_id;
    this_thread_id = own;
}

static void end_thread(thread_id *visitor)
{
    thread_id own = this_thread_id;
    this_thread_id = *visitor;
    thread_id_release();
    *visitor = this_thread_id;
    this_thread_id = own;
}

static uint64_t steps_of_round(specimen *s, load load)
{
    bool queue = is_queue(s->on.table);
    uint64_t steps = 0, key = rng_below(&s->random, 2 * s->size) | 1;
    operation query = {
        .kind = queue ? OP_SCAN : OP_RANGE, .key = key, .hi = key + 8, .capacity = 8};
    vcas_snapshot *held = NULL;
    bool holds = load == MIXED && supports(s->on.table, OP_TAKE);
    if (holds)
        steps += count_steps(s, (operation){.kind = OP_TAKE}, &held);
    if (load != READS) {
        steps +=
            count_steps(s, (operation){.kind = queue ? OP_ENQUEUE : OP_INSERT, .key = key}, NULL);
        steps +=
            count_steps(s, (operation){.kind = queue ? OP_DEQUEUE : OP_REMOVE, .key = key}, NULL);
    }
    if (load != UPDATES && supports(s->on.table, query.kind))
        steps += count_steps(s, query, NULL);
    if (holds)
        steps += count_steps(s, (operation){.kind = OP_RELEASE}, &held);
    return steps;
}

/* The mean for a round, once a first stretch has found the others idle. */
static uint64_t settled_steps(specimen *s, load load)
{
    enum { ROUNDS = 1000 };
    uint64_t steps = 0;
    for (int i = 0; i < 16 * ROUNDS; i++) {
        uint64_t round = steps_of_round(s, load);
        steps += i < 15 * ROUNDS ? 0 : round;
    }
    return steps / ROUNDS;
}

static uint64_t steps_after_visits(const trial *t, load load, bool by_crowd)
{
    specimen s = prefilled(t);
    for (size_t i = 0; i < CROWD; i++)
        update_as(&crowd[by_crowd ? i : 0], &s);
    for (size_t i = 0; i < CROWD; i += 2)
        end_thread(&crowd[i]);
    skips_depot = true;
    uint64_t steps = settled_steps(&s, load);
    skips_depot = false;
    t->table->destroy(s.on.self);
    return steps;
}

void test_idle_threads(const trial *t)
{
    static const char *const names[] = {"reads", "updates", "a mix"};
    for (load load = READS; load <= MIXED; load++) {
        uint64_t few = steps_after_visits(t, load, false), many = steps_after_visits(t, load, true);
        printf("# %s: %" PRIu64 " steps, and %" PRIu64 " beside %d threads that are idle or gone\n",
               names[load], few, many, CROWD);
        if (many > few + few / 10)
            reject("the cost of %s grows with threads that are idle or gone", names[load]);
    }
}

void test_garbage(const trial *t)
{
    enum { MOST_BYTES = 256 << 10, ROUNDS = 400 };
    for (size_t threads = 10; threads <= CROWD; threads *= 10) {
        specimen s = prefilled(t);
        size_t before = t->table->stats(s.on.self).live_bytes, most = before;
        for (size_t round = 0; round < (threads < CROWD ? ROUNDS : ROUNDS / 4); round++) {
            for (size_t i = 0; i < threads; i++)
                update_as(&crowd[i], &s);
            most = max_size(most, t->table->stats(s.on.self).live_bytes);
        }
        printf("# %zu threads: %zu bytes of garbage each\n", threads, (most - before) / threads);
        if ((most - before) / threads > MOST_BYTES)
            reject("a thread has more than %d KiB of garbage", MOST_BYTES >> 10);
        t->table->destroy(s.on.self);
    }
}
