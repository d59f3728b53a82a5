/* The pools' depot, which a structure's few operations seldom reach. Threads allocate and free
 * whole batches, and no node may be given to two of them at once. */
#include "heap.h"
#include "memory/pool.h"
#include "pct.h"
#include "scenario.h"
#include "tests.h"

enum { THREADS = 3, NODE_SIZE = 64, MOST_BATCHES = 8, BURSTS = 4 };

typedef struct node {
    free_node while_free;
    uint8_t taken; /* junk in fresh memory */
} node;

typedef struct customer {
    pool pool;
    rng random;
    size_t count;
    node *held[THREADS * MOST_BATCHES * POOL_BATCH];
} customer;

static void hold(customer *c, size_t batches)
{
    while (c->count < batches * POOL_BATCH) {
        node *fresh = pool_allocate(&c->pool, NODE_SIZE);
        if (!fresh || fresh->taken == true)
            reject("the pool gave no node, or one that is in use");
        fresh->taken = true;
        c->held[c->count++] = fresh;
    }
    while (c->count > batches * POOL_BATCH) {
        node *old = c->held[--c->count];
        old->taken = false;
        pool_free(&c->pool, old, NODE_SIZE);
    }
}

/* Freeing in another order than allocating brings a batch back above another than it left. */
static void hold_at_random(void *customers, unsigned thread)
{
    customer *c = (customer *)customers + thread;
    for (int burst = 0; burst < BURSTS; burst++) {
        hold(c, rng_below(&c->random, MOST_BATCHES + 1));
        for (size_t i = 0; i < POOL_BATCH && i < c->count; i++) {
            node *oldest = c->held[i];
            c->held[i] = c->held[c->count - POOL_BATCH + i];
            c->held[c->count - POOL_BATCH + i] = oldest;
        }
    }
}

static void play(scenario *s)
{
    uint64_t start = sched_time();
    heap_reset();
    depot depot = {0};
    customer customers[THREADS];
    for (unsigned i = 0; i < THREADS; i++)
        customers[i] = (customer){.pool.depot = &depot, .random = {rng_next(&s->random)}};
    hold(&customers[0], MOST_BATCHES);
    hold(&customers[0], 0);

    pct p = pct_create(rng_next(&s->random), 400);
    s->plays++;
    sched_run(&p.policy, THREADS, hold_at_random, customers);

    /* A node that is listed twice shows when the lists are drained. */
    for (unsigned i = 0; i < THREADS; i++)
        hold(&customers[i], THREADS * MOST_BATCHES);
    for (unsigned i = 0; i < THREADS; i++)
        pool_destroy(&customers[i].pool);
    heap_expect_empty();
    s->work = sched_time() - start;
}

void test_depot(const trial *t)
{
    for_each_case(t, play);
}
