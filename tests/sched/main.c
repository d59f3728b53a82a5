/* Runs the real structures under controlled schedules. */
#include "tests.h"

static bool is_lock_free(const structure *table)
{
    return table->traits & LOCK_FREE;
}

int main(int argc, char **argv)
{
    static const test tests[] = {
        {"pct", NULL, test_pct},
        {"exhaustive", NULL, test_exhaustive},
        {"stopped", is_lock_free, test_stopped},
        {"replay", NULL, test_replay},
        {0},
    };
    return run_tests(argc, argv, tests);
}
