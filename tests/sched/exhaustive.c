/* Every schedule with up to so many preemptions (Musuvathi and Qadeer, PLDI 2007). A switch is free
 * when a thread exits; one that waits hands over to the next in turn. */
#include <inttypes.h>

#include "common/errors.h"
#include "scenario.h"
#include "tests.h"

enum { MAX_BOUND = 4, DEEP_CASES = 4, DEEP_WORK = 14000000 };

typedef struct decision {
    unsigned chosen, untried;
    const site *site;
} decision;

/* A depth-first search. Each run repeats the first `fixed` decisions of the one before. */
typedef struct search {
    policy policy;
    unsigned bound, preemptions;
    decision *decisions;
    size_t count, fixed, room;
} search;

static uint64_t cases_by_bound[MAX_BOUND + 1];

static decision first_choice(const search *s, point at)
{
    bool running = at.thread != NOBODY;
    unsigned chosen = running ? at.thread : (unsigned)__builtin_ctz(at.runnable);
    unsigned others = running && s->preemptions == s->bound ? 0 : at.runnable & ~(1U << chosen);
    return (decision){chosen, others, at.site};
}

static unsigned choose(policy *self, point at)
{
    search *s = (search *)self;
    if (at.waiting) {
        unsigned later = at.runnable & ~((2U << at.thread) - 1);
        return (unsigned)__builtin_ctz(later ? later : at.runnable);
    }
    if (s->count == s->room) {
        s->room = 2 * s->room + 1024;
        s->decisions = reallocate(s->decisions, s->room, sizeof(decision));
    }
    decision *next = &s->decisions[s->count];
    if (s->count++ >= s->fixed)
        *next = first_choice(s, at);
    else if (next->site != at.site)
        reject("the same decisions gave other steps");
    s->preemptions += at.thread != NOBODY && next->chosen != at.thread;
    return next->chosen;
}

static bool backtrack(search *s)
{
    while (s->count > 0 && !s->decisions[s->count - 1].untried)
        s->count--;
    s->fixed = s->count;
    s->count = s->preemptions = 0;
    if (s->fixed == 0)
        return false;
    decision *last = &s->decisions[s->fixed - 1];
    last->chosen = (unsigned)__builtin_ctz(last->untried);
    last->untried &= last->untried - 1;
    return true;
}

/* Returns the work that it took. */
static uint64_t explore(scenario *s, unsigned bound)
{
    static search dfs = {.policy = {choose}};
    uint64_t before = s->work;
    dfs.bound = bound;
    do
        scenario_play(s, &dfs.policy, s->number);
    while (backtrack(&dfs));
    return s->work - before;
}

/* A search is never cut short. The bound rises while the next search is likely to fit the case's
 * share, which shrinks, so that a few cases go deep and many others follow. */
static void deepen(scenario *s)
{
    static const shape shapes[] = {{2, 1, 1}, {2, 2, 2}, {3, 1, 1}, {2, 1, 1}, {2, 1, 6}};
    scenario_draw(s, shapes[s->number % (sizeof shapes / sizeof *shapes)]);
    uint64_t share = trial_budget(s->trial) / (3 + s->number * s->number), allowance = share;
    /* However small the effort, the first cases may have enough for two preemptions. */
    if (s->number < DEEP_CASES && allowance < DEEP_WORK)
        allowance = DEEP_WORK;
    uint64_t shallower = explore(s, 0), work = explore(s, 1);
    unsigned bound = 1;
    while (bound < MAX_BOUND && work / shallower * work / (bound + 1) <= allowance) {
        shallower = work;
        work = explore(s, ++bound);
    }
    cases_by_bound[bound]++;
    if (bound > 1 && s->work > share)
        s->work = share;
}

void test_exhaustive(const trial *t)
{
    for_each_case(t, deepen);
    printf("# cases by their bound on preemptions:");
    for (unsigned bound = 1; bound <= MAX_BOUND; bound++)
        printf(" %" PRIu64 " at %u%c", cases_by_bound[bound], bound,
               bound < MAX_BOUND ? ',' : '\n');
}
