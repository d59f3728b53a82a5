#include "resources.h"

#include "common/errors.h"
#include "sysfiles.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { KIB = 1024 };

static uint64_t left_of(uint64_t limit, uint64_t used)
{
    return used < limit ? limit - used : 0;
}

static void limit_memory(resources *found, uint64_t left, const char *name)
{
    if (left < found->memory_available) {
        found->memory_available = left;
        found->memory_limited_by = name;
    }
}

/* Cgroups, of both versions */

static void apply_cpu_limit(resources *found, const char *group, bool v2)
{
    uint64_t quota = read_number(group, v2 ? "cpu.max" : "cpu.cfs_quota_us", "");
    uint64_t period = read_number(group, v2 ? "cpu.max" : "cpu.cfs_period_us", v2 ? " " : "");
    double cpus = period ? (double)quota / (double)period : 0;
    if (cpus > 0 && (found->cpu_quota == 0 || cpus < found->cpu_quota))
        found->cpu_quota = cpus;
}

static void apply_memory_limit(resources *found, const char *group, bool v2, const char *file)
{
    uint64_t limit = read_number(group, file, "");
    if (limit == 0 || limit >= UINT64_C(1) << 62) /* version 1 writes no limit as a huge one */
        return;
    if (found->memory_limit == 0 || limit < found->memory_limit)
        found->memory_limit = limit;
    /* The group is charged for cached files too, which the kernel drops when it must. */
    uint64_t used = read_number(group, v2 ? "memory.current" : "memory.usage_in_bytes", "");
    uint64_t cached =
        read_number(group, "memory.stat", v2 ? "\ninactive_file" : "\ntotal_inactive_file") +
        read_number(group, "memory.stat", v2 ? "\nactive_file" : "\ntotal_active_file");
    limit_memory(found, left_of(limit, left_of(used, cached)), file);
}

/* A group is bound by its ancestors too. In a container the path may not exist, and the walk then
 * finds the container's own limits at the top. */
static void apply_group(resources *found, const char *root, const char *controllers, char *path)
{
    bool v2 = controllers[0] == '\0';
    for (char *end = path + strlen(path); end; end = strrchr(path, '/')) {
        *end = '\0';
        char *group = formatted("%s/sys/fs/cgroup/%s%s", root, controllers, path);
        apply_cpu_limit(found, group, v2);
        apply_memory_limit(found, group, v2, v2 ? "memory.max" : "memory.limit_in_bytes");
        if (v2) /* past this one the kernel kills nothing, but throttles every allocation */
            apply_memory_limit(found, group, v2, "memory.high");
        free(group);
    }
}

