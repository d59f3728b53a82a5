#include "resources.h"

#include "common/errors.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { FILE_BYTES = 8192 };

/* Leaves `text` empty if the file cannot be read. */
static char *read_file(const char *directory, const char *name, char text[static FILE_BYTES])
{
    char *path = formatted("%s/%s", directory, name);
    FILE *file = fopen(path, "r");
    free(path);
    text[file ? fread(text, 1, FILE_BYTES - 1, file) : 0] = '\0';
    if (file)
        fclose(file);
    return text;
}

/* The number after the first `label` in a file. 0 if there is none, or for "max" and -1, which
 * mean no limit. */
static uint64_t read_number(const char *directory, const char *name, const char *label)
{
    char text[FILE_BYTES];
    const char *at = strstr(read_file(directory, name, text), label);
    long long number = at ? strtoll(at + strlen(label), NULL, 10) : 0;
    return number > 0 ? (uint64_t)number : 0;
}

static void apply_cpu_limit(resources *found, const char *group, bool v2)
{
    uint64_t quota = read_number(group, v2 ? "cpu.max" : "cpu.cfs_quota_us", "");
    uint64_t period = read_number(group, v2 ? "cpu.max" : "cpu.cfs_period_us", v2 ? " " : "");
    double cpus = period ? (double)quota / (double)period : 0;
    if (cpus > 0 && (found->cpu_quota == 0 || cpus < found->cpu_quota))
        found->cpu_quota = cpus;
}

static void apply_memory_limit(resources *found, const char *group, bool v2)
{
    uint64_t limit = read_number(group, v2 ? "memory.max" : "memory.limit_in_bytes", "");
    if (limit == 0 || limit >= UINT64_C(1) << 62) /* version 1 writes no limit as a huge one */
        return;
    if (found->memory_limit == 0 || limit < found->memory_limit)
        found->memory_limit = limit;
    /* The group is charged for cached files too, which the kernel drops when it must. */
    uint64_t used = read_number(group, v2 ? "memory.current" : "memory.usage_in_bytes", "");
    uint64_t cached =
        read_number(group, "memory.stat", v2 ? "\ninactive_file" : "\ntotal_inactive_file") +
        read_number(group, "memory.stat", v2 ? "\nactive_file" : "\ntotal_active_file");
    used -= cached < used ? cached : used;
    uint64_t left = used < limit ? limit - used : 0;
    if (left < found->memory_available)
        found->memory_available = left;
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
        apply_memory_limit(found, group, v2);
        free(group);
    }
}

resources read_resources(const char *root)
{
    resources found = {
        .memory_total = read_number(root, "proc/meminfo", "MemTotal:") * 1024,
        .memory_available = read_number(root, "proc/meminfo", "MemAvailable:") * 1024,
        .thp = "unknown",
    };
    if (found.memory_available == 0) { /* a chroot without /proc */
        found.memory_total = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
        found.memory_available = found.memory_total / 2;
    }

    char text[FILE_BYTES], *lines = read_file(root, "proc/self/cgroup", text);
    for (char *line; (line = strsep(&lines, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (line)
            apply_group(&found, root, controllers, line);
    }

    const char *chosen =
        strchr(read_file(root, "sys/kernel/mm/transparent_hugepage/enabled", text), '[');
    if (chosen)
        snprintf(found.thp, sizeof found.thp, "%.*s", (int)strcspn(chosen + 1, "]"), chosen + 1);
    return found;
}

uint64_t resident_bytes(void)
{
    return read_number("/proc/self", "statm", " ") * sysconf(_SC_PAGESIZE);
}
