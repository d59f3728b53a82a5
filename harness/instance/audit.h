/* Validation, while no update runs. Each function returns false after noting a fault. */
#ifndef HARNESS_AUDIT_H
#define HARNESS_AUDIT_H

#include "instance.h"

/* Compares the contents with the ledger, and has the structure check its invariants. After blind
 * updates the ledger gives only a bound on the size, and the contents replace it. */
bool audit_contents(instance *under_test, const placement *places);

bool audit_snapshot(instance *under_test, const placement *places, const vcas_snapshot *snapshot,
                    ledger when_taken);

#endif
