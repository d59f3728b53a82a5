/* One trial, from prefill to validation. */
#ifndef HARNESS_HEAT_H
#define HARNESS_HEAT_H

#include "burst.h"
#include "run/plan.h"

typedef struct outcome {
    measurement measured;
    uint64_t key_range, size_before, size_after;
    size_t live_bytes_before, live_bytes_released;
    double snapshot_scan_seconds;
    const char *error; /* NULL if the trial is valid; lasts until the instance's next trial */
} outcome;

outcome *run_trial(const bench *setup, const planned_trial *trial);
void outcome_free(outcome *result);

#endif
