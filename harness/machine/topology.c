/* vcas-bench topology */
#include "allocator.h"
#include "commands.h"
#include "common/errors.h"
#include "common/flags.h"
#include "common/parse.h"
#include "common/variant.h"
#include "common/version.h"
#include "conditions.h"
#include "placement.h"
#include "platform/simd.h"
#include "resources.h"
#include "versioning/clock.h"

#include <string.h>

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

typedef struct request {
    unsigned threads;
    unsigned update_threads;
    bool dedicated;
} request;

static const char *role(request asked, unsigned thread)
{
    return !asked.dedicated ? "mixed" : thread < asked.update_threads ? "update" : "query";
}

static unsigned pinned_threads(const placement *places, request asked)
{
    return places->policy == PIN_NONE ? 0 : asked.threads;
}

static const char *cpu_model(const placement *places)
{
    hwloc_obj_t socket = hwloc_get_obj_by_type(places->topology, HWLOC_OBJ_PACKAGE, 0);
    const char *model = socket ? hwloc_obj_get_info_by_name(socket, "CPUModel") : NULL;
    static char trimmed[128]; /* some CPUs pad their name with spaces */
    snprintf(trimmed, sizeof trimmed, "%s", model ? model : "unknown CPU");
    for (size_t length = strlen(trimmed); length > 0 && trimmed[length - 1] == ' '; length--)
        trimmed[length - 1] = '\0';
    return trimmed;
}

static json_t *allowed_json(const placement *places)
{
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    for (unsigned i = 0; i < places->cpus; i++)
        hwloc_bitmap_set(allowed, places->order[i].number);
    json_t *numbers = json_array();
    for (int number = -1; (number = hwloc_bitmap_next(allowed, number)) >= 0;)
        json_array_append_new(numbers, json_integer(number));
    hwloc_bitmap_free(allowed);
    return numbers;
}

static json_t *topology_json(const placement *places, const resources *found, request asked)
{
    json_t *clocks = json_array(), *cpus = json_array(), *rows = json_array();
    for (vcas_clock clock = VCAS_CLOCK_COUNTER; clock <= VCAS_CLOCK_HARDWARE; clock++)
        if (clock_available(clock))
            json_array_append_new(clocks, text_json(clock_label(clock)));
    for (unsigned i = 0; i < pinned_threads(places, asked); i++) {
        const cpu *at = placement_cpu(places, i);
        json_array_append_new(cpus, count_json(at->number));
        json_array_append_new(rows,
                              json_pack("{si si si ss}", "cpu", at->number, "socket", at->socket,
                                        "core", at->core, "role", role(asked, i)));
    }
    json_t *object = json_object();
    set_member(object, "this_machine",
               json_boolean(hwloc_topology_is_thissystem(places->topology)));
    set_member(object, "cpu_model", text_json(cpu_model(places)));
    set_member(object, "allowed_cpus", allowed_json(places));
    set_member(object, "sockets", count_json(places->sockets));
    set_member(object, "cores", count_json(places->cores));
    set_member(object, "numa_nodes", count_json(places->numa_nodes));
    set_member(object, "cpu_quota",
               found->cpu_quota > 0 ? json_real(found->cpu_quota) : json_null());
    set_member(object, "usable_cpus", count_json(places->usable_cpus));
    set_member(object, "memory_limit",
               found->memory_limit ? count_json(found->memory_limit) : json_null());
    set_member(object, "memory_total", count_json(found->memory_total));
    set_member(object, "memory_available", count_json(found->memory_available));
    set_member(object, "memory_limited_by", text_json(found->memory_limited_by));
    set_member(object, "memory_budget", count_json(memory_budget(found)));
    memory_policy policy = policy_of_a_run();
    add_memory_policy(object, &policy);
    set_member(object, "thp", text_json(found->thp));
    set_member(object, "simd", text_json(simd_name()));
    set_member(object, "allocator", text_json(allocator_name()));
    set_member(object, "allocator_version", text_json(allocator_version()));
    set_member(object, "compiler", text_json(COMPILER));
    set_member(object, "commit", text_json(built_commit()));
    set_member(object, "clocks", clocks);
    set_member(object, "threads", count_json(asked.threads));
    set_member(object, "oversubscribed", json_boolean(is_oversubscribed(places, asked.threads)));
    set_member(object, "cpus", cpus);
    set_member(object, "placement", rows);
    return object;
}

