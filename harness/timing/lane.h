/* One instance's part in a burst: what its threads share, and the accounts that they leave. */
#ifndef HARNESS_LANE_H
#define HARNESS_LANE_H

#include "instance/team.h"
#include "measurement.h"
#include "worker.h"

typedef struct lane {
    instance *under_test;
    size_t ceiling;         /* it stops once its live bytes pass this */
    double lead_in, jitter; /* untimed seconds before each slice, and up to so many more */
    measurement *result;    /* zeroed */

    shared_work *work;
    uint64_t nodes_visited_before;
} lane;

void lane_open(lane *one, team *workers, const point *at);

/* Completes the result and brings the instance's ledger up to date, or notes its fault. */
void lane_close(lane *one, team *workers);

#endif
