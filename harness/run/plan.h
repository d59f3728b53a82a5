/* The trials of one invocation, in order, and the structures that they run on. */
#ifndef HARNESS_PLAN_H
#define HARNESS_PLAN_H

#include "instance/instance.h"
#include "json.h"

enum { MAX_TRIALS = 100000 };

typedef struct planned_trial {
    instance *instance;
    point point;
    unsigned number;
    json_t *tag; /* or NULL */
} planned_trial;

typedef struct plan {
    planned_trial *trials;
    size_t count;
    instance **instances;
    size_t instance_count;
} plan;

/* Every combination of the flags' lists, or the lines of the file that --plan names.
 * Ends with a usage error unless every trial can run. */
plan make_plan(const flag *flags);
void plan_free(plan *trials);

#endif
