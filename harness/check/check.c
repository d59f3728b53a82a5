#include "check.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "campaign.h"
#include "common/flags.h"
#include "common/parse.h"
#include "reference/null.h"
#include "support.h"

enum { STRUCTURE, SECONDS, THREADS, SEED, CLOCK, REQUIRE_ATOMIC, PLUGIN, FLAGS };

static flag flags[FLAGS] = {
    {"--structure", "LIST", "names from `list` (default: all)", NULL, NULL},
    {"--seconds", "S", "for each structure (default 5)", NULL, NULL},
    {"--threads", "N", "in each short history, 1 to 16 (default 4)", NULL, NULL},
    {"--seed", "N", "fixes the operations, though not their timing", NULL, NULL},
    {"--clock", "NAME", "counter, optimistic or hardware", NULL, NULL},
    {"--require-atomic", NULL, "check multi-point queries even where they are not declared atomic",
     NULL, NULL},
    PLUGIN_FLAG,
};

static bool check_one(const structure *table, campaign c, uint64_t seed, double seconds)
{
    c.table = table;
    c.random = rng_seeded(seed, 0);
    if (!check_for(&c, seconds)) {
        printf("%s: FAILED after %" PRIu64 " histories, with --seed %" PRIu64 "\n", table->name,
               c.histories, seed);
        return false;
    }
    printf("%s: passed %" PRIu64 " histories of %" PRIu64 " operations (%" PRIu64
           " overlapped) and %" PRIu64 " queries in long runs, with --seed %" PRIu64 "\n",
           table->name, c.histories, c.operations, c.overlapping, c.prefix_queries, seed);
    return true;
}

int check_command(int argc, char **argv)
{
    static const char *const clocks[] = {"default", "counter", "optimistic", "hardware", NULL};
    parse_flags(argc, argv, flags, FLAGS);
    double seconds = parse_seconds("--seconds", flag_or(&flags[SECONDS], "5"), false);
    uint64_t seed = scramble((uint64_t)time(NULL) << 22 | (uint64_t)getpid()) % 1000000000;
    if (flags[SEED].value)
        seed = parse_count("--seed", flags[SEED].value, 0, UINT64_MAX);
    campaign c = {
        .options.clock = parse_choice("--clock", flag_or(&flags[CLOCK], "default"), clocks),
        .require_atomic = flags[REQUIRE_ATOMIC].value != NULL,
        .threads = parse_count("--threads", flag_or(&flags[THREADS], "4"), 1, HISTORY_THREADS),
        .report = stdout,
    };
    bool passed = true;
    if (flags[STRUCTURE].value) {
        text_list names = parse_list("--structure", flags[STRUCTURE].value);
        for (size_t i = 0; i < names.count; i++)
            if (catalog_find(names.items[i]) == &null_structure)
                usage_error("Null holds nothing, so there is nothing to check");
        for (size_t i = 0; i < names.count; i++)
            passed &= check_one(catalog_find(names.items[i]), c, seed, seconds);
        text_list_free(&names);
    } else {
        for (size_t i = 0; catalog_at(i); i++)
            if (catalog_at(i) != &null_structure)
                passed &= check_one(catalog_at(i), c, seed, seconds);
    }
    return passed ? 0 : EXIT_FAILED;
}
