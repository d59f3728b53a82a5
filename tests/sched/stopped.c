/* Lock-freedom: thread 0 stops at each of its steps in turn, and the others must finish without it.
 * It then goes on, so each run also checks a thread that wakes to a changed structure. */
#include "pct.h"
#include "scenario.h"
#include "tests.h"

typedef struct stop {
    policy policy;
    uint64_t step;
    pct others;
} stop;

static unsigned choose(policy *self, point at)
{
    stop *s = (stop *)self;
    if (at.runnable == 1 || ((at.runnable & 1) && sched_steps(0) < s->step))
        return 0;
    at.runnable &= ~1U;
    at.thread = at.thread == 0 ? NOBODY : at.thread;
    return s->others.policy.choose(&s->others.policy, at);
}

static void stop_at_each_step(scenario *s)
{
    scenario_draw(s, (shape){2 + s->number % 2, 1 + s->number % 4 / 2, 4});
    /* Left alone, thread 0 takes the same steps every time. */
    stop policy = {{choose}, UINT64_MAX, pct_create(0, 1)};
    scenario_play(s, &policy.policy, s->number);
    for (uint64_t step = sched_steps(0); step > 0; step--) {
        policy = (stop){{choose}, step, pct_create(rng_next(&s->random), 300)};
        scenario_play(s, &policy.policy, s->number);
    }
}

void test_stopped(const trial *t)
{
    for_each_case(t, stop_at_each_step);
}
