/* The epochs alone, with what no structure's operations do: nested sections and guards, reclaimers
 * that come back in, flushes, recalls, lulls and walks of the lineup. Threads replace and read the
 * object in one cell. None may be reclaimed while a section that could reach it is open, none twice
 * or never, and a barrier must leave none that was retired before it. No thread may be at work in a
 * lull that was kept, and all this must still hold in the child of a fork. */
#include "heap.h"
#include "memory/epoch.h"
#include "memory/reclaim/recall.h"
#include "pct.h"
#include "platform/os.h"
#include "scenario.h"
#include "tests.h"

enum { MOST_THREADS = 5, MOST_ACTIONS = 8, DEEPEST = 3, OBJECTS = 1024, SCHEDULES_A_CASE = 16 };

typedef struct object {
    bool retired, reclaiming, reclaimed;
    unsigned readers;
} object;

/* Only one simulated thread runs at a time, and this file's own accesses are not steps. */
static struct world {
    domain *domain;
    object objects[OBJECTS];
    size_t count; /* the last is in the cell */
    rng random[MOST_THREADS];
    bool recalls;
    uint64_t moment;
    struct presence {
        thread *record;
        uint64_t inside_until; /* UINT64_MAX while it is inside */
    } presences[MOST_THREADS];
    bool forking;
} world;

static unsigned roll(unsigned sides)
{
    return (unsigned)rng_below(&world.random[sched_current()], sides);
}

static void step(void)
{
    static site here = {__FILE__, __LINE__, 0, 0};
    sched_step(&here);
}

static void work(void)
{
    step();
    if (atomic_load(&world.domain->lull) == LULL_KEPT)
        reject("a thread is at work in a lull");
}

static void section(thread *self, unsigned depth);

static void reclaim(thread *self, void *dead)
{
    object *object = dead;
    if (object->readers > 0 || object->reclaiming)
        reject("an object is reclaimed %s", object->readers ? "under a reader" : "twice");
    if (self->depth > 0)
        reject("a reclaimer runs inside a critical section");
    object->reclaiming = true;
    if (sched_current() != NOBODY) {
        work();
        if (roll(8) == 0)
            section(self, DEEPEST - 1);
    }
    object->reclaimed = true;
}

/* Some are so large that their thread waits for the epoch. */
static void replace(thread *self)
{
    if (world.count == OBJECTS)
        return;
    object *old = &world.objects[world.count++ - 1];
    step();
    if (!epoch_discard(self, (garbage){old, roll(4) ? 0 : BACKLOG_UNIT, reclaim}))
        reject("no room for garbage");
    old->retired = true;
}

static void walk_lineup(thread *self, uint64_t since)
{
    unsigned missed = 0;
    thread *records[MOST_THREADS];
    for (unsigned t = 0; t < MOST_THREADS; t++) {
        records[t] = world.presences[t].record;
        missed |= (unsigned)(world.presences[t].inside_until > since) << t;
    }
    for (seat *seat = lineup_first(self); seat; seat = lineup_next(self, seat)) {
        step();
        for (unsigned t = 0; t < MOST_THREADS; t++)
            missed &= ~((unsigned)(records[t] == seat->owner) << t);
    }
    if (missed)
        reject("a walk of the lineup misses a thread");
}

static void section(thread *self, unsigned depth)
{
    bool guard = roll(3) == 0;
    (guard ? epoch_open_guard : epoch_open)(self);
    uint64_t since = ++world.moment;
    struct presence *presence = &world.presences[sched_current()];
    *presence = (struct presence){self, UINT64_MAX};
    object *seen = &world.objects[world.count - 1];
    seen->readers++;

    for (unsigned actions = 1 + roll(3); actions > 0; actions--) {
        unsigned action = roll(8);
        (self->depth > self->guards || self->collecting ? work : step)();
        if (action < 3 && depth + 1 < DEEPEST)
            section(self, depth + 1);
        else if (action == 3 && !world.recalls)
            walk_lineup(self, since);
        else if (action == 4)
            epoch_flush(self);
        else if (action > 4)
            replace(self);
    }

    seen->readers--;
    if (self->depth == 1)
        presence->inside_until = ++world.moment;
    (guard ? epoch_exit_guard : epoch_exit)(self);
}

