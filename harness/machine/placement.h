/* The CPUs that this process may use, and the order in which threads take them. */
#ifndef HARNESS_PLACEMENT_H
#define HARNESS_PLACEMENT_H

#include <hwloc.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { MAX_THREADS = 4096 };

typedef enum pin_policy { PIN_SPREAD, PIN_COMPACT, PIN_NONE } pin_policy;
extern const char *const pin_names[];

typedef struct cpu {
    unsigned number;       /* the OS's */
    unsigned socket, core; /* counted from 0 over those with an allowed CPU */
    unsigned core_in_socket, thread_in_core;
} cpu;

typedef struct placement {
    hwloc_topology_t topology;
    pin_policy policy;
    cpu *order;
    atomic_bool *pinned; /* for each of `order`: whether its latest thread was bound to it */
    unsigned cpus, cores, sockets, numa_nodes;
    unsigned usable_cpus; /* `cpus`, capped by the cgroup's quota */
} placement;

/* For this machine, or for the one that HWLOC_SYNTHETIC or HWLOC_XMLFILE describes. */
placement placement_described(pin_policy policy);

/* For running threads. hwloc binds nothing on a machine that is only described: there the policy
 * becomes PIN_NONE, with a warning, and `usable_cpus` counts this machine's. */
placement placement_here(pin_policy policy);

/* Takes over the topology. */
placement placement_on(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, pin_policy policy);
void placement_free(placement *places);

/* Any run of consecutive threads is spread over the sockets, so update threads and the query
 * threads that follow them both are. */
static inline const cpu *placement_cpu(const placement *places, unsigned thread)
{
    return &places->order[thread % places->cpus];
}

static inline bool is_oversubscribed(const placement *places, unsigned threads)
{
    return threads > places->usable_cpus;
}

/* Pins the calling thread. Warns, once, if the system refuses. */
void placement_pin(const placement *places, unsigned thread);

/* What came of pinning threads 0 to `threads` - 1: the policy's name, "none" or "partial". */
const char *pinning_in_force(const placement *places, unsigned threads);

#endif