static void print_nodes(const char *before, const node_set *nodes)
{
    for (unsigned node = 0; node < MAX_NODES; node++) {
        if (nodes->has[node]) {
            printf("%s%u", before, node);
            before = ",";
        }
    }
}

static void print_memory(const resources *found)
{
    printf("memory     %.1f of %.1f GB available", (double)found->memory_available / 1e9,
           (double)found->memory_total / 1e9);
    if (found->memory_limited_by)
        printf(" under %s", found->memory_limited_by);
    printf("; %s; transparent huge pages: %s\n", allocator_name(), found->thp);
    memory_policy policy = policy_of_a_run();
    printf("pages      %s", policy.name);
    print_nodes("; nodes: ", &policy.nodes);
    print_nodes("; of these, without CPUs: ", &policy.without_cpus);
    putchar('\n');
}

static void print_topology(const placement *places, const resources *found, request asked)
{
    if (!hwloc_topology_is_thissystem(places->topology))
        puts("described  these CPUs are hwloc's description, and no thread can be pinned to them");
    printf("cpu        %s (%s)\n", cpu_model(places), simd_name());
    printf("allowed    sockets: %u, cores: %u, CPUs: %u, NUMA nodes: %u\n", places->sockets,
           places->cores, places->cpus, places->numa_nodes);
    if (found->cpu_quota > 0)
        printf("cgroup     a quota of %g CPUs\n", found->cpu_quota);
    if (found->memory_limit)
        printf("cgroup     a limit of %.1f GB\n", (double)found->memory_limit / 1e9);
    print_memory(found);
    printf("threads    %u, pinning: %s%s\n", asked.threads, pin_names[places->policy],
           is_oversubscribed(places, asked.threads) ? ", oversubscribed" : "");
    if (pinned_threads(places, asked))
        printf("\nthread  role    socket  core   cpu\n");
    for (unsigned i = 0; i < pinned_threads(places, asked); i++) {
        const cpu *at = placement_cpu(places, i);
        printf("%6u  %-6s  %6u  %4u  %4u\n", i, role(asked, i), at->socket, at->core, at->number);
    }
}

static unsigned thread_count(const flag *given, unsigned least)
{
    return given->value ? parse_count(given->name, given->value, least, MAX_THREADS) : 0;
}

int topology_command(int argc, char **argv)
{
    enum { THREADS, UPDATE_THREADS, QUERY_THREADS, PIN, JSON, FLAGS };
    static flag flags[FLAGS] = {
        [THREADS] = {"--threads", "N", .help = "threads to place (one a usable CPU)"},
        [UPDATE_THREADS] = {"--update-threads", "N", .help = "dedicated update threads to place"},
        [QUERY_THREADS] = {"--query-threads", "N", .help = "dedicated query threads to place"},
        [PIN] = {"--pin", "POLICY", .help = "spread, compact or none (spread)"},
        [JSON] = {"--json", .help = "one JSON object"},
    };
    parse_flags(argc, argv, flags, FLAGS);
    request asked = {.threads = thread_count(&flags[THREADS], 1),
                     .update_threads = thread_count(&flags[UPDATE_THREADS], 0),
                     .dedicated = flags[UPDATE_THREADS].value || flags[QUERY_THREADS].value};
    if (asked.dedicated && asked.threads)
        usage_error("give either --threads, or --update-threads and --query-threads");
    if (asked.dedicated)
        asked.threads = asked.update_threads + thread_count(&flags[QUERY_THREADS], 0);

    placement places =
        placement_described(parse_choice("--pin", flag_or(&flags[PIN], "spread"), pin_names));
    resources found = read_resources();
    if (!asked.dedicated && !asked.threads)
        asked.threads = places.usable_cpus;
    leave_room_for_threads(&found, asked.threads);
    if (flags[JSON].value)
        print_json(topology_json(&places, &found, asked));
    else
        print_topology(&places, &found, asked);
    placement_free(&places);
    return 0;
}
