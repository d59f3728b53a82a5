/* How much CPU time and memory this process can get. A cgroup's limits show in neither nproc nor
 * free, so they are read here, for both versions of cgroups. */
#ifndef HARNESS_RESOURCES_H
#define HARNESS_RESOURCES_H

#include <stdint.h>

typedef struct resources {
    double cpu_quota;      /* in CPUs; 0 for none */
    uint64_t memory_limit; /* the cgroup's; 0 for none */
    uint64_t memory_total, memory_available;
    char thp[16]; /* the setting for transparent huge pages */
} resources;

/* `root` is put before /proc and /sys: "" for this machine. */
resources read_resources(const char *root);

/* What a run may use unless told otherwise. The rest is for page tables and everyone else. */
static inline uint64_t memory_budget(const resources *found)
{
    return found->memory_available / 10 * 9;
}

uint64_t resident_bytes(void);

#endif