static void barrier(thread *self)
{
    bool due[OBJECTS];
    size_t count = world.count;
    for (size_t i = 0; i < count; i++)
        due[i] = world.objects[i].retired;
    if (!recall_all(self))
        reject("a barrier gives up");
    for (size_t i = 0; i < count; i++) {
        if (due[i] && !world.objects[i].reclaimed)
            reject("a barrier returns before an earlier reclaimer has");
    }
}

/* What the parent of a fork does. */
static void lull(void)
{
    if (world.forking)
        return;
    world.forking = true;
    recall_call_lull(world.domain, &(patience){.left = 200});
    recall_await_lull(world.domain, &(patience){.left = 200});
    sched_wait();
    recall_end_lull(world.domain);
    world.forking = false;
}

static void act(void *context, unsigned number)
{
    (void)context, (void)number;
    for (unsigned actions = 1 + roll(MOST_ACTIONS); actions > 0; actions--) {
        thread *self = domain_thread(world.domain);
        unsigned action = roll(16);
        if (action == 0)
            thread_id_release();
        else if (action < 3)
            epoch_flush(self);
        else if (action < 5 && world.recalls)
            barrier(self);
        else if (action == 5 && world.recalls)
            recall_briefly(self);
        else if (action == 6 && world.recalls)
            lull();
        else
            section(self, 0);
    }
}

/* With every thread outside, the lineup's figures must be exact. */
static void audit(domain *domain)
{
    size_t seated = 0, backlog = 0;
    for (seat *seat = atomic_load(&domain->lineup); seat; seat = atomic_load(&seat->next)) {
        if (++seated > MOST_THREADS * MOST_ACTIONS || seat != seat->owner->seat)
            reject("the lineup has a seat that was given up");
        backlog += seat->bag->reported;
    }
    if (seated != atomic_load(&domain->seated) || backlog != atomic_load(&domain->backlog))
        reject("the lineup's counts are wrong");
}

/* The child of a fork whose lull failed, and whose other threads all exited after its last round.
 */
static void become_child(void)
{
    lineup_try_lock(world.domain, NULL);
    recall_drop_lost_threads(world.domain);
}

static void run_threads(scenario *s, uint64_t steps)
{
    pct p = pct_create(rng_next(&s->random), steps);
    sched_run(&p.policy, 2 + s->number / 2 % (MOST_THREADS - 1), act, NULL);
    audit(world.domain);
}

/* Returns the steps that the parent took. */
static uint64_t play_once(scenario *s, uint64_t steps)
{
    uint64_t start = sched_time();
    heap_reset();
    world = (struct world){os_allocate(sizeof(domain)), .count = 1, .recalls = s->number % 2};
    domain_init(world.domain, 0);
    for (unsigned t = 0; t < MOST_THREADS; t++)
        world.random[t] = rng_seeded(s->trial->seed + s->number, t);

    run_threads(s, steps);
    steps = sched_time() - start;
    if (++s->plays % SCHEDULES_A_CASE == 0 && world.recalls) {
        become_child();
        run_threads(s, steps);
    }

    epoch_destroy(world.domain);
    os_free(world.domain, sizeof(domain));
    heap_expect_empty();
    for (size_t i = 0; i + 1 < world.count; i++) {
        if (!world.objects[i].reclaimed)
            reject("an object is never reclaimed");
    }
    return steps;
}

static void play(scenario *s)
{
    sched_set_clock(0, 1);
    for (uint64_t steps = 500; s->plays < SCHEDULES_A_CASE; s->work += steps)
        steps = play_once(s, steps);
}

void test_epochs(const trial *t)
{
    /* The first use runs pthread_once, inside which a simulated thread must not lose its turn. */
    thread_id_acquire();
    thread_id_release();
    for_each_case(t, play);
}
