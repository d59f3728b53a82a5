/* A trial as one line of JSON. docs/driver.md describes the fields. */
#ifndef HARNESS_RECORD_H
#define HARNESS_RECORD_H

#include "json.h"
#include "timing/heat.h"

extern const char *const metric_fields[METRICS];

/* A new record, with its format, its point, and its structure unless that is NULL. */
json_t *point_json(const point *at, const variant *chosen);

void print_record(const bench *setup, const trial *done, json_t *tag, const outcome *result);

#endif
