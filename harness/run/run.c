/* vcas-bench run */
#include "commands.h"
#include "common/errors.h"
#include "common/parse.h"
#include "common/watchdog.h"
#include "instance/progress.h"
#include "machine/nodes.h"
#include "machine/resources.h"
#include "plan.h"
#include "record.h"
#include "summary.h"

#include <math.h>
#include <string.h>

static flag flags[RUN_OPTIONS];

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

/* A prefill takes a thread for each CPU. */
static unsigned most_threads(const plan *trials, const placement *places)
{
    unsigned most = places->usable_cpus;
    for (size_t i = 0; i < trials->count; i++)
        if (most < trials->trials[i].point.threads)
            most = trials->trials[i].point.threads;
    return most;
}

static bench prepare_bench(const plan *trials)
{
    static const char *const policies[] = {"interleave", "default", NULL};
    bench setup = {.places = placement_here(
                       parse_choice("--pin", flag_or(&flags[OPT_PIN], "spread"), pin_names))};
    resources found = read_resources();
    leave_room_for_threads(&found, most_threads(trials, &setup.places));
    setup.memory_limit = memory_budget(&found);
    setup.limited_by = found.memory_limited_by ? found.memory_limited_by : "what is available";
    if (flags[OPT_MEMORY_LIMIT].value) {
        setup.limited_by = flags[OPT_MEMORY_LIMIT].name;
        setup.memory_limit =
            parse_count(setup.limited_by, flags[OPT_MEMORY_LIMIT].value, 1000000, INT64_MAX);
    }
    double needed = memory_needed(trials);
    if (needed > (double)setup.memory_limit)
        usage_error(
            "this run needs about %.3g GB of memory, and may use %.3g GB under %s; lower --keys, "
            "--rqsize or --threads, or run fewer structures at once",
            needed / 1e9, (double)setup.memory_limit / 1e9, setup.limited_by);
    setup.spare_memory = setup.memory_limit - (uint64_t)needed;

    const char *policy = flag_or(&flags[OPT_MEMORY_POLICY], policies[0]);
    if (parse_choice("--memory-policy", policy, policies) == 0)
        interleave_pages();
    return setup;
}

typedef struct campaign {
    plan trials;
    bench setup;
    summary block;
    bool all_valid;
} campaign;

static void warn_about(const bench *setup, const trial *done, const outcome *result)
{
    const char *label = done->instance->variant.label;
    if (result->error)
        note("%s failed validation in trial %u of %s: %s", label, done->number,
             done->point.description, result->error);
    else if (result->measured.stopped == STOPPED_MEMORY)
        note("warning: memory ran short under %s, so trial %u of %s ended after %.3g s",
             setup->limited_by, done->number, label, result->measured.seconds);
}

static void report(campaign *run, size_t index, const outcome *result)
{
    const trial *done = &run->trials.trials[index];
    warn_about(&run->setup, done, result);
    run->all_valid &= !result->error;
    if (flags[OPT_JSON].value) {
        print_record(&run->setup, done, json_array_get(run->trials.tags, index), result);
        return;
    }
    summary_add(&run->block, done, result);
    if (index + 1 == run->trials.count ||
        strcmp(done->point.description, done[1].point.description) != 0)
        summary_print(&run->block, is_oversubscribed(&run->setup.places, done->point.threads));
}

static void run_campaign(void *context)
{
    campaign *run = context;
    const plan *trials = &run->trials;
    for (size_t first = 0, size; first < trials->count; first += size) {
        size = heat_size(trials, first);
        progress_position(first + 1, trials->count);
        outcome *results = run_heat(&run->setup, &trials->trials[first], size);
        for (size_t i = 0; i < size; i++)
            report(run, first + i, &results[i]);
        outcomes_free(results, size);
    }
    for (size_t i = 0; i < trials->instance_count; i++) {
        watchdog_watch(trials->instances[i]->variant.label, "destroy");
        instance_discard(trials->instances[i]);
    }
    watchdog_rest();
}

int run_command(int argc, char **argv)
{
    memcpy(flags, run_flags, sizeof flags);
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
