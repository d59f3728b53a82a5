/* One round of a comparison: `vcas-bench run` in a process of its own, since where a process's code
 * and memory happen to lie moves a ratio for as long as it lives. */
#ifndef HARNESS_ROUND_H
#define HARNESS_ROUND_H

#include "json.h"
#include "workload/options.h"

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

typedef struct round_process {
    pid_t id;
    FILE *output;
} round_process;

/* Runs a plan, given as an array of its lines, with the flags that no line sets. */
round_process round_start(const flag *flags, const json_t *lines);

/* The next trial's record. If the process fails before it has one, so does this one. */
json_t *round_record(round_process *process);

/* Returns whether the process ended with status 0. */
bool round_finish(round_process *process);

#endif
