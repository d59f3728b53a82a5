#include "placement.h"

#include "common/errors.h"
#include "resources.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

const char *const pin_names[] = {"spread", "compact", "none", NULL};

/* In hwloc's logical order, which is the compact one. */
static void list_cpus(placement *places, hwloc_const_cpuset_t allowed)
{
    hwloc_topology_t topology = places->topology;
    places->order = allocate(hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU), sizeof(cpu));
    hwloc_obj_t pu = NULL, last_socket = NULL, last_core = NULL;
    unsigned cores_in_socket = 0, threads_in_core = 0;
    while ((pu = hwloc_get_next_obj_inside_cpuset_by_type(topology, allowed, HWLOC_OBJ_PU, pu))) {
        /* Some virtual machines describe no sockets or no cores. */
        hwloc_obj_t socket = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, pu);
        hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, pu);
        if (socket != last_socket || places->sockets == 0) {
            places->sockets++;
            cores_in_socket = 0;
        }
        if (core != last_core || !core) {
            places->cores++;
            cores_in_socket++;
            threads_in_core = 0;
        }
        places->order[places->cpus++] = (cpu){.number = pu->os_index,
                                              .socket = places->sockets - 1,
                                              .core = places->cores - 1,
                                              .core_in_socket = cores_in_socket - 1,
                                              .thread_in_core = threads_in_core++};
        last_socket = socket;
        last_core = core;
    }
}

static int compare_spread(const void *left, const void *right)
{
    const cpu *a = left, *b = right;
    if (a->thread_in_core != b->thread_in_core)
        return (int)a->thread_in_core - (int)b->thread_in_core;
    if (a->core_in_socket != b->core_in_socket)
        return (int)a->core_in_socket - (int)b->core_in_socket;
    return (int)a->socket - (int)b->socket;
}

placement placement_on(hwloc_topology_t topology, hwloc_const_cpuset_t allowed, pin_policy policy)
{
    placement places = {.topology = topology, .policy = policy};
    list_cpus(&places, allowed);
    if (places.cpus == 0)
        fail("hwloc finds no CPU that this process may use");
    if (policy == PIN_SPREAD)
        qsort(places.order, places.cpus, sizeof(cpu), compare_spread);
    for (hwloc_obj_t node = NULL;
         (node = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_NUMANODE, node));)
        places.numa_nodes += hwloc_bitmap_intersects(node->cpuset, allowed);
    places.pinned = allocate(places.cpus, sizeof *places.pinned);
    places.usable_cpus = places.cpus;
    return places;
}

static unsigned within_quota(unsigned cpus)
{
    double quota = read_resources().cpu_quota;
    return quota == 0 || quota >= cpus ? cpus : quota < 1 ? 1 : (unsigned)quota;
}

placement placement_described(pin_policy policy)
{
    hwloc_topology_t topology;
    hwloc_cpuset_t allowed = hwloc_bitmap_alloc();
    if (!allowed || hwloc_topology_init(&topology) != 0 || hwloc_topology_load(topology) != 0)
        fail("hwloc cannot read this machine's topology: %s", strerror(errno));
    /* The topology reflects cpusets, but not the affinity that taskset or Slurm gave us. */
    bool real = hwloc_topology_is_thissystem(topology);
    if (!real || hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD) != 0)
        hwloc_bitmap_fill(allowed);
    placement places = placement_on(topology, allowed, policy);
    hwloc_bitmap_free(allowed);
    if (real)
        places.usable_cpus = within_quota(places.cpus);
    return places;
}

static unsigned cpus_in_affinity(void)
{
    cpu_set_t mask[16]; /* one holds 1024 CPUs, and the call fails if the kernel has more */
    return sched_getaffinity(0, sizeof mask, mask) == 0 ? CPU_COUNT_S(sizeof mask, mask) : 1;
}

placement placement_here(pin_policy policy)
{
    placement places = placement_described(policy);
    if (hwloc_topology_is_thissystem(places.topology))
        return places;
    if (policy != PIN_NONE)
        note("warning: threads run unpinned, since hwloc was given another machine's topology; "
             "unset HWLOC_SYNTHETIC and HWLOC_XMLFILE, or set HWLOC_THISSYSTEM=1 if it is this "
             "one's");
    places.policy = PIN_NONE;
    places.usable_cpus = within_quota(cpus_in_affinity());
    return places;
}

void placement_free(placement *places)
{
    hwloc_topology_destroy(places->topology);
    free(places->order);
    free(places->pinned);
}

void placement_pin(const placement *places, unsigned thread)
{
    static atomic_flag warned = ATOMIC_FLAG_INIT;
    if (places->policy == PIN_NONE)
        return;
    unsigned number = placement_cpu(places, thread)->number;
    hwloc_obj_t pu = hwloc_get_pu_obj_by_os_index(places->topology, number);
    bool bound = hwloc_set_cpubind(places->topology, pu->cpuset, HWLOC_CPUBIND_THREAD) == 0;
    places->pinned[thread % places->cpus] = bound;
    if (!bound && !atomic_flag_test_and_set(&warned))
        note("warning: cannot pin a thread to CPU %u (%s); it runs unpinned", number,
             strerror(errno));
}

const char *pinning_in_force(const placement *places, unsigned threads)
{
    unsigned pinned = 0;
    for (unsigned thread = 0; thread < threads; thread++)
        pinned += places->pinned[thread % places->cpus];
    return pinned == 0 ? "none" : pinned < threads ? "partial" : pin_names[places->policy];
}
