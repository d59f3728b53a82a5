#include "point.h"

#include "common/errors.h"
#include "common/parse.h"
#include "machine/placement.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *const op_names[OP_KINDS] = {"insert", "delete", "find", "query"};

static const char dedicated_mix[] = "50-50-0-0";

static uint64_t count_or(const flag *given, uint64_t otherwise, uint64_t min, uint64_t max)
{
    return given->value ? parse_count(given->name, given->value, min, max) : otherwise;
}

static double seconds_or(const flag *given, double otherwise, bool may_be_zero)
{
    return given->value ? parse_seconds(given->name, given->value, may_be_zero) : otherwise;
}

static void parse_dist(point *at, const char *text)
{
    static const char *const names[] = {"uniform", "zipf", "sorted", NULL};
    char *name = formatted("%s", text), *exponent = name, *end = NULL;
    at->dist = parse_choice("--dist", strsep(&exponent, ":"), names);
    if (at->dist != DIST_ZIPF && exponent)
        usage_error("--dist %s: only zipf takes an exponent", text);
    snprintf(at->dist_name, sizeof at->dist_name, "%s", names[at->dist]);
    if (at->dist == DIST_ZIPF) {
        at->zipf_exponent = exponent ? strtod(exponent, &end) : 0;
        if (end == exponent || *end || !isfinite(at->zipf_exponent) || signbit(at->zipf_exponent))
            usage_error("--dist %s needs an exponent of 0 or more, as in zipf:0.99", text);
        snprintf(at->dist_name, sizeof at->dist_name, "zipf:%.15g", at->zipf_exponent);
    }
    free(name);
}

static void parse_threads(point *at, const flag *flags)
{
    at->update_threads = count_or(&flags[OPT_UPDATE_THREADS], 0, 0, MAX_THREADS);
    at->query_threads = count_or(&flags[OPT_QUERY_THREADS], 0, 0, MAX_THREADS);
    unsigned dedicated = at->update_threads + at->query_threads;
    bool asked = flags[OPT_UPDATE_THREADS].value || flags[OPT_QUERY_THREADS].value;
    at->threads = count_or(&flags[OPT_THREADS], asked ? dedicated : 1, 1, MAX_THREADS);
    if (at->threads == 0 || at->threads > MAX_THREADS)
        usage_error("--update-threads and --query-threads add up to %u; it must be 1 to %d",
                    dedicated, MAX_THREADS);
    if (dedicated && at->threads != dedicated)
        usage_error("give either --threads, or --update-threads and --query-threads");
}

/* Returns the fifth part, which is the rqsize, or 0. */
static uint64_t parse_mix(point *at, const char *text)
{
    char *what = formatted("--mix %s: the part", text), *copy = formatted("%s", text), *rest = copy;
    unsigned total = 0;
    for (op_kind op = 0; op < OP_KINDS; op++) {
        if (!rest)
            usage_error("--mix %s needs four parts, insert-delete-find-range, as in 30-20-50-0",
                        text);
        at->mix[op] = parse_count(what, strsep(&rest, "-"), 0, 100);
        total += at->mix[op];
    }
    if (rest && strchr(rest, '-'))
        usage_error("--mix %s has too many parts; the most is insert-delete-find-range-rqsize",
                    text);
    if (total != 100)
        usage_error("--mix %s adds up to %u; insert-delete-find-range must add up to 100", text,
                    total);
    uint64_t rqsize = rest ? parse_count(what, rest, at->mix[OP_QUERY] > 0, MAX_KEY_RANGE) : 0;
    snprintf(at->mix_name, sizeof at->mix_name, "%u-%u-%u-%u", at->mix[OP_INSERT],
             at->mix[OP_DELETE], at->mix[OP_FIND], at->mix[OP_QUERY]);
    free(what);
    free(copy);
    return rqsize;
}

static void parse_operations(point *at, const flag *flags)
{
    static const char *const updates[] = {"insert", "put", NULL};
    const char *mix = flag_or(&flags[OPT_MIX], is_dedicated(at)          ? dedicated_mix
                                               : at->dist == DIST_SORTED ? "100-0-0-0"
                                                                         : "30-20-50-0");
    uint64_t fifth = parse_mix(at, mix);
    if (is_dedicated(at) && strcmp(at->mix_name, dedicated_mix) != 0)
        usage_error("--mix %s does not go with --update-threads and --query-threads: dedicated "
                    "update threads do half inserts and half deletes",
                    mix);
    at->rqsize = count_or(&flags[OPT_RQSIZE], fifth ? fifth : 1024, 1, MAX_KEY_RANGE);
    if (fifth && fifth != at->rqsize)
        usage_error("--mix %s and --rqsize %" PRIu64 " give two rqsizes; leave one out", mix,
                    at->rqsize);
    at->query = parse_choice("--query", flag_or(&flags[OPT_QUERY], "range"), query_names);
    at->put = parse_choice("--update", flag_or(&flags[OPT_UPDATE], "insert"), updates) == 1;
}

