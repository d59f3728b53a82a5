/* Validation, while no update runs. Each function returns false after noting a fault. */
#ifndef HARNESS_AUDIT_H
#define HARNESS_AUDIT_H

#include "instance.h"

/* The reads that a trial made. Validation repeats a share of them. */
typedef struct reads_made {
    const point *point;
    uint64_t finds, queries;
} reads_made;

/* Compares the contents with the ledger. After blind updates the ledger gives only a bound on the
 * size, and the contents replace it. `reads` is NULL except after a trial. */
bool audit_contents(instance *under_test, const placement *places, const reads_made *reads);

/* Has the structure check its invariants, on this thread alone. */
bool audit_invariants(instance *under_test);

bool audit_snapshot(instance *under_test, const placement *places, const vcas_snapshot *snapshot,
                    ledger when_taken);

#endif
