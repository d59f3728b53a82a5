/* What one thread did. Only `ops` leaves out the lead-ins. */
#ifndef HARNESS_THREAD_REPORT_H
#define HARNESS_THREAD_REPORT_H

#include "instance/ledger.h"
#include "workload/mix.h"

typedef struct thread_report {
    uint64_t ops[OP_KINDS];
    uint64_t updates, queries, keys_returned;
    ledger change;
    const char *error, *contradiction;
    int cpu;
    double ended; /* its latest slice */
} thread_report;

#endif