static void parse_sizes(point *at, const flag *flags)
{
    bool sorted = at->dist == DIST_SORTED;
    at->keys = count_or(&flags[OPT_KEYS], 100000, !sorted, MAX_KEY_RANGE / 100);
    /* Inserts and deletes succeed equally often when this share of the range is present. */
    unsigned inserts = at->mix[OP_INSERT], updates = inserts + at->mix[OP_DELETE];
    uint64_t steady = inserts ? (at->keys * updates + inserts / 2) / inserts : 2 * at->keys;
    at->key_range =
        count_or(&flags[OPT_KEY_RANGE], sorted ? MAX_KEY_RANGE : steady, 1, MAX_KEY_RANGE);
    if (at->key_range < prefill_size(at))
        usage_error("--key-range %" PRIu64 " cannot hold %" PRIu64 " keys", at->key_range,
                    at->keys);
    at->key_set = key_set_called(flag_or(&flags[OPT_KEY_SET], "dense"), at->key_range);
}

__attribute__((format(printf, 2, 3))) static void mention(point *at, const char *format, ...)
{
    size_t used = strlen(at->description);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(at->description + used, sizeof at->description - used, format, arguments);
    va_end(arguments);
}

static void describe(point *at)
{
    mention(at, "%s", at->dist_name);
    if (at->dist != DIST_SORTED)
        mention(at, ", %" PRIu64 " keys in [1, %" PRIu64 "]", at->keys, at->key_range);
    if (at->key_set->kind != KEYS_DENSE)
        mention(at, ", key set %s", at->key_set->name);
    if (is_dedicated(at))
        mention(at, ", %u update + %u query threads", at->update_threads, at->query_threads);
    else
        mention(at, ", mix %s, %u thread%s", at->mix_name, at->threads, at->threads > 1 ? "s" : "");
    if (has_queries(at))
        mention(at, ", %s %" PRIu64, query_names[at->query], at->rqsize);
    if (at->put)
        mention(at, ", puts");
    if (at->hold_snapshots)
        mention(at, ", snapshots held: %u", at->hold_snapshots);
}

point parse_point(const flag *flags)
{
    point at = {0};
    parse_dist(&at, flag_or(&flags[OPT_DIST], "uniform"));
    parse_threads(&at, flags);
    parse_operations(&at, flags);
    parse_sizes(&at, flags);
    at.hold_snapshots = count_or(&flags[OPT_HOLD_SNAPSHOTS], 0, 0, MAX_HELD_SNAPSHOTS);
    at.seed = count_or(&flags[OPT_SEED], 1, 0, INT64_MAX);
    at.latency = flags[OPT_LATENCY].value != NULL;
    at.sliced = flags[OPT_SLICED].value != NULL;
    /* Many short samples beat few long ones, unless each costs a long prefill. */
    double sample = 0.05 * fmax(1, (double)prefill_size(&at) / MOST_KEYS_TO_REFILL);
    at.seconds = seconds_or(&flags[OPT_SECONDS], at.sliced ? sample : 1, false);
    at.warmup = seconds_or(&flags[OPT_WARMUP], at.seconds / 5, true);
    at.sample_interval = seconds_or(&flags[OPT_SAMPLE_MEMORY], 0, true);
    if (at.sample_interval > 0 && at.sample_interval < 0.001)
        usage_error("--sample-memory %s is too short; the least is 1ms",
                    flags[OPT_SAMPLE_MEMORY].value);
    describe(&at);
    return at;
}

static bool has_deletes(const point *at)
{
    return at->mix[OP_DELETE] > 0 && (at->update_threads > 0 || !is_dedicated(at));
}

void require_support(const point *at, const structure *type)
{
    const char *lacking = NULL;
    if (has_queries(at) && !has_query(type, query_on(type, at->query)))
        lacking = query_names[at->query];
    else if (!has_delete(type) && has_deletes(at))
        lacking = "delete";
    else if (at->put && !has_put(type))
        lacking = "put";
    else if (at->hold_snapshots && !type->snapshot_take)
        lacking = "snapshot";
    if (lacking)
        usage_error("%s has no %s operation, which this workload needs; `vcas-bench list --json` "
                    "shows what each structure has",
                    type->name, lacking);
    if (is_queue(type) && at->dist != DIST_UNIFORM)
        usage_error("%s is a queue and has no keys, so --dist %s does not apply", type->name,
                    at->dist_name);
    if (is_queue(type) && at->key_set->kind != KEYS_DENSE)
        usage_error("%s is a queue and has no keys, so --key-set %s does not apply", type->name,
                    at->key_set->name);
}

size_t query_capacity(const point *at, const structure *type)
{
    switch (has_queries(at) ? query_on(type, at->query) : QUERY_KINDS) {
    case QUERY_RANGE:
    case QUERY_SUCC:
        return at->rqsize < at->key_range ? at->rqsize : at->key_range;
    case QUERY_FINDIF:
        return 1;
    case QUERY_MULTISEARCH:
    case QUERY_SCAN:
        return at->rqsize;
    default:
        return 0;
    }
}
