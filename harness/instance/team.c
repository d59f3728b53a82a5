#include "team.h"

#include "common/errors.h"
#include "common/watchdog.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct member {
    team *team;
    unsigned index;
    pthread_t thread;
} member;

struct team {
    const instance *under_test;
    const placement *places;
    team_job *job;
    void *context;
    pthread_mutex_t lock;
    pthread_cond_t all_done;
    unsigned working, count;
    member members[];
};

static void work(void *context)
{
    const member *me = context;
    team *members = me->team;
    const structure *type = members->under_test->variant.type;
    placement_pin(members->places, me->index);
    if (type->thread_start)
        type->thread_start(members->under_test->self);
    members->job(members->context, me->index);
    if (type->thread_end)
        type->thread_end(members->under_test->self);

    pthread_mutex_lock(&members->lock);
    if (--members->working == 0)
        pthread_cond_signal(&members->all_done);
    pthread_mutex_unlock(&members->lock);
}

static void *thread_main(void *me)
{
    watchdog_cover_stack(work, me);
    return NULL;
}

team *team_start(const instance *under_test, const placement *places, unsigned threads,
                 team_job *job, void *context)
{
    team *members = allocate(1, sizeof(team) + threads * sizeof(member));
    *members = (team){.under_test = under_test,
                      .places = places,
                      .job = job,
                      .context = context,
                      .working = threads,
                      .count = threads};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&members->all_done, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&members->lock, NULL);

    for (unsigned i = 0; i < threads; i++) {
        member *next = &members->members[i];
        *next = (member){.team = members, .index = i};
        int error = pthread_create(&next->thread, NULL, thread_main, next);
        if (error)
            fail("cannot start thread %u of %u: %s", i + 1, threads, strerror(error));
    }
    return members;
}

bool team_wait(team *members, double deadline)
{
    struct timespec until = {.tv_sec = (time_t)deadline};
    until.tv_nsec = (long)((deadline - (double)until.tv_sec) * 1e9);
    pthread_mutex_lock(&members->lock);
    for (int error = 0; members->working && !error;)
        error = pthread_cond_timedwait(&members->all_done, &members->lock, &until);
    bool done = members->working == 0;
    pthread_mutex_unlock(&members->lock);
    return done;
}

void team_join(team *members)
{
    for (unsigned i = 0; i < members->count; i++)
        pthread_join(members->members[i].thread, NULL);
    pthread_cond_destroy(&members->all_done);
    pthread_mutex_destroy(&members->lock);
    free(members);
}
