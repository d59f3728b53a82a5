/* A burst: the threads of a point work on one instance, or on several in turn. A trial times one,
 * and others warm it up. */
#ifndef HARNESS_BURST_H
#define HARNESS_BURST_H

#include "lane.h"
#include "pause.h"

/* What every trial of an invocation shares. */
typedef struct bench {
    placement places;
    uint64_t memory_limit;  /* for the whole process */
    const char *limited_by; /* what set that, in words */
    uint64_t spare_memory;  /* what the prefilled structures leave of it */
} bench;

typedef struct schedule {
    double seconds;  /* timed, for each lane */
    unsigned slices; /* into which they are cut */
    double sample_interval;
    bool profiled;
    bool yields_to_pause; /* ends at once, since it will be repeated */
} schedule;

/* The lanes take turns in the order ABBA, so that steady drift falls on all alike. */
pause_watch run_burst(const bench *setup, const point *at, lane *lanes, size_t count,
                      schedule times);

#endif
