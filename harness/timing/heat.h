/* A heat is the trials that are measured together, from prefill to validation: one whole trial, or
 * several sliced ones of the same point, each on an instance of its own. */
#ifndef HARNESS_HEAT_H
#define HARNESS_HEAT_H

#include "burst.h"

enum { MAX_HEAT = 64 };

typedef struct trial {
    instance *instance;
    point point;
    unsigned number;
    bool is_last; /* to run on this prefill */
} trial;

typedef struct outcome {
    measurement measured;
    uint64_t key_range, size_before, size_after;
    size_t live_bytes_before, live_bytes_released;
    double snapshot_scan_seconds;
    unsigned slices, repeats;
    bool invariants_checked;
    const char *error; /* NULL if the trial is valid; lasts until the instance's next trial */
} outcome;

/* Returns an outcome for each trial. */
outcome *run_heat(const bench *setup, const trial *trials, size_t count);
void outcomes_free(outcome *results, size_t count);

#endif
