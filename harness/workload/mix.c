#include "mix.h"

#include "common/errors.h"
#include "common/parse.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const op_names[OP_KINDS] = {"insert", "delete", "find", "query", "update", "modify"};

static double percent(unsigned share)
{
    return (double)share / MIX_PERCENT;
}

static unsigned parse_share(const char *what, const char *text)
{
    if (!strchr(text, '.'))
        return parse_count(what, text, 0, 100) * MIX_PERCENT;
    char *end;
    double share = strtod(text, &end) * MIX_PERCENT;
    if (*end || text[strspn(text, "0123456789.")] || share > MIX_TOTAL)
        usage_error("%s '%s' is not a percentage; write it like 30 or 2.5", what, text);
    if (fabs(share - round(share)) > 1e-9 * share)
        usage_error("%s %s has too many decimals; the most is four", what, text);
    return (unsigned)round(share);
}

uint64_t parse_mix(unsigned mix[OP_KINDS], const char *text, uint64_t most_rqsize)
{
    char *what = formatted("--mix %s: the part", text), *copy = formatted("%s", text), *rest = copy;
    unsigned total = 0;
    for (op_kind op = 0; op <= OP_QUERY; op++) {
        if (!rest)
            usage_error("--mix %s needs four parts, insert-delete-find-range, as in 30-20-50-0",
                        text);
        mix[op] = parse_share(what, strsep(&rest, "-"));
        total += mix[op];
    }
    if (rest && strchr(rest, '-'))
        usage_error("--mix %s has too many parts; the most is insert-delete-find-range-rqsize",
                    text);
    if (total != MIX_TOTAL)
        usage_error("--mix %s adds up to %.7g; insert-delete-find-range must add up to 100", text,
                    percent(total));
    uint64_t rqsize = rest ? parse_count(what, rest, mix[OP_QUERY] > 0, most_rqsize) : 0;
    free(what);
    free(copy);
    return rqsize;
}

void name_mix(char name[MIX_NAME_SIZE], const unsigned mix[OP_KINDS])
{
    snprintf(name, MIX_NAME_SIZE, "%g-%g-%g-%g",
             percent(mix[OP_INSERT] + mix[OP_PUT] + mix[OP_MODIFY]), percent(mix[OP_DELETE]),
             percent(mix[OP_FIND]), percent(mix[OP_QUERY]));
}
