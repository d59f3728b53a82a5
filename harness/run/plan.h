/* The trials of one invocation, in order, and the structures that they run on. */
#ifndef HARNESS_PLAN_H
#define HARNESS_PLAN_H

#include "json.h"
#include "subject.h"

enum { MAX_TRIALS = 100000 };

typedef struct planned_trial {
    subject *subject;
    point point;
    unsigned number;
    json_t *tag; /* or NULL */
} planned_trial;

typedef struct plan {
    planned_trial *trials;
    size_t count;
    subject **subjects;
    size_t subject_count;
} plan;

/* Every combination of the flags' lists, or the lines of the file that --plan names.
 * Ends with a usage error unless every trial can run. */
plan make_plan(const flag *flags);
void plan_free(plan *trials);

#endif
