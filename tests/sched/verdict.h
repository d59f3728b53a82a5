/* Runs each test in a process of its own, so that it can fail from any depth of any stack. */
#ifndef SCHED_VERDICT_H
#define SCHED_VERDICT_H

#include <stdbool.h>
#include <stdint.h>

#include "structure.h"

/* One test of one structure. */
typedef struct trial {
    const structure *table;
    const char *test;
    uint64_t seed;
    double effort;
    uint64_t first_case, last_case;
} trial;

typedef struct test {
    const char *name;
    bool (*applies)(const structure *table); /* NULL for all */
    void (*run)(const trial *t);             /* returns only if it passes */
} test;

/* Parses the flags, runs the tests on the structures that are linked in, and prints TAP. The list
 * ends with an empty name. Returns the exit status. */
int run_tests(int argc, char **argv, const test *tests);

/* NULL if this program has no such structure. */
const structure *linked_structure(const char *name);

/* Whether the test fails with a report that contains `reason`. */
bool fails_with(void (*run)(const trial *t), const trial *t, const char *reason);

/* Ends the test. */
__attribute__((format(printf, 1, 2))) _Noreturn void reject(const char *format, ...);

/* Sets what is printed on a rejection, a crash or a hang. */
void explain_failure_with(void (*explain)(void));

/* From its first call on, a test that goes seconds without one counts as hung. */
void heartbeat(void);

#endif
