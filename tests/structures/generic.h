/* The tests that every structure in the driver's table gets. They need only libc. */
#ifndef TESTS_GENERIC_H
#define TESTS_GENERIC_H

#include "check/generate.h"
#include "check/prefix.h"
#include "check/rounds.h"
#include "check/sizes.h"
#include "check/support.h"

typedef enum outcome { PASSED, FAILED, NOT_APPLICABLE } outcome;

typedef struct effort {
    double seconds; /* for a test that runs for a time; the others scale their work by it */
    bool large;     /* also the sizes that take seconds */
} effort;

typedef outcome generic_test(campaign *c, effort e);

generic_test test_model, test_sorted, test_degenerate, test_height; /* sequential.c */
generic_test test_linearizable, test_turnover, test_churn;          /* threaded.c */
generic_test test_allocation;                                       /* allocation.c */

static inline outcome outcome_of(bool passed)
{
    return passed ? PASSED : FAILED;
}

/* Runs `test` with each clock and reclaimer that the structure takes, sharing out the effort. */
outcome for_each_option(campaign *c, effort e, generic_test *test);

#endif
