/* A trial as one line of JSON. docs/driver.md describes the fields, which scripts rely on. */
#ifndef HARNESS_RECORD_H
#define HARNESS_RECORD_H

#include "timing/heat.h"

void print_record(const bench *setup, const planned_trial *trial, const outcome *result);

#endif
