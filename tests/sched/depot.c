/* The pools and their depot, whose slow paths a structure's few operations seldom reach. Threads
 * allocate nodes of several sizes, free each other's, and give pages back to the system. No byte
 * may be in two nodes at once or be given back while in one, and no page may get lost. */
#include <string.h>

#include "heap.h"
#include "memory/pool.h"
#include "pct.h"
#include "scenario.h"
#include "tests.h"

enum { THREADS = 3, SLOTS = 48, BURSTS = 5, LONGEST_BURST = 16 };

/* Two from slabs, and three that share pages. */
static const size_t sizes[] = {128, 1024, 2048, 320, 112};

typedef struct slot {
    unsigned char *node;
    size_t size;
} slot;

/* Simulated threads switch only at atomic accesses, so they can share the slots. */
typedef struct market {
    depot depot;
    pool pools[THREADS];
    slot slots[SLOTS];
    size_t kinds_of_size;
    rng random;
} market;

static void vacate(market *m, pool *pool, size_t number)
{
    slot old = m->slots[number];
    m->slots[number].node = NULL;
    if (!old.node)
        return;
    if (old.node[0] != number + 1 || memcmp(old.node, old.node + 1, old.size - 1) != 0)
        reject("a node was overwritten while in use");
    pool_free(pool, old.node, old.size);
}

static void occupy(market *m, pool *pool, size_t number, size_t size)
{
    unsigned char *node = pool_allocate(pool, size);
    if (!node)
        reject("the pool gave no node");
    memset(node, (int)number + 1, size);
    while (m->slots[number].node)
        vacate(m, pool, number);
    m->slots[number] = (slot){node, size};
}

static void trade(void *context, unsigned thread)
{
    market *m = context;
    pool *pool = &m->pools[thread];
    for (int burst = 0; burst < BURSTS; burst++) {
        size_t size = sizes[rng_below(&m->random, m->kinds_of_size)];
        bool allocating = rng_below(&m->random, 2);
        for (uint64_t left = 1 + rng_below(&m->random, LONGEST_BURST); left > 0; left--) {
            if (allocating)
                occupy(m, pool, rng_below(&m->random, SLOTS), size);
            else
                vacate(m, pool, rng_below(&m->random, SLOTS));
        }
        if (rng_below(&m->random, 2))
            pool_flush(pool);
        if (rng_below(&m->random, 4) == 0)
            reserve_release(&m->depot.reserve);
    }
}

/* `reachable` has a bit for each kind whose marks lead from the root to this segment. */
static void expect_marked(segment *top, uint64_t reachable)
{
    for (size_t number = FIRST_PAGE; top && number < SEGMENT_PAGES; number++) {
        unsigned kind = page_kind(&top->pages[number]);
        if (kind != PAGE_TAKEN &&
            !(reachable >> kind & top->marked_pages[kind][number / 64] >> number % 64 & 1))
            reject("no search can find a page of kind %u", kind);
    }
    for (size_t position = 0; top && position < SEGMENT_CHILDREN; position++) {
        uint64_t marked = 0;
        for (unsigned kind = 0; kind < PAGE_KINDS; kind++)
            marked |= (top->marked_children[kind] >> position & 1) << kind;
        expect_marked(top->children[position], reachable & marked);
    }
}

static void expect_all_returned(market *m)
{
    for (size_t number = 0; number < SLOTS; number++)
        vacate(m, &m->pools[0], number);
    for (unsigned i = 0; i < THREADS; i++)
        pool_flush(&m->pools[i]);
    reserve_release(&m->depot.reserve);
    if (m->depot.reserve.used != 0 || m->depot.reserve.idle != 0 || m->depot.lent != 0)
        reject("with all nodes freed, %d bytes are in used pages, %d in idle ones, and %d lent",
               (int)m->depot.reserve.used, (int)m->depot.reserve.idle, (int)m->depot.lent);
}

static void play(scenario *s)
{
    uint64_t start = sched_time();
    heap_reset();
    market m = {.kinds_of_size = 1 + s->number % (sizeof sizes / sizeof *sizes),
                .random = {rng_next(&s->random)}};
    for (unsigned i = 0; i < THREADS; i++)
        m.pools[i].depot = &m.depot;
    if (rng_below(&s->random, 4) > 0)
        trade(&m, 0);

    pct p = pct_create(rng_next(&s->random), 2000);
    s->plays++;
    sched_run(&p.policy, THREADS, trade, &m);

    expect_marked(m.depot.reserve.segments.root, UINT64_MAX);
    expect_all_returned(&m);
    depot_destroy(&m.depot);
    heap_expect_empty();
    s->work = sched_time() - start;
}

void test_depot(const trial *t)
{
    for_each_case(t, play);
}