static void apply_groups(resources *found, const char *root)
{
    char text[SYSFILE_BYTES], *lines = read_sysfile(root, "proc/self/cgroup", text);
    for (char *line; (line = strsep(&lines, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (line)
            apply_group(found, root, controllers, line);
    }
}

/* NUMA nodes */

static double free_or_reclaimable(const char *root, unsigned node)
{
    char name[64], text[SYSFILE_BYTES];
    snprintf(name, sizeof name, "sys/devices/system/node/node%u/meminfo", node);
    read_sysfile(root, name, text);
    return (double)(number_after(text, "MemFree:") + number_after(text, "Active(file):") +
                    number_after(text, "Inactive(file):") + number_after(text, "SReclaimable:"));
}

/* The kernel estimates what is available only for the whole machine, so some nodes get their share
 * of that estimate. */
static void apply_nodes(resources *found, const char *root, const memory_policy *policy)
{
    node_set present = nodes_with_memory(root), allowed = nodes_allowed(root);
    double on_all = 0, on_allowed = 0, on_bound = 0;
    for (unsigned node = 0; node < MAX_NODES; node++) {
        double amount = present.has[node] ? free_or_reclaimable(root, node) : 0;
        on_all += amount;
        on_allowed += allowed.has[node] ? amount : 0;
        on_bound += policy->nodes.has[node] ? amount : 0;
    }
    double available = (double)found->memory_available;
    if (on_allowed < on_all)
        limit_memory(found, (uint64_t)(available * on_allowed / on_all), "cpuset.mems");
    if (policy->binds && on_bound < on_allowed)
        limit_memory(found, (uint64_t)(available * on_bound / on_all), "numactl --membind");
}

/* Limits on what is mapped */

static void limit_mappings(resources *found, uint64_t limit, uint64_t used, const char *name)
{
    if (limit != 0 && left_of(limit, used) < found->mappable) {
        found->mappable = left_of(limit, used);
        found->mappable_limited_by = name;
        limit_memory(found, found->mappable, name);
    }
}

static void apply_mapping_limits(resources *found, const char *root)
{
    limit_mappings(found, read_number(root, "proc/self/limits", "Max address space"),
                   read_number(root, "proc/self/status", "VmSize:") * KIB, "ulimit -v");
    limit_mappings(found, read_number(root, "proc/self/limits", "Max data size"),
                   read_number(root, "proc/self/status", "VmData:") * KIB, "ulimit -d");
    if (read_number(root, "proc/sys/vm/overcommit_memory", "") == 2)
        limit_mappings(found, read_number(root, "proc/meminfo", "CommitLimit:") * KIB,
                       read_number(root, "proc/meminfo", "Committed_AS:") * KIB,
                       "vm.overcommit_memory=2");
}

void leave_room_for_threads(resources *found, unsigned threads)
{
    /* Beside its stack, a thread maps huge pages for its arena of malloc. */
    enum { BESIDE_STACK = 8 << 20 };
    size_t stack = 0;
    pthread_attr_t defaults;
    pthread_attr_init(&defaults);
    pthread_attr_getstacksize(&defaults, &stack);
    pthread_attr_destroy(&defaults);
    limit_memory(found, left_of(found->mappable, (uint64_t)threads * (stack + BESIDE_STACK)),
                 found->mappable_limited_by);
}

/* Huge pages */

/* The last word is the process's own, from prctl(PR_SET_THP_DISABLE). Before it comes the setting
 * for pages of 2 MiB, which Linux has had since 6.8, unless that defers to the general one. */
static void read_thp(resources *found, const char *root)
{
    static const char *const files[] = {
        "sys/kernel/mm/transparent_hugepage/enabled",
        "sys/kernel/mm/transparent_hugepage/hugepages-2048kB/enabled",
    };
    char text[SYSFILE_BYTES];
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        const char *chosen = strchr(read_sysfile(root, files[i], text), '[');
        if (chosen && !strstr(text, "[inherit]"))
            snprintf(found->thp, sizeof found->thp, "%.*s", (int)strcspn(chosen + 1, "]"),
                     chosen + 1);
    }
    if (strstr(read_sysfile(root, "proc/self/status", text), "THP_enabled:\t0"))
        snprintf(found->thp, sizeof found->thp, "never");
}

resources resources_under(const char *root, const memory_policy *policy)
{
    resources found = {
        .memory_total = read_number(root, "proc/meminfo", "MemTotal:") * KIB,
        .memory_available = read_number(root, "proc/meminfo", "MemAvailable:") * KIB,
        .mappable = UINT64_MAX,
        .thp = "unknown",
    };
    if (found.memory_available == 0) { /* a chroot without /proc */
        found.memory_total = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
        found.memory_available = found.memory_total / 2;
    }
    apply_nodes(&found, root, policy); /* first, since it divides the whole machine's memory */
    apply_groups(&found, root);
    apply_mapping_limits(&found, root);
    read_thp(&found, root);
    return found;
}

resources read_resources(void)
{
    memory_policy policy = policy_in_force();
    return resources_under("", &policy);
}

uint64_t resident_bytes(void)
{
    return read_number("/proc/self", "statm", " ") * sysconf(_SC_PAGESIZE);
}
