/* How much CPU time and memory this process can get. Neither nproc nor free shows the limits of a
 * cgroup, of ulimit or of a binding to some NUMA nodes, so they are read here. */
#ifndef HARNESS_RESOURCES_H
#define HARNESS_RESOURCES_H

#include "nodes.h"

#include <stdint.h>

typedef struct resources {
    double cpu_quota;      /* in CPUs; 0 for none */
    uint64_t memory_limit; /* the cgroup's; 0 for none */
    uint64_t memory_total, memory_available;
    const char *memory_limited_by; /* what decided `memory_available`; NULL if no limit did */
    /* Some limits count what is mapped, used or not. This is the tightest of those. */
    uint64_t mappable;
    const char *mappable_limited_by;
    char thp[16]; /* the setting in force for transparent huge pages */
} resources;

resources read_resources(void);

/* `root` is put before /proc and /sys. */
resources resources_under(const char *root, const memory_policy *policy);

/* Takes from what is available the addresses that this many more threads will map. */
void leave_room_for_threads(resources *found, unsigned threads);

/* What a run may use unless told otherwise. The rest is for page tables and everyone else. */
static inline uint64_t memory_budget(const resources *found)
{
    return found->memory_available / 10 * 9;
}

uint64_t resident_bytes(void);

#endif
