/* Pinned threads that work on one structure. */
#ifndef HARNESS_TEAM_H
#define HARNESS_TEAM_H

#include "instance.h"

typedef struct team team;
typedef void team_job(void *context, unsigned thread);

/* Each thread runs the job between the structure's thread_start and thread_end. */
team *team_start(const instance *under_test, const placement *places, unsigned threads,
                 team_job *job, void *context);

/* Sleeps until every job has returned, which gives true, or until now_seconds() is `deadline`. */
bool team_wait(team *members, double deadline);

/* Waits for the threads to exit, and frees the team. */
void team_join(team *members);

#endif
