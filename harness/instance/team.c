#include "team.h"

#include "common/errors.h"
#include "common/stopwatch.h"
#include "common/watchdog.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct member {
    team *team;
    unsigned index;
    pthread_t thread;
} member;

struct team {
    const placement *places;
    team_job *job; /* NULL tells the threads to exit */
    void *context;
    atomic_uint jobs_started, working;
    pthread_mutex_t lock;
    pthread_cond_t all_done;
    unsigned count;
    member members[];
};

static void work(void *context)
{
    const member *me = context;
    team *members = me->team;
    placement_pin(members->places, me->index);
    for (unsigned done = 0;; done++) {
        if (--members->working == 0) {
            pthread_mutex_lock(&members->lock);
            pthread_cond_signal(&members->all_done);
            pthread_mutex_unlock(&members->lock);
        }
        while (members->jobs_started == done)
            sched_yield();
        if (!members->job)
            return;
        members->job(members->context, me->index);
    }
}

static void *thread_main(void *me)
{
    watchdog_cover_stack(work, me);
    return NULL;
}

team *team_create(const placement *places, unsigned threads)
{
    team *members = allocate(1, sizeof(team) + threads * sizeof(member));
    *members = (team){.places = places, .working = threads, .count = threads};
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
    team_finish(members);
    return members;
}

void team_start(team *members, team_job *job, void *context)
{
    members->job = job;
    members->context = context;
    members->working = members->count;
    members->jobs_started++;
}

bool team_wait(team *members, double deadline)
{
    struct timespec until = {.tv_sec = (time_t)deadline};
    until.tv_nsec = (long)((deadline - (double)until.tv_sec) * 1e9);
    pthread_mutex_lock(&members->lock);
    for (int error = 0; members->working && !error;)
        error = pthread_cond_timedwait(&members->all_done, &members->lock, &until);
    pthread_mutex_unlock(&members->lock);
    return members->working == 0;
}

void team_finish(team *members)
{
    while (!team_wait(members, now_seconds() + 60))
        continue;
}

void team_destroy(team *members)
{
    team_start(members, NULL, NULL);
    for (unsigned i = 0; i < members->count; i++)
        pthread_join(members->members[i].thread, NULL);
    pthread_cond_destroy(&members->all_done);
    pthread_mutex_destroy(&members->lock);
    free(members);
}
