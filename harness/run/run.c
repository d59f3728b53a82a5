/* vcas-bench run */
#include "commands.h"
#include "common/errors.h"
#include "common/parse.h"
#include "common/watchdog.h"
#include "instance/progress.h"
#include "machine/memory.h"
#include "machine/resources.h"
#include "record.h"
#include "summary.h"

#include <math.h>
#include <string.h>

static flag flags[RUN_OPTIONS] = {
    [OPT_MIX] = {"--mix", "LIST", .help = "insert-delete-find-range in percent (30-20-50-0)"},
    [OPT_DIST] = {"--dist", "LIST", .help = "uniform, zipf:S or sorted (uniform)"},
    [OPT_QUERY] = {"--query", "LIST",
                   .help = "range, rangesum, succ, findif, multisearch, size, height, ith, peek "
                           "or scan (range)"},
    [OPT_RQSIZE] = {"--rqsize", "LIST", .help = "a query's width, count or modulus (1024)"},
    [OPT_THREADS] = {"--threads", "LIST", .help = "threads that each run the mix (1)"},
    [OPT_UPDATE_THREADS] = {"--update-threads", "LIST", .help = "threads that only update"},
    [OPT_QUERY_THREADS] = {"--query-threads", "LIST", .help = "threads that only query"},
    [OPT_STRUCTURE] = {"--structure", "LIST", .help = "names from `list`, or NAME:VARIANT"},
    [OPT_KEYS] = {"--keys", "N", .help = "size after prefill (100K)"},
    [OPT_KEY_RANGE] = {"--key-range", "N", .help = "the largest key (what keeps the size steady)"},
    [OPT_UPDATE] = {"--update", "KIND", .help = "insert, or put to replace values (insert)"},
    [OPT_HOLD_SNAPSHOTS] = {"--hold-snapshots", "K", .help = "snapshots held through a trial (0)"},
    [OPT_SECONDS] = {"--seconds", "TIME", .help = "length of a trial (1)"},
    [OPT_WARMUP] = {"--warmup", "TIME", .help = "untimed run at each point (a fifth of a trial)"},
    [OPT_SEED] = {"--seed", "N", .help = "decides all keys and operations (1)"},
    [OPT_LATENCY] = {"--latency", .help = "sample p50, p99 and p99.9 of each kind of operation"},
    [OPT_SAMPLE_MEMORY] = {"--sample-memory", "TIME", .help = "record live bytes at this interval"},
    [OPT_TRIALS] = {"--trials", "N", .help = "trials of each point (5)"},
    [OPT_PLAN] = {"--plan", "FILE", .help = "run these trials, one JSON object a line"},
    [OPT_CLOCK] = {"--clock", "CLOCK", .help = "counter, optimistic or hardware"},
    [OPT_PLAIN_EPOCHS] = {"--plain-epochs", .help = "let a held snapshot stop all reclamation"},
    [OPT_PIN] = {"--pin", "POLICY", .help = "spread, compact or none (spread)"},
    [OPT_MEMORY_POLICY] = {"--memory-policy", "NAME", .help = "interleave or default (interleave)"},
    [OPT_MEMORY_LIMIT] = {"--memory-limit", "BYTES", .help = "memory to use (90% of available)"},
    [OPT_TIMEOUT] = {"--timeout", "TIME", .help = "without progress, before giving up (60)"},
    [OPT_PLUGIN] = PLUGIN_FLAG,
    [OPT_JSON] = {"--json", .help = "one record a trial, in place of the table"},
};

/* Every structure at its largest, and the largest set of query buffers. */
static double memory_needed(const plan *trials)
{
    double structures = 0, buffers = 0;
    for (size_t s = 0; s < trials->instance_count; s++) {
        const structure *type = trials->instances[s]->variant.type;
        double keys = 0;
        for (size_t i = 0; i < trials->count; i++) {
            const point *at = &trials->trials[i].point;
            if (trials->trials[i].instance != trials->instances[s])
                continue;
            keys = fmax(keys, (double)prefill_size(at));
            buffers =
                fmax(buffers, (double)query_capacity(at, type) * sizeof(vcas_pair) * at->threads);
        }
        structures += keys * type->bytes_per_key;
    }
    return structures + buffers;
}

static bench prepare_bench(const plan *trials)
{
    static const char *const policies[] = {"interleave", "default", NULL};
    resources found = read_resources("");
    bench setup = {.memory_limit = memory_budget(&found)};
    if (flags[OPT_MEMORY_LIMIT].value)
        setup.memory_limit =
            parse_count("--memory-limit", flags[OPT_MEMORY_LIMIT].value, 1000000, INT64_MAX);
    double needed = memory_needed(trials);
    if (needed > (double)setup.memory_limit)
        usage_error("this run needs about %.3g GB of memory, and may use %.3g GB; lower --keys or "
                    "--rqsize, or run fewer structures at once",
                    needed / 1e9, (double)setup.memory_limit / 1e9);
    setup.spare_memory = setup.memory_limit - (uint64_t)needed;

    setup.places =
        placement_here(parse_choice("--pin", flag_or(&flags[OPT_PIN], "spread"), pin_names));
    const char *policy = flag_or(&flags[OPT_MEMORY_POLICY], policies[0]);
    if (parse_choice("--memory-policy", policy, policies) == 0)
        interleave_pages();
    return setup;
}

typedef struct campaign {
    plan trials;
    bench setup;
    bool all_valid;
} campaign;

static void warn_about(const planned_trial *trial, const outcome *result)
{
    const char *label = trial->instance->variant.label;
    if (result->error)
        note("%s failed validation in trial %u of %s: %s", label, trial->number,
             trial->point.description, result->error);
    else if (result->measured.stopped == STOPPED_MEMORY)
        note("warning: memory ran short, so trial %u of %s ended after %.3g s", trial->number,
             label, result->measured.seconds);
}

static void run_campaign(void *context)
{
    campaign *run = context;
    const plan *trials = &run->trials;
    summary block = {0};
    for (size_t i = 0; i < trials->count; i++) {
        const planned_trial *trial = &trials->trials[i];
        progress_position(i + 1, trials->count);
        outcome *result = run_trial(&run->setup, trial);
        warn_about(trial, result);
        run->all_valid &= !result->error;
        if (flags[OPT_JSON].value) {
            print_record(&run->setup, trial, result);
        } else {
            summary_add(&block, trial, result);
            if (i + 1 == trials->count ||
                strcmp(trial->point.description, trial[1].point.description) != 0)
                summary_print(&block, is_oversubscribed(&run->setup.places, trial->point.threads));
        }
        outcome_free(result);
    }
    for (size_t i = 0; i < trials->instance_count; i++) {
        watchdog_watch(trials->instances[i]->variant.label, "destroy");
        instance_discard(trials->instances[i]);
    }
    watchdog_rest();
}

int run_command(int argc, char **argv)
{
    parse_flags(argc, argv, flags, RUN_OPTIONS);
    double timeout = parse_seconds("--timeout", flag_or(&flags[OPT_TIMEOUT], "60"), false);
    campaign run = {.trials = make_plan(flags), .all_valid = true};
    run.setup = prepare_bench(&run.trials);
    watchdog_start(timeout);
    watchdog_cover_stack(run_campaign, &run);
    placement_free(&run.setup.places);
    plan_free(&run.trials);
    return run.all_valid ? 0 : EXIT_FAILED;
}
