/* Pinned threads that do one job after another. Between jobs they spin, so that all start the next
 * one together: a barrier would wake its sleepers in turn. */
#ifndef HARNESS_TEAM_H
#define HARNESS_TEAM_H

#include "machine/placement.h"

typedef struct team team;
typedef void team_job(void *context, unsigned thread);

team *team_create(const placement *places, unsigned threads);

/* Every thread runs the job. The last one must be done. */
void team_start(team *members, team_job *job, void *context);

/* Sleeps until the job is done, which gives true, or until now_seconds() is `deadline`. */
bool team_wait(team *members, double deadline);

/* Sleeps until the job is done. */
void team_finish(team *members);

static inline void team_run(team *members, team_job *job, void *context)
{
    team_start(members, job, context);
    team_finish(members);
}

/* Waits for the threads to exit. */
void team_destroy(team *members);

#endif
