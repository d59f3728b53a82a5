/* The trials of one invocation, in order, and the instances that they run on. */
#ifndef HARNESS_PLAN_H
#define HARNESS_PLAN_H

#include "json.h"
#include "timing/heat.h"

enum { MAX_TRIALS = 100000 };

typedef struct plan {
    trial *trials;
    json_t *tags; /* an array, with null for a trial that has none */
    size_t count;
    instance **instances;
    size_t instance_count;
} plan;

/* Every combination of the flags' lists, or the lines of the file that --plan names.
 * Ends with a usage error unless every trial can run. */
plan make_plan(const flag *flags);
void plan_free(plan *all);

/* How many trials from this one on are measured together. */
size_t heat_size(const plan *all, size_t first);

/* Every combination of the lists' values but the structures', as an array of a plan's lines. Those
 * with one key range are adjacent, since they can share a prefill. */
json_t *sweep_lines(const flag *flags);

/* What the line does not say comes from the flags. */
point point_of_line(json_t *line, const flag *flags);

variant variant_called(const char *label, const flag *flags);

#endif
