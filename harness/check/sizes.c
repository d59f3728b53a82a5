#include "sizes.h"

#include <stdlib.h>
#include <string.h>

#include "prefix.h"
#include "rounds.h"
#include "support.h"

enum { ROUNDS_AN_INSTANCE = 48 };

static bool check_sizes(campaign *c, double seconds)
{
    /* Few keys make operations collide. Hundreds fill several 64-pair leaves, which then split,
     * join and rotate; thousands do the same to a B-tree's inner nodes. */
    static const uint64_t sizes[] = {6, 300, 2, 24, 1000, 12, 130, 4, 48, 3000};
    enum { SIZES = sizeof sizes / sizeof *sizes };

    double now = now_seconds();
    double end = now + seconds;
    double slice = seconds < 2 ? seconds / SIZES : 0.2;
    double prefix_time = 0;
    /* However slow the machine, every size gets its turn. */
    for (unsigned i = 0; i < SIZES || now < end; i++) {
        uint64_t keys = sizes[i % SIZES];
        double start = now;
        if (!check_histories(c, keys, ROUNDS_AN_INSTANCE + (unsigned)keys / 16, now + slice))
            return false;
        now = now_seconds();
        prefix_time += (now - start) / 4;
        if (keys >= 100) {
            if (!check_prefixes(c, keys, now + prefix_time))
                return false;
            prefix_time = 0;
            now = now_seconds();
        }
    }
    return true;
}

/* The explanation of the first failure, or NULL. */
static char *find_failure(campaign *c, double seconds)
{
    FILE *report = c->report;
    char *text;
    size_t length;
    c->report = open_memstream(&text, &length);
    if (!c->report)
        fail("out of memory");
    bool passed = check_sizes(c, seconds);
    fclose(c->report);
    c->report = report;
    if (!passed)
        return text;
    free(text);
    return NULL;
}

bool check_for(campaign *c, double seconds)
{
    enum { READABLE_LENGTH = 600 };
    char *best = find_failure(c, seconds);
    if (!best)
        return true;

    /* A wrong sum, say, implicates every update beside it. The same fault may show more simply. */
    double end = now_seconds() + SECONDS_TO_IMPROVE;
    while (strlen(best) > READABLE_LENGTH && now_seconds() < end) {
        char *other = find_failure(c, 0.5);
        bool shorter = other && strlen(other) < strlen(best);
        free(shorter ? best : other);
        best = shorter ? other : best;
    }
    fputs(best, c->report);
    free(best);
    return false;
}
