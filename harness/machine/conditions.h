/* What a record says of the machine: what was in force, whatever was asked for. */
#ifndef HARNESS_CONDITIONS_H
#define HARNESS_CONDITIONS_H

#include "json.h"
#include "nodes.h"
#include "placement.h"

/* For a trial that has just run on this many threads. */
void add_machine_conditions(json_t *record, const placement *places, unsigned threads);

void add_memory_policy(json_t *object, const memory_policy *policy);

#endif
